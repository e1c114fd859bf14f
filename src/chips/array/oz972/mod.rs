//! The OZ972 power controller: one phase-shifted full bridge, regulated and protected.
//!
//! ```text
//!                 ┌─► Protection (CTIMR) ─► fault ─┐   L ─► BurstMeter ─► ChannelBank
//! FB, OVP, SST ─► ChannelBank ◄────────────────────┘
//! TALK ◄── Talk ◄──┴─► state, level ─► Bridges ─► PDR_A NDR_B PDR_C NDR_D
//! CLK, CT ─────────────────────────────┘
//! ```
//!
//! Only the bridge has to act within nanoseconds. The rest looks at each channel every 1.92 µs,
//! so up to twelve chips share it. An [`Oz972`] is such a bank of one.

mod bank;
mod chip;
mod protection;
mod stretch;
mod talk;

pub use super::design::channel::{
    DEAD_TIME_AB, DEAD_TIME_CD, FB_TARGET, MAX_OVERLAP, OVP_THRESHOLD, Parts, longest_overlap,
};
pub use chip::Oz972;

#[doc(hidden)]
pub use stretch::BurstStretch;
#[doc(hidden)]
pub use {bank::Bank, protection::Protection, talk::Talk};
