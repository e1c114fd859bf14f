//! A lit lamp's waveforms, with the harmonics that the phasor equations leave out.

use super::plant::Plant;
use super::topology::Stage;

/// Enough for a tank that a lamp loads to forget its start.
const SETTLING_CYCLES: usize = 128;
const BODY_DIODE_DROP: f64 = 0.7;

/// How the switches are worked.
#[derive(Clone, Copy, Debug)]
pub struct Pulses {
    /// The switching frequency.
    pub hertz: f64,
    /// From 0 to 1.
    pub overlap: f64,
    /// Between pulses the primary is left to the body diodes.
    pub lets_go: bool,
}

/// One steady cycle.
#[derive(Clone, Debug)]
pub struct Wave {
    /// The secondary's voltage at each step.
    pub volts: Vec<f64>,
    /// One lamp's current.
    pub amperes: Vec<f64>,
}

impl Wave {
    /// The steps of a cycle.
    pub const STEPS: usize = 240;

    /// Of a cycle's values.
    pub fn rms(values: &[f64]) -> f64 {
        (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
    }

    /// Likewise.
    pub fn rectified_mean(values: &[f64]) -> f64 {
        values.iter().map(|value| value.abs()).sum::<f64>() / values.len() as f64
    }

    /// With the design's nominal parts, and lamps that have this part of their rated conductance.
    pub fn of(plant: &Plant, pulses: Pulses, load: f64) -> Self {
        let Plant { inverter, lamp, .. } = plant.with_series_joined();
        let (seconds, turns) = (1.0 / (pulses.hertz * Self::STEPS as f64), inverter.turns_ratio);
        // Everything is seen from the secondary. Each of these is what a step makes of a part.
        let leakage = seconds / inverter.leakage;
        let parallel = inverter.parallel_cap / seconds;
        let series = seconds / inverter.reflected_series_cap();
        let ballast = inverter.ballast_cap.map_or(0.0, |farads| seconds / farads);
        let branch = 1.0 / (1.0 / (load * lamp.conductance()) + ballast);
        // The core's current shapes the wave only where it charges the clamp or holds a diode on.
        let stage = inverter.topology.stage();
        let core = seconds / (inverter.magnetizing_inductance() * turns * turns);
        let core = if pulses.lets_go || stage == Stage::ActiveClamp { core } else { 0.0 };
        let primary = match stage {
            Stage::FullBridge | Stage::HalfBridge => inverter.series_resistance(),
            Stage::ActiveClamp | Stage::PushPull => inverter.primary_resistance,
        };
        let height = inverter.pulse_height() * turns;
        let drop = BODY_DIODE_DROP * turns;
        let lamps = inverter.lamps_in_parallel as f64;

        let [mut in_leakage, mut in_core, mut on_series, mut on_ballast, mut volts] = [0.0; 5];
        let clamp = seconds * turns * turns / inverter.clamp_cap;
        let mut on_clamp = height * pulses.overlap / (1.0 - pulses.overlap);
        let mut step = |step: usize| {
            let lost = on_series + primary * turns * turns * (in_leakage + in_core);
            let opposed = volts + inverter.winding_resistance * in_leakage;
            let applied = match pulses.level(stage, step) {
                Some(level) => level * height,
                None if stage == Stage::ActiveClamp => {
                    on_clamp += clamp * (in_leakage + in_core);
                    -on_clamp
                }
                // The diodes conduct until the primary's current has stopped.
                None => {
                    let [low, high] = diode_levels(stage, step).map(|level| level * height);
                    let stopping = (leakage * opposed - in_leakage - in_core) / (leakage + core);
                    (lost + stopping).clamp(low - drop, high + drop)
                }
            };
            in_core += core * (applied - lost);
            in_leakage += leakage * (applied - lost - opposed);
            on_series += series * (in_leakage + in_core);
            volts = (parallel * volts + in_leakage + lamps * branch * on_ballast)
                / (parallel + lamps * branch + 1.0 / inverter.shunt_resistance);
            let amperes = (volts - on_ballast) * branch;
            on_ballast += ballast * amperes;
            (volts, amperes)
        };
        (0..SETTLING_CYCLES * Self::STEPS).for_each(|index| _ = step(index));
        let (volts, amperes) = (0..Self::STEPS).map(step).unzip();
        Self { volts, amperes }
    }
}

/// The levels between which a primary that has been let go can move. In a full bridge, the last
/// pulse's low side still holds one end.
fn diode_levels(stage: Stage, step: usize) -> [f64; 2] {
    match stage {
        Stage::FullBridge if step % Wave::STEPS < Wave::STEPS / 2 => [0.0, 1.0],
        Stage::FullBridge => [-1.0, 0.0],
        Stage::HalfBridge | Stage::PushPull | Stage::ActiveClamp => [-1.0, 1.0],
    }
}

impl Pulses {
    /// The primary's voltage over a pulse's, unless the clamp or the diodes set it. Step 0 is in the middle of a
    /// pulse, which starts the core without an offset.
    fn level(self, stage: Stage, step: usize) -> Option<f64> {
        let phase = ((step % Wave::STEPS) as f64 + 0.25) / Wave::STEPS as f64;
        let from_middle = phase.min(1.0 - phase);
        match stage {
            Stage::ActiveClamp => (from_middle < self.overlap / 2.0).then_some(1.0),
            _ if from_middle < self.overlap / 4.0 => Some(1.0),
            _ if 0.5 - from_middle < self.overlap / 4.0 => Some(-1.0),
            _ => (!self.lets_go).then_some(0.0),
        }
    }
}
