//! The ccfl controllers on an Alchitry Cu: the top level with its ADC scanner, safety interlock and
//! serial monitor, the pin table, and the tools that turn them into a programmed board.
//!
//! Nothing here has run on hardware. It has been simulated, and built to a bitstream.

mod design;
pub mod protocol;
mod revision;

// Shared with the other crates of this workspace, and no stable interface.
#[doc(hidden)]
pub mod bitstream;
#[doc(hidden)]
pub mod flash;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod gateware;
#[doc(hidden)]
pub mod pins;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod sensing;
#[doc(hidden)]
pub mod tools;

pub use design::{BoardDesign, Driver};
pub use revision::Revision;
