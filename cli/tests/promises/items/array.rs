//! `ccfl_rtl::array`, and its two chips.

use super::Value;
use ccfl_rtl::array::{Array, Design, Settings};
use ccfl_rtl::inverter::Plant;
use ccfl_rtl::oz972::{self, Oz972};
use ccfl_rtl::oz976::{self, HubState, Oz976, PerChannel};
use ccfl_rtl::units::Code;
use ccfl_rtl::{ChannelState, Fault, RangeError};
use rust_hdl::prelude::{Bit, Bits, In, Out, Signal};

same_type!(PerChannel = Bits<12>);

pins!(Array {
    In Bit: reset, ena, pol, ind, sel0, sel1, vsync;
    In Code: vins, vdim;
    Out PerChannel: pdr_a, ndr_b, pdr_c, ndr_d, l;
    Out Bit: ref_on, ena_pp, clk, striking, talk, vsync_locked;
    Out HubState: hub_state;
});
fields!(Array {
    fb: Vec<Signal<In, Code>>, ovp: Vec<Signal<In, Code>>, state: Vec<Signal<Out, ChannelState>>,
    fault: Vec<Signal<Out, Fault>>,
});
signatures!(Array::new: fn(&Settings) -> Array);

fields!(Design { channels: usize, hub: oz976::Parts, channel: oz972::Parts, plant: Plant });
signatures!(Design::check: fn(&Design) -> Result<Settings, RangeError>);
implements!(Design: Value + Copy + Default);

signatures! {
    Settings::design: fn(&Settings) -> &Design,
    Settings::select_pins: fn(&Settings) -> (bool, bool),
    Settings::waiting_overlap: fn(&Settings) -> Option<f64>,
}
implements!(Settings: Value + Copy + Default);

pins!(Oz976 {
    In Bit: reset, ena, pol, ind, sel0, sel1, vsync, talk;
    In Code: vins, vdim;
    Out Bit: ref_on, ena_pp, clk, striking, vsync_locked;
    Out Code: ct, lct;
    Out PerChannel: l, selected;
    Out HubState: state;
});
signatures!(Oz976::new: fn(&Settings) -> Oz976);

fields!(oz976::Parts { rt: f64, rt1: Option<f64>, ct: f64, lct: f64, resonator: f64 });
signatures! {
    oz976::Parts::run_frequency: fn(&oz976::Parts) -> f64,
    oz976::Parts::strike_frequency: fn(&oz976::Parts) -> f64,
    oz976::Parts::lct_frequency: fn(&oz976::Parts) -> f64,
}
implements!(oz976::Parts: Value + Copy + Default);

pins!(Oz972 {
    In Bit: reset, ena, clk, l, talk;
    In Code: ct, fb, ovp;
    Out Bit: talk_low, pdr_a, ndr_b, pdr_c, ndr_d;
    Out ChannelState: state;
    Out Fault: fault;
});
signatures!(Oz972::new: fn(&Settings) -> Oz972);

fields!(oz972::Parts { ctimr: f64, sst: f64 });
signatures! {
    oz972::Parts::strike_time: fn(&oz972::Parts) -> f64,
    oz972::Parts::soft_start_time: fn(&oz972::Parts) -> f64,
}
implements!(oz972::Parts: Value + Copy + Default);

signatures!(oz972::longest_overlap: fn(f64) -> u64);

#[test]
fn the_constants_keep_their_values() {
    assert_constants! {
        oz976::VINS_ON: f64 = 1.55,
        oz976::VINS_OFF: f64 = 1.45,
        oz976::REF_TICKS: u64 = 4000,
        oz976::MAX_CHANNELS: usize = 12,
        oz976::Parts::CLK_CONSTANT: f64 = 0.675,
        oz976::Parts::LCT_CONSTANT: f64 = 0.102,
        oz972::FB_TARGET: f64 = 1.28,
        oz972::OVP_THRESHOLD: f64 = 2.22,
        oz972::DEAD_TIME_AB: f64 = 115e-9,
        oz972::DEAD_TIME_CD: f64 = 105e-9,
        oz972::MAX_OVERLAP: f64 = 0.8,
    }
}
