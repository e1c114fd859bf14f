use super::STEP_SECONDS;
use super::drive::{Drive, Response};
use ccfl_bsp::sensing::OVP_DECAY;
use ccfl_rtl::inverter::Inverter;

/// What the primaries share where the switches drive them directly: a resistance, and the clamp
/// capacitor if there is one. Everything is seen from the secondary.
#[derive(Clone, Debug)]
pub(super) struct Primary {
    /// A peak detector on the current in the N switch.
    pub switch_peak: f64,
    resistance: f64,
    clamp_voltage: f64,
    /// The volts that an ampere adds in a step.
    charging: f64,
}

impl Primary {
    pub fn new(inverter: &Inverter) -> Self {
        let ratio = inverter.turns_ratio.powi(2);
        Self {
            switch_peak: 0.0,
            resistance: inverter.primary_resistance * ratio,
            clamp_voltage: 0.0,
            charging: STEP_SECONDS * ratio / inverter.clamp_cap,
        }
    }

    /// Takes a step with this load of transformers, and gives their voltage.
    pub fn step(&mut self, drive: Drive, load: Response) -> f64 {
        // Solving for the step's own drop keeps any resistance and any capacitor stable.
        let volts = load.voltage([0, 1].map(|side| {
            let clamped = drive.clamped[side];
            let ohms = self.resistance + clamped * clamped * self.charging / 2.0;
            (drive.volts[side] - clamped * self.clamp_voltage - ohms * load.undriven)
                / (1.0 + ohms * load.admittance)
        }));
        let current = load.undriven + load.admittance * volts;
        self.clamp_voltage += self.charging * current * drive.clamped[usize::from(current < 0.0)];
        self.switch_peak *= 1.0 - STEP_SECONDS / OVP_DECAY;
        if drive.overlap > 0.0 {
            self.switch_peak = self.switch_peak.max(current);
        }
        volts
    }
}
