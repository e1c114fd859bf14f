//! ENA, the lockout, the strike timer and the shutdown delay.

use super::*;
use crate::single::FAILED;
use crate::table::{Source::*, around, at_least, at_most};
use crate::trace::{clocks, seconds};

#[test]
fn ena_and_vdda_turn_both_drives_off() {
    report!(PAGE, on_off_rows(hasty(RT, CT), Datasheet, "both drives are low", (3.2, 4.0)));
}

#[test]
fn the_lockout_has_hysteresis() {
    let (on, off) = lockout(usual(), 3.9, 3.3);
    let rows = [
        Datasheet.within("Lockout: VDDA that resumes, by 4 V", at_most(4.0), "V", on),
        Ours.within("Lockout, VDDA rising", threshold(3.9), "V", on),
        Datasheet.within("Lockout: VDDA that stops, by 3.2 V", at_least(3.2), "V", off),
        Ours.within("Lockout, VDDA falling", threshold(3.3), "V", off),
    ];
    report!(PAGE, rows);
}

#[test]
fn a_lamp_that_does_not_strike_latches_until_ena_is_toggled() {
    let mut rig = hasty(RT, CT);
    let mut rows = Vec::from(latch_rows(&mut rig, "No lamp, 1 nF", around(1e-3, 2.0), "open lamp"));
    let stays = rig.hold("isen", 1.0).rests();
    rows.push(Datasheet.holds("A lamp fitted afterwards: both drives stay low", stays));
    rows.push(Datasheet.holds("ENA releases the latch", enable_releases(&mut rig)));
    report!(PAGE, rows);
}

#[test]
fn timer_gives_a_second_per_microfarad_to_strike() {
    let mut rig = usual();
    let time = rig.follow("vsen", 6.0).time_to_latch(1.5 * STRIKE_TIME);
    let current = time.map(|time| TIMER * 3.0 / time);
    let mut rows = vec![
        Ours.within("No lamp, 33 nF: time to the latch", around(STRIKE_TIME, 1.0), "s", time),
        Datasheet.within("Striking current implied by 3 V", 2.3e-6..=3.5e-6, "A", current),
        Datasheet.holds("Cycling VDDA releases the latch", supply_releases(&mut rig)),
    ];
    rig.run(clocks(0.9 * STRIKE_TIME));
    rig.hold("vsen", 1.2).follow("isen", LAMP).run(clocks(0.2 * STRIKE_TIME + DELAY));
    rows.push(Datasheet.is(
        "A lamp that strikes at 90 % of the time",
        "running",
        rig.label("state"),
    ));
    report!(PAGE, rows);
}

#[test]
fn a_fault_latches_after_the_shutdown_delay() {
    let mut rig = running();
    // The loop cuts the duty, and an ISEN that followed it would read as a broken lamp.
    rig.hold("isen", 1.18);
    let time = rig.hold("vsen", 2.45).time_to_latch(1.5 * DELAY);
    let current = time.map(|time| TIMER * 3.0 / time);
    let mut rows = vec![
        Ours.within("VSEN over OVPT, 33 nF: time to the latch", around(DELAY, 1.0), "s", time),
        Datasheet.within("Shutdown current implied by 3 V", 8e-6..=12e-6, "A", current),
        Ours.is("VSEN over OVPT: cause", "over-voltage", rig.label("fault")),
        Datasheet.holds("VSEN low again: both drives stay low", rig.hold("vsen", 1.2).rests()),
        Ours.holds("ENA releases an over-voltage latch", enable_releases(&mut rig)),
    ];
    let lost = around(DELAY + 125e-6, 1.0);
    rows.extend(latch_rows(running().hold("isen", 0.0), "No current", lost.clone(), "broken lamp"));
    let shorted = [("isen", 0.0), ("vsen", 0.0)];
    rows.extend(latch_rows(running().hold_all(&shorted), "No current or voltage", lost, "short"));

    let mut rig = running();
    rig.hold("isen", 0.8);
    let full = (0..500).any(|_| rig.cycles(3).duties(DRV1)[0] > 44.8);
    assert!(full, "the duty reaches its limit");
    let item = "Too little current, from the largest duty";
    rows.extend(latch_rows(&mut rig, item, around(DELAY, 2.0), "open lamp"));
    report!(PAGE, rows);
}

#[test]
fn a_fault_that_clears_sooner_does_not_latch() {
    let mut rig = running();
    let mut rows = Vec::new();
    for (name, pin, volts) in [("VSEN over OVPT", "vsen", 2.45), ("No current", "isen", 0.0)] {
        for _ in 0..2 {
            rig.hold(pin, volts).run(clocks(0.9 * DELAY));
            rig.hold("vsen", 1.2).follow("isen", LAMP).run(3 * MS);
        }
        let item = format!("{name} for 90 % of the delay, twice");
        rows.push(Datasheet.is(item, "running", rig.label("state")));
    }
    // An eighth below OVPT is 2.1 V.
    for (volts, latches) in [(2.08, false), (2.12, true)] {
        rig.hold("vsen", 2.45).run(MS);
        let latched = !rig.hold("vsen", volts).run(clocks(DELAY)).never(FAILED);
        let item = format!("VSEN falls from over OVPT, 2.4 V, to {volts} V");
        let verdict = |latches| if latches { "latches" } else { "runs on" };
        rows.push(Ours.is(item, verdict(latches), verdict(latched)));
    }
    report!(PAGE, rows);
}

#[test]
fn ovpt_limits_the_voltage_of_a_lit_lamp() {
    let mut rows = Vec::new();
    for ovpt in [1.5, 2.8] {
        let mut rig = running();
        rig.hold("ovpt", ovpt).cycles(1);
        let below = rig.hold("vsen", ovpt - 0.01).run(clocks(1.1 * DELAY));
        rows.push(
            Datasheet.holds(format!("OVPT {ovpt} V: 10 mV less is no fault"), below.never(FAILED)),
        );
        let from = rig.now();
        let held = rig.hold("isen", 0.0).follow("vsen", ovpt / 0.55).settled("vsen");
        rows.push(Ours.within(
            format!("OVPT {ovpt} V, lamp removed: VSEN"),
            around(ovpt, 1.0),
            "V",
            [held],
        ));
        let time = rig.wait(FAILED, true, clocks(DELAY)).map(|at| seconds(at - from));
        let item = format!("OVPT {ovpt} V, lamp removed: time to the latch");
        rows.push(Ours.within(item, around(DELAY, 2.0), "s", time));
    }
    report!(PAGE, rows);
}
