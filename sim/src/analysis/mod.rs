//! What is asked of a design as a whole: its review, its margins, its proofs and its netlist.

pub mod measure;
pub mod proof;
pub mod review;
pub mod spice;
mod spice_networks;
pub mod stress;
pub mod sweep;
mod timers;
mod tolerances;
