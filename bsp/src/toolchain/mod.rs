//! Running yosys, nextpnr and the programmer.

pub mod bitstream;
pub mod flash;
pub mod tools;
