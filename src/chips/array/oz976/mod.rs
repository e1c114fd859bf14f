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
mod pwm_generator;
mod sequencer;

pub use super::design::hub::Parts;
pub use crate::control::HubState;
pub use hub::Oz976;
#[doc(hidden)]
pub use {lct::Lct, pwm_generator::PwmGenerator, sequencer::Sequencer};

/// VINS switches at 1.5 V, and this is where it turns the array on. The hysteresis keeps a supply
/// that sags under load from chattering.
pub const VINS_ON: f64 = 1.55;

/// Where VINS turns the array off.
pub const VINS_OFF: f64 = 1.45;

/// By how many resonator ticks REF leads and outlasts ENA_PP: 1 ms at 4 MHz.
pub const REF_TICKS: u64 = 4000;
