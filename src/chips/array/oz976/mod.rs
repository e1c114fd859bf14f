//! The OZ976 array hub: one clock and twelve staggered dimming signals for all channels.
//!
//! ```text
//! ENA VINS IND TALK ─► Sequencer ─► REF, ENA_PP ─► Oscillator ─► CLK, CT
//!
//! VDIM POL ─► Lct ─► pulse width ───────────────────┐
//!              └─ period ─┐                         ▼
//! VSYNC ─► VsyncDetector ─┴─► PhaseDelay (×2) ─► PwmGenerator ─► L0 … L11
//!                      SEL0 SEL1 ─┘
//! ```

mod hub;
mod lct;
mod phase_delay;
mod pwm_generator;
mod sequencer;
mod vsync;

pub use super::design::hub::Parts;
pub use hub::Oz976;
pub use sequencer::HubState;
#[doc(hidden)]
pub use {
    lct::Lct, phase_delay::PhaseDelay, pwm_generator::PwmGenerator, sequencer::Sequencer,
    vsync::VsyncDetector,
};

use rust_hdl::prelude::Bits;

/// VINS switches at 1.5 V, and this is where it turns the array on. The hysteresis keeps a supply
/// that sags under load from chattering.
pub const VINS_ON: f64 = 1.55;

/// Where VINS turns the array off.
pub const VINS_OFF: f64 = 1.45;

/// By how many resonator ticks REF leads and outlasts ENA_PP: 1 ms at 4 MHz.
pub const REF_TICKS: u64 = 4000;

/// The most channels that one hub serves.
pub const MAX_CHANNELS: usize = 12;

/// One bit per channel, channel 0 lowest.
pub type PerChannel = Bits<MAX_CHANNELS>;

/// A source period in resonator ticks. Seventeen bits reach 45 Hz at 4 MHz.
pub(crate) type Period = Bits<17>;
