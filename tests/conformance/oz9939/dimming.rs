//! The three dimming modes.

use super::*;
use crate::single::FAILED;
use crate::table::{Source::*, around, at_most};
use crate::trace::{US, delay, rate, seconds};

fn burst_rate(rig: &mut Rig, clocks: u64) -> Option<f64> {
    let trace = rig.run(clocks);
    rate(&Vec::from_iter(rig.dark_spans(&trace, DRV1).iter().map(|dark| dark.end)))
}

#[test]
fn the_internal_pwm_follows_its_equation() {
    let measured = burst_rate(running().hold("dim", 0.8), 35 * MS);
    let clct = 3102.0 / (3.3 * 4990.0) * 1e-9;
    let mut rig = light(Rig::usual(chip(|p| p.clct = clct), &PINS, running_hertz(RT, CT)));
    let rows = [
        Datasheet.within("LCT frequency, 3.3 MΩ and 4.7 nF", 194.0..=206.0, "Hz", measured),
        equation_row("LCT frequency, 3.3 MΩ and 4.7 nF", 3102.0 / (3.3 * 4.7), measured),
        equation_row("LCT at 4.99 kHz", 4990.0, burst_rate(rig.hold("dim", 0.8), 30 * MS)),
    ];
    report!(PAGE, rows);
}

#[test]
fn more_dim_is_darker_with_the_internal_pwm() {
    let mut rig = running();
    let mut rows = Vec::new();
    for volts in [0.24, 0.8, 1.3, 1.47] {
        rig.hold("dim", volts).run(5 * MS);
        let trace = rig.run(16 * MS);
        // A cycle is 0.4 % of the period.
        let law = near(100.0 * (1.5 - volts) / 1.4, 0.5);
        let item = format!("Internal PWM, DIM {volts} V: lit time");
        rows.push(Ours.within(item, law, "%", brightness(&rig, &trace, DRV1)));
    }
    rig.hold("dim", 1.51).run(5 * MS);
    let dark = rig.run(15 * MS).never(DRV1 | DRV2 | FAILED);
    rows.push(Datasheet.holds("Internal PWM, DIM 1.51 V: dark, and no fault", dark));
    rig.hold("dim", 0.09).run(5 * MS);
    let full = continuous(&mut rig, DRV1, 10 * MS);
    rows.push(Datasheet.holds("Internal PWM, DIM 0.09 V: every cycle is driven", full));
    rig.hold("dim", 0.8).hold("isen", 0.0);
    // The fault may begin in the dark, where it cannot be seen, and the lamp has 2.1 ms to re-strike.
    let time = DELAY..=DELAY + 2.5e-3 + 2.1e-3;
    rows.extend(latch_rows(&mut rig, "No current, dimmed to 50 %", time, "broken lamp"));
    report!(PAGE, rows);
}

#[test]
fn dimming_waits_for_ignition() {
    let mut rig = usual();
    rig.hold("lct", 0.75).hold("dim", 2.0).run(MS);
    let strikes = continuous(&mut rig, DRV1, 3 * MS);
    let from = rig.hold("isen", 0.8).now();
    let wait = delay(Some(from), rig.run(600 * US).quiet_from(DRV1 | DRV2));
    let rows = [
        Datasheet.holds("DIM at dark: the drive is steady until the lamp is lit", strikes),
        Ours.within("Ignition to the first dark cycle", near(500e-6, 25e-6), "s", wait),
    ];
    report!(PAGE, rows);
}

#[test]
fn pulses_on_dim_are_the_external_pwm() {
    let mut rig = running();
    let mut rows = Vec::new();
    for lct in [0.5, 1.0] {
        // The internal PWM would chop the drive at 0.9 V.
        rig.hold("lct", lct).hold("dim", 0.9).run(MS);
        let steady = continuous(&mut rig, DRV1, 6 * MS);
        let from = rig.hold("dim", 3.3).now();
        let stops = rig.run(2 * MS).quiet_from(DRV1 | DRV2).expect("the drive stops");
        let dark = rig.rests();
        let resumed = rig.hold("dim", 0.0).now();
        let starts = delay(Some(resumed), rig.run(MS).rise(DRV1));
        let (item, cycles) = (format!("LCT {lct} V"), at_most(seconds(2 * rig.cycle)));
        rows.extend([
            Datasheet.holds(format!("{item}: the drive follows the level of DIM"), steady && dark),
            Ours.within(
                format!("{item}: DIM high to dark"),
                // The last cycle of a burst is a partial one, decided a cycle ahead.
                at_most(seconds(3 * rig.cycle)),
                "s",
                [seconds(stops - from)],
            ),
            Ours.within(format!("{item}: DIM low to lit"), cycles, "s", starts),
        ]);
    }
    let dark = rig.sweep("dim", (1.45, 1.55), Rig::rests);
    let lit = rig.sweep("dim", (1.05, 0.95), Rig::drives);
    rows.push(Ours.within("External PWM: dark from", threshold(1.5), "V", dark));
    rows.push(Ours.within("External PWM: lit again below", threshold(1.0), "V", lit));
    report!(PAGE, rows);
}

#[test]
fn dim_sets_the_current_with_lct_above_three_volts() {
    let mut rig = running();
    rig.hold("lct", 3.01);
    let mut rows = Vec::new();
    for (volts, part) in [(2.1, 1.0), (1.25, 1.0), (0.875, 0.7), (0.5, 0.4), (0.0, 0.4)] {
        let isen = rig.hold("dim", volts).settled("isen");
        let item = format!("Analog dimming, DIM {volts} V: ISEN");
        rows.push(Ours.within(item, around(1.18 * part, 1.0), "V", [isen]));
    }
    let steady = continuous(rig.hold("dim", 0.5), DRV1, 15 * MS);
    rows.push(Datasheet.holds("LCT 3.01 V: every cycle is driven, even at 0.5 V", steady));
    for lct in [0.49, 1.01, 2.99] {
        rig.hold("lct", lct).hold("dim", 0.8).run(5 * MS);
        let trace = rig.run(16 * MS);
        let item = format!("LCT {lct} V is the internal PWM: lit time, DIM 0.8 V");
        rows.push(Ours.within(item, near(50.0, 0.5), "%", brightness(&rig, &trace, DRV1)));
    }
    report!(PAGE, rows);
}
