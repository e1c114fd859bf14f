//! The array: one OZ976 and 6, 8, 10 or 12 OZ972s.

#[allow(missing_docs)]
mod chipset;
mod design;
mod pins;

#[doc(hidden)]
pub use chipset::Chipset;
pub use design::{Design, Settings};
pub use pins::Array;
