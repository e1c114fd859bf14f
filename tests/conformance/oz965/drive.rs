//! The oscillator, the two gates, the duty's limits and the loop.

use super::*;
use crate::table::{Source::*, at_least, at_most};
use crate::trace::{MS, US, length};

#[test]
fn the_frequency_follows_its_equation() {
    let measured = frequency(&mut hasty(RT, HERTZ), N);
    let mut rows = vec![
        Datasheet.within("Frequency, 49.9 kΩ and 470 pF", 76e3..=86e3, "Hz", measured),
        equation_row("Frequency, 49.9 kΩ and 470 pF", HERTZ, measured),
    ];
    for (hertz, rt) in hard_frequencies(30e3, 200e3).into_iter().zip([150e3, 50e3, 75e3, 100e3]) {
        let item = format!("Frequency {}, RT {} kΩ", kilohertz(hertz), rt / 1e3);
        rows.push(equation_row(item, hertz, frequency(&mut hasty(rt, hertz), N)));
    }
    report!(PAGE, rows);
}

#[test]
fn the_switches_take_turns_with_two_dead_times() {
    let mut rig = hasty(RT, HERTZ);
    let mut trace = rig.hold("fb", 2.5).hold("ops", 1.0).cycles(8);
    let least = trace.duties(N);
    rig.hold("fb", 1.0).extend(&mut trace, 400 * US);
    let widest = trace.duties(N).into_iter().reduce(f64::max);
    let rows = [
        Datasheet.within("N off to P on", exactly(250e-9), "s", gaps(&trace, N, P)),
        Datasheet.within("P off to N on", exactly(220e-9), "s", gaps(&trace, P, N)),
        Datasheet.holds("N and P never conduct together", never_together(&trace, N | P)),
        Datasheet.within("Least duty, FB above ADJ", at_least(6.0), "%", least.clone()),
        Ours.within("Least duty, to within two clocks", at_most(6.17), "%", least),
        Ours.within("The duty has risen 400 µs after FB falls below ADJ", 7.0..=95.0, "%", widest),
    ];
    report!(PAGE, rows);
}

#[test]
fn ops_chooses_the_clamp() {
    let mut rig = running();
    rig.hold("fb", 1.0);
    let mut rows = Vec::new();
    for (pin, other, ops) in [("hclmp", "lclmp", 1.0), ("lclmp", "hclmp", 0.0)] {
        for volts in [0.0, 0.5, 1.0, 1.5, 1.8, 1.9, 2.5] {
            rig.hold_all(&[("ops", 1.0), ("hclmp", 0.0), ("lclmp", 0.0)]).run(4 * MS);
            // With OPS low there are only 125 µs in which to look.
            rig.hold_all(&[(pin, volts), (other, 2.0 - volts.min(2.0)), ("ops", ops)]).cycles(3);
            let duties = rig.cycles(6).duties(N);
            let item = format!("Duty, OPS {ops} V, {} {volts} V", pin.to_uppercase());
            if volts == 0.0 {
                rows.push(Datasheet.within(&item, 92.0..=96.0, "%", duties.clone()));
                rows.push(Datasheet.within(format!("{item}: largest"), at_most(95.0), "%", duties));
            } else {
                let law = f64::max(95.0 - 45.0 * volts, 6.0);
                rows.push(Ours.within(item, near(law, 0.3), "%", duties));
            }
        }
    }
    rig.hold_all(&[("ops", 1.0), ("hclmp", 0.0), ("lclmp", 1.0)]).run(4 * MS);
    let level = rig.sweep("ops", (0.65, 0.55), |rig| rig.cycles(4).duties(N)[0] < 60.0);
    rows.push(Ours.within("OPS threshold, 0.6 V typical", threshold(0.6), "V", level));
    report!(PAGE, rows);
}

#[test]
fn the_p_switch_keeps_a_pulse_at_the_highest_frequency() {
    let mut rig = Rig::usual(chip(RT, 199.9998e3, 4.7e-9), &PINS, 200e3);
    rig.hold("fb", 1.0).hold("ops", 1.0).run(10 * MS);
    let trace = rig.cycles(10);
    let pulses = trace.pulses(P, true);
    let rows = [
        Ours.within("200 kHz: largest duty", near(88.6, 0.3), "%", trace.duties(N)),
        Ours.within("200 kHz: P pulse", at_least(100e-9), "s", pulses.iter().map(length)),
        Datasheet.within("200 kHz: N off to P on", exactly(250e-9), "s", gaps(&trace, N, P)),
        Datasheet.within("200 kHz: P off to N on", exactly(220e-9), "s", gaps(&trace, P, N)),
    ];
    report!(PAGE, rows);
}

#[test]
fn fb_is_regulated_to_adj() {
    let mut rig = running();
    let mut rows = Vec::new();
    // At 0.35 V, OPS is below its threshold; 3.5 V is the top of the amplifier's input range.
    for (adj, gain) in [(2.0, 5.0), (2.0, 4.0), (2.0, 6.0), (3.5, 5.0), (1.0, 5.0), (0.35, 5.0)] {
        let fb = rig.hold("adj", adj).follow("fb", gain).follow("ops", 1.5 * gain).settled("fb");
        let item = format!("FB, ADJ {adj} V, load of {gain} V at full duty");
        rows.push(Datasheet.within(item, near(adj, 10e-3), "V", [fb]));
    }
    assert!(rig.volts("ops") < 0.6);
    rows.push(Ours.holds("A lamp dimmed below the OPS threshold stays on", rig.drives()));
    rig.hold("adj", 0.0).run(3 * MS);
    rows.push(Ours.within("Duty, ADJ 0 V", 6.0..=6.17, "%", rig.cycles(10).duties(N)));
    let fb = rig.hold("adj", 2.0).settled("fb");
    rows.push(Datasheet.within("FB, ADJ from 0 V back to 2 V", near(2.0, 10e-3), "V", [fb]));
    report!(PAGE, rows);
}

#[test]
fn every_enable_starts_softly() {
    let mut rig = usual();
    rig.hold("fb", 1.0).hold("ops", 1.0);
    let mut rows = Vec::new();
    for start in ["First start", "After ENA low"] {
        let from = rig.now();
        let trace = rig.run(clocks(1.02 * SOFT_START));
        let (knee, slow) = (SST * FAST, SST * SLOW);
        for (volts, time) in [(1.5, 0.75 * knee), (2.0, knee), (2.25, knee + slow / 2.0)] {
            let duty = duty_at(&rig, &trace, N, from + clocks(time));
            let item = format!("{start}, 100 nF: duty when SST would be at {volts} V");
            rows.push(Ours.within(item, near(95.0 * volts / 2.5, 1.0), "%", duty));
        }
        let (pulses, duties) = (trace.pulses(N, true), trace.duties(N));
        let first = pulses.first().map(|pulse| 100.0 * length(pulse) * HERTZ);
        rows.push(Ours.within(format!("{start}: the first pulse"), 6.0..=6.17, "%", first));
        let widens = pulses[1..].iter().map(length).is_sorted() && duties.last() > Some(&92.0);
        rows.push(
            Datasheet.holds(format!("{start}: later ones only widen, to the largest"), widens),
        );
        rig.enable(false).cycles(4);
        rig.enable(true);
    }
    report!(PAGE, rows);
}
