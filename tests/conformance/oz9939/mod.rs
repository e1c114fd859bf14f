//! The OZ9939, with the test in the place of its push-pull stage and lamp.

mod dimming;
mod drive;
mod protection;

use crate::single::checks::*;
use crate::single::{Pinout, Rig, brisk};
use crate::table::{Page, report};
use crate::trace::{Bench, MS};
use ccfl_rtl::oz9939::{Oz9939, Parts, reference_plant};

const PAGE: Page =
    Page::at(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/evidence/conformance-oz9939.md"));

const DRV1: u64 = 1;
const DRV2: u64 = 1 << 1;

const PINS: Pinout = Pinout {
    outputs: &["drv1", "drv2"],
    inverted: 0,
    gates: DRV1 | DRV2,
    idle: 0,
    power: DRV1 | DRV2,
    supply: "vdda",
    enable: "ena",
    bias: &[("ovpt", 2.4), ("vsen", 1.2)],
};

/// The datasheet's test values.
const RT: f64 = 39e3;
const CT: f64 = 470e-12;

const SSTCMP: f64 = 10e-9;
const TIMER: f64 = 33e-9;
const STRIKE_TIME: f64 = TIMER * 1e6;
const DELAY: f64 = 0.33 * TIMER * 1e6;

/// The datasheet's two equations, which take kΩ and pF and give kHz.
fn running_hertz(rt: f64, ct: f64) -> f64 {
    1e3 * 9.53e5 / (rt / 1e3 * ct * 1e12)
}

fn striking_hertz(rt: f64, ct: f64) -> f64 {
    1e3 * (3812.0 / (rt / 1e3) + 26.0) / (4.0 * ct * 1e12) * 1000.0
}

fn chip(change: impl FnOnce(&mut Parts)) -> Oz9939 {
    let mut parts = Parts::default();
    (parts.rt, parts.ct, parts.rlct, parts.clct) = (RT, CT, 3.3e6, 4.7e-9);
    (parts.timer, parts.sstcmp) = (TIMER, SSTCMP);
    change(&mut parts);
    Oz9939::new(&parts, &brisk(reference_plant())).unwrap()
}

/// With the least TIMER and SSTCMP, 1 nF and 220 pF.
fn hasty(rt: f64, ct: f64) -> Rig {
    let chip = chip(|p| (p.rt, p.ct, p.timer, p.sstcmp) = (rt, ct, 1e-9, 220e-12));
    Rig::hasty(chip, &PINS, running_hertz(rt, ct))
}

fn usual() -> Rig {
    Rig::usual(chip(|_| ()), &PINS, running_hertz(RT, CT))
}

/// ISEN at full overlap, for a lamp that has its rated current at about half of that.
const LAMP: f64 = 2.4;

fn light(mut rig: Rig) -> Rig {
    rig.follow("isen", LAMP).run(10 * MS);
    assert_eq!(rig.label("state"), "running");
    rig
}

fn running() -> Rig {
    light(usual())
}

#[test]
fn every_row_of_the_page_comes_from_a_test() {
    PAGE.check_for_orphans();
}
