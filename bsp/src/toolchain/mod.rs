//! Running yosys, nextpnr and the programmer.

pub mod bitstream;
pub mod cleanup;
pub mod flash;
mod programmer;
pub mod tools;
pub mod usb;
