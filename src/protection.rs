//! The thresholds and times that every chip's protection shares. No datasheet gives them.

/// The part of the rated current that counts as some: what FB shows of a burst of one cycle.
pub(crate) const SOME_CURRENT: f64 = 1.0 / 16.0;
/// The part of a lit lamp's voltage below which the output counts as shorted.
pub(crate) const SOME_VOLTAGE: f64 = 0.4;
/// The driven time without current that means a broken lamp. FB needs up to 85 µs to decay and
/// an ADC scan 25 µs, so the gates are off within 300 µs.
pub(crate) const CURRENT_LOST: f64 = 165e-6;
/// The driven time without voltage that means a short. OVP needs about 105 µs to decay.
pub(crate) const VOLTAGE_LOST: f64 = 110e-6;
/// How far into a burst FB is believed again: five time constants of its filter, and an ADC scan.
pub(crate) const FB_SETTLING: f64 = 175e-6;
