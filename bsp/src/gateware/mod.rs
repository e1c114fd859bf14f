//! The rust-hdl blocks around the array. Their Rust names are internal; the ports of the exported
//! [`Top`] are what stays.
//!
//! ```text
//! SPI ◄─► AdcScanner ─► FB, OVP ─────────► Bank ─► gates
//!              └──────► VDIM, VINS ─► Oz976 ─┘▲└─► Telemetry ─► Transmitter ─► USB
//! USB ─► Receiver ─► HostControl ───────┘     │
//! reset, fault input, ADC health ─► Interlock ┘─► DriverSequencer ─► driver enable
//! ```

mod adc_scanner;
mod blinker;
mod board;
mod crc;
mod driver_sequencer;
mod host_control;
mod interlock;
mod receiver;
mod telemetry;
mod top;
mod transmitter;
mod tristate_pads;

pub use adc_scanner::AdcScanner;
pub use blinker::Blinker;
pub use board::Board;
pub use crc::Crc;
pub use driver_sequencer::DriverSequencer;
pub use host_control::HostControl;
pub use interlock::Interlock;
pub use receiver::Receiver;
pub use telemetry::Telemetry;
pub use top::Top;
pub use transmitter::Transmitter;
pub use tristate_pads::TristatePads;
