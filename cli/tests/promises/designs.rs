//! Design files open whole, and what they leave out keeps its default.

use crate::released::{self, CHIPS, assert_kept};
use ccfl_rtl::array;
use ccfl_sim::Design;

const EXAMPLES: [&str; 3] = ["notebook-8v", "sign-48v", "television-24v"];

fn open(file: &str) -> Design {
    Design::read(&released::path(file)).unwrap_or_else(|error| panic!("{error:#}"))
}

/// Each `table.key = value`, without its comment.
fn assignments(toml: &str) -> Vec<String> {
    let (mut table, mut found) = (String::new(), Vec::new());
    for line in toml.lines().map(|line| line.split('#').next().unwrap().trim()) {
        if let Some(name) = line.strip_prefix('[') {
            table = name.replace(']', ".");
        } else if !line.is_empty() {
            found.push(format!("{table}{line}"));
        }
    }
    found
}

/// `file` is in the release's own spelling, and has every key.
fn assert_has_values_of(design: &Design, file: &str) {
    let released = assignments(&released::lines(file).join("\n"));
    assert_kept(&released, &assignments(&design.to_toml()), file);
}

#[test]
fn every_default_keeps_its_value() {
    for chip in CHIPS {
        let (file, default) = (format!("designs/{chip}.toml"), Design::for_chip(chip).unwrap());
        assert_has_values_of(&open(&file), &file);
        if chip == "oz965" {
            // The changelog's upgrade step for a board without a voltage sense.
            let unsensed = Design::parse("chip = 'oz965'\noz965.ovp = 'none'", chip).unwrap();
            assert_has_values_of(&unsensed, &file);
        } else {
            assert_eq!(open(&file), default);
        }
        assert_eq!(Design::parse(&format!("chip = \"{chip}\""), chip).unwrap(), default);
    }
    assert_eq!(Design::default(), open("designs/oz976.toml"));
    assert_eq!(Design::parse("", "empty").unwrap(), Design::default());
}

#[test]
fn every_example_means_what_it_did() {
    for name in EXAMPLES {
        let design = open(&format!("designs/{name}.toml"));
        assert_has_values_of(&design, &format!("designs-as-read/{name}.toml"));
    }
}

/// A file of defaults cannot show that a key has come to be ignored.
#[test]
fn every_key_keeps_a_value_that_is_not_its_default() {
    for chip in CHIPS {
        let file = format!("designs-off-default/{chip}.toml");
        assert_has_values_of(&open(&file), &file);
    }
}

/// Text against text cannot show a unit that is read and written wrongly alike.
#[test]
fn a_files_values_reach_their_fields_in_si_units() {
    let mut television = array::Design::default();
    television.channels = 8;
    (television.hub.rt, television.hub.rt1, television.hub.lct) = (61.9e3, Some(330e3), 8.2e-9);
    let (inverter, lamp) = (&mut television.plant.inverter, &mut television.plant.lamp);
    (inverter.supply, inverter.turns_ratio) = (24.0, 68.0);
    (inverter.leakage, inverter.parallel_cap) = (0.33, 18e-12);
    (lamp.per_channel, lamp.current) = (2, 7e-3);
    (lamp.voltage, lamp.strike, lamp.limit) = (950.0, 1700.0, 2100.0);
    let mut expected = Design::from(television.check().unwrap());
    expected.board.revision = Some(ccfl_bsp::Revision::V1);
    expected.board.driver = ccfl_bsp::Driver::PN;
    assert_eq!(open("designs/television-24v.toml"), expected);
}
