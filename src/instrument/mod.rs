//! What `ccfl measure` puts in a controller's place: logic that can only ring the tanks gently.
//!
//! A *probe* is at most two short *kicks*, and then a rest. Each kick makes the tank ring, and two
//! add or cancel as their distance has it. The tank rings through the primary, so the switches
//! must hold that at zero volts in between:
//!
//! ```text
//! full bridge, active clamp   ▁▁▁█▁▁▁▁▁▁▁▁▁▁▁█▁▁▁▁▁▁▁▁▁   the low sides, or the P switch, conduct
//! push-pull, half bridge      ─▀█▄▄▀▀▄▄▀▀▄▄▀▀█▄▄▀▀▄▄▀▀▄▄─  a kick is an edge that comes late
//! ```
//!
//! The last two have no such state. They *chop*: their switches take turns, far above the resonance.

mod bound;
mod plan;
mod pulser;
mod ring;

pub use bound::{HIGHEST_RATIO, TOLERANCE};
pub use plan::{Kicks, Plan};
pub use pulser::{ProbeOrder, Pulser};
pub use ring::Ring;
