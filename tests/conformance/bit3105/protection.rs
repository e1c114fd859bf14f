//! EA, the lockout, OLP and LOAD.

use super::*;
use crate::table::{Source::*, around};

#[test]
fn ea_and_avdd_turn_all_outputs_high() {
    let rig = hasty(HERTZ, |_| ());
    report!(PAGE, on_off_rows(rig, Datasheet, "all four outputs are high", (3.5, 4.2)));
}

#[test]
fn the_lockout_has_hysteresis() {
    let mut rig = usual();
    rig.hold("olp", 1.0);
    let (on, off) = lockout(rig, 4.0, 3.8);
    let hysteresis = on.zip(off).map(|(on, off)| on - off);
    let rows = [
        Datasheet.within("Lockout, AVDD rising", 3.8..=4.2, "V", on),
        Datasheet.within("Lockout hysteresis", 0.1..=0.3, "V", hysteresis),
    ];
    report!(PAGE, rows);
}

#[test]
fn a_lamp_that_does_not_strike_latches_until_ea_is_toggled() {
    let mut rig = hasty(HERTZ, |_| ());
    let time = around(50.0 * RTDLY * 150e-12, 2.0);
    let mut rows = Vec::from(latch_rows(&mut rig, "No lamp, 150 pF", time, "open lamp"));
    let stays = rig.hold("olp", 1.0).rests();
    rows.push(Datasheet.holds("A lamp fitted afterwards: all four outputs stay high", stays));
    rows.push(Ours.holds("EA releases the latch", enable_releases(&mut rig)));
    report!(PAGE, rows);
}

#[test]
fn olp_latches_only_after_the_strike_time() {
    let mut rig = usual();
    rig.follow("clamp", 5.0).hold("olp", 0.29);
    let time = around(STRIKE_TIME, 1.0);
    let mut rows = Vec::from(latch_rows(&mut rig, "OLP 290 mV, 3.3 nF", time, "open lamp"));
    rows.push(Datasheet.holds("Cycling AVDD releases the latch", supply_releases(&mut rig)));
    rig.hold("olp", 1.0).run(2 * MS);
    rig.hold("olp", 0.0).run(5 * MS);
    rows.push(Datasheet.holds("A lamp lost within the strike time is still driven", rig.drives()));

    let mut rig = running();
    rig.hold("olp", 0.0).run(100 * US);
    rig.hold("olp", 1.0).run(MS);
    rows.push(Ours.holds("OLP low for 100 µs does not latch", rig.drives()));
    let level = rig.sweep("olp", (0.35, 0.25), |rig| rig.time_to_latch(250e-6).is_some());
    rows.push(Ours.within("OLP that latches, 300 mV typical", threshold(0.3), "V", level));

    let (time, open) = (loss_time(&rig), [("inn", 0.0), ("olp", 0.0)]);
    rows.extend(latch_rows(running().hold_all(&open), "No current", time.clone(), "broken lamp"));
    let mut rig = running();
    rig.hold_all(&open).hold("clamp", 0.0);
    rows.extend(latch_rows(&mut rig, "No current or voltage", time, "short"));
    report!(PAGE, rows);
}

#[test]
fn load_shows_whether_olp_senses_a_lamp() {
    let mut rig = hasty(HERTZ, |_| ());
    let load = |rig: &mut Rig| {
        rig.run(3 * US);
        rig.step() & LOAD != 0
    };
    let without = load(&mut rig);
    let rises = rig.sweep("olp", (0.28, 0.34), load);
    let falls = rig.sweep("olp", (0.34, 0.28), |rig| !load(rig));
    let rows = [
        Datasheet.holds("LOAD is low with no lamp", !without),
        Ours.within("OLP at which LOAD falls, 300 mV typical", threshold(0.3), "V", falls),
        Ours.within("OLP at which LOAD rises, 20 mV more", threshold(0.32), "V", rises),
    ];
    report!(PAGE, rows);
}
