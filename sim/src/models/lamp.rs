use super::{Discharge, STEP_SECONDS};
use ccfl_rtl::inverter::Lamp;
use std::f64::consts::SQRT_2;

/// A warm lamp re-strikes at this multiple of its running voltage.
pub(super) const RESTRIKE: f64 = 1.2;

/// In the dark, the re-strike voltage returns to the cold one with this time constant.
const COOLING: f64 = 0.5;

/// The lamp goes out when its voltage has stayed below this part of normal for `DEIONIZATION`.
pub(super) const SUSTAINING: f64 = 0.1;
pub(super) const DEIONIZATION: f64 = 50e-6;

/// It also goes out when its current has faded to this part of the rated one.
pub(super) const FADED: f64 = 1e-3;

/// The conductance follows the current in every so many steps, which is a small part of the
/// shortest time constant and saves most of the arithmetic.
const STEPS_PER_UPDATE: u32 = 4;

pub(super) const SHORT_CONDUCTANCE: f64 = 1.0 / 2e3;

/// What has become of a lamp.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LampCondition {
    Healthy,
    /// Missing or broken.
    Open,
    /// The output is shorted to ground, past the lamp and its current sense.
    Shorted,
    /// The lamp's own terminals are shorted, so the sense still carries the current.
    Bridged,
}

/// A lamp: open until it strikes, then a conductance that follows its current as its
/// [`Discharge`] says, until it goes out. A plain resistor needs no strike.
#[derive(Clone, Debug)]
pub struct LampModel {
    condition: LampCondition,
    rated: Lamp,
    discharge: Discharge,
    /// How long a cold lamp must be held at its strike voltage.
    strike_delay: f64,
    /// For how long it has been.
    primed: f64,
    /// From 1 for a lit lamp to 0 for a cold one.
    warmth: f64,
    /// The filtered square of the current over the rated one; zero while the lamp is out.
    excitation: f64,
    /// Since the last update: the steps, their highest voltage, and the sum of their squares.
    steps: u32,
    highest: f64,
    squares: f64,
    starved: f64,
    /// The peak voltage that strikes it now; infinite if none does.
    threshold: f64,
    /// What the tank sees, in siemens.
    pub(super) load: f64,
    /// The part of `load` whose current reaches the sense resistor.
    pub(super) sensed: f64,
}

impl LampModel {
    pub(super) fn new(rated: &Lamp, discharge: Discharge) -> Self {
        let mut lamp = Self {
            condition: LampCondition::Healthy,
            rated: *rated,
            discharge,
            strike_delay: 0.0,
            primed: 0.0,
            warmth: 0.0,
            excitation: 0.0,
            steps: 0,
            highest: 0.0,
            squares: 0.0,
            starved: 0.0,
            threshold: 0.0,
            load: 0.0,
            sensed: 0.0,
        };
        lamp.refresh();
        lamp
    }

    /// A lamp that becomes healthy again is a new, cold one.
    pub fn set_condition(&mut self, condition: LampCondition) {
        if condition != self.condition {
            let new = Self::new(&self.rated, self.discharge);
            *self = Self { condition, strike_delay: self.strike_delay, ..new };
            self.refresh();
        }
    }

    /// Ageing or tolerance: the RMS voltage at the rated current.
    pub fn set_voltage(&mut self, volts: f64) {
        self.rated.voltage = volts;
        self.refresh();
    }

    pub fn change_discharge(&mut self, change: impl FnOnce(&mut Discharge)) {
        change(&mut self.discharge);
        self.refresh();
    }

    pub fn set_strike_delay(&mut self, seconds: f64) {
        self.strike_delay = seconds;
        self.refresh();
    }

    /// Takes a step with this voltage across the lamp, and tells whether `load` may have changed.
    #[inline]
    pub(super) fn step(&mut self, magnitude: f64) -> bool {
        if self.excitation == 0.0 && magnitude < self.threshold {
            return false;
        }
        self.highest = if magnitude > self.highest { magnitude } else { self.highest };
        self.squares += magnitude * magnitude;
        self.steps += 1;
        let is_due = self.steps == STEPS_PER_UPDATE || self.excitation == 0.0;
        if is_due {
            self.follow_current();
        }
        is_due
    }

    fn follow_current(&mut self) {
        use std::mem::take;
        let (steps, highest) = (f64::from(take(&mut self.steps)), take(&mut self.highest));
        let squares = take(&mut self.squares) * (self.load / self.rated.current).powi(2);
        let Discharge { time_constant, strike_current, .. } = self.discharge;
        self.excitation += (squares - steps * self.excitation) * STEP_SECONDS / time_constant;
        if highest >= self.threshold {
            self.excitation = self.excitation.max(strike_current.powi(2));
        }
        let is_sustained = highest > SUSTAINING * SQRT_2 * self.rated.voltage;
        self.starved = if is_sustained { 0.0 } else { self.starved + steps * STEP_SECONDS };
        if self.starved >= DEIONIZATION || self.excitation < FADED.powi(2) {
            (self.excitation, self.starved) = (0.0, 0.0);
        }
        self.warmth = 1.0;
        self.refresh();
    }

    /// The slow changes, over a cycle of `seconds` in which the voltage reached `peak`.
    pub(super) fn age(&mut self, seconds: f64, peak: f64) {
        if self.excitation == 0.0 {
            self.warmth *= 1.0 - seconds / COOLING;
            if peak >= self.rated.strike * SQRT_2 {
                self.primed += seconds;
            }
            self.refresh();
        }
    }

    fn refresh(&mut self) {
        let cold = self.rated.strike;
        let warm = (RESTRIKE * self.rated.voltage).min(cold);
        let can_strike = self.condition == LampCondition::Healthy
            && (self.primed >= self.strike_delay || self.warmth > 0.0);
        let threshold = SQRT_2 * (cold + (warm - cold) * self.warmth);
        self.threshold = if can_strike { threshold } else { f64::INFINITY };
        (self.load, self.sensed) = match self.condition {
            LampCondition::Healthy if self.discharge.is_resistor() => {
                self.threshold = 0.0;
                [self.rated.conductance(); 2].into()
            }
            LampCondition::Healthy if self.excitation > 0.0 => {
                let share = self.excitation.sqrt();
                let volts = self.rated.voltage_at(share, self.discharge.slope);
                [share * self.rated.current / volts; 2].into()
            }
            LampCondition::Healthy | LampCondition::Open => (0.0, 0.0),
            LampCondition::Shorted => (SHORT_CONDUCTANCE, 0.0),
            LampCondition::Bridged => (SHORT_CONDUCTANCE, SHORT_CONDUCTANCE),
        };
    }
}
