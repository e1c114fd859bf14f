//! What every chip decides alike: regulation, the shape of a burst, protection and states.
//!
//! ```text
//!                   one per channel │ shared, a channel at a time
//! dark? ─► BurstMeter ─► the next cycle's share ─► Envelope ──────────────────┐
//!              ▲ Cadence            │                 ▲ boost                 ▼
//! current, voltage ─────────────────┼─► Sense ─┬─► Arrival ─► Regulator ─► DriveLaw ─► level
//!                                   │          ├─► Protection      supply ────┘
//!                                   │          ├─► Progress ─► state, and whether a burst may end
//!                                   │          └─► Guard ─► a hold on the drive, an alarm, a cause
//! ```
//!
//! A [`Control`] serves twelve channels in turn, and a single-channel chip takes one of the turns.
//! The chip says *when* a fault stops it, and [`Diagnosis`] says *why*.
//!
//! The drive is kept as a logarithm, in [`Steps`]. So the loops have the same gain at any supply
//! and on any tank, and a burst's edge or a change of the supply is one addition.

mod arrival;
mod burst_meter;
mod cadence;
mod diagnosis;
mod drive_law;
mod envelope;
pub mod guard;
mod lockout;
mod progress;
mod protection;
mod regulator;
mod sense;
mod state;
mod tuning;
mod turn;

pub use arrival::{Arrival, PATIENCE};
pub use burst_meter::BurstMeter;
pub use cadence::{Cadence, CyclePart};
pub use diagnosis::Diagnosis;
pub use drive_law::{DriveLaw, NOMINAL_SUPPLY_PIN, supply_division};
pub use envelope::Envelope;
pub use lockout::Lockout;
pub use progress::Progress;
pub use protection::{Protection, TIME_TO_STOP};
pub use regulator::Regulator;
pub(crate) use sense::DIMMED;
pub use sense::{NEAR_LIMIT, SOME_CURRENT, Sense};
pub use state::{Cause, ChannelState, Fault};
pub(crate) use tuning::steps;
pub use tuning::{Steps, Tuning};
pub use turn::Control;
