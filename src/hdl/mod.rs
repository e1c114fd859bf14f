//! Additions to rust-hdl that know nothing of lamps.

pub mod circuit;
mod macros;
pub mod ports;
pub mod slices;
pub mod verilog;
