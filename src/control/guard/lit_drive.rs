//! The drive that a lit lamp needs at the most, by the switching model.
//!
//! A current sense that reads half doubles the leakage's voltage, and so does twice the leakage.
//! A tolerance of 30 % leaves only a few percent between the two, which is less than the phasor
//! equations are off.

use super::margins::{CORNER_MARGIN, LIT_CURRENT};
use crate::control::tuning::Tuning;
use crate::design::inverter::{Plant, Pulses, Wave};
use std::f64::consts::{PI, SQRT_2};

/// The lamps that are tried, as parts of the rated conductance.
const LOADS: [f64; 7] = [0.4, 0.6, 0.8, 1.05, 1.4, 2.0, 3.0];

/// A steady cycle: its overlap, its mean current over the rated one, and its peak over the limit's.
type Point = [f64; 3];

/// For each of the hardest tanks and each load, the cycles from little overlap to much.
pub(super) struct LitDrive<'a>(&'a Tuning, Vec<[Vec<Point>; LOADS.len()]>);

impl<'a> LitDrive<'a> {
    /// It knows nothing where the equations' own margin will do, or a lamp has a ballast.
    pub fn of(tuning: &'a Tuning) -> Self {
        let Plant { inverter, lamp, .. } = tuning.plant;
        let applies = tuning.tank_error > Tuning::USUAL_TANK_ERROR && inverter.has_a_lone_lamp();
        let point = |inverter, load, twelfths: u32| {
            let (hertz, overlap) = (tuning.timing.run_frequency, f64::from(twelfths) / 12.0);
            let pulses = Pulses { hertz, overlap, lets_go: tuning.lets_go };
            let wave = Wave::of(&Plant { inverter, ..tuning.plant }, pulses, load);
            let peak = wave.volts.iter().fold(0.0, |peak, volts| volts.abs().max(peak));
            let sine = Wave::rectified_mean(&wave.amperes) * PI / (2.0 * SQRT_2);
            [overlap, sine / lamp.current, peak / (SQRT_2 * lamp.limit)]
        };
        let curves = |tank| LOADS.map(|load| (2..12).map(|n| point(tank, load, n)).collect());
        Self(tuning, tuning.hardest_tanks().into_iter().filter(|_| applies).map(curves).collect())
    }

    /// As the regulator counts, for these volts on the two senses.
    pub fn most(&self, current: f64, voltage: f64) -> Option<i64> {
        let Self(tuning, tanks) = self;
        let (share, sense) = (tuning.senses.current.share(current), tuning.senses.voltage);
        // A sample is from the middle of the peak detector's ripple.
        let peak = sense.share(voltage) * (1.0 + sense.ripple[1] / 2.0);
        let overlap = |curves: &[Vec<Point>; LOADS.len()]| {
            let points = Vec::from_iter(curves.iter().filter_map(|curve| passing(curve, 1, share)));
            Some(passing(&points, 2, peak)?[0])
        };
        let overlaps: Vec<f64> = tanks.iter().map(overlap).collect::<Option<_>>()?;
        let most = overlaps.into_iter().reduce(f64::max).filter(|_| share >= LIT_CURRENT)?;
        Some(tuning.as_regulated(CORNER_MARGIN * tuning.plant.inverter.drive_at(most), false))
    }
}

/// Where the line through these points has a `value` at one `place`.
fn passing(points: &[Point], place: usize, value: f64) -> Option<Point> {
    points.windows(2).find_map(|pair| {
        let part = (value - pair[0][place]) / (pair[1][place] - pair[0][place]);
        let between = |n: usize| pair[0][n] + (pair[1][n] - pair[0][n]) * part;
        (0.0..=1.0).contains(&part).then(|| [0, 1, 2].map(between))
    })
}
