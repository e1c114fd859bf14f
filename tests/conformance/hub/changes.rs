//! The L pins while a setting changes, at seeded random moments.
//!
//! A runt is a dark pulse shorter than any that the settings ask for, or a lit gap likewise.

use super::{Hub, L0, SELECTIONS, l_lengths, lct_frequency};
use crate::table::{Row, Source::*, at_least, report};
use crate::trace::{Bench, MS, Trace, clocks, rate};
use crate::{PAGE, design};
use fastrand::Rng;

/// Records `count` changes, each of which stands for up to `longest` clocks.
fn disturb(hub: &mut Hub, count: usize, longest: u64, change: fn(&mut Hub, usize)) -> Trace {
    let mut random = Rng::with_seed(976);
    let mut trace = Trace::default();
    for step in 0..count {
        change(hub, step);
        hub.extend(&mut trace, random.u64(longest / 8..longest));
    }
    trace
}

/// The least part of a gap that is left when a phase moves.
const SHORTENED: f64 = 15.0 / 16.0;

/// `dark` and `lit` are the shortest asked for. Rounding VDIM and the period costs up to 1 %.
fn runt_rows(what: &str, trace: &Trace, dark: f64, lit: f64) -> [Row; 2] {
    [("dark pulse", true, dark), ("lit gap", false, lit)].map(|(name, level, asked)| {
        let shortest = l_lengths(trace, level).into_iter().reduce(f64::min);
        let item = format!("OZ976 shortest {name} as {what} changes");
        Ours.within(item, at_least(0.99 * asked), "s", shortest)
    })
}

/// Changes between a quarter and three quarters dark, and checks that both were obeyed.
fn width_rows(what: &str, change: fn(&mut Hub, usize)) -> [Row; 2] {
    let period = 0.5 / lct_frequency(1.0);
    let mut hub = Hub::new(&design(|d| d.hub.lct = 1e-9)).started();
    hub.run(clocks(6.0 * period));
    let trace = disturb(&mut hub, 96, clocks(4.0 * period), change);
    for duty in [25.0, 75.0] {
        let seen = trace.duties(L0).iter().any(|seen| (seen - duty).abs() < 0.5);
        assert!(seen, "no period has a duty of {duty} %");
    }
    runt_rows(what, &trace, period / 4.0, period / 4.0)
}

#[test]
fn changing_vdim_makes_no_runt() {
    let rows = width_rows("VDIM", |hub, step| hub.set_volts("vdim", [1.25, 1.75][step % 2]));
    report!(PAGE, rows);
}

#[test]
fn changing_pol_makes_no_runt() {
    // No VDIM leaves both polarities short of 100 %, so it has to move with POL.
    let rows = width_rows("POL", |hub, step| {
        hub.set("pol", step as u32 % 2);
        hub.set_volts("vdim", [1.25, 2.25][step % 2]);
    });
    report!(PAGE, rows);
}

#[test]
fn changing_sel_makes_no_runt() {
    let period = 0.5 / lct_frequency(1.0);
    let mut hub = Hub::new(&design(|d| d.hub.lct = 1e-9)).started();
    hub.run(clocks(6.0 * period));

    let trace = disturb(&mut hub, 96, clocks(4.0 * period), |hub, step| {
        // Every code follows every other.
        let (sel0, sel1, _) = SELECTIONS[[0, 1, 2, 3, 0, 2, 0, 3, 1, 3, 2, 1][step % 12]];
        hub.select(sel0, sel1);
    });
    let last = trace.rises(L0 << 11).len();
    assert!((1..trace.rises(L0).len() / 2).contains(&last), "L11 comes and goes");

    // A phase that moves earlier shortens one gap, by a sixteenth at most.
    let [dark, lit] = runt_rows("SEL", &trace, period / 2.0, SHORTENED * period / 2.0);
    report!(PAGE, [dark, lit]);
}

#[test]
#[ignore = "slow; run `make test`"]
fn changing_source_makes_no_runt() {
    let lct = lct_frequency(10.0);
    let mut hub = Hub::new(&design(|_| ())).started();
    hub.run(20 * MS);
    let trace = disturb(&mut hub, 36, 60 * MS, |hub, step| match step % 6 {
        0 => hub.drive_vsync(180.0),
        2 => hub.drive_vsync(240.0),
        4 => hub.drive_vsync(120.0),
        other => hub.hold_vsync(other == 3),
    });
    let rates = Vec::from_iter(trace.rises(L0).windows(2).filter_map(rate));
    for source in [lct, 120.0, 180.0, 240.0] {
        let seen = rates.iter().any(|rate| (rate - 2.0 * source).abs() < 1.0);
        assert!(seen, "no period follows {source} Hz");
    }
    // LCT sets the dark pulse whatever the source, so the quickest one leaves the shortest gap.
    let dark = 0.25 / lct;
    report!(PAGE, runt_rows("the source", &trace, dark, SHORTENED * (0.5 / 240.0 - dark)));
}

#[test]
fn a_step_of_vdim_from_full_brightness_takes_effect_whole() {
    let period = 0.5 / lct_frequency(1.0);
    let mut hub = Hub::new(&design(|d| d.hub.lct = 1e-9)).started();
    hub.run(clocks(16.0 * period));
    // Each stands for six periods of LCT or more, so a step comes after four steady ones.
    let (mut random, mut trace) = (Rng::with_seed(976), Trace::default());
    for step in 0..24 {
        hub.set_volts("vdim", [0.0, 1.5][step % 2]);
        hub.extend(&mut trace, clocks((12.0 + 2.0 * random.f64()) * period));
    }
    report!(PAGE, runt_rows("a steady VDIM", &trace, period / 2.0, period / 2.0));
}
