//! Scenario files.

use super::{Change, Event, LampPlace, Scenario, Vsync};
use crate::Design;
use crate::input::{Entry, Source, Table, Unit, parse_quantity, read_text};
use crate::models::{AdcCondition, LampCondition};
use anyhow::Result;
use ccfl_rtl::array;
use ccfl_rtl::units::{clocks, seconds, si};
use std::{ops::RangeInclusive, path::Path};

const LONGEST: f64 = 120.0;
const MOST_EVENTS: usize = 10_000;

const EVENT_KEYS: &[&str] = &[
    "at",
    "ena",
    "pol",
    "ind",
    "sel0",
    "sel1",
    "vdim",
    "vsync",
    "vsync_jitter",
    "vsync_glitch",
    "supply",
    "power_cycle",
    "channel",
    "position",
    "lamp",
    "lamp_voltage",
    "strike_delay",
    "fault_input",
    "adc",
    "adc_fb",
    "adc_ovp",
];

const LAMP_CONDITIONS: &[(&str, LampCondition)] = &[
    ("healthy", LampCondition::Healthy),
    ("open", LampCondition::Open),
    ("shorted", LampCondition::Shorted),
    ("bridged", LampCondition::Bridged),
];

const ADC_CONDITIONS: &[(&str, AdcCondition)] = &[
    ("healthy", AdcCondition::Healthy),
    ("missing", AdcCondition::Missing),
    ("stuck-low", AdcCondition::StuckLow),
    ("stuck-high", AdcCondition::StuckHigh),
    ("out-of-sequence", AdcCondition::OutOfSequence),
];

impl Scenario {
    /// Reads a scenario file, and checks it against the design that it is for.
    pub fn read(path: &Path, design: &Design) -> Result<Self> {
        Self::parse(&read_text(path)?, &path.display().to_string(), design)
    }

    /// Checks the text of a scenario file. Errors call it `name`.
    pub fn parse(text: &str, name: &str, design: &Design) -> Result<Self> {
        let design = design.settings.design();
        let source = Source::new(text, name)?;
        let root = source.parse()?;
        let file = Entry::root(&source, &root).table(&["duration", "event"])?;
        let missing = || {
            source.general_error("the scenario has no length; add a line like duration = \"40ms\"")
        };
        let length = file.get("duration").ok_or_else(missing)?;
        let duration = clocks(within(length, time(length, design)?, 1e-6..=LONGEST, "s")?);

        let mut events = Vec::new();
        let items = file.list("event")?;
        if let Some(excess) = items.get(MOST_EVENTS) {
            return Err(excess
                .error(format!("there are more than {MOST_EVENTS} events; split the scenario")));
        }
        for item in items {
            let table = item.table(EVENT_KEYS)?;
            let at = table
                .get("at")
                .ok_or_else(|| item.error("the event has no time; add a line like at = \"5ms\""))?;
            let clock = clocks(time(at, design)?);
            if clock > duration {
                let end = si(seconds(duration), "s");
                return Err(at.refuse(format!(
                    "is after the end at {end}; move it, or lengthen `duration`"
                )));
            }
            let changes = changes(&table, design)?;
            if changes.is_empty() && table.get("power_cycle").is_none() {
                return Err(item.error(
                    "the event changes nothing; add a line like ena = false, or remove it",
                ));
            }
            events.extend(changes.into_iter().map(|change| Event { clock, change }));
        }
        events.sort_by_key(|event| event.clock);
        Ok(Self { duration, events })
    }
}

/// A time, or a sum of times in which `sst` and `ctimr` stand for the design's two timers.
fn time(entry: &Entry, design: &array::Design) -> Result<f64> {
    let text = entry.text()?;
    if let Ok(plain) = parse_quantity(&text, Unit::Second) {
        return Ok(plain);
    }
    let term = |term: &str| match term.trim().to_lowercase().as_str() {
        "sst" => Ok(design.channel.soft_start_time()),
        "ctimr" => Ok(design.channel.strike_time()),
        _ => parse_quantity(term, Unit::Second).map_err(|why| entry.refuse(why)),
    };
    text.split('+').map(term).sum()
}

