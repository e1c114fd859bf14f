//! What follows the release's manual keeps working, and files stored with a release keep their meaning.
//!
//! Every expected value comes from a released build; see `released/README.md`.

mod commands;
#[allow(dead_code, reason = "the other test of the binary uses the rest")]
#[path = "../commands/common.rs"]
mod common;
mod designs;
mod released;
mod rust_names;
mod scenarios;
mod serial_commands;
mod verilog_ports;
mod waveforms;
