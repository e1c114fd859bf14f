//! The four gate pins.

use super::{A, B, C, CYCLE, Channels, D, GATES, LAMP, LIT_OVP, Load, PULLS_TALK};
use super::{overlaps, patient, quick};
use crate::PAGE;
use crate::table::{Row, Source::*, around, at_least, at_most, report};
use crate::trace::{Bench, MS, Trace, US, delay, length, rate, seconds};
use fastrand::Rng;

/// Lit, but never at the set point, so the overlap rises to its maximum.
const WEAK: Load = Load::Held { fb: 0.8, ovp: LIT_OVP };

/// From each switch of a leg turning off to the other turning on.
fn dead_times(trace: &Trace, leg: [u64; 2]) -> Vec<f64> {
    let mut idle = Trace::default();
    for &(at, word) in &trace.changes {
        idle.record(at, u64::from(word & (leg[0] | leg[1]) == 0));
    }
    idle.pulses(1, true).iter().map(length).collect()
}

/// Records the first `clocks` of a start, and then some bursts.
fn dead_time_rows(mut bench: Channels, name: &str, clocks: u64) -> [Row; 4] {
    let mut trace = bench.run(clocks);
    for dark in [1, 0, 1, 0] {
        bench.set("l", dark);
        bench.extend(&mut trace, 110 * US);
    }
    let shorted = trace.rises(A | B).len() + trace.rises(C | D).len();
    let (ab, cd) = (dead_times(&trace, [A, B]), dead_times(&trace, [C, D]));
    let changeovers =
        |leg: [u64; 2]| leg.map(|switch| trace.rises(switch).len()).iter().sum::<usize>();
    // A changeover with no dead time at all would otherwise be missing from the lists.
    assert_eq!([ab.len() + 1, cd.len() + 1], [[A, B], [C, D]].map(changeovers));
    let pulses = [A, B, C, D].map(|switch| trace.pulses(switch, true)).concat();
    let shortest = pulses.iter().map(length).reduce(f64::min);
    let item = |what: &str| format!("OZ972 {what}, {name}");
    [
        Datasheet.within(item("break-before-make of A and B"), 70e-9..=160e-9, "s", ab),
        Datasheet.within(item("break-before-make of C and D"), 55e-9..=150e-9, "s", cd),
        Datasheet.is(item("times that both switches of a leg conduct"), 0, shorted),
        Ours.within(item("shortest gate pulse"), at_least(0.4e-6), "s", shortest),
    ]
}

#[test]
fn legs_break_before_they_make() {
    report!(PAGE, dead_time_rows(Channels::new(&quick(), &[WEAK]), "starting", MS / 2));
}

#[test]
fn legs_break_before_they_make_at_every_overlap() {
    let bench = Channels::new(&patient(), &[WEAK]);
    report!(PAGE, dead_time_rows(bench, "every overlap and bursts", 15 * MS));
}

#[test]
fn overlap_stops_at_its_maximum() {
    let mut bench = Channels::new(&patient(), &[WEAK]);
    let mut whole = bench.run(15 * MS);
    let from = bench.now();
    bench.extend(&mut whole, 200 * US);
    let end = whole.since(from);
    let highest = overlaps(&whole).into_iter().reduce(f64::max);
    let rows = [
        Datasheet.within("OZ972 maximum overlap, 63 kHz", at_least(78.0), "%", overlaps(&end)),
        Ours.within("OZ972 highest overlap of a whole start", 79.7..=80.3, "%", highest),
        Ours.holds("OZ972 releases TALK there if the lamp is lit", end.never(PULLS_TALK)),
    ];
    report!(PAGE, rows);
}

