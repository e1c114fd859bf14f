use crate::RangeError;

/// The parts around each OZ972, in farads.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parts {
    /// Sets how long a lamp may take to strike.
    pub ctimr: f64,
    /// Sets how fast the overlap may rise at the start.
    pub sst: f64,
}

impl Default for Parts {
    fn default() -> Self {
        Self { ctimr: 1e-6, sst: 22e-9 }
    }
}

impl Parts {
    /// The seconds from reaching the striking voltage to giving up: one per microfarad.
    pub fn strike_time(&self) -> f64 {
        self.ctimr * 1e6
    }

    /// The seconds in which 5 µA charges SST to 2 V.
    pub fn soft_start_time(&self) -> f64 {
        self.sst * 2.0 / 5e-6
    }

    pub(crate) fn check(&self) -> Result<(), RangeError> {
        RangeError::check(&["oz972.ctimr"], "CTIMR", self.ctimr, 1e-9..=10e-6, "F")?;
        RangeError::check(&["oz972.sst"], "SST", self.sst, 470e-12..=10e-6, "F")
    }
}
