//! Lamps that fail, and what the channel then says on TALK.

use super::{CYCLE, Channels, GATES, LAMP, LIT_OVP, Load, NEXT_CHIP, PULLS_TALK, TALK};
use super::{overlaps, quick};
use crate::PAGE;
use crate::table::{Row, Source::*, at_most, report};
use crate::trace::{Bench, MS, US, code, delay, length, seconds, volts};
use std::ops::RangeInclusive;

/// The datasheet gives 20 µs without a tolerance.
const PAUSE: RangeInclusive<f64> = 17e-6..=23e-6;

/// At the striking voltage from the start, so CTIMR runs out after 2 ms.
const NO_LAMP: Load = Load::Held { fb: 0.0, ovp: 2.25 };

/// Puts a fault on a running channel, and takes it away again once the channel has stopped.
fn fault_rows(mut bench: Channels, name: &str, load: Load, cause: &str, longest: u64) -> [Row; 3] {
    let from = bench.now();
    bench.connect(load);
    let mut trace = bench.run(longest + 100 * US);
    let after = bench.now();
    bench.connect(LAMP);
    bench.extend(&mut trace, 200 * US);
    let stop = delay(Some(from), trace.quiet_from(GATES));
    let latched = trace.since(after).always(PULLS_TALK) && trace.since(after).never(GATES);
    [
        Ours.within(format!("OZ972 {name}: to gates off"), 0.0..=seconds(longest), "s", stop),
        Ours.is(format!("OZ972 {name}: cause"), cause, bench.fault(0)),
        Ours.holds(format!("OZ972 {name}: stays off with TALK low"), latched),
    ]
}

#[test]
fn a_broken_lamp_stops_the_channel() {
    let load = Load::Held { fb: 0.0, ovp: LIT_OVP };
    report!(
        PAGE,
        fault_rows(
            Channels::running(),
            "current lost while running",
            load,
            "broken lamp",
            185 * US
        )
    );
}

#[test]
fn a_short_across_a_lit_lamp_stops_the_channel() {
    let load = Load::Held { fb: 1.28, ovp: 0.3 };
    report!(
        PAGE,
        fault_rows(Channels::settled(), "OVP at 0.3 V while running", load, "short", 130 * US)
    );
}

#[test]
fn over_voltage_stops_the_channel_at_once() {
    let load = Load::Held { fb: 1.28, ovp: 2.28 };
    let name = "over-voltage while running";
    let mut rows = Vec::from(fault_rows(Channels::running(), name, load, "over-voltage", CYCLE));
    let mut bench = Channels::running();
    let threshold = (code(2.1)..code(2.35)).map(volts).find(|&ovp| {
        bench.connect(Load::Held { fb: 1.28, ovp });
        bench.run(6 * US);
        bench.fault(0) != "none"
    });
    rows.push(Datasheet.within("OZ972 OVP threshold while running", 2.16..=2.28, "V", threshold));
    report!(PAGE, rows);
}

#[test]
fn an_open_lamp_releases_talk_and_pulls_it_again() {
    let trace = Channels::new(&quick(), &[NO_LAMP]).run(23 * MS / 10);
    let pauses = trace.pulses(TALK, true);
    let after = trace.since(pauses.first().expect("TALK rises and falls").end);
    let rows = [
        Ours.within("OZ972 open lamp: TALK is high for", PAUSE, "s", pauses.iter().map(length)),
        Datasheet.holds("OZ972 open lamp: TALK and gates then stay low", after.never(TALK | GATES)),
    ];
    report!(PAGE, rows);
}

#[test]
fn a_failed_channel_waits_for_the_others() {
    let mut bench = Channels::new(&quick(), &[NO_LAMP]);
    bench.talk_held_low = true;
    bench.run(5 * MS / 2);
    let waits = bench.run(MS).never(PULLS_TALK | GATES);
    bench.talk_held_low = false;
    let pause =
        delay(Some(bench.now()), bench.wait(TALK, true, US).and(bench.wait(TALK, false, MS)));
    let rows = [
        Ours.holds("OZ972 a failed channel leaves TALK free while another holds it", waits),
        Ours.within("OZ972 and pulls it low after it has been high for", PAUSE, "s", pause),
    ];
    report!(PAGE, rows);
}

#[test]
fn two_channels_failing_apart_let_talk_rise_once() {
    let trace = Channels::new(&quick(), &[NO_LAMP, Load::Open]).run(6 * MS);
    let stops = [GATES, GATES << NEXT_CHIP].map(|gates| trace.quiet_from(gates));
    assert!(delay(stops[0], stops[1]) > Some(500e-6), "they fail apart: {stops:?}");
    let pauses = trace.pulses(TALK, true);
    let late = delay(stops[1], trace.rise(TALK)).map(f64::abs);
    let item = "OZ972 two open lamps that fail apart";
    let rows = [
        Ours.is(format!("{item}: rises of TALK"), 1, trace.rises(TALK).len()),
        Ours.within(format!("{item}: second stop to that rise"), at_most(16e-6), "s", late),
        Ours.within(format!("{item}: TALK is high for"), PAUSE, "s", pauses.iter().map(length)),
    ];
    report!(PAGE, rows);
}

#[test]
fn toggling_ena_restarts_a_failed_channel() {
    let mut bench = Channels::settled();
    bench.connect(Load::Held { fb: 0.0, ovp: 2.5 });
    bench.run(100 * US);
    bench.connect(LAMP);
    bench.set("ena", 0);
    bench.run(100 * US);
    let kept = bench.fault(0);
    bench.set("ena", 1);
    let first = overlaps(&bench.run(150 * US)).into_iter().reduce(f64::max);
    bench.run(8 * MS);
    let end = bench.run(100 * US);
    let runs = end.always(TALK) && !overlaps(&end).is_empty() && bench.fault(0) == "none";
    let rows = [
        Ours.is("OZ972 the cause is kept while ENA is low", "over-voltage", kept),
        Datasheet.holds("OZ972 toggling ENA restarts a failed channel", runs),
        Ours.within("OZ972 overlap in that start's first 150 µs", at_most(10.0), "%", first),
    ];
    report!(PAGE, rows);
}
