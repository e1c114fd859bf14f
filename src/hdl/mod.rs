//! Additions to rust-hdl that know nothing of lamps.

pub mod bundle;
pub mod circuit;
mod macros;
pub mod packing;
pub mod ports;
pub mod register;
pub mod slices;
pub mod verilog;
