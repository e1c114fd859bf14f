//! Running yosys, nextpnr and the programmer.

pub mod bitstream;
pub mod flash;
pub mod leftovers;
mod programmer;
pub mod tools;
pub mod usb;
