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

mod bank;
mod bridge;
mod channel;
mod chip;
mod protection;
mod talk;
mod timebase;

pub use super::design::channel::{
    DEAD_TIME_AB, DEAD_TIME_CD, FB_TARGET, MAX_OVERLAP, OVP_THRESHOLD, Parts, longest_overlap,
};
pub use chip::Oz972;

#[doc(hidden)]
pub use {
    bank::Bank, bridge::Bridge, channel::Channel, protection::Protection, talk::Talk,
    timebase::Timebase,
};

pub(crate) use protection::VOLTAGE_DEADLINE;

use super::design::channel::longest_shift;
