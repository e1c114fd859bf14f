//! The BIT3105, with the test in the place of its bridge and lamp.

mod dimming;
mod drive;
mod protection;

use crate::single::checks::*;
use crate::single::{Pinout, Rig, brisk};
use crate::table::{Page, report};
use crate::trace::{Bench, MS, US, clocks};
use ccfl_rtl::bit3105::{Bit3105, Parts, reference_plant};

const PAGE: Page =
    Page::at(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/evidence/conformance-bit3105.md"));

const P1: u64 = 1;
const N1: u64 = 1 << 1;
const P2: u64 = 1 << 2;
const N2: u64 = 1 << 3;
const LOAD: u64 = 1 << 4;
const PWMOUT: u64 = 1 << 5;

const PINS: Pinout = Pinout {
    outputs: &["pout1", "nout1", "pout2", "nout2", "load", "pwmout"],
    inverted: P1 | P2,
    gates: P1 | N1 | P2 | N2,
    // All four pins are high.
    idle: N1 | N2,
    power: P1 | P2,
    supply: "avdd",
    enable: "ea",
    bias: &[("clamp", 1.0)],
};

/// The datasheet's example.
const RTDLY: f64 = 82e3;
const HERTZ: f64 = 1.3 / (RTDLY * 350e-12);

const SST: f64 = 3.3e-9;
const STRIKE_TIME: f64 = 50.0 * RTDLY * SST;

fn chip(change: impl FnOnce(&mut Parts)) -> Bit3105 {
    let mut parts = Parts::default();
    (parts.rtdly, parts.ctosc, parts.sst) = (RTDLY, 350e-12, SST);
    (parts.ctpwm, parts.dead_time) = (22e-9, 200e-9);
    change(&mut parts);
    Bit3105::new(&parts, &brisk(reference_plant())).unwrap()
}

/// With an SST of 150 pF, which gives 615 µs to strike.
fn hasty(hertz: f64, change: impl FnOnce(&mut Parts)) -> Rig {
    let chip = chip(|parts| {
        (parts.ctosc, parts.sst) = (1.3 / (RTDLY * hertz), 150e-12);
        change(parts);
    });
    Rig::hasty(chip, &PINS, hertz)
}

fn usual() -> Rig {
    Rig::usual(chip(|_| ()), &PINS, HERTZ)
}

/// INN at full overlap, for a lamp that has its rated current at half of that.
const LAMP: f64 = 2.5;

/// Past the strike time, with a lit lamp.
fn light(mut rig: Rig) -> Rig {
    rig.follow("inn", LAMP).follow("olp", LAMP * 4.8 / 1.25).run(clocks(1.05 * STRIKE_TIME));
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