#[test]
fn each_leg_runs_at_half_duty_on_clk() {
    let trace = Channels::running().run(500 * US);
    let switches = [A, B, C, D];
    let rates = switches.map(|switch| rate(&trace.rises(switch)).expect("it switches"));
    // A leg's node moves when a switch turns off, so the dead time counts towards the next one.
    let duties = [(A, 120e-9), (B, 120e-9), (C, 110e-9), (D, 110e-9)].map(|(switch, dead)| {
        let pulses = trace.pulses(switch, true);
        Vec::from_iter(pulses.iter().map(|on| 100.0 * (length(on) + dead) / seconds(CYCLE)))
    });
    let clk = around(1.0 / seconds(CYCLE), 0.01);
    let rows = [
        Ours.within("OZ972 rate of each gate, CLK 62.97 kHz", clk, "Hz", rates),
        Ours.within(
            "OZ972 duty of each gate with its dead time",
            49.9..=50.1,
            "%",
            duties.concat(),
        ),
    ];
    report!(PAGE, rows);
}

#[test]
fn ena_starts_and_stops_the_bridge() {
    let mut bench = Channels::new(&quick(), &[LAMP]);
    bench.set("ena", 0);
    let idle = bench.run(300 * US).never(GATES | PULLS_TALK);
    bench.set("ena", 1);
    let mut trace = bench.run(MS);
    let from = bench.now();
    bench.set("ena", 0);
    bench.extend(&mut trace, 200 * US);
    let stop = delay(Some(from), trace.quiet_from(GATES | PULLS_TALK));
    let rows = [
        Datasheet.holds("OZ972 gates are off and TALK is free while ENA is low", idle),
        Ours.within("OZ972 ENA low to that state", 0.0..=100e-9, "s", stop),
    ];
    report!(PAGE, rows);
}

#[test]
fn dark_bursts_are_whole_cycles_and_hold_the_regulator() {
    let mut bench = Channels::settled();
    let before = overlaps(&bench.run(100 * US))[0];
    let mut random = Rng::with_seed(972);
    let mut trace = bench.run(US);
    bench.set("l", 1);
    // The drive follows L within three cycles, the last of them a partial one.
    bench.extend(&mut trace, 3 * CYCLE);
    let from = bench.now();
    bench.extend(&mut trace, 3 * MS);
    let mut darks = vec![(from, bench.now())];
    for burst in 0..12 {
        bench.set("l", 0);
        bench.extend(&mut trace, if burst == 0 { 500 * US } else { random.u64(40 * US..300 * US) });
        bench.set("l", 1);
        let from = bench.now() + 3 * CYCLE;
        bench.extend(&mut trace, random.u64(100 * US..200 * US));
        darks.push((from, bench.now()));
    }

    let dark_pulses = darks.iter().map(|&(from, to)| overlaps(&trace.between(from..to)).len());
    let bursts = Vec::from_iter(darks.windows(2).map(|pair| trace.between(pair[0].1..pair[1].0)));
    let widths = |burst: &Trace, pair| Vec::from_iter(burst.pulses(pair, true).iter().map(length));
    let whole = bursts.iter().all(|burst| {
        let (one_way, other_way) = (widths(burst, A | D), widths(burst, B | C));
        !one_way.is_empty() && one_way == other_way
    });
    let resumed = overlaps(&bursts[0]).into_iter().reduce(f64::max).map(|widest| widest - before);
    let first = overlaps(&bursts[0]).first().map(|first| 100.0 * first / before);
    let healthy = trace.never(PULLS_TALK) && bench.fault(0) == "none";
    let most = dark_pulses.max().map(|count| count as f64);
    let rows = [
        Ours.within("OZ972 diagonal pulses while L is high", at_most(0.0), "", most),
        Ours.holds("OZ972 each A-D pulse of a burst has an equal B-C pulse", whole),
        Ours.within("OZ972 change of overlap across 3 ms of dark", -0.5..=0.5, "%", resumed),
        Ours.within("OZ972 first pulse of a burst, of a steady one", 20.0..=25.0, "%", first),
        Ours.holds("OZ972 missing current is no fault while dark", healthy),
    ];
    report!(PAGE, rows);
}
