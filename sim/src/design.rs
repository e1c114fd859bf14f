//! Design files.

use crate::input::{Entry, Source, Unit, exact, read_text};
use anyhow::Result;
use ccfl_bsp::{BoardDesign, Driver, Revision, pins};
use ccfl_rtl::array::{self, Settings};
use std::path::Path;

/// Each table of values, and its keys.
const TABLES: [(&str, &[&str]); 4] = [
    ("oz976", &["rt", "rt1", "ct", "lct", "resonator"]),
    ("oz972", &["ctimr", "sst"]),
    (
        "inverter",
        &[
            "supply",
            "turns_ratio",
            "leakage",
            "series_cap",
            "parallel_cap",
            "winding_resistance",
            "shunt_resistance",
        ],
    ),
    ("lamp", &["per_channel", "current", "voltage", "strike", "limit"]),
];

/// All that a design file says. The default is the reference inverter with twelve lamps.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// The chips, their parts and the inverter. A `Design` is made from them with `into()`.
    #[doc(hidden)]
    pub settings: Settings,
    /// The FPGA board.
    pub board: BoardDesign,
}

impl From<Settings> for Design {
    fn from(settings: Settings) -> Self {
        Self { settings, board: BoardDesign::default() }
    }
}

impl Design {
    /// Reads and checks a design file.
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&read_text(path)?, &path.display().to_string())
    }

    /// Checks the text of a design file. Errors call it `name`.
    pub fn parse(text: &str, name: &str) -> Result<Self> {
        let source = Source::new(text, name)?;
        let root = source.parse()?;
        let known = ["chip", "channels", "oz976", "oz972", "inverter", "lamp", "board"];
        let file = Entry::root(&source, &root).table(&known)?;
        if let Some(chip) = file.get("chip") {
            check_chip(chip)?;
        }

        let mut values = array::Design::default();
        let mut given: Vec<(String, Entry)> = Vec::new();
        given.extend(file.get("channels").map(|entry| (entry.key.clone(), entry.clone())));
        for (table, keys) in TABLES {
            let entries = file.get(table).map(|entry| entry.table(keys)).transpose()?;
            let entries = entries.into_iter().flat_map(|table| table.entries);
            given.extend(entries.map(|entry| (format!("{table}.{}", entry.key), entry)));
        }
        given.iter().try_for_each(|(_, entry)| set_value(&mut values, entry))?;

        let settings = values.check().map_err(|error| {
            let blamed =
                error.keys.iter().find_map(|key| given.iter().find(|(path, _)| path == key));
            blamed.map_or_else(|| source.general_error(&error), |(_, entry)| entry.error(&error))
        })?;
        Ok(Self { settings, board: file.get("board").map(board).transpose()?.unwrap_or_default() })
    }

    /// A design file that reads back as exactly this design.
    pub fn to_toml(&self) -> String {
        let array::Design { channels, hub, channel, inverter, lamp, .. } = *self.settings.design();
        let rt1 = hub.rt1.map_or("open".to_string(), |ohms| exact(ohms, ""));
        let values: [&[String]; 4] = [
            &[
                exact(hub.rt, ""),
                rt1,
                exact(hub.ct, "F"),
                exact(hub.lct, "F"),
                exact(hub.resonator, "Hz"),
            ],
            &[exact(channel.ctimr, "F"), exact(channel.sst, "F")],
            &[
                exact(inverter.supply, "V"),
                inverter.turns_ratio.to_string(),
                exact(inverter.leakage, "H"),
                exact(inverter.series_cap, "F"),
                exact(inverter.parallel_cap, "F"),
                exact(inverter.winding_resistance, ""),
                exact(inverter.shunt_resistance, ""),
            ],
            &[
                lamp.per_channel.to_string(),
                exact(lamp.current, "A"),
                exact(lamp.voltage, "V"),
                exact(lamp.strike, "V"),
                exact(lamp.limit, "V"),
            ],
        ];
        let line = |key: &str, value: &str| match value.parse::<f64>() {
            Ok(_) => format!("{key} = {value}\n"),
            Err(_) => format!("{key} = {value:?}\n"),
        };
        let mut text = format!("chip = \"oz976\"\nchannels = {channels}\n");
        for ((table, keys), values) in TABLES.into_iter().zip(values) {
            text += &format!("\n[{table}]\n");
            text.extend(keys.iter().zip(values).map(|(key, value)| line(key, value)));
        }
        text += "\n[board]\n";
        text.extend(self.board.revision.map(|revision| line("revision", revision.name())));
        text += &line("driver", self.board.driver.name());
        text.extend(
            self.board.pins.iter().map(|(signal, pin)| line(&format!("pins.{signal}"), pin)),
        );
        text
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.settings.design().channels
    }
}

