//! What the single-channel chips have in common.
//!
//! Each is a [`Core`] with its own soft start, protection rule and legs around it.
//!
//! ```text
//!                 ┌────────────────── Core ──────────────────┐
//! VDD, enable ───►│ Supervisor ─► run, state, fault          │
//! current ───────►│  Control ─► level ─► Pwm  ─► side, pulse ├─► the chip's legs ─► gates
//! voltage ───────►│    ▲ ceiling    dark ─┘      ▲ trip      │
//!                 └────┼─────────────┼───────────┼───────────┘
//!               the chip's soft start, dimming and protection
//! ```

pub(super) mod active_clamp;
mod core;
mod describe;
mod design;
mod pulse_guard;
mod pwm;
mod supervisor;

pub use self::core::Core;
pub use active_clamp::SCP_THRESHOLD;
pub(crate) use describe::{describe, duty, tuning};
pub(crate) use design::{Chip, Datasheet, SingleDesign, check};
pub use pulse_guard::PulseGuard;
pub use pwm::Pwm;
pub use supervisor::Supervisor;
