//! What the single-channel chips have in common.
//!
//! Each is a [`Core`] with its own soft start, protection rule and legs around it, and a [`Profile`]
//! that describes it. The board, the simulator and the proofs know a chip only by that profile.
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
mod design;
mod profile;
mod pwm;
mod supervisor;

pub use self::core::Core;
pub use active_clamp::SCP_THRESHOLD;
pub(crate) use design::check;
pub use design::{Chip, Settings, SingleDesign};
pub use profile::{Figure, Pin, Profile, Role, Sensed, Switch};
pub use pwm::{Pwm, Ramp};
pub use supervisor::Supervisor;
