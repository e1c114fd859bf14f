//! Watching a run of `ccfl_sim`.

use super::Value;
use anyhow::Result;
use ccfl_rtl::oz976::HubState;
use ccfl_rtl::{ChannelState, Fault};
use ccfl_sim::{
    Analog, Cycle, Design, Gates, Observer, Pins, Report, Scenario, Simulation, Status, Summary,
    Waves,
};
use std::ops::Range;
use std::path::Path;

// A program may build this one, so it cannot gain a field.
const _: Gates = Gates { a: 0, b: 0, c: 0, d: 0 };
fields!(Gates { a: u16, b: u16, c: u16, d: u16 });
signatures! {
    Gates::of: fn(Gates, usize) -> [bool; 4],
    Gates::any: fn(Gates) -> u16,
}
implements!(Gates: Value + Copy + Default + Eq);

fields!(Pins { gates: Gates, l: u16, ref_on: bool, ena_pp: bool, clk: bool, talk: bool });
implements!(Pins: Value + Copy + Default + Eq);

fields!(Status {
    hub: HubState,
    vsync_locked: bool,
    in_reset: bool,
    leds: u8,
    state: [ChannelState; 12],
    fault: [Fault; 12],
});
implements!(Status: Value + Copy + Default + Eq);

fields!(Analog { fb: f64, ovp: f64, lamp_v: f64, primary_i: f64 });
implements!(Analog: Value + Copy + Default);

fields!(Cycle {
    lamp_v_peak: f64,
    lamp_v_rms: f64,
    lamp_i_rms: f64,
    lamp_i_mean: f64,
    lamp_i_peak: f64,
    ovp_peak: f64,
    primary_i_rms: f64,
    supply_i: f64,
    overlap: f64,
});
implements!(Cycle: Value + Copy + Default);

signatures! {
    Report::new: fn(&Design, &Scenario) -> Report,
    Report::html: fn(&Report, &str, &Summary) -> Result<String>,
}
implements!(Report: Observer + Send + Sync);

signatures! {
    Waves::create: fn(&Path, &Path, &Design, &Simulation, Range<u64>) -> Result<Waves>,
    Waves::finish: fn(Waves, u64) -> Result<()>,
    Waves::has_failed: fn(&Waves) -> bool,
}
implements!(Waves: Observer + Send + Sync);

/// Every method is optional.
struct Idle;

impl Observer for Idle {}

signatures! {
    Observer::pins: fn(&mut Idle, u64, &Pins),
    Observer::status: fn(&mut Idle, u64, &Status),
    Observer::cycle: fn(&mut Idle, u64, &[Cycle]),
    Observer::analog: fn(&mut Idle, u64, &[Analog]),
    Observer::wants_detail: fn(&Idle, u64) -> bool,
}
implements!((): Observer);
implements!((&mut Idle, &mut dyn Observer): Observer);

#[test]
fn the_waveforms_keep_their_files() {
    let files: &[&str] = Waves::FILES;
    for file in ["waves.vcd", "waves.gtkw", "hub_states.txt", "channel_states.txt", "faults.txt"] {
        assert!(files.contains(&file), "{file}");
    }
}
