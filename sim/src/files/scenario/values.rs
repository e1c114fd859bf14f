//! Values that a scenario gives in terms of its design.

use crate::files::design::Design;
use crate::files::input::{Entry, Table, Unit, parse_quantity};
use anyhow::Result;
use std::ops::Range;

/// The longest time in a scenario, in seconds.
pub(super) const LONGEST: f64 = 120.0;

/// A time, or a sum of times and of multiples of the design's own: `2 sst + timer + 5ms`.
pub(super) fn time(entry: &Entry, design: &Design) -> Result<f64> {
    let text = entry.text()?;
    if let Ok(plain) = parse_quantity(&text, Unit::Second) {
        return Ok(plain);
    }
    let timing = design.controller.timing();
    let words = [
        ("sst", timing.soft_start),
        ("ctimr", timing.strike_time),
        ("timer", timing.strike_time),
        ("delay", timing.shutdown_delay),
        ("period", timing.dimming_period),
    ];
    let term = |term: &str| {
        let lower = term.trim().to_lowercase();
        let named = words.iter().find_map(|(word, time)| Some((lower.strip_suffix(word)?, time)));
        match named {
            Some(("", time)) => Ok(*time),
            Some((count, time)) => {
                parse_quantity(count.trim_end_matches([' ', '*']), Unit::One).map(|n| n * time)
            }
            None => parse_quantity(term, Unit::Second),
        }
    };
    text.split('+').map(|text| term(text).map_err(|why| entry.refuse(why))).sum()
}

/// A quantity, or a percentage of `nominal`.
pub(super) fn relative(entry: &Entry, unit: Unit, nominal: f64) -> Result<f64> {
    if entry.text()?.ends_with('%') {
        Ok(nominal * entry.fraction()?)
    } else {
        entry.quantity(unit)
    }
}

/// A number below `count`.
pub(super) fn index(entry: &Entry, count: usize) -> Result<usize> {
    match entry.count()? {
        index if index < count => Ok(index),
        _ if count == 1 => Err(entry.refuse("is not in this design; write 0, or leave it out")),
        _ => {
            Err(entry
                .refuse(format!("is not in this design; write a number from 0 to {}", count - 1)))
        }
    }
}

/// The one of so many that an event's `key` names; or all, if it has no such key.
pub(super) fn chosen(event: &Table, key: &str, count: usize) -> Result<Range<usize>> {
    event.get(key).map_or(Ok(0..count), |entry| index(entry, count).map(|index| index..index + 1))
}

pub(super) fn duration(entry: &Entry, longest: f64) -> Result<f64> {
    entry.within(entry.quantity(Unit::Second)?, 0.0..=longest, "s")
}
