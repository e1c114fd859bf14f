//! PWMOUT, and the bursts that follow it.

use super::*;
use crate::single::FAILED;
use crate::table::{Source::*, at_most};
use crate::trace::{delay, rate};

fn ctpwm(hertz: f64) -> f64 {
    0.347 / (RTDLY * hertz)
}

#[test]
fn pwmout_waits_for_ignition() {
    let hertz = 4999.99;
    let mut rig = hasty(HERTZ, |parts| parts.ctpwm = ctpwm(hertz));
    let before = rig.hold("dimdc", 1.1).run(400 * US);
    let from = rig.hold("olp", 1.0).now();
    let after = rig.run(900 * US);
    let wait = delay(Some(from), after.rise(PWMOUT));
    let dark = delay(Some(from), rig.dark_spans(&after, P1).first().map(|dark| dark.start));
    // The first pulse may be cut short at its start.
    let falls = Vec::from_iter(after.edges(PWMOUT).filter(|edge| !edge.1).map(|edge| edge.0));
    let rows = [
        Datasheet.holds("PWMOUT is low until OLP senses a lamp", before.never(PWMOUT)),
        Datasheet.within("Ignition to PWMOUT, within a period", at_most(200e-6), "s", wait),
        Ours.within("Ignition to the first dark cycle", 0.48e-3..=0.7e-3, "s", dark),
        equation_row("PWMOUT at 5 kHz", hertz, rate(&falls)),
    ];
    report!(PAGE, rows);
}

#[test]
fn pwmout_reaches_down_to_ten_hertz() {
    let hertz = 10.0001;
    let mut rig = light(Rig::usual(chip(|parts| parts.ctpwm = ctpwm(hertz)), &PINS, HERTZ));
    rig.hold("dimdc", 1.1);
    // The first rise answers that step of DIMDC, wherever the ramp is.
    let falls = (0..2).map_while(|_| {
        rig.wait(PWMOUT, true, 101 * MS)?;
        rig.wait(PWMOUT, false, 101 * MS)
    });
    report!(PAGE, [equation_row("PWMOUT at 10 Hz", hertz, rate(&Vec::from_iter(falls)))]);
}

#[test]
fn dimdc_sets_the_dark_time() {
    let mut rig = running();
    let mut rows = Vec::new();
    for volts in [0.38, 1.1, 1.82, 1.96] {
        rig.hold("dimdc", volts).run(6 * MS);
        let trace = rig.run(17 * MS);
        let (item, dark) = (format!("DIMDC {volts} V"), 100.0 * (volts - 0.2) / 1.8);
        rows.push(Ours.within(
            format!("{item}: PWMOUT high"),
            near(dark, 0.2),
            "%",
            trace.duties(PWMOUT),
        ));
        // A cycle is 0.42 % of the period.
        let lit = brightness(&rig, &trace, P1);
        rows.push(Ours.within(format!("{item}: lit time"), near(100.0 - dark, 0.6), "%", lit));
        if volts == 1.1 {
            let hertz = 0.347 / (RTDLY * 22e-9);
            rows.push(equation_row("PWMOUT, 82 kΩ and 22 nF", hertz, rate(&trace.rises(PWMOUT))));
            let middles = trace.pulses(PWMOUT, true);
            let middles = middles.iter().map(|p| trace.between(p.start + 300 * US..p.end));
            let quiet = Vec::from_iter(middles.map(|middle| middle.never(P1 | P2 | LOAD)));
            let quiet = !quiet.is_empty() && !quiet.contains(&false);
            rows.push(
                Ours.holds("While PWMOUT is high, no P switch conducts and LOAD falls", quiet),
            );
        }
    }
    rig.hold("dimdc", 2.0).run(6 * MS);
    let trace = rig.run(11 * MS);
    let dark = trace.always(PWMOUT) && trace.never(P1 | P2 | FAILED);
    rows.push(Datasheet.holds("DIMDC 2 V: dark throughout, and no fault", dark));
    rig.hold("dimdc", 0.2).run(6 * MS);
    let full = rig.run(6 * MS).never(PWMOUT) && continuous(&mut rig, P1, 6 * MS);
    rows.push(Datasheet.holds("DIMDC 0.2 V: every cycle is driven", full));
    rig.hold("dimdc", 1.82).run(6 * MS);
    rig.hold("inn", 0.0).hold("olp", 0.0);
    // The fault may begin in the dark, so allow that, and 2.1 ms for the lamp to re-strike.
    rows.extend(latch_rows(&mut rig, "No current, dimmed to 10 %", 0.0..=6.8e-3, "broken lamp"));
    report!(PAGE, rows);
}
