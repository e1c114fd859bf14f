//! The universal controller: no chip's replica, but described by what its board does.
//!
//! ```text
//! ENA, VINS ─► Supervisor ─► run ─┐   ┌─► Protection ─► fault      ┌─► RetryBars ─► Supervisor
//! FB, OVP ──────────────────────► ChannelBank ─► state, level ─────┴─► Bridges ─► gates
//!                                  ▲ ▲ └─► lacks voltage ─► FrequencyControl ─► SwitchingPhase ─┘
//!                                  │ └──── bias, ceiling ───────┘
//!                                  └─ target, next cycle ─ Dimmer ◄─ Overdrive, VDIM, PWM, VSYNC, the host, FB
//! ```

mod chip;
pub(super) mod describe;
mod design;
mod dimming;
mod frequency;
mod overdrive;
mod parts;
mod pins;
mod protection;
mod retries;
mod supervisor;
mod switching_phase;

pub use chip::Universal;
pub use design::{Settings, UniversalDesign};
pub use dimming::{
    Amplitude, Brightness, BurstTimer, Dimmer, DutyMeter, Frames, LeadCorrector, LightMeter,
    LightTarget, VoltageScale,
};
pub use frequency::FrequencyControl;
pub use overdrive::Overdrive;
pub use parts::Parts;
pub(super) use pins::with_pins;
pub use protection::Protection;
pub use retries::RetryBars;
pub use supervisor::Supervisor;
pub use switching_phase::SwitchingPhase;
