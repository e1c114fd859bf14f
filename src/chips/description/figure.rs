use crate::blocks::SlotSequencer;
use crate::design::units::{clocks_at_least, code, seconds, volts};

/// A value that follows from a chip's parts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figure {
    /// What it is.
    pub name: &'static str,
    /// What the datasheet asks for, where clocks or codes round it.
    pub asked: Option<f64>,
    /// What the logic makes of it.
    pub achieved: f64,
    /// The SI symbol; `%` for a fraction.
    pub unit: &'static str,
}

impl Figure {
    pub(crate) fn plain(name: &'static str, value: f64, unit: &'static str) -> Self {
        Self { name, asked: None, achieved: value, unit }
    }

    pub(crate) fn rounded(
        name: &'static str,
        asked: f64,
        achieved: f64,
        unit: &'static str,
    ) -> Self {
        Self { name, asked: Some(asked), achieved, unit }
    }

    pub(crate) fn threshold(name: &'static str, asked: f64) -> Self {
        Self::rounded(name, asked, volts(code(asked)), "V")
    }

    pub(crate) fn frequency(name: &'static str, asked: f64, achieved: f64) -> Self {
        Self::rounded(name, asked, achieved, "Hz")
    }

    pub(crate) fn dead_time(name: &'static str, asked: f64) -> Self {
        Self::rounded(name, asked, seconds(clocks_at_least(asked)), "s")
    }

    /// A time that is counted in the regulator's rounds.
    pub(crate) fn timer(name: &'static str, asked: f64) -> Self {
        Self::rounded(name, asked, SlotSequencer::rounds(asked) as f64 * SlotSequencer::ROUND, "s")
    }
}
