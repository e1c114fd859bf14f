//! The comparators that turn every switch off sooner than any sample could.

use super::sensing::scales;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::inverter::{HIGHEST_RINGING, Inverter, Plant, STRAY_CAPS, Topology};
use std::f64::consts::SQRT_2;

/// The voltage comparator's level, over the limit's peak. With its tolerance it is above the ripple
/// of a voltage that the loop holds at the limit, and below the 1.1 of a safe run.
pub const VOLTAGE_TRIP: f64 = 1.08;
/// An active clamp's crests come nearer to that 1.1, and a trip makes its tank ring, so its level is above them all.
const ACTIVE_CLAMP_TRIP: f64 = 1.12;
/// Either level may be off by this part.
pub const COMPARATOR_TOLERANCE: f64 = 0.015;
/// From a level's being passed until the FPGA's pin is low, at the most.
pub const COMPARATOR_DELAY: f64 = 240e-9;

/// The levels at which a design's comparators trip.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TripLevels {
    /// On any secondary, either way. A chip without a voltage sense has no divider to compare.
    pub volts: Option<f64>,
    /// In the one shunt that all switches share.
    pub amperes: f64,
}

impl TripLevels {
    /// The levels for a controller's inverters.
    pub fn of(controller: &Controller) -> Self {
        let (chip, tuning) = (controller.description(), controller.tuning());
        let Plant { inverter, lamp, .. } = tuning.plant;
        let Inverter { turns_ratio, leakage, parallel_cap, lamps_in_parallel, .. } = inverter;
        // No tank carries more than when all that it can ring to is in its leakage.
        let farads = parallel_cap + STRAY_CAPS.iter().sum::<f64>();
        let ringing = HIGHEST_RINGING * SQRT_2 * lamp.limit * (farads / leakage).sqrt();
        let lit = SQRT_2 * chip.extras.overdrive * lamp.current * lamps_in_parallel as f64;
        let core = inverter.pulse_height()
            / (2.0 * chip.timing.run_frequency * inverter.magnetizing_inductance());
        let transformers = controller.channels() * lamp.per_channel / lamps_in_parallel;
        Self {
            volts: (!chip.is_blind()).then_some(over_limit(controller) * SQRT_2 * lamp.limit),
            amperes: transformers as f64 * (turns_ratio * (ringing + lit) + core),
        }
    }
}

fn over_limit(controller: &Controller) -> f64 {
    match controller.plant().inverter.topology {
        Topology::ActiveClamp => ACTIVE_CLAMP_TRIP,
        _ => VOLTAGE_TRIP,
    }
}

/// The voltage comparators see this part of the divider's voltage.
pub const VOLTAGE_PART: f64 = 0.25;
/// The ladder hangs on the ADCs' REFP.
pub const REFERENCE: f64 = 2.5;
/// R13, of which the ladder has two beside its middle.
pub const LADDER_MIDDLE: f64 = 1e3;
/// The shunt's voltage at which its comparator trips.
pub const SHUNT_VOLTS: f64 = 0.2;

/// The name, value and unit of each level and part that goes with the design. The manual's hardware page draws them.
pub fn parts(controller: &Controller) -> Vec<(&'static str, f64, &'static str)> {
    let (plant, levels) = (controller.plant(), TripLevels::of(controller));
    let mut parts = vec![
        ("current trip", levels.amperes, "A"),
        ("R14, shunt", SHUNT_VOLTS / levels.amperes, "Ω"),
    ];
    parts.extend(levels.volts.map(|volts| ("voltage trip, peak", volts, "V")));
    // An old board's divider has a ratio of its own.
    if levels.volts.is_some() && !plant.sense.has_voltage() {
        let window = VOLTAGE_PART * over_limit(controller) * scales(controller)[1];
        parts.push((
            "R12, ends of the ladder",
            LADDER_MIDDLE * (REFERENCE / 2.0 / window - 1.0),
            "Ω",
        ));
    }
    parts.retain(|_| plant.fast_trip);
    parts
}
