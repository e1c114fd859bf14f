use super::STEP_SECONDS;
use ccfl_rtl::inverter::Inverter;

/// The switches' supply: a source, which may be on its way to another voltage, behind a resistance
/// and across a capacitor.
#[derive(Clone, Debug)]
pub struct Supply {
    source: f64,
    goal: f64,
    steps_to_goal: u64,
    resistance: f64,
    /// How much of the way to its final voltage the capacitor goes in a step.
    settling: f64,
    /// The same for the sense network's filter.
    sensing: f64,
    volts: f64,
    sensed: f64,
}

impl Supply {
    pub(super) fn new(inverter: &Inverter) -> Self {
        let resistance = inverter.supply_resistance.unwrap_or(0.0);
        let lag = resistance * inverter.supply_cap.unwrap_or(0.0);
        Self {
            source: inverter.supply,
            goal: inverter.supply,
            steps_to_goal: 0,
            resistance,
            settling: 1.0 - (-STEP_SECONDS / lag).exp(),
            sensing: 1.0,
            volts: inverter.supply,
            sensed: inverter.supply,
        }
    }

    /// Gives the sense network a filter with this time constant. It starts with none.
    pub fn filter_sense(&mut self, seconds: f64) {
        self.sensing = STEP_SECONDS / seconds;
    }

    /// Moves the source to `volts` in a straight line.
    pub fn move_to(&mut self, volts: f64, seconds: f64) {
        (self.goal, self.steps_to_goal) = (volts, ((seconds / STEP_SECONDS) as u64).max(1));
    }

    /// At the switches.
    pub fn volts(&self) -> f64 {
        self.volts
    }

    /// The same, as it is behind the filter of the supply's sense network.
    pub fn sensed(&self) -> f64 {
        self.sensed
    }

    /// Takes a step with this load.
    #[inline(always)]
    pub(super) fn step(&mut self, amperes: f64) {
        if self.steps_to_goal > 0 {
            self.source += (self.goal - self.source) / self.steps_to_goal as f64;
            self.steps_to_goal -= 1;
        }
        let (before, settled) = (self.volts, self.source - self.resistance * amperes);
        // The floor ends a decay towards 0 V before it reaches the subnormal numbers.
        self.volts = (settled + (before - settled) * (1.0 - self.settling)).max(1e-9);
        self.sensed += (self.volts - self.sensed) * self.sensing;
    }
}
