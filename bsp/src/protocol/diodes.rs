//! How the host undoes what an old board's diodes take from a reading.

use ccfl_rtl::sense::{AUDIBLE_CODE, Response};
use ccfl_rtl::units::{code, volts};

/// A straight line through the set point and one lower reading. Both parts are zero without diodes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Diodes {
    /// In fours of codes.
    pub drop: u16,
    /// In 256ths.
    pub excess: u16,
}

impl Diodes {
    /// The line that is exact at the set point, and at this part of its signal.
    pub fn of(sense: &Response, share: f64) -> Self {
        let drop = (share * sense.set_point - sense.pin(share)) / (1.0 - share);
        let drop = (code(drop.max(0.0)) / 4).min(255);
        let excess = 256.0 * volts(4 * drop) / (sense.set_point + volts(4 * drop));
        Self { drop: drop as u16, excess: excess.round().min(255.0) as u16 }
    }

    /// The volts that a pin without diodes would have.
    pub fn undo(self, reading: u16) -> f64 {
        let reading = u32::from(reading);
        if reading < AUDIBLE_CODE {
            return volts(reading);
        }
        volts(reading + 4 * u32::from(self.drop)) * (1.0 - f64::from(self.excess) / 256.0)
    }
}
