//! The physical values that a controller is built from: their tables, ranges, units and equations.

pub mod finding;
pub mod inverter;
pub mod median;
pub mod networks;
pub mod parts;
pub mod range;
pub mod sense;
pub mod timing;
pub mod units;
