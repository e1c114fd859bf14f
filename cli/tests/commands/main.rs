//! The `ccfl` binary, as a user runs it.

mod building;
mod common;
mod designing;
mod exporting;
mod flashing;
mod gating;
mod inputs;
#[cfg(target_os = "linux")]
mod interrupting;
mod measuring;
mod monitoring;
mod proving;
mod recording;
mod reporting;
mod simulating;
mod stressing;
#[path = "../../../tests/system/tiers.rs"]
mod tiers;
#[path = "../../../tests/system/trial.rs"]
mod trial;
mod universal;