/// A part number may carry its package letters, and either chip of the pair names the array.
fn check_chip(entry: &Entry) -> Result<()> {
    let name = entry.text()?.to_lowercase();
    match name.trim_end_matches(['i', 'g', 't', 'n']) {
        "oz976" | "oz972" => Ok(()),
        _ => entry.choice(&[("oz976", ())]),
    }
}

/// No two tables share a key, so the key alone says where a value goes.
fn set_value(values: &mut array::Design, entry: &Entry) -> Result<()> {
    let array::Design { channels, hub, channel, inverter, lamp, .. } = values;
    match entry.key.as_str() {
        "channels" => *channels = entry.count()?,
        "rt" => hub.rt = entry.quantity(Unit::Ohm)?,
        "rt1" if entry.is_word("open") => hub.rt1 = None,
        "rt1" => hub.rt1 = Some(entry.quantity(Unit::Ohm)?),
        "ct" => hub.ct = entry.quantity(Unit::Farad)?,
        "lct" => hub.lct = entry.quantity(Unit::Farad)?,
        "resonator" => hub.resonator = entry.quantity(Unit::Hertz)?,
        "ctimr" => channel.ctimr = entry.quantity(Unit::Farad)?,
        "sst" => channel.sst = entry.quantity(Unit::Farad)?,
        "supply" => inverter.supply = entry.quantity(Unit::Volt)?,
        "turns_ratio" => inverter.turns_ratio = entry.quantity(Unit::One)?,
        "leakage" => inverter.leakage = entry.quantity(Unit::Henry)?,
        "series_cap" => inverter.series_cap = entry.quantity(Unit::Farad)?,
        "parallel_cap" => inverter.parallel_cap = entry.quantity(Unit::Farad)?,
        "winding_resistance" => inverter.winding_resistance = entry.quantity(Unit::Ohm)?,
        "shunt_resistance" => inverter.shunt_resistance = entry.quantity(Unit::Ohm)?,
        "per_channel" => lamp.per_channel = entry.count()?,
        "current" => lamp.current = entry.quantity(Unit::Ampere)?,
        "voltage" => lamp.voltage = entry.quantity(Unit::Volt)?,
        "strike" => lamp.strike = entry.quantity(Unit::Volt)?,
        "limit" => lamp.limit = entry.quantity(Unit::Volt)?,
        key => unreachable!("`{key}` is in TABLES but has no place"),
    }
    Ok(())
}

fn board(entry: &Entry) -> Result<BoardDesign> {
    let table = entry.table(&["revision", "driver", "pins"])?;
    let mut board = BoardDesign::default();
    if let Some(entry) = table.get("revision") {
        let choices: Vec<_> = Revision::ALL.iter().map(|known| (known.name(), *known)).collect();
        board.revision = Some(entry.choice(&choices)?);
    }
    if let Some(entry) = table.get("driver") {
        let choices: Vec<_> = Driver::ALL.iter().map(|known| (known.name(), *known)).collect();
        board.driver = entry.choice(&choices)?;
    }
    if let Some(entry) = table.get("pins") {
        let signals = pins::signals();
        for moved in entry.table(&signals.iter().map(String::as_str).collect::<Vec<_>>())?.entries {
            board.pins.insert(moved.key.clone(), moved.text()?.to_uppercase());
        }
        pins::constraints(&board).map_err(|error| entry.error(error))?;
    }
    Ok(board)
}
