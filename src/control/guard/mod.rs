//! Tells when a sense cannot be right, or the inverter is not the one of the design.
//!
//! ```text
//! fast trips ─┬─► VoltageTrips ─ unexplained ─┐─────────────► less drive, alarm
//!             └───────────────────────────────┴► TripSearch ─► a pause, alarm
//! senses ─► Thresholds ─┬─► DrivePlausibility ─┐
//!                       ├─► CeilingCheck ──────┼─► Doubt ────► hold, alarm
//!                       ├─► UnseenStrike ──────┤
//!   StuckSense ─ rose ──┼─► DriveLimit ────────┘
//!        └─ stuck ──────┼────────────────────────────────────► alarm
//!                       ├─► MissingVoltage, DropOuts ────────► alarm
//!                       ├─► SenseSwapCheck ──────────────────► hold, alarm
//!                       └─► SupplyCheck           all ─► FaultClassifier ─► cause
//! ```
//!
//! Each check is a block, whose comment gives its physical argument and its precondition, and whose
//! figures are in [`margins`]. The guard only ever takes drive away. It is told the inverter's
//! nominal parts, and nothing of how a lamp behaves.

mod bounds;
mod ceiling;
mod checks;
mod classifier;
mod doubt;
mod drive_limit;
mod drop_outs;
mod handover;
mod lit_drive;
pub mod margins;
mod missing_voltage;
mod plausibility;
mod sense_swap;
mod stuck_sense;
mod supply;
mod thresholds;
mod trip_search;
mod unseen_strike;
mod voltage_trips;

pub use ceiling::CeilingCheck;
pub use checks::{Guard, GuardState, Restraint};
pub use classifier::FaultClassifier;
pub use doubt::Doubt;
pub use drive_limit::DriveLimit;
pub use drop_outs::DropOuts;
pub use handover::HandoverLimit;
pub use margins::LOW_SUPPLY;
pub use missing_voltage::MissingVoltage;
pub use plausibility::DrivePlausibility;
pub use sense_swap::SenseSwapCheck;
pub use stuck_sense::StuckSense;
pub use supply::SupplyCheck;
pub use thresholds::Thresholds;
pub use trip_search::TripSearch;
pub use unseen_strike::UnseenStrike;
pub use voltage_trips::VoltageTrips;
