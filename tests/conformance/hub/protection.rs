//! ENA, VINS, IND and TALK, and what they do to REF and ENA_PP.

use super::{ALL_L, ENA_PP, Hub, L0, REF, lct_frequency};
use crate::table::{Source::*, around, at_most, report};
use crate::trace::{Bench, MS, US, code, delay, rate, volts};
use crate::{PAGE, design};

fn hub() -> Hub {
    Hub::new(&design(|d| d.hub.lct = 1e-9))
}

#[test]
fn ref_surrounds_ena_pp() {
    let mut rows = Vec::new();
    for megahertz in [4.0, 3.0] {
        let mut hub = Hub::new(&design(|d| d.hub.resonator = megahertz * 1e6));
        let mut trace = hub.run(US);
        for ena in [1, 0] {
            hub.set("ena", ena);
            hub.extend(&mut trace, 3 * MS / 2);
        }
        let limits = || around(1e-3 * 4.0 / megahertz, 5.0);
        let lead = delay(trace.rise(REF), trace.rise(ENA_PP));
        let lag = delay(trace.fall(ENA_PP), trace.fall(REF));
        rows.extend([
            Ours.within(format!("OZ976 REF leads ENA_PP, {megahertz} MHz"), limits(), "s", lead),
            Ours.within(format!("OZ976 REF outlasts ENA_PP, {megahertz} MHz"), limits(), "s", lag),
        ]);
    }
    report!(PAGE, rows);
}

#[test]
fn ena_turns_the_hub_off_and_on() {
    let mut hub = hub();
    let idle = hub.run(3 * MS / 2).never(REF | ENA_PP | ALL_L);
    let mut hub = hub.started();
    hub.set("ena", 0);
    let stop = delay(Some(hub.now()), hub.wait(ENA_PP, false, MS));
    // Back on while REF is still running out.
    hub.run(300 * US);
    hub.set("ena", 1);
    let again = hub.wait(ENA_PP | REF, true, 3 * MS).is_some();
    let rows = [
        Datasheet.holds("OZ976 stays off while ENA is low", idle),
        Ours.within("OZ976 ENA low to ENA_PP low", at_most(100e-9), "s", stop),
        Datasheet.holds("OZ976 starts again when ENA returns", again),
    ];
    report!(PAGE, rows);
}

#[test]
fn vins_locks_out_a_low_supply() {
    let mut hub = hub();
    hub.set_volts("vins", 1.2);
    hub.set("ena", 1);
    let locked_out = hub.run(3 * MS / 2).never(REF | ENA_PP);
    let flips = |hub: &mut Hub, vins: u32, pin, level| {
        hub.set("vins", vins);
        hub.wait(pin, level, 3 * US).is_some()
    };
    let sweep = || code(1.2)..code(1.7);
    let on = sweep().find(|&vins| flips(&mut hub, vins, REF, true)).map(volts);
    let mut hub = hub.started();
    let off = sweep().rev().find(|&vins| flips(&mut hub, vins, ENA_PP, false)).map(volts);
    hub.set_volts("vins", 1.65);
    let again = hub.wait(ENA_PP, true, 3 * MS).is_some();
    let rows = [
        Datasheet.holds("OZ976 stays off at VINS 1.2 V, ENA high", locked_out),
        Datasheet.within("OZ976 VINS thresholds", 1.25..=1.65, "V", on.into_iter().chain(off)),
        Ours.within("OZ976 VINS rising", 1.545..=1.555, "V", on),
        Ours.within("OZ976 VINS falling", 1.445..=1.455, "V", off),
        Datasheet.holds("OZ976 starts again when VINS returns", again),
    ];
    report!(PAGE, rows);
}

#[test]
fn a_group_fault_latches_until_a_power_cycle() {
    let mut hub = hub();
    hub.strike();
    let mut start = hub.run(MS / 2);
    hub.set("talk", 1);
    // As short as an open lamp's channel leaves it high.
    hub.extend(&mut start, 20 * US);
    hub.set("talk", 0);
    let stop = delay(Some(hub.now()), hub.wait(ENA_PP, false, MS));
    hub.set("talk", 1);
    let mut rows = vec![
        Datasheet.holds("OZ976 TALK's first fall is no fault, IND low", start.always(ENA_PP)),
        Ours.within("OZ976 TALK's next fall to ENA_PP low, IND low", at_most(100e-9), "s", stop),
    ];
    for (pin, off, on) in [("ena", 0, 1), ("vins", 0, code(2.0)), ("ind", 1, 0)] {
        hub.set(pin, off);
        let mut trace = hub.run(3 * MS / 2);
        hub.set(pin, on);
        hub.extend(&mut trace, 3 * MS / 2);
        let item = format!("OZ976 the latch survives toggling {}", pin.to_uppercase());
        rows.push(Datasheet.holds(item, trace.never(ENA_PP)));
    }
    hub.power_cycle();
    let again = hub.wait(ENA_PP, true, 2 * MS).is_some();
    rows.push(Datasheet.holds("OZ976 a power cycle clears the latch", again));
    report!(PAGE, rows);
}

#[test]
fn individual_mode_ignores_talk() {
    let mut hub = hub();
    hub.set("ind", 1);
    let mut hub = hub.started();
    hub.run(3 * MS / 2);
    hub.set("talk", 0);
    let trace = hub.run(3 * MS / 2);
    hub.set("ind", 0);
    let stops = hub.wait(ENA_PP, false, 2 * US).is_some();
    let (dimming, limits) = (rate(&trace.rises(L0)), around(2.0 * lct_frequency(1.0), 0.2));
    let rows = [
        Datasheet.holds("OZ976 ENA_PP stays high when TALK falls, IND high", trace.always(ENA_PP)),
        Ours.within("OZ976 L rate after that, LCT 1 nF", limits, "Hz", dimming),
        Ours.holds("OZ976 stops if IND then goes low", stops),
    ];
    report!(PAGE, rows);
}
