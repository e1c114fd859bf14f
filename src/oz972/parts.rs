use crate::parts;

parts! {
    /// The parts around each OZ972, in farads.
    pub struct Parts in "oz972" {
        /// A lamp has 1 s per µF to strike.
        ctimr: f64 = 1e-6, "F", 1e-9..=10e-6;
        /// Soft start takes 0.4 ms per nF.
        sst: f64 = 22e-9, "F", 470e-12..=10e-6;
    }
}

impl Parts {
    /// How long after soft start a lamp may still have no current.
    #[doc(hidden)]
    pub fn start_deadline(&self) -> f64 {
        2.0 * self.strike_time()
    }

    /// The seconds from reaching the striking voltage to giving up: one per microfarad.
    pub fn strike_time(&self) -> f64 {
        self.ctimr * 1e6
    }

    /// The seconds in which 5 µA charges SST to 2 V.
    pub fn soft_start_time(&self) -> f64 {
        self.sst * 2.0 / 5e-6
    }
}