/// A voltage, or a percentage of `nominal`.
fn voltage(entry: &Entry, nominal: f64) -> Result<f64> {
    match entry.text()?.strip_suffix('%') {
        Some(percent) => Ok(nominal
            * parse_quantity(percent, Unit::One).map_err(|why| entry.refuse(why))?
            / 100.0),
        None => entry.quantity(Unit::Volt),
    }
}

fn within(entry: &Entry, value: f64, range: RangeInclusive<f64>, unit: &str) -> Result<f64> {
    let (low, high) = (si(*range.start(), unit), si(*range.end(), unit));
    let refusal = || entry.refuse(format!("is out of range; write a value from {low} to {high}"));
    range.contains(&value).then_some(value).ok_or_else(refusal)
}

fn changes(event: &Table, design: &array::Design) -> Result<Vec<Change>> {
    let mut changes = Vec::new();
    for entry in &event.entries {
        let duration =
            |longest: f64| within(entry, entry.quantity(Unit::Second)?, 0.0..=longest, "s");
        let change = match entry.key.as_str() {
            "ena" => Change::Ena(entry.level()?),
            "pol" => Change::Pol(entry.level()?),
            "ind" => Change::Ind(entry.level()?),
            "sel0" => Change::Sel0(entry.level()?),
            "sel1" => Change::Sel1(entry.level()?),
            "fault_input" => Change::FaultInput(entry.level()?),
            "power_cycle" if entry.level()? => Change::PowerCycle,
            "vdim" => Change::Vdim(within(entry, entry.quantity(Unit::Volt)?, 0.0..=5.0, "V")?),
            "vsync" if entry.is_word("off") || entry.is_word("low") => {
                Change::Vsync(Vsync::Stuck(false))
            }
            "vsync" if entry.is_word("high") => Change::Vsync(Vsync::Stuck(true)),
            "vsync" => Change::Vsync(Vsync::Running(within(
                entry,
                entry.quantity(Unit::Hertz)?,
                1.0..=100e3,
                "Hz",
            )?)),
            "vsync_jitter" => Change::VsyncJitter(duration(2e-3)?),
            "vsync_glitch" => Change::VsyncGlitch(duration(1.0)?),
            "supply" => {
                let nominal = design.inverter.supply;
                Change::Supply(within(entry, voltage(entry, nominal)?, 0.0..=3.0 * nominal, "V")?)
            }
            "lamp" => Change::Lamp(place(event, entry, design)?, entry.choice(LAMP_CONDITIONS)?),
            "lamp_voltage" => {
                let volts = within(entry, voltage(entry, design.lamp.voltage)?, 10.0..=10e3, "V")?;
                Change::LampVoltage(place(event, entry, design)?, volts)
            }
            "strike_delay" => Change::StrikeDelay(place(event, entry, design)?, duration(LONGEST)?),
            "adc_fb" => Change::Adc(0, entry.choice(ADC_CONDITIONS)?),
            "adc_ovp" => Change::Adc(1, entry.choice(ADC_CONDITIONS)?),
            "adc" => {
                changes.push(Change::Adc(0, entry.choice(ADC_CONDITIONS)?));
                Change::Adc(1, entry.choice(ADC_CONDITIONS)?)
            }
            "channel" | "position"
                if ["lamp", "lamp_voltage", "strike_delay"]
                    .iter()
                    .all(|key| event.get(key).is_none()) =>
            {
                return Err(entry.refuse(
                    "names a lamp, but nothing happens to it; add a line like lamp = \"open\"",
                ));
            }
            _ => continue,
        };
        changes.push(change);
    }
    Ok(changes)
}

fn place(event: &Table, change: &Entry, design: &array::Design) -> Result<LampPlace> {
    let index =
        |entry: &Entry, count: usize| match entry.count()? {
            index if index < count => Ok(index),
            _ => Err(entry
                .refuse(format!("is not in this design; write a number from 0 to {}", count - 1))),
        };
    let channel = event
        .get("channel")
        .ok_or_else(|| change.refuse("names no channel; add a line like channel = 0"))?;
    let position = event.get("position").map(|entry| index(entry, design.lamp.per_channel));
    Ok(LampPlace {
        channel: index(channel, design.channels)?,
        position: position.transpose()?.unwrap_or(0),
    })
}
