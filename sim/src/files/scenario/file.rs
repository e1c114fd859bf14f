//! Scenario files.

use super::values::{LONGEST, time};
use super::{Event, Scenario, event, expect};
use crate::files::design::Design;
use crate::files::input::{Entry, Source, Table, read_text};
use anyhow::Result;
use ccfl_rtl::units::{clocks, seconds, si};
use std::path::Path;

/// Of events, and of expectations.
const MOST_ITEMS: usize = 10_000;

impl Scenario {
    /// Reads a scenario file, and checks it against the design that it is for.
    pub fn read(path: &Path, design: &Design) -> Result<Self> {
        Self::parse(&read_text(path)?, &path.display().to_string(), design)
    }

    /// Checks the text of a scenario file. Errors call it `name`.
    pub fn parse(text: &str, name: &str, design: &Design) -> Result<Self> {
        let source = Source::new(text, name)?;
        let root = source.parse()?;
        let file =
            Entry::root(&source, &root).table(&["duration", "polarity", "event", "expect"])?;
        let missing = || {
            source.general_error("the scenario has no length; add a line like duration = \"40ms\"")
        };
        let length = file.get("duration").ok_or_else(missing)?;
        let duration = clocks(length.within(time(length, design)?, 1e-6..=LONGEST, "s")?);
        let moment = |at: &Entry| match clocks(time(at, design)?) {
            clock if clock <= duration => Ok(clock),
            _ => {
                let end = si(seconds(duration), "s");
                Err(at
                    .refuse(format!("is after the end at {end}; move it, or lengthen `duration`")))
            }
        };

        let choose = |entry: &Entry| entry.choice(&[("host", false), ("datasheet", true)]);
        let as_in_datasheet = file.get("polarity").map_or(Ok(false), choose)?;
        let (reader, mut events) = (event::Reader::new(design), Vec::new());
        for item in items(&file, "event")? {
            let table = item.table(&reader.keys())?;
            let timeless = || item.error("the event has no time; add a line like at = \"5ms\"");
            let clock = moment(table.get("at").ok_or_else(timeless)?)?;
            let mut changes = reader.changes(&table)?;
            if as_in_datasheet {
                changes.iter_mut().for_each(|change| reader.turn_for_the_host(change));
            }
            if changes.is_empty() && table.get("power_cycle").is_none() {
                return Err(item.error(
                    "the event changes nothing; add a line like supply = \"90%\", or remove it",
                ));
            }
            events.extend(changes.into_iter().map(|change| Event { clock, change }));
        }
        events.sort_by_key(|event| event.clock);

        let mut expectations = Vec::new();
        for item in items(&file, "expect")? {
            let table = item.table(&expect::keys(design))?;
            let clock = table.get("at").map_or(Ok(duration), moment)?;
            expectations.extend(expect::read(&item, &table, clock, design)?);
        }
        expectations.sort_by_key(|expectation| expectation.clock);
        Ok(Self { chip: design.chip(), duration, events, expectations })
    }
}

/// What a scenario begins with that is written for a chip, whichever inputs a design inverts.
pub(crate) fn polarity_line(design: &Design) -> &'static str {
    let inverts = design.controller.description().inverted().next().is_some();
    if inverts { "polarity = \"datasheet\"\n" } else { "" }
}

fn items<'a>(file: &Table<'a>, key: &str) -> Result<Vec<Entry<'a>>> {
    let items = file.list(key)?;
    match items.get(MOST_ITEMS) {
        Some(excess) => {
            Err(excess
                .error(format!("there are more than {MOST_ITEMS} {key}s; split the scenario")))
        }
        None => Ok(items),
    }
}
