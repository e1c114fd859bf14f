//! Locking to VSYNC, and returning to LCT.

use super::{Hub, L0, VSYNC, lct_frequency};
use crate::table::{Source::*, around, at_most, report};
use crate::trace::{Bench, MS, Trace, clocks, rate, seconds};
use crate::{PAGE, design};

fn hub(megahertz: f64) -> Hub {
    Hub::new(&design(|d| d.hub.resonator = megahertz * 1e6)).started()
}

/// The rate of L0, period by period, so that one uneven period shows.
fn rates(trace: &Trace) -> Vec<f64> {
    let rates = Vec::from_iter(trace.rises(L0).windows(2).filter_map(rate));
    assert!(rates.len() >= 2, "L0 does not pulse");
    rates
}

fn follow(hub: &mut Hub, hertz: f64) -> Trace {
    hub.drive_vsync(hertz);
    hub.run(clocks(5.5 / hertz) + 10 * MS);
    hub.run(clocks(3.0 / hertz))
}

#[test]
#[ignore = "slow; run `make test`"]
fn dimming_locks_to_twice_vsync() {
    let mut rows = Vec::new();
    for megahertz in [3.0, 4.0] {
        let mut delays = Vec::new();
        for (source, hertz) in [(Ours, 45.0), (Datasheet, 65.0), (Datasheet, 180.0), (Ours, 240.0)]
        {
            let trace = follow(&mut hub(megahertz), hertz);
            let item = format!("OZ976 L rate, VSYNC {hertz} Hz, {megahertz} MHz");
            let whole = rates(&trace).into_iter().map(f64::round);
            rows.push(source.within(item, 2.0 * hertz..=2.0 * hertz, "Hz", whole));
            let starts = trace.rises(L0);
            delays.extend(trace.rises(VSYNC).into_iter().map(|edge| {
                seconds(starts.iter().map(|start| start.abs_diff(edge)).min().unwrap())
            }));
        }
        let item = format!("OZ976 VSYNC's rising edge to L0's, {megahertz} MHz");
        rows.push(Ours.within(item, at_most(2e-6), "s", delays));
    }
    report!(PAGE, rows);
}

#[test]
#[ignore = "slow; run `make test`"]
fn dimming_falls_back_to_lct() {
    let on_lct = || around(2.0 * lct_frequency(10.0), 0.2);
    let mut rows = Vec::new();
    for megahertz in [3.0, 4.0] {
        let locked = || {
            let mut hub = hub(megahertz);
            let rates = rates(&follow(&mut hub, 180.0));
            assert!(rates.iter().all(|rate| rate.round() == 360.0), "it locks first: {rates:?}");
            hub
        };
        for hertz in [44.0, 245.0] {
            let item = format!("OZ976 L rate, VSYNC moved to {hertz} Hz, {megahertz} MHz");
            rows.push(Ours.within(item, on_lct(), "Hz", rates(&follow(&mut locked(), hertz))));
        }
        for (level, name) in [(false, "low"), (true, "high")] {
            let mut hub = locked();
            hub.hold_vsync(level);
            hub.run(40 * MS);
            let item = format!("OZ976 L rate, VSYNC stuck {name}, {megahertz} MHz");
            rows.push(Ours.within(item, on_lct(), "Hz", rates(&hub.run(30 * MS))));
        }
    }
    report!(PAGE, rows);
}
