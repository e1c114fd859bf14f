//! CCFL backlight controller chips as synthesizable [rust-hdl](rust_hdl), with the equations that
//! turn a board's resistors and capacitors into clock counts.
//!
//! Everything runs on one 100 MHz clock, and analog pins are 12-bit codes (see [`units`]).
//!
//! ```
//! use ccfl_rtl::array::{Array, Design};
//!
//! let mut design = Design::default();
//! design.hub.ct = 270e-12;
//! let verilog = ccfl_rtl::verilog::export(&mut Array::new(&design.check()?), "backlight");
//! assert!(verilog.contains("module backlight("));
//! # Ok::<(), ccfl_rtl::RangeError>(())
//! ```

pub mod array;
pub mod blocks;
pub mod inverter;
mod macros;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod monitors;
pub mod oz972;
pub mod oz976;
pub mod ports;
mod range;
pub mod units;
pub mod verilog;

pub use range::RangeError;
