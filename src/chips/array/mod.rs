//! The array: one OZ976 and 6, 8, 10 or 12 OZ972s.

mod chipset;
pub(super) mod describe;
mod design;
pub mod oz972;
pub mod oz976;
mod pins;

#[doc(hidden)]
pub use chipset::Chipset;
pub use design::{Design, Settings};
pub use pins::Array;
