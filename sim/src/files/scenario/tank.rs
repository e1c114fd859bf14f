//! The keys of an `[[event]]` that give a simulated tank other values than the design's.

use super::values::chosen;
use super::{Change, LampPlace};
use crate::files::design::Design;
use crate::files::input::{Entry, Table, Unit};
use crate::models::TankValue;
use anyhow::Result;
use ccfl_rtl::parts::Table as _;
use std::ops::RangeInclusive;

const KEYS: [(&str, TankValue); 8] = [
    ("turns_ratio", TankValue::TurnsRatio),
    ("leakage", TankValue::Leakage),
    ("parallel_cap", TankValue::ParallelCap),
    ("winding_resistance", TankValue::WindingResistance),
    ("shunt_resistance", TankValue::ShuntResistance),
    ("magnetizing", TankValue::Magnetizing),
    ("bypass_cap", TankValue::BypassCap),
    ("chassis_cap", TankValue::ChassisCap),
];
const STRAYS: RangeInclusive<f64> = 0.0..=100e-12;

pub(super) fn keys<'a>() -> impl Iterator<Item = &'a str> {
    KEYS.into_iter().map(|(key, _)| key)
}

/// Without `channel` or `position`, the value is that of all.
pub(super) fn changes(event: &Table, entry: &Entry, design: &Design) -> Result<Vec<Change>> {
    let known = KEYS.into_iter().find(|(key, _)| *key == entry.key);
    let ((_, value), to) = (known.expect("the caller has matched a key"), read(entry, design)?);
    let positions = chosen(event, "position", design.lamps_per_channel())?;
    let places = chosen(event, "channel", design.channels())?
        .flat_map(|channel| positions.clone().map(move |position| LampPlace { channel, position }));
    Ok(places.map(|at| Change::Tank(at, value, to)).collect())
}

/// A value as in `[inverter]`, or a percentage of that; or a stray capacitance, which that lacks.
fn read(entry: &Entry, design: &Design) -> Result<f64> {
    let mut inverter = design.real_plant_by_lamp().inverter;
    let Some(field) = inverter.fields().into_iter().find(|field| field.key == entry.key) else {
        return entry.within(entry.quantity(Unit::Farad)?, STRAYS, "F");
    };
    let to = match (entry.text()?.ends_with('%'), field.get()) {
        (true, Some(usual)) => usual * entry.fraction()?,
        (true, None) => {
            return Err(entry.refuse("is a percentage, but the design's is ideal; write a value"));
        }
        (false, _) => entry.number_for(&field)?,
    };
    entry.within(to, field.range, field.unit)
}
