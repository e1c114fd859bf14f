use super::lamp::Lamps;
use super::lanes::{LANES, Lanes, ZERO};
use super::{Discharge, STEP_SECONDS};
use crate::results::observer::Cycle;
use ccfl_rtl::inverter::Lamp;

/// A voltage and a current, summed over the cycle so far.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Meter {
    v_peak: Lanes,
    v_squared: Lanes,
    i_peak: Lanes,
    i_squared: Lanes,
    i_rectified: Lanes,
}

impl Meter {
    #[inline(always)]
    pub fn add_voltage(&mut self, magnitude: Lanes) {
        self.v_peak.hold_peak(magnitude);
        self.v_squared += magnitude * magnitude;
    }

    #[inline(always)]
    fn add_current(&mut self, magnitude: Lanes) {
        self.i_peak.hold_peak(magnitude);
        self.i_squared += magnitude * magnitude;
        self.i_rectified += magnitude;
    }

    /// Its readings after so many steps, with the rest of each cycle from `channel`.
    pub fn cycles(&self, steps: f64, channel: &[Cycle; LANES]) -> [Cycle; LANES] {
        std::array::from_fn(|lane| Cycle {
            lamp_v_peak: self.v_peak[lane],
            lamp_v_rms: (self.v_squared[lane] / steps).sqrt(),
            lamp_i_peak: self.i_peak[lane],
            lamp_i_rms: (self.i_squared[lane] / steps).sqrt(),
            lamp_i_mean: self.i_rectified[lane] / steps,
            ..channel[lane]
        })
    }
}

/// In each lane, the lamp at one position with its meter.
#[derive(Clone, Debug)]
pub(super) struct MeteredLamp {
    pub lamp: Lamps,
    meter: Meter,
    /// The capacitance past the lamp, in amperes for each volt that a step adds.
    bypass: Lanes,
    volts: Lanes,
    /// The current into its sense resistor, in the last step.
    pub sensed: Lanes,
}

impl MeteredLamp {
    pub fn new(rated: &Lamp, discharge: Discharge) -> Self {
        Self {
            lamp: Lamps::new(rated, discharge),
            meter: Meter::default(),
            bypass: ZERO,
            volts: ZERO,
            sensed: ZERO,
        }
    }

    pub fn set_bypass(&mut self, lane: usize, farads: f64) {
        self.bypass[lane] = farads / STEP_SECONDS;
    }

    /// Ends a step with this voltage across it, and shows its current to `sense`. Tells whether
    /// its load may have changed.
    #[inline(always)]
    pub fn step(&mut self, volts: Lanes, sense: &mut impl FnMut(Lanes)) -> bool {
        let (magnitude, amperes) = (volts.abs(), volts * self.lamp.sensed);
        self.meter.add_voltage(magnitude);
        self.meter.add_current(amperes.abs());
        self.sensed = amperes + (volts - std::mem::replace(&mut self.volts, volts)) * self.bypass;
        sense(self.sensed);
        self.lamp.step(volts)
    }

    pub fn end_cycle(&mut self, steps: f64) -> Meter {
        self.lamp.age(steps * STEP_SECONDS, self.meter.v_peak);
        std::mem::take(&mut self.meter)
    }
}
