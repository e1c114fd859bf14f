//! The OZ972 power controller: one phase-shifted full bridge, regulated and protected.
//!
//! ```text
//!                   shared by a Bank                    one per channel
//!                 ┌─► Protection (CTIMR) ─► fault ─┐    L ─► BurstMeter ─► Control
//! FB, OVP, SST ─► Control ─► state, level ─────────┴─► Channel ─► Bridge ─► PDR_A NDR_B
//! TALK ◄────── Talk ◄─────────────────────────────────────┘         ▲       PDR_C NDR_D
//! CLK, CT ───► Timebase ────────────────────────────────────────────┘
//! ```
//!
//! Only the [`Bridge`] has to act within nanoseconds. The rest looks at each channel every 1.92 µs,
//! so a [`Bank`] builds it once for up to twelve. An [`Oz972`] is a bank of one.

#[allow(missing_docs)]
mod bank;
#[allow(missing_docs)]
mod bridge;
#[allow(missing_docs)]
mod channel;
mod chip;
mod parts;
#[allow(missing_docs)]
mod protection;
#[allow(missing_docs)]
mod talk;
#[allow(missing_docs)]
mod timebase;

pub use chip::Oz972;
pub use parts::Parts;

#[doc(hidden)]
pub use {
    bank::Bank, bridge::Bridge, channel::Channel, protection::Protection, talk::Talk,
    timebase::Timebase,
};

use crate::blocks::Oscillator;
use crate::units::clocks_at_least;

/// The FB voltage at the rated lamp current.
pub const FB_TARGET: f64 = 1.28;

/// Above this on FB, the lamp has struck.
const FB_LIT: f64 = FB_TARGET / 4.0;

/// The OVP voltage at the peak of the lamp's voltage limit.
pub const OVP_THRESHOLD: f64 = 2.22;

/// Break-before-make of the A/B leg, in seconds, before rounding up to whole clocks.
pub const DEAD_TIME_AB: f64 = 115e-9;

/// Break-before-make of the C/D leg.
pub const DEAD_TIME_CD: f64 = 105e-9;

/// The largest part of a half period for which a diagonal pair of switches conducts.
pub const MAX_OVERLAP: f64 = 0.8;

/// The most clocks for which a diagonal pair conducts, at a lamp frequency.
pub fn longest_overlap(hertz: f64) -> u64 {
    (Oscillator::half_period(hertz) as f64 * MAX_OVERLAP) as u64
}

/// The phase shift of that overlap, which begins only after the leading leg's dead time.
pub(crate) fn longest_shift(hertz: f64) -> u64 {
    longest_overlap(hertz) + clocks_at_least(DEAD_TIME_AB)
}
