//! The rust-hdl blocks around the chips. Their Rust names are internal; the ports of the exported
//! [`top()`] are what stays. A [`Board`] holds the array, and a [`Shell`] does the same for any
//! single-channel chip.
//!
//! ```text
//! SPI ◄─► AdcScanner ─► FB, OVP ─────────► Bank ─► gates
//!              └──────► VDIM, VINS ─► Oz976 ─┘▲└─► Telemetry ─► Transmitter ─► USB
//! USB ─► Receiver ─► HostControl ───────┘     │
//! reset, fault input, ADC health ─► Interlock ┘─► DriverSequencer ─► driver enable
//! ```

mod adc_scanner;
mod assembly;
mod blinker;
mod board;
mod crc;
mod driver_sequencer;
mod host_control;
mod interlock;
mod receiver;
mod shell;
mod steadier;
mod telemetry;
mod top;
mod transmitter;
mod tristate_pads;

pub use adc_scanner::AdcScanner;
pub use assembly::{board, top};
pub use blinker::Blinker;
pub use board::Board;
pub use crc::Crc;
pub use driver_sequencer::DriverSequencer;
pub use host_control::HostControl;
pub use interlock::Interlock;
pub use receiver::Receiver;
pub use shell::Shell;
pub use steadier::Steadier;
pub use telemetry::Telemetry;
pub use top::Top;
pub use transmitter::Transmitter;
pub use tristate_pads::TristatePads;

/// A UCC27282 typically wakes in 18 µs.
const ENABLE_DELAY: f64 = 80e-6;
/// Slow enough to count twelve.
const BLINKS_PER_SECOND: f64 = 2.5;
