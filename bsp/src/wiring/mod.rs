//! What is connected to the FPGA, and where.

pub mod adc;
pub mod design;
pub mod pins;
pub mod ports;
pub mod revision;
pub mod sensing;
pub mod trips;
