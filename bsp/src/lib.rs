//! The ccfl array on an Alchitry Cu: the top level with its ADC scanner, safety interlock and
//! serial monitor, the pin table, and the tools that turn them into a programmed board.
//!
//! Nothing here has run on hardware. It has been simulated, and built to a bitstream.

pub mod bitstream;
mod design;
pub mod flash;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod gateware;
pub mod pins;
pub mod protocol;
mod revision;
pub mod sensing;
pub mod tools;

pub use design::{BoardDesign, Driver};
pub use revision::Revision;
