//! Tells when a sense cannot be right, or the inverter is not the one of the design.
//!
//! ```text
//! voltage, current ─┬─► StuckSense ─┬─ rose ─► DriveLimit ─► hold, alarm
//!                   │               └─ stuck ──────────────► alarm
//!                   ├─► DrivePlausibility ─ overdriven ────► hold, alarm   all ─► FaultClassifier ─► cause
//!                   ├─► SenseSwapCheck ─ misplaced ────────► hold, alarm
//!                   └─► DropOuts ─ three of them ──────────► alarm
//! striking ───────────► HandoverLimit ─────────────────────► a ceiling
//! ```
//!
//! The guard only ever takes drive away. It is told the inverter's nominal parts, and nothing of
//! how a lamp behaves.

mod bounds;
mod checks;
mod classifier;
mod drive_limit;
mod drop_outs;
mod handover;
mod plausibility;
mod sense_swap;
mod stuck_sense;

pub(crate) use bounds::MARGIN;
pub use checks::{Guard, GuardState, LOW_SUPPLY, Restraint};
pub use classifier::FaultClassifier;
pub use drive_limit::DriveLimit;
pub use drop_outs::DropOuts;
pub use handover::HandoverLimit;
pub use plausibility::DrivePlausibility;
pub use sense_swap::SenseSwapCheck;
pub use stuck_sense::StuckSense;
