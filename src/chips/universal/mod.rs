//! The universal controller: no chip's replica, but described by what its board does.
//!
//! ```text
//! ENA, VINS ─► Supervisor ─► run ─────────────────────────────┐
//!                  ▲ faults                                   ▼
//! FB, OVP ─────► Control ─┬─► Protection ─────► state, level ─► Channels ─► Stages ─► gates
//!                  ▲ ▲    └─► lacks voltage ─► Tuner ─► the cycle's length ───┘
//!                  │ └──── bias, ceiling ────────┘
//!                  └─ target, whole, partial ─ Dimmer ◄─ Overdrive, VDIM, PWM, VSYNC, the host, FB
//! ```
//!
//! [`Control`](crate::control::Control) is every chip's, and the latches and bridges are the OZ972's.

mod beat;
mod channels;
mod chip;
pub(super) mod describe;
mod design;
mod dimming;
mod overdrive;
mod parts;
mod pins;
mod protection;
mod stages;
mod supervisor;
mod tuner;

pub use beat::Beat;
pub use channels::Channels;
pub use chip::Universal;
pub use design::{Settings, UniversalDesign};
pub use dimming::{
    Allowance, Amplitude, Brightness, BurstTimer, Corrector, Dimmer, DutyMeter, Frames, LightMeter,
    VoltageScale,
};
pub use overdrive::Overdrive;
pub use parts::Parts;
pub(super) use pins::with_pins;
pub use protection::Protection;
pub use stages::Stages;
pub use supervisor::Supervisor;
pub use tuner::Tuner;
