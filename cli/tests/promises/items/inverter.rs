//! `ccfl_rtl::inverter`.

use super::Value;
use ccfl_rtl::inverter::{Inverter, Lamp, Loops, Plant, Topology};

variants!(Topology: FullBridge, ActiveClamp, PushPull);
implements!(Topology: Value + Copy + Default + Eq);

fields!(Inverter {
    supply: f64,
    turns_ratio: f64,
    leakage: f64,
    series_cap: f64,
    parallel_cap: f64,
    winding_resistance: f64,
    shunt_resistance: f64,
    magnetizing: f64,
    primary_resistance: f64,
    clamp_cap: f64,
    topology: Topology,
});
signatures! {
    Inverter::reflected_series_cap: fn(&Inverter) -> f64,
    Inverter::open_resonance: fn(&Inverter) -> f64,
    Inverter::shorted_resonance: fn(&Inverter) -> f64,
    Inverter::full_drive_voltage: fn(&Inverter, f64, f64) -> f64,
    Inverter::overlap_for: fn(&Inverter, f64, f64, f64) -> Option<f64>,
    Inverter::open_damping: fn(&Inverter) -> f64,
}
implements!(Inverter: Value + Copy + Default);

fields!(Lamp { per_channel: usize, current: f64, voltage: f64, strike: f64, limit: f64 });
signatures!(Lamp::conductance: fn(&Lamp) -> f64);
implements!(Lamp: Value + Copy + Default);

fields!(Loops { current_bandwidth: Option<f64>, voltage_bandwidth: Option<f64> });
implements!(Loops: Value + Copy + Default);

fields!(Plant { inverter: Inverter, lamp: Lamp, loops: Loops });
signatures! {
    Plant::current_bandwidth: fn(&Plant) -> f64,
    Plant::voltage_bandwidth: fn(&Plant) -> f64,
}
implements!(Plant: Value + Copy + Default);

#[test]
fn the_defaults_that_no_released_file_spells_out_keep_their_values() {
    let Inverter { magnetizing, primary_resistance, clamp_cap, topology, .. } = Inverter::default();
    assert_eq!([magnetizing, primary_resistance, clamp_cap], [200e-6, 0.1, 2.2e-6]);
    assert_eq!([topology, Topology::default()], [Topology::FullBridge; 2]);
}
