//! A program on every public item of the release, under its released path.
//!
//! Most of it is checked by the compiler: if it no longer builds, neither does someone's program.

#![allow(clippy::type_complexity, reason = "signatures are spelled out on purpose")]

#[macro_use]
mod checks;

mod array;
mod blocks;
mod board;
mod inverter;
mod observers;
mod ports;
mod results;
mod simulation;
mod single_chips;
mod states;
mod utilities;

/// The traits that nearly all plain data has.
trait Value: Clone + std::fmt::Debug + PartialEq + Send + Sync {}

impl<T: Clone + std::fmt::Debug + PartialEq + Send + Sync> Value for T {}
