//! Refusing a value that the hardware cannot honour.

use crate::design::units::si;
use std::{fmt, ops::RangeInclusive};

/// A design value, or a figure that follows from it, is outside its range.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RangeError {
    /// The design keys that decide the value, such as `oz976.rt`; the likeliest culprit first.
    pub keys: &'static [&'static str],
    /// What is wrong, with the numbers.
    pub cause: String,
}

impl RangeError {
    /// An error that blames `keys`.
    pub fn new(keys: &'static [&'static str], cause: impl Into<String>) -> Self {
        Self { keys, cause: cause.into() }
    }

    /// Accepts `value` if it lies in `range`, give or take floating-point rounding.
    pub fn check(
        keys: &'static [&'static str],
        what: &str,
        value: f64,
        range: RangeInclusive<f64>,
        unit: &str,
    ) -> Result<(), Self> {
        let (low, high) = range.into_inner();
        if (low - 1e-9 * low.abs()..=high + 1e-9 * high.abs()).contains(&value) {
            return Ok(());
        }
        let [value, low, high] = [value, low, high].map(|x| si(x, unit));
        Err(Self::new(keys, format!("{what} is {value}, outside the range of {low} to {high}")))
    }

    /// The slack admits an end of the range that is made from parts with four significant digits.
    pub(crate) fn check_frequency(
        keys: &'static [&'static str],
        which: &str,
        hertz: f64,
        range: RangeInclusive<f64>,
    ) -> Result<(), Self> {
        if (range.start() * 0.9995..=range.end() * 1.0005).contains(&hertz) {
            return Ok(());
        }
        Self::check(keys, &format!("the {which} frequency"), hertz, range, "Hz")
    }
}

impl fmt::Display for RangeError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // These describe parts, which no edit of the file changes.
        let is_part = |key: &&str| key.starts_with("inverter.") || key.starts_with("lamp.");
        let verb = if self.keys.iter().any(is_part) { "check" } else { "change" };
        write!(f, "{}; {verb} `{}`", self.cause, self.keys.join("` or `"))
    }
}

impl std::error::Error for RangeError {}
