//! VSEQ, the lockout and the three latches.

use super::*;
use crate::table::{Source::*, around, at_most};
use crate::trace::{MS, US, seconds};

#[test]
fn vseq_and_vdd_turn_both_switches_off() {
    report!(PAGE, on_off_rows(hasty(RT, HERTZ), Ours, "both switches are off", (3.5, 4.2)));
}

#[test]
fn the_lockout_has_hysteresis() {
    let (on, off) = lockout(usual(), 4.0, 3.7);
    let hysteresis = on.zip(off).map(|(on, off)| on - off);
    let rows = [
        Datasheet.within("Lockout, VDD rising", 3.8..=4.2, "V", on),
        Ours.within("Lockout, VDD falling", threshold(3.7), "V", off),
        Ours.within("Lockout hysteresis, 0.3 V typical", near(0.3, 10e-3), "V", hysteresis),
    ];
    report!(PAGE, rows);
}

#[test]
fn scp_latches_after_the_soft_start_until_vdd_is_cycled() {
    let mut rig = hasty(RT, HERTZ);
    rig.hold_all(&[("fb", 1.0), ("ovp", 1.0), ("scp", 1.0)]);
    let time = around(2.2e-9 * BOTH, 2.0);
    let mut rows = Vec::from(latch_rows(&mut rig, "SCP high from enable, 2.2 nF", time, "short"));
    rows.extend([
        Ours.holds("SCP low again: both switches stay off", rig.hold("scp", 0.0).rests()),
        Ours.holds("VSEQ does not release the latch", !enable_releases(&mut rig)),
        Ours.holds("Cycling VDD releases the latch", supply_releases(&mut rig)),
    ]);
    report!(PAGE, rows);
}

#[test]
fn scp_and_ovp_stop_a_running_chip() {
    let mut rows = Vec::new();
    for (pin, volts, cause) in [("scp", 0.6, "short"), ("ovp", 2.0, "over-voltage")] {
        let name = pin.to_uppercase();
        let level = trip_level(&mut running(), pin, volts);
        rows.push(Ours.within(format!("{name} threshold"), threshold(volts), "V", level));
        let mut rig = running();
        let (item, cycle) = (format!("{name} while running"), at_most(seconds(rig.cycle)));
        rows.extend(latch_rows(rig.hold(pin, volts + 0.1), &item, cycle, cause));
    }
    report!(PAGE, rows);
}

#[test]
fn a_missing_lamp_is_held_to_ovp_and_then_latches() {
    let mut rig = usual();
    rig.follow("ovp", 6.0).run(clocks(SST * BOTH) - 7 * MS);
    let held = rig.settled("ovp");
    let mut rows =
        vec![Ours.within("No lamp: OVP in the soft start", around(2.0, 1.0), "V", [held])];
    let item = "No lamp, from 1 ms before the soft start ends";
    rows.extend(latch_rows(&mut rig, item, 0.95e-3..=1.25e-3, "open lamp"));
    rig.follow("fb", 6.0).hold("ovp", 1.0);
    rows.push(Ours.holds("A lamp fitted afterwards: both switches stay off", rig.rests()));
    report!(PAGE, rows);
}

#[test]
fn a_lamp_that_loses_its_current_latches() {
    let mut rig = running();
    rig.hold("fb", 0.0).run(100 * US);
    rig.follow("fb", 6.0).run(3 * MS);
    let mut rows = vec![Ours.holds("No current for 100 µs does not latch", rig.drives())];
    let level = rig.sweep("fb", (0.2, 0.1), |rig| rig.time_to_latch(250e-6).is_some());
    rows.push(Ours.within("Open-lamp threshold on FB", threshold(2.5 / 16.0), "V", level));
    let time = loss_time(&rig);
    rows.extend(latch_rows(running().hold("fb", 0.0), "No current", time.clone(), "broken lamp"));
    let shorted = [("fb", 0.0), ("ovp", 0.0)];
    rows.extend(latch_rows(running().hold_all(&shorted), "No current or voltage", time, "short"));
    report!(PAGE, rows);
}

#[test]
fn a_lamp_that_is_dimmed_by_its_current_has_longer_to_return() {
    let mut rig = running();
    rig.hold("adj_in", 1.5).run(5 * MS);
    let lost = rig.hold("fb", 0.0);
    report!(
        PAGE,
        latch_rows(lost, "No current, dimmed to 60 %", around(9.2e-3, 2.0), "broken lamp")
    );
}
