//! The OZ965, with the test in the place of its active clamp and lamp.

mod drive;
mod protection;

use crate::single::checks::*;
use crate::single::{Pinout, Rig, brisk};
use crate::table::{Page, report};
use crate::trace::{Bench, clocks};
use ccfl_rtl::oz965::{Oz965, Parts, reference_plant};

const PAGE: Page =
    Page::at(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/evidence/conformance-oz965.md"));

const N: u64 = 1;
const P: u64 = 1 << 1;
const REF: u64 = 1 << 2;

const PINS: Pinout = Pinout {
    outputs: &["ndr", "pdr", "ref_on"],
    inverted: P,
    gates: N | P,
    idle: 0,
    power: N,
    supply: "vdd",
    enable: "ena",
    bias: &[("adj", 2.0)],
};

/// The datasheet's test values.
const RT: f64 = 49.9e3;
const CT: f64 = 470e-12;
const HERTZ: f64 = 1.91 / (RT * CT);

/// The seconds in which 50 µA charges a farad to 2 V, and in which 2.5 µA takes it on to 2.5 V.
const FAST: f64 = 2.0 / 50e-6;
const SLOW: f64 = 0.5 / 2.5e-6;
const SST: f64 = 100e-9;
const SOFT_START: f64 = SST * (FAST + SLOW);

fn chip(rt: f64, hertz: f64, sst: f64) -> Oz965 {
    let mut parts = Parts::default();
    (parts.rt, parts.ct, parts.sst) = (rt, 1.91 / (rt * hertz), sst);
    // The real chip has no voltage sense.
    (parts.ovp, parts.hclmp, parts.lclmp, parts.scp) = (None, 0.7, 0.8, 3.0);
    Oz965::new(&parts, &brisk(reference_plant())).unwrap()
}

/// With the least SST, 4.7 nF.
fn hasty(rt: f64, hertz: f64) -> Rig {
    Rig::hasty(chip(rt, hertz, 4.7e-9), &PINS, hertz)
}

fn usual() -> Rig {
    Rig::usual(chip(RT, HERTZ, SST), &PINS, HERTZ)
}

/// Past the soft start, with a lamp that has its rated current at a duty of 40 %.
fn running() -> Rig {
    let mut rig = usual();
    rig.follow("fb", 5.0).follow("ops", 7.5).run(clocks(1.05 * SOFT_START));
    assert_eq!(rig.label("state"), "running");
    rig
}

#[test]
fn every_row_of_the_page_comes_from_a_test() {
    PAGE.check_for_orphans();
}
