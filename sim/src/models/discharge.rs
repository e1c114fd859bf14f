//! How a lit lamp's voltage follows its current. The controller is never told.

use ccfl_rtl::parts;
use ccfl_rtl::parts::{Table, Value};

parts! {
    /// What the simulator assumes of a lamp beyond its ratings. The bitstream does not depend on it.
    ///
    /// Within a switching cycle a lit lamp is a resistor. With `x` its RMS current over the rated
    /// one, that resistor settles to give `voltage × max(x, 0.2) ^ slope`.
    pub struct Discharge in "lamp" {
        /// For the simulator: the voltage goes with the current to this power; 1 is a plain resistor.
        slope: f64 = -0.15, "", -0.5..=1.0;
        /// For the simulator: how slowly the lamp follows its current.
        time_constant: f64 = 30e-6, "s", 5e-6..=1e-3;
        /// For the simulator: the part of the rated current that a lamp strikes with.
        strike_current: f64 = 0.05, "%", 0.01..=0.5;
        /// For the simulator: after a gap the lamp strikes again at this part of its voltage.
        restrike: f64 = 1.2, "%", 1.0..=2.0;
        /// For the simulator: the lamp begins with this part of its voltage, until it has warmed.
        cold_voltage: f64 = 1.0, "%", 1.0..=1.5;
        /// For the simulator: the time constant with which a lit lamp warms.
        warm_up: f64 = 60.0, "s", 1e-3..=600.0;
        /// For the simulator: one half wave conducts this much better than the other.
        asymmetry: f64 = 0.0, "%", 0.0..=0.3;
    }
}

impl Discharge {
    /// The lamps that every controller must light: from the first of these to the second in each
    /// value, and a plain resistor. The figures are assumptions.
    #[doc(hidden)]
    pub const FAMILY: [Self; 2] = [
        Self {
            slope: ccfl_rtl::inverter::Lamp::STEEPEST,
            time_constant: 10e-6,
            strike_current: 0.02,
            restrike: 1.1,
            cold_voltage: 1.0,
            warm_up: 60.0,
            asymmetry: 0.0,
        },
        Self {
            slope: 0.5,
            time_constant: 150e-6,
            strike_current: 0.2,
            restrike: 1.7,
            cold_voltage: ccfl_rtl::inverter::Lamp::COLDEST,
            warm_up: 60.0,
            asymmetry: 0.1,
        },
    ];

    /// A dummy load.
    #[doc(hidden)]
    pub fn resistor() -> Self {
        Self { slope: 1.0, ..Self::default() }
    }

    /// Sets the value that has this key in a design's `[lamp]`.
    pub(crate) fn set(&mut self, key: &str, to: f64) {
        for field in self.fields().into_iter().filter(|field| field.key == key) {
            if let Value::Real(value) = field.value {
                *value = to;
            }
        }
    }

    pub(crate) fn is_resistor(&self) -> bool {
        self.slope == 1.0
    }
}
