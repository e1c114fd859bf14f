//! A folder for each chip, and the one list of them.

pub mod array;
pub mod bit3105;
pub mod controller;
pub mod oz965;
pub mod oz968;
pub mod oz9939;
pub mod single;
