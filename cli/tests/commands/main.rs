//! The `ccfl` binary, as a user runs it.

mod building;
mod common;
mod monitoring;
mod proving;
mod simulating;
