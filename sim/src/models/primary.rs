use super::STEP_SECONDS;
use super::drive::{Drive, Response};
use super::lanes::{Lanes, ZERO};
use ccfl_rtl::inverter::Inverter;
use ccfl_rtl::networks::OVP_DECAY;

/// What the primaries share where the switches drive them directly: a resistance, and the clamp
/// capacitor if there is one. Everything is seen from the secondary.
#[derive(Clone, Debug)]
pub(super) struct Primary {
    /// A peak detector on the current in the N switch.
    pub switch_peak: Lanes,
    resistance: f64,
    clamp_voltage: Lanes,
    /// The volts that an ampere adds in a step.
    charging: f64,
}

impl Primary {
    pub fn new(inverter: &Inverter) -> Self {
        let ratio = inverter.turns_ratio.powi(2);
        Self {
            switch_peak: ZERO,
            resistance: inverter.primary_resistance * ratio,
            clamp_voltage: ZERO,
            charging: STEP_SECONDS * ratio / inverter.clamp_cap,
        }
    }

    /// Takes a step with this load of transformers, and gives their voltage. `range` is the drive's.
    #[inline(always)]
    pub fn step(&mut self, drive: &Drive<Lanes>, range: [Lanes; 2], load: Response) -> Lanes {
        let (low, high) = (
            self.less_drop(range[0], drive.clamped[0], load),
            self.less_drop(range[1], drive.clamped[1], load),
        );
        let volts = load.voltage([low, high]);
        let current = load.undriven + load.admittance * volts;
        let clamped = current.below(0.0).choose(drive.clamped[1], drive.clamped[0]);
        self.clamp_voltage += current * clamped * self.charging;
        let decayed = self.switch_peak * (1.0 - STEP_SECONDS / OVP_DECAY);
        let highest = current.max(current * 2.0 - load.now);
        self.switch_peak = drive.overlap.above(0.0).choose(decayed.max(highest), decayed);
        volts
    }

    /// Solving for the step's own drop keeps any resistance and any capacitor stable.
    #[inline(always)]
    fn less_drop(&self, volts: Lanes, clamped: Lanes, load: Response) -> Lanes {
        let ohms = clamped * clamped * (self.charging / 2.0) + self.resistance;
        (volts - clamped * self.clamp_voltage - ohms * load.undriven)
            / (ohms * load.admittance + 1.0)
    }
}
