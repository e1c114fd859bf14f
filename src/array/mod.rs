//! The array: one OZ976 and 6, 8, 10 or 12 OZ972s.

mod chipset;
mod design;

pub use chipset::Array;
pub use design::{Design, Settings};
