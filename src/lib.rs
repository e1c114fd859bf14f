//! CCFL backlight controller chips as synthesizable [rust-hdl](rust_hdl), with the equations that
//! turn a board's resistors and capacitors into clock counts.
//!
//! Everything runs on one 100 MHz clock, and analog pins are 12-bit codes (see [`units`]).
//!
//! ```
//! use ccfl_rtl::array::{Array, Design};
//! use ccfl_rtl::{oz9939, verilog};
//!
//! let mut design = Design::default();
//! design.hub.ct = 270e-12;
//! let array = verilog::export(&mut Array::new(&design.check()?), "backlight");
//! assert!(array.contains("module backlight("));
//!
//! let mut parts = oz9939::Parts::default();
//! parts.timer = 2.2e-6;
//! let mut chip = oz9939::Oz9939::new(&parts, &oz9939::reference_plant())?;
//! assert!(verilog::export(&mut chip, "oz9939").contains("drv1"));
//! # Ok::<(), ccfl_rtl::RangeError>(())
//! ```

mod active_clamp;
pub mod array;
pub mod bit3105;
pub mod blocks;
pub mod inverter;
mod macros;
pub mod oz965;
pub mod oz968;
pub mod oz972;
pub mod oz976;
pub mod oz9939;
pub mod ports;
mod range;
mod state;
pub mod units;
pub mod verilog;

// Shared with the other crates of this workspace, and no stable interface.
#[doc(hidden)]
#[allow(missing_docs)]
pub mod circuit;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod control;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod controller;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod monitors;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod parts;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod single;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod slices;

pub use range::RangeError;
pub use state::{ChannelState, Fault};
