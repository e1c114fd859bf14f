//! The rust-hdl blocks around the chips. Their Rust names are internal; the ports of the exported
//! [`top()`] are what stays.
//!
//! ```text
//!            the services                  the Shell
//! reset, ─► Interlock ─► stops ──────┬─► DriverSequencer ─► driver_enable
//! fault        └─► Heartbeat ─► pin  │
//! SPI ◄───► AdcScanner ─► samples ───┼─────────────────────►┌──────┐
//! USB ────► Receiver ─► command ─────┴─► HostControl ──────►│ chip ├─► gates
//! USB ◄──── Transmitter ◄─ answer ────── Telemetry ◄────────└──────┘
//! ```
//!
//! The chip is any that has the [interface](ccfl_rtl::interface). The [`instrument`] has the same
//! services, and stands in for the shell and the chip.

mod adc_scanner;
mod blinker;
mod board;
mod crc;
mod driver_sequencer;
mod heartbeat;
mod host_control;
pub mod instrument;
mod interlock;
mod leds;
mod noise_filter;
mod receiver;
mod services;
mod shell;
mod signals;
mod telemetry;
mod transmitter;
mod tristate_pads;

pub use adc_scanner::AdcScanner;
pub use blinker::Blinker;
pub use board::{board, cuts, top};
pub use crc::Crc;
pub use driver_sequencer::DriverSequencer;
pub use heartbeat::Heartbeat;
pub use host_control::HostControl;
pub use interlock::Interlock;
pub use leds::{Leds, led};
pub use noise_filter::NoiseFilter;
pub use receiver::Receiver;
pub use shell::Shell;
pub use telemetry::{FirstFault, JobSchedule, Recorder, SendOrder, Statistics, Telemetry};
pub use transmitter::Transmitter;
pub use tristate_pads::TristatePads;

/// A UCC27282 typically wakes in 18 µs.
const ENABLE_DELAY: f64 = 80e-6;
