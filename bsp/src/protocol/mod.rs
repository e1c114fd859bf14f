//! The serial protocol between the board and `ccfl monitor`.
//!
//! Both directions use one seven-byte frame: a start byte, the protocol's version, a register's
//! address, its value (low byte first), and a CRC-16/KERMIT of those five (low byte first).

mod decoder;
mod diodes;
mod frame;
pub(crate) mod gains;
#[doc(hidden)]
pub mod instrument;
mod link;
pub(crate) mod record;
#[doc(hidden)]
pub mod registers;
mod report;
pub(crate) mod scales;
pub(crate) mod strike;

pub use decoder::Decoder;
pub use frame::Command;
#[doc(hidden)]
pub use link::Link;
pub use record::{ChannelSample, FaultRecord, Sample, Stop};
pub use report::{ChannelReport, Report};
pub use strike::{Strike, StrikeFlag};

/// The line's speed in bits per second; 8 data bits, no parity.
pub const BAUD: u32 = 1_000_000;

/// The second byte of every frame. A change that old programs would misread gets a new number.
pub const VERSION: u8 = 1;

// The directions start differently, so that a line looped back on itself is not taken for a board.
pub(crate) const REPORT_HEADER: [u8; 2] = [0xa5, VERSION];
pub(crate) const COMMAND_HEADER: [u8; 2] = [0x5a, VERSION];
