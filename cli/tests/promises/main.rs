//! What was written against the release keeps working, and files stored with it keep their meaning.
//!
//! Every expected value comes from the released build; see `released/README.md`.

mod commands;
#[allow(dead_code, reason = "the other test of the binary uses the rest")]
#[path = "../commands/common.rs"]
mod common;
mod designs;
mod items;
mod released;
mod scenarios;
mod serial_commands;
mod serial_reports;
mod verilog_ports;
mod waveforms;
