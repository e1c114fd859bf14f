//! The keys of an `[[event]]` that give a simulated tank other values than the design's.

use super::values::index;
use super::{Change, LampPlace};
use crate::files::design::Design;
use crate::files::input::{Entry, Table};
use crate::models::TankValue;
use anyhow::Result;
use ccfl_rtl::parts::Table as _;

const KEYS: [(&str, TankValue); 6] = [
    ("turns_ratio", TankValue::TurnsRatio),
    ("leakage", TankValue::Leakage),
    ("parallel_cap", TankValue::ParallelCap),
    ("winding_resistance", TankValue::WindingResistance),
    ("shunt_resistance", TankValue::ShuntResistance),
    ("magnetizing", TankValue::Magnetizing),
];

pub(super) fn keys<'a>() -> impl Iterator<Item = &'a str> {
    KEYS.into_iter().map(|(key, _)| key)
}

/// A value as in `[inverter]`, or a percentage of that. Without `channel` or `position`, it is
/// that of all.
pub(super) fn changes(event: &Table, entry: &Entry, design: &Design) -> Result<Vec<Change>> {
    let mut inverter = design.real_plant_by_lamp().inverter;
    let field = inverter.fields().into_iter().find(|field| field.key == entry.key);
    let known = KEYS.into_iter().find(|(key, _)| *key == entry.key).zip(field);
    let ((_, value), field) = known.expect("the caller has matched a key that every stage has");
    let to = match (entry.text()?.ends_with('%'), field.get()) {
        (true, Some(usual)) => usual * entry.fraction()?,
        (true, None) => {
            return Err(entry.refuse("is a percentage, but the design's is ideal; write a value"));
        }
        (false, _) => entry.number_for(&field)?,
    };
    let to = entry.within(to, field.range, field.unit)?;
    let chosen = |key: &str, count: usize| match event.get(key) {
        Some(entry) => index(entry, count).map(|index| index..index + 1),
        None => Ok(0..count),
    };
    let positions = chosen("position", design.lamps_per_channel())?;
    let places = chosen("channel", design.channels())?
        .flat_map(|channel| positions.clone().map(move |position| LampPlace { channel, position }));
    Ok(places.map(|at| Change::Tank(at, value, to)).collect())
}
