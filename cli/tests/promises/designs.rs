//! Design files open whole, and what they leave out keeps its default.

use crate::released::{self, assert_kept};
use ccfl_sim::Design;

/// Those of `a6d00d6`.
const CHIPS: [&str; 5] = ["oz976", "oz965", "oz968", "oz9939", "bit3105"];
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
    let television = open("designs/television-24v.toml");
    let (plant, near) =
        (television.controller.plant(), |a: f64, b: f64| (a / b - 1.0).abs() < 1e-12);
    let (inverter, lamp) = (plant.inverter, plant.lamp);
    for (found, written) in [
        (inverter.supply, 24.0),
        (inverter.leakage, 0.33),
        (inverter.parallel_cap, 18e-12),
        (lamp.current, 7e-3),
        (lamp.strike, 1700.0),
    ] {
        assert!(near(found, written), "{found} is not {written}");
    }
}

#[test]
fn every_design_of_cad1d81_means_what_it_did() {
    for line in released::lines("designs/cad1d81/as-read.txt") {
        let (name, values) = line.split_once(": ").unwrap();
        let today = assignments(&open(&format!("designs/cad1d81/{name}.toml")).to_toml());
        assert_kept(&Vec::from_iter(values.split("; ").map(String::from)), &today, name);
    }
}
