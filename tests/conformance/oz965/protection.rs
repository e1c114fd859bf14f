//! ENA, the lockout and the two latches.

use super::*;
use crate::table::{Source::*, around, at_least, at_most};
use crate::trace::{MS, US, seconds};

#[test]
fn ena_and_vdd_turn_both_switches_off() {
    report!(PAGE, on_off_rows(hasty(RT, HERTZ), Datasheet, "both switches are off", (3.2, 4.3)));
}

#[test]
fn ref_is_on_while_the_chip_runs() {
    let mut rig = hasty(RT, HERTZ);
    let next = |rig: &mut Rig| {
        rig.run(5 * US);
        rig.cycles(2)
    };
    let rows = [
        Ours.holds("REF is on while the chip runs", next(&mut rig).always(REF)),
        Ours.holds("REF is off with ENA low", next(rig.enable(false)).never(REF)),
        Ours.holds("REF is off in the lockout", next(rig.enable(true).hold("vdd", 3.2)).never(REF)),
    ];
    report!(PAGE, rows);
}

#[test]
fn the_lockout_has_hysteresis() {
    let (on, off) = lockout(usual(), 3.9, 3.4);
    let rows = [
        Datasheet.within("Lockout, VDD rising", at_most(4.3), "V", on),
        Ours.within("Lockout, VDD rising, 3.9 V typical", threshold(3.9), "V", on),
        Datasheet.within("Lockout, VDD falling", at_least(3.2), "V", off),
        Ours.within("Lockout, VDD falling, 3.4 V typical", threshold(3.4), "V", off),
    ];
    report!(PAGE, rows);
}

#[test]
fn scp_latches_after_the_soft_start_until_vdd_is_cycled() {
    let mut rig = hasty(RT, HERTZ);
    rig.hold_all(&[("fb", 1.0), ("ops", 1.0), ("scp", 1.0)]);
    let time = around(4.7e-9 * (FAST + SLOW), 2.0);
    let mut rows = Vec::from(latch_rows(&mut rig, "SCP high from enable, 4.7 nF", time, "short"));
    rows.extend([
        Datasheet.holds("SCP low again: both switches stay off", rig.hold("scp", 0.0).rests()),
        Datasheet.holds("ENA does not release an SCP latch", !enable_releases(&mut rig)),
        Datasheet.holds("Cycling VDD releases an SCP latch", supply_releases(&mut rig)),
    ]);
    report!(PAGE, rows);
}

#[test]
fn scp_stops_a_running_chip() {
    let level = trip_level(&mut running(), "scp", 0.6);
    let mut rows = vec![Ours.within("SCP threshold, 0.6 V typical", threshold(0.6), "V", level)];
    let mut rig = running();
    let cycle = at_most(seconds(rig.cycle));
    rows.extend(latch_rows(rig.hold("scp", 0.7), "SCP while running", cycle, "short"));
    rig.hold("scp", 0.0).set("reset", true).cycles(1);
    rows.push(Ours.holds("Reset releases the latch", rig.set("reset", false).drives()));
    report!(PAGE, rows);
}

#[test]
fn a_missing_lamp_is_held_to_lclmp_and_then_latches() {
    let mut rig = usual();
    let duties = rig.hold("lclmp", 1.0).run(clocks(SOFT_START) - MS).duties(N);
    let widest = duties.into_iter().reduce(f64::max);
    let mut rows =
        vec![Ours.within("No lamp, LCLMP 1 V: widest duty", near(50.0, 0.3), "%", widest)];
    let item = "No lamp, from 1 ms before the soft start ends";
    rows.extend(latch_rows(&mut rig, item, 0.95e-3..=1.25e-3, "open lamp"));
    rig.follow("fb", 5.0).follow("ops", 7.5);
    rows.extend([
        Datasheet.holds("A lamp fitted afterwards: both switches stay off", rig.rests()),
        Ours.holds("ENA does not release an open-lamp latch", !enable_releases(&mut rig)),
        Datasheet.holds("Cycling VDD releases an open-lamp latch", supply_releases(&mut rig)),
    ]);
    report!(PAGE, rows);
}

#[test]
fn a_lamp_that_is_removed_latches() {
    let mut rig = running();
    // Below the running duty, so that the duty is at its clamp as soon as OPS falls.
    rig.hold_all(&[("lclmp", 1.5), ("fb", 0.0), ("ops", 0.0)]).run(100 * US);
    rig.follow("fb", 5.0).follow("ops", 7.5).run(5 * MS);
    let mut rows = vec![Ours.holds("No current for 100 µs does not latch", rig.drives())];
    let time = loss_time(&rig);
    rig.hold("fb", 0.0).hold("ops", 0.0);
    rows.extend(latch_rows(&mut rig, "Lamp removed, duty at LCLMP", time, "broken lamp"));
    report!(PAGE, rows);
}
