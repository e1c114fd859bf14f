//! Scenario files open whole for their chips, and still run.

use crate::released::{self, assert_kept};
use ccfl_sim::{Design, Options, Outcome, Scenario, Simulation};

/// The chip's default design, from the same release as the scenario.
fn design(chip: &str, scenario: &str) -> Design {
    let release = if scenario.starts_with("cad1d81/") { "cad1d81/" } else { "" };
    Design::read(&released::path(&format!("designs/{release}{chip}.toml"))).unwrap()
}

fn open(name: &str, design: &Design) -> Scenario {
    let path = released::path(&format!("scenarios/{name}.toml"));
    Scenario::read(&path, design).unwrap_or_else(|error| panic!("{}: {error:#}", design.chip()))
}

/// Each scenario's path under `scenarios/`, with a design that it is for.
fn all() -> Vec<(String, Design)> {
    let read = |line: &String| {
        let (chip, name) = line.split(':').next().unwrap().split_once(' ').unwrap();
        (name.to_string(), design(chip, name))
    };
    released::lines("scenarios-as-read.txt").iter().map(read).collect()
}

#[test]
fn every_scenario_keeps_its_length_its_hardware_and_its_built_in_name() {
    let describe = |(name, design): (String, Design)| {
        Scenario::built_in(name.rsplit('/').next().unwrap(), &design).unwrap();
        let (chip, scenario) = (design.chip(), open(&name, &design));
        let hardware = if scenario.needs_board() { "board" } else { "chip" };
        // The lengths from `cad1d81` are those of its runs, which end on a whole step of the models.
        let step = if name.starts_with("cad1d81/") { 8 } else { 1 };
        let clocks = scenario.duration().next_multiple_of(step);
        format!("{chip} {name}: {clocks} clocks on the {hardware}")
    };
    let today = Vec::from_iter(all().into_iter().map(describe));
    assert_kept(&released::lines("scenarios-as-read.txt"), &today, "the list of scenarios");
}

/// A scenario's events are private, but one that reads the same without a line has ignored it.
#[test]
fn no_line_of_a_scenario_is_ignored() {
    for (name, design) in all() {
        let whole = open(&name, &design);
        let lines = released::lines(&format!("scenarios/{name}.toml"));
        let sets_a_key = |at: &usize| lines[*at].contains('=') && !lines[*at].starts_with('#');
        for at in (0..lines.len()).filter(sets_a_key) {
            let rest = [&lines[..at], &lines[at + 1..]].concat().join("\n");
            let differs = Scenario::parse(&rest, &name, &design).ok().as_ref() != Some(&whole);
            assert!(differs, "the {} ignores `{}` in {name}", design.chip(), lines[at]);
        }
    }
}

/// Runs a scenario, checks that it is judged when and on what it was, and gives its misses.
fn misses(chip: &str, name: &str) -> Vec<Outcome> {
    let design = design(chip, name);
    let simulation = Simulation::new(&design, &open(name, &design), &Options::default());
    let summary = simulation.unwrap().run(&mut ());
    assert!(summary.violations.is_empty(), "{name}: {:?}", summary.violations);
    let describe = |outcome: &Outcome| format!("{:.8} s: {}", outcome.time, outcome.expected);
    let today: Vec<_> = summary.expectations.iter().map(describe).collect();
    let file = format!("expectations/{chip}-{}.txt", name.rsplit('/').next().unwrap());
    assert_eq!(today, released::lines(&file), "{file}");
    summary.expectations.into_iter().filter(|outcome| !outcome.met).collect()
}

#[test]
fn short_scenarios_still_pass() {
    for (chip, name) in [
        ("oz976", "short"),
        ("oz976", "adc-fault"),
        ("oz968", "oz968/smbus"),
        ("oz9939", "oz9939/dimming-analog"),
    ] {
        assert_eq!(misses(chip, name), [], "{name}");
    }
}

/// The release's lamp was a resistor. A real one flickers at the 36 % that this asks for last.
#[test]
fn the_oz968s_dimming_misses_at_most_its_lowest_current() {
    let mut missed = misses("oz968", "oz968/dimming");
    missed.retain(|outcome| outcome.expected != "sensed current 2.04 mA to 2.28 mA");
    assert_eq!(missed, []);
}

/// A real lamp goes out when it is held below its own voltage, so the chip sees it as broken.
#[test]
fn the_oz9939s_over_voltage_misses_at_most_the_faults_name() {
    let mut missed = misses("oz9939", "oz9939/over-voltage");
    missed.retain(|outcome| {
        (&*outcome.expected, &*outcome.found) != ("fault over-voltage", "broken lamp")
    });
    assert_eq!(missed, []);
}
