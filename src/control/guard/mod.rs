//! Tells when a sense cannot be right, or the inverter is not the one of the design.
//!
//! ```text
//! voltage, current ─┬─► Liveness ─┬─ rose ─► Leash ─► hold, alarm
//!                   │             └─ stuck ─────────► alarm
//!                   ├─► Balance ─── overdriven ─────► hold, alarm      all ─► Inquest ─► cause
//!                   ├─► RollCall ── misplaced ──────► hold, alarm
//!                   └─► DropOuts ── too many ───────► alarm
//! striking ───────────► Handover ─────────────────────► a ceiling
//! ```
//!
//! The guard only ever takes drive away. It is told the inverter's nominal parts, and nothing of
//! how a lamp behaves.

mod balance;
mod bounds;
mod drop_outs;
mod handover;
mod inquest;
mod leash;
mod liveness;
mod roll_call;
mod watch;

pub use balance::Balance;
pub(crate) use bounds::MARGIN;
pub use drop_outs::DropOuts;
pub use handover::Handover;
pub use inquest::Inquest;
pub use leash::Leash;
pub use liveness::Liveness;
pub use roll_call::RollCall;
pub use watch::{Guard, LOW_SUPPLY};
