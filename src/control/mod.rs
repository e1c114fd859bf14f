//! What every chip decides alike: regulation, the shape of a burst, protection and states.
//!
//! ```text
//!  one per channel │ Control: shared, a channel at a time                   │ one per channel
//! dark? ─► BurstMeter ─► the next cycle ─► Envelope ──────────┐             │
//!   CycleTiming ─┘ │                          ▲ boost         ▼             │
//! current, voltage ┼─► Sense ─┬─► Restrike ─► Regulator ─► DriveLaw ─► level ─► Channel
//!                  │          ├─► LossDetector      supply ───┘             │     ▲
//!                  │          ├─► ChannelSequencer ─► state, prolong ───────┼─────┤
//!                  │          └─► Guard ─► a hold on the drive, an alarm ─► the chip's rule
//! ```
//!
//! A [`ChannelBank`] is a [`Control`] and up to twelve [`Channel`]s, and every chip has one.
//! The chip says *when* a fault stops it, and [`Diagnosis`] says *why*. The blocks inside `Control`
//! are plain pipelines: each takes what was kept of a channel as `earlier`, and gives it back as `now`.
//!
//! The drive is kept as a logarithm, in [`Steps`]. So the loops have the same gain at any supply
//! and on any tank, and a burst's edge or a change of the supply is one addition.

mod bank;
mod burst_meter;
mod channel;
mod cycle_timing;
mod diagnosis;
mod drive_law;
mod envelope;
pub mod guard;
mod lockout;
mod loss_detector;
mod pace;
mod pin_samples;
mod plateau_probe;
mod regulator;
mod restrike;
mod sense;
mod sequencer;
mod signals;
pub mod stage;
mod state;
mod stray_current;
mod tuning;
mod turn;

pub use bank::{ChannelBank, Tally};
pub use burst_meter::BurstMeter;
pub use channel::{Channel, Latched};
pub use cycle_timing::{CycleEvents, CyclePlace, CycleTiming};
pub use diagnosis::Diagnosis;
pub use drive_law::{DriveLaw, NOMINAL_SUPPLY_PIN, supply_division};
pub use envelope::Envelope;
pub use lockout::{Lockout, LowSupply};
pub use loss_detector::{LossDetector, TIME_TO_STOP, VOLTAGE_DEADLINE};
pub use pace::Pace;
pub use pin_samples::PinSamples;
pub use plateau_probe::PlateauProbe;
pub use regulator::Regulator;
pub use restrike::{PATIENCE, Restrike};
pub(crate) use sense::DIMMED;
pub use sense::{NEAR_LIMIT, SOME_CURRENT, Sense};
pub use sequencer::ChannelSequencer;
pub use signals::{CyclePart, NextCycle, Readings, Report, Ruling, Status, Verdict};
pub use signals::{Drivers, FastTrips, Life, Samples, Stops};
pub use state::{Cause, ChannelState, Fault, HubState};
pub use stray_current::StrayCurrent;
pub(crate) use tuning::steps;
pub use tuning::{Steps, Tuning};
pub use turn::Control;
