//! The OZ968, with the test in the place of its active clamp, its lamp and the SMBus host.

mod bus;
mod dacs;
mod drive;
mod foreign;
mod host;
mod protection;

use crate::single::checks::*;
use crate::single::{Pinout, Rig, brisk};
use crate::table::{Page, report};
use crate::trace::{Bench, clocks};
use ccfl_rtl::oz968::{Oz968, Parts, reference_plant};

const PAGE: Page =
    Page::at(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/evidence/conformance-oz968.md"));

const N: u64 = 1;
const P: u64 = 1 << 1;
const PULLS_DATA: u64 = 1 << 2;
const CNT: u64 = 1 << 3;

const PINS: Pinout = Pinout {
    outputs: &["ndr", "pdr", "smbd_low", "cnt"],
    inverted: P,
    gates: N | P,
    idle: 0,
    power: N,
    supply: "vdd",
    enable: "vseq",
    bias: &[],
};

const ADDRESS: u8 = 0b010_1000;
const CONTRAST: u8 = 0xa9;
const BRIGHTNESS: u8 = 0xaa;

/// The datasheet's test values.
const RT: f64 = 100e3;
const CT: f64 = 270e-12;
const HERTZ: f64 = 1.60 / (RT * CT);

/// Where 50 µA must give way to 0.6 µA, on the way to 2.5 V, for times of 1 to 26.6.
const KNEE: f64 = 2.5 / (1.0 + 26.6 * 0.6 / 50.0);
/// The seconds per farad of the first step, and of both.
const FAST: f64 = KNEE / 50e-6;
const BOTH: f64 = 27.6 * FAST;
const SST: f64 = 10e-9;

fn chip(rt: f64, hertz: f64, sst: f64) -> Oz968 {
    let mut parts = Parts::default();
    (parts.rt, parts.ct, parts.sst, parts.max_duty) = (rt, 1.60 / (rt * hertz), sst, 0.7);
    Oz968::new(&parts, &brisk(reference_plant())).unwrap()
}

/// With the least SST, 2.2 nF.
fn hasty(rt: f64, hertz: f64) -> Rig {
    Rig::hasty(chip(rt, hertz, 2.2e-9), &PINS, hertz)
}

fn usual() -> Rig {
    Rig::usual(chip(RT, HERTZ, SST), &PINS, HERTZ)
}

/// Past the soft start, with a lamp that has its rated current at a duty of 42 %.
fn running() -> Rig {
    let mut rig = usual();
    rig.follow("fb", 6.0).hold("ovp", 1.0).run(clocks(1.1 * SST * BOTH));
    assert_eq!(rig.label("state"), "running");
    rig
}

#[test]
fn every_row_of_the_page_comes_from_a_test() {
    PAGE.check_for_orphans();
}
