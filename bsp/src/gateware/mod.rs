//! The rust-hdl blocks around the chips. Their Rust names are internal; the ports of the exported
//! [`top()`] are what stays.
//!
//! ```text
//!          ┌───────────── Services ─────────────┐
//! SPI ◄───►│ AdcScanner ─► samples ─────────────┼─►┌───────┐   ┌──────┐
//! USB ────►│ Receiver ─► HostControl ───────────┼─►│ shell │◄─►│ chip │
//! reset, ─►│ Interlock ─► kill ─────────────────┼─►└───┬───┘   └──┬───┘
//! fault    │               └─► Heartbeat ─► pin │      └─► gates  │
//! USB ◄────│ Transmitter ◄─ Telemetry, LEDs ◄───┼─────────────────┘
//!          └────────────────────────────────────┘
//! ```
//!
//! A [`Schedule`] chooses what the transmitter sends, and takes the host's requests for more.
//! The shell is a [`HubShell`] or a [`SingleShell`], as the chip's description says.

mod adc_scanner;
mod blinker;
mod board;
mod crc;
mod driver_sequencer;
mod heartbeat;
mod host_control;
mod hub_shell;
pub mod instrument;
mod interlock;
mod receiver;
mod schedule;
mod services;
mod single_shell;
mod steadier;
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
pub use hub_shell::HubShell;
pub use interlock::Interlock;
pub use receiver::Receiver;
pub use schedule::Schedule;
pub use services::{Services, led};
pub use single_shell::SingleShell;
pub use steadier::Steadier;
pub use telemetry::{Agenda, FirstFault, Ledger, Recorder, Telemetry};
pub use transmitter::Transmitter;
pub use tristate_pads::TristatePads;

/// A UCC27282 typically wakes in 18 µs.
const ENABLE_DELAY: f64 = 80e-6;
