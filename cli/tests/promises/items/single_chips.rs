//! The single-channel chips of `ccfl_rtl`.

use super::Value;
use ccfl_rtl::bit3105::{self, Bit3105};
use ccfl_rtl::blocks::Level;
use ccfl_rtl::inverter::Plant;
use ccfl_rtl::oz965::{self, Oz965};
use ccfl_rtl::oz968::{self, Oz968};
use ccfl_rtl::oz9939::{self, Oz9939};
use ccfl_rtl::units::Code;
use ccfl_rtl::{ChannelState, Fault, RangeError};
use rust_hdl::prelude::Bit;

pins!(Oz965 {
    In Bit: reset, ena;
    In Code: vdd, fb, adj, ops, hclmp, lclmp, scp;
    Out Bit: ndr, pdr, ref_on, clk, dark, settled;
    Out ChannelState: state;
    Out Fault: fault;
    Out Level: level;
});
signatures!(Oz965::new: fn(&oz965::Parts, &Plant) -> Result<Oz965, RangeError>);

fields!(oz965::Parts { rt: f64, ct: f64, sst: f64, adj: f64, hclmp: f64, lclmp: f64, scp: f64 });
signatures! {
    oz965::Parts::frequency: fn(&oz965::Parts) -> f64,
    oz965::Parts::soft_start_times: fn(&oz965::Parts) -> [f64; 2],
}
implements!(oz965::Parts: Value + Copy + Default);
signatures!(oz965::reference_plant: fn() -> Plant);

pins!(Oz968 {
    In Bit: reset, vseq, smbc, smbd;
    In Code: vdd, fb, ovp, scp, adj_in;
    Out Bit: smbd_low, cnt, ndr, pdr, clk, dark, settled;
    Out Code: adj;
    Out ChannelState: state;
    Out Fault: fault;
    Out Level: level;
});
signatures!(Oz968::new: fn(&oz968::Parts, &Plant) -> Result<Oz968, RangeError>);

fields!(oz968::Parts { rt: f64, ct: f64, sst: f64, max_duty: f64, scp: f64 });
signatures! {
    oz968::Parts::frequency: fn(&oz968::Parts) -> f64,
    oz968::Parts::soft_start_times: fn(&oz968::Parts) -> [f64; 2],
}
implements!(oz968::Parts: Value + Copy + Default);
signatures!(oz968::reference_plant: fn() -> Plant);

pins!(Oz9939 {
    In Bit: reset, ena;
    In Code: vdda, isen, vsen, dim, lct, ovpt;
    Out Bit: drv1, drv2, clk, dark, settled;
    Out ChannelState: state;
    Out Fault: fault;
    Out Level: level;
});
signatures!(Oz9939::new: fn(&oz9939::Parts, &Plant) -> Result<Oz9939, RangeError>);

fields!(oz9939::Parts {
    rt: f64,
    ct: f64,
    timer: f64,
    sstcmp: f64,
    rlct: f64,
    clct: f64,
    lct: f64,
    ovpt: f64,
});
signatures! {
    oz9939::Parts::run_frequency: fn(&oz9939::Parts) -> f64,
    oz9939::Parts::strike_frequency: fn(&oz9939::Parts) -> f64,
    oz9939::Parts::dimming_frequency: fn(&oz9939::Parts) -> f64,
}
implements!(oz9939::Parts: Value + Copy + Default);
signatures!(oz9939::reference_plant: fn() -> Plant);

pins!(Bit3105 {
    In Bit: reset, ea;
    In Code: avdd, inn, olp, clamp, dimdc;
    Out Bit: pout1, nout1, pout2, nout2, load, pwmout, clk, dark, settled;
    Out ChannelState: state;
    Out Fault: fault;
    Out Level: level;
});
signatures!(Bit3105::new: fn(&bit3105::Parts, &Plant) -> Result<Bit3105, RangeError>);

fields!(bit3105::Parts { rtdly: f64, ctosc: f64, sst: f64, ctpwm: f64, dead_time: f64 });
signatures! {
    bit3105::Parts::frequency: fn(&bit3105::Parts) -> f64,
    bit3105::Parts::strike_time: fn(&bit3105::Parts) -> f64,
    bit3105::Parts::dimming_frequency: fn(&bit3105::Parts) -> f64,
}
implements!(bit3105::Parts: Value + Copy + Default);
signatures!(bit3105::reference_plant: fn() -> Plant);

#[test]
fn the_oz968_keeps_its_bus_addresses() {
    assert_constants! {
        oz968::ADDRESS: u8 = 0x28,
        oz968::CONTRAST: u8 = 0xa9,
        oz968::BRIGHTNESS: u8 = 0xaa,
    }
}
