//! The measurements that the single-channel chips have in common.

use super::{FAILED, Rig};
use crate::table::{Row, Source, Source::*};
use crate::trace::{Bench, MS, Trace, US, length, rate, seconds};
use std::fmt::Display;
use std::ops::RangeInclusive;

pub fn near(nominal: f64, tolerance: f64) -> RangeInclusive<f64> {
    nominal - tolerance..=nominal + tolerance
}

pub fn exactly(value: f64) -> RangeInclusive<f64> {
    value..=value
}

/// A threshold, give or take a step of the sweep and two codes.
pub fn threshold(volts: f64) -> RangeInclusive<f64> {
    near(volts, 5e-3)
}

/// 125 µs, less two steps of the loop, or plus those and a cycle.
pub fn loss_time(rig: &Rig) -> RangeInclusive<f64> {
    121e-6..=129e-6 + seconds(rig.cycle)
}

/// The ends of a range, and the periods near its top that whole clocks fit worst: half a clock
/// over, and an odd number, which has no equal halves.
pub fn hard_frequencies(lowest: f64, highest: f64) -> [f64; 4] {
    let odd = (100e6 / highest).ceil() as u64 | 1;
    // A part in a million keeps the ends inside the range after rounding.
    [lowest * 1.000001, highest / 1.000001, 100e6 / (odd as f64 + 0.5), 100e6 / odd as f64]
}

/// The rate of a gate's pulses, from the second one on.
pub fn frequency(rig: &mut Rig, gate: u64) -> Option<f64> {
    for level in [false, true, false, true, false] {
        rig.wait(gate, level, MS)?;
    }
    rate(&rig.run((3 * rig.cycle).max(40 * US)).rises(gate))
}

pub fn equation_row(item: impl Display, expected: f64, measured: Option<f64>) -> Row {
    let error = measured.map(|hertz| 100.0 * (hertz / expected - 1.0));
    Ours.within(format!("{item}: error against the equation"), -0.2..=0.2, "%", error)
}

pub fn kilohertz(hertz: f64) -> String {
    format!("{} kHz", (hertz / 10.0).round() / 100.0)
}

/// The seconds from each turn-off of one switch to the next turn-on of another.
pub fn gaps(trace: &Trace, off: u64, on: u64) -> Vec<f64> {
    let rises = trace.rises(on);
    let falls = trace.edges(off).filter(|edge| !edge.1);
    falls.filter_map(|(at, _)| Some(seconds(rises.iter().find(|&&r| r >= at)? - at))).collect()
}

pub fn never_together(trace: &Trace, both: u64) -> bool {
    trace.ever(both) == both && trace.changes.iter().all(|(_, word)| word & both != both)
}

/// The percentage of a cycle for which the pulse that begins next after `clock` lasts.
pub fn duty_at(rig: &Rig, trace: &Trace, gate: u64, clock: u64) -> Option<f64> {
    let pulses = trace.between(clock..clock + 3 * rig.cycle).pulses(gate, true);
    pulses.first().map(|pulse| 100.0 * length(pulse) / seconds(rig.cycle))
}

/// The percentage of each dimming period in which a gate is driven.
pub fn brightness(rig: &Rig, trace: &Trace, gate: u64) -> Vec<f64> {
    let dark = rig.dark_spans(trace, gate);
    dark.windows(2).map(|d| 100.0 - 100.0 * length(&d[1]) / seconds(d[1].end - d[0].end)).collect()
}

/// No cycle of a recording of `clocks` lacks a pulse.
pub fn continuous(rig: &mut Rig, gate: u64, clocks: u64) -> bool {
    rig.run(clocks).rises(gate).len() as u64 >= clocks / rig.cycle
}

/// The enable pin, and the supply at the two limits that the datasheet guarantees.
pub fn on_off_rows(mut rig: Rig, source: Source, off: &str, (low, high): (f64, f64)) -> Vec<Row> {
    let supply = rig.pinout.supply;
    let (pin, name) = (rig.pinout.enable.to_uppercase(), supply.to_uppercase());
    vec![
        source.holds(format!("{pin} high: the chip drives"), rig.drives()),
        source.holds(format!("{pin} low: {off}"), rig.enable(false).rests()),
        source.holds(format!("{pin} high again: it drives"), rig.enable(true).drives()),
        Datasheet.holds(format!("{name} falls to {low} V: {off}"), rig.hold(supply, low).rests()),
        Datasheet
            .holds(format!("{name} rises to {high} V: it drives"), rig.hold(supply, high).drives()),
    ]
}

/// The supplies at which the drive starts and stops, searched within 50 mV of where they should be.
pub fn lockout(mut rig: Rig, on: f64, off: f64) -> (Option<f64>, Option<f64>) {
    let supply = rig.pinout.supply;
    rig.hold(supply, 0.0).run(MS);
    let rising = rig.sweep(supply, (on - 0.05, on + 0.05), Rig::drives);
    (rising, rig.sweep(supply, (off + 0.05, off - 0.05), Rig::rests))
}

/// The voltage at which a pin latches a running chip, searched within 50 mV of `volts`.
pub fn trip_level(rig: &mut Rig, pin: &str, volts: f64) -> Option<f64> {
    rig.sweep(pin, (volts - 0.05, volts + 0.05), |rig| !rig.cycles(2).never(FAILED))
}

/// Whether a latched chip drives again once its enable has been low.
pub fn enable_releases(rig: &mut Rig) -> bool {
    rig.enable(false).cycles(2);
    rig.enable(true).drives()
}

/// Whether it does once its supply has been below the lockout.
pub fn supply_releases(rig: &mut Rig) -> bool {
    let supply = rig.pinout.supply;
    rig.hold(supply, 3.0).cycles(2);
    rig.hold(supply, 5.0).drives()
}

/// The time to a latch, and the cause that the chip names.
pub fn latch_rows(rig: &mut Rig, item: &str, time: RangeInclusive<f64>, cause: &str) -> [Row; 2] {
    let measured = rig.time_to_latch(1.5 * time.end());
    [
        Ours.within(format!("{item}: time to the latch"), time, "s", measured),
        Ours.is(format!("{item}: cause"), cause, rig.label("fault")),
    ]
}
