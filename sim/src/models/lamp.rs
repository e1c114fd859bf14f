use super::STEP_SECONDS;
use ccfl_rtl::inverter::Lamp;
use std::f64::consts::SQRT_2;

/// A warm lamp re-strikes at this multiple of its running voltage.
pub(super) const RESTRIKE: f64 = 1.2;

/// In the dark, the re-strike voltage returns to the cold one with this time constant.
const COOLING: f64 = 0.5;

/// The plasma's conductance builds up over this time once the lamp has struck.
pub(super) const IONIZATION: f64 = 10e-6;

/// The lamp goes out when its voltage has stayed below this part of normal for `DEIONIZATION`.
pub(super) const SUSTAINING: f64 = 0.1;
pub(super) const DEIONIZATION: f64 = 50e-6;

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

/// A lamp: open until it strikes, then a resistor until it goes out.
#[derive(Clone, Debug)]
pub struct LampModel {
    condition: LampCondition,
    rated: Lamp,
    /// How long a cold lamp must be held at its strike voltage.
    strike_delay: f64,
    /// For how long it has been.
    primed: f64,
    /// From 1 for a lit lamp to 0 for a cold one.
    warmth: f64,
    /// From 0 for a dark lamp to 1 for a lit one.
    ionized: f64,
    starved: f64,
    /// The peak voltage that strikes it now; infinite if none does.
    threshold: f64,
    /// What the tank sees, in siemens.
    pub(super) load: f64,
    /// The part of `load` whose current reaches the sense resistor.
    pub(super) sensed: f64,
}

impl LampModel {
    pub(super) fn new(rated: &Lamp) -> Self {
        Self {
            condition: LampCondition::Healthy,
            rated: *rated,
            strike_delay: 0.0,
            primed: 0.0,
            warmth: 0.0,
            ionized: 0.0,
            starved: 0.0,
            threshold: rated.strike * SQRT_2,
            load: 0.0,
            sensed: 0.0,
        }
    }

    /// A lamp that becomes healthy again is a new, cold one.
    pub fn set_condition(&mut self, condition: LampCondition) {
        if condition != self.condition {
            *self = Self { condition, strike_delay: self.strike_delay, ..Self::new(&self.rated) };
            self.refresh();
        }
    }

    /// Ageing or tolerance: the RMS voltage at the rated current.
    pub fn set_voltage(&mut self, volts: f64) {
        self.rated.voltage = volts;
        self.refresh();
    }

    pub fn set_strike_delay(&mut self, seconds: f64) {
        self.strike_delay = seconds;
        self.refresh();
    }

    /// Takes a step with this voltage across the lamp, and tells whether `load` has changed.
    #[inline]
    pub(super) fn step(&mut self, magnitude: f64) -> bool {
        if self.ionized == 1.0 {
            let sustained = magnitude > SUSTAINING * SQRT_2 * self.rated.voltage;
            self.starved = if sustained { 0.0 } else { self.starved + STEP_SECONDS };
            if self.starved < DEIONIZATION {
                return false;
            }
            (self.ionized, self.starved, self.warmth) = (0.0, 0.0, 1.0);
        } else if self.ionized > 0.0 || magnitude >= self.threshold {
            self.ionized = (self.ionized + STEP_SECONDS / IONIZATION).min(1.0);
        } else {
            return false;
        }
        self.refresh();
        true
    }

    /// The slow changes, over a cycle of `seconds` in which the voltage reached `peak`.
    pub(super) fn age(&mut self, seconds: f64, peak: f64) {
        if self.ionized == 0.0 {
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
        let plasma = self.ionized * self.rated.conductance();
        (self.load, self.sensed) = match self.condition {
            LampCondition::Healthy => (plasma, plasma),
            LampCondition::Open => (0.0, 0.0),
            LampCondition::Shorted => (SHORT_CONDUCTANCE, 0.0),
            LampCondition::Bridged => (SHORT_CONDUCTANCE, SHORT_CONDUCTANCE),
        };
    }
}
