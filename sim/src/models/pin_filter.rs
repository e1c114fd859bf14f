use ccfl_rtl::units::{clocks, seconds};

/// A filter of this many periods leaves a ripple of at most 83 mV on pulses of 3.3 V.
pub(crate) const SMOOTHING_PERIODS: f64 = 10.0;

/// Well under a code of the ADC.
const SETTLED_VOLTS: f64 = 1e-5;

/// A resistor into a pin's capacitor. It is exact for an input that moves in steps.
pub(crate) struct PinFilter {
    time_constant: f64,
    input: f64,
    volts: f64,
    now: u64,
}

impl PinFilter {
    /// At rest, at so many volts.
    pub fn new(time_constant: f64, volts: f64) -> Self {
        Self { time_constant, input: volts, volts, now: 0 }
    }

    /// The pin's voltage at `now`, from when on the filter has another `input`.
    pub fn advance(&mut self, now: u64, input: f64) -> f64 {
        let left = (-seconds(now - self.now) / self.time_constant).exp();
        self.volts = self.input + (self.volts - self.input) * left;
        (self.now, self.input) = (now, input);
        self.volts
    }

    /// The clock by which that voltage is stale.
    pub fn due(&self) -> Option<u64> {
        let step = clocks((self.time_constant / 100.0).min(10e-6)).max(1);
        ((self.volts - self.input).abs() > SETTLED_VOLTS).then_some(self.now + step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_is_at_63_percent_after_one_time_constant_and_comes_to_rest() {
        let mut filter = PinFilter::new(1e-3, 1.0);
        assert_eq!((filter.due(), filter.advance(500, 2.0)), (None, 1.0));
        assert!((filter.advance(100_500, 2.0) - 1.632).abs() < 1e-3 && filter.due().is_some());
        filter.advance(2_000_000, 2.0);
        assert_eq!(filter.due(), None);
    }
}
