//! A few of `ccfl stress`'s runs on every shipped design.

use crate::tiers::{Cases, short_or_long};
use ccfl_sim::stress::{Stress, Tally};
use ccfl_sim::{Design, Options, Scenario, Simulation, Target};
use std::ops::Range;

fn stress(name: &str) -> Stress {
    Stress::new(&Design::read(format!("designs/{name}.toml").as_ref()).unwrap())
}

fn passes(name: &str, seeds: Range<u64>) {
    let (stress, mut tally) = (stress(name), Tally::default());
    for seed in seeds {
        let run = stress.run(seed, &|| Ok(())).unwrap();
        assert_eq!(run.findings, [""; 0], "ccfl stress designs/{name}.toml, seed {seed}");
        tally.add(run.tally);
    }
    let stopped = tally.0.values().filter(|figures| !figures.named.is_empty());
    assert!(stopped.count() >= 3, "the runs met too few kinds of failure: {tally:?}");
}

#[test]
fn the_array_survives() {
    passes("oz976", 0..short_or_long(4, 24));
}

fn passes_each(name: &str, seeds: &[u64]) {
    let stress = stress(name);
    for seed in seeds {
        assert_eq!(stress.run(*seed, &|| Ok(())).unwrap().findings, [""; 0], "{name}, {seed}");
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn a_break_just_after_the_striking_frequency_keeps_the_voltage_limit() {
    passes_each("oz976", &[433, 1607, 1849]);
    passes_each("oz9939", &[209, 378, 637]);
}

#[test]
#[ignore = "slow; run `make test`"]
fn a_current_sense_that_is_stuck_at_the_start_keeps_no_other_channel_dark() {
    passes_each("oz976", &[2863]);
}

#[test]
#[ignore = "slow; run `make test`"]
fn the_single_chips_survive() {
    ["oz9939", "oz965", "oz968", "bit3105"].few(1).for_each(|name| passes(name, 0..12));
}

#[test]
#[ignore = "slow; run `make test`"]
fn the_universal_controller_survives() {
    passes("universal", 0..16);
}

#[test]
#[ignore = "long; run `make campaign`"]
fn campaign_the_universal_examples_survive() {
    passes("oz960-monitor", 0..12);
    passes("oz9938-monitor", 0..10);
    passes("universal-television", 2..5);
}

/// The core leaves the lamp a current that hovers at the least which counts.
#[test]
#[ignore = "slow; run `make test`"]
fn a_saturating_core_is_stopped_although_its_lamp_glimmers() {
    passes_each("universal", &[956]);
}

/// Its default tolerance would explain the drive of this half reading.
#[test]
#[ignore = "slow; run `make test`"]
fn a_known_tank_lets_it_find_a_current_sense_that_reads_half() {
    let text = include_str!("../../designs/oz9938-monitor.toml");
    let text = text.replace("[universal]", "[universal]\ntank_tolerance = '10%'");
    let run = Stress::new(&crate::common::design(&text)).run(288, &|| Ok(())).unwrap();
    assert!(run.findings.is_empty() && run.tally.0.contains_key("current sense reading half"));
}

#[test]
#[ignore = "slow; run `make test`"]
fn its_gate_drivers_stay_on_until_its_gates_are_off() {
    let design = crate::universal::universal(2, "half-bridge", "stop = 'individual'", "");
    assert_eq!(Stress::new(&design).run(51, &|| Ok(())).unwrap().findings, [""; 0]);
}

#[test]
#[ignore = "long; run `make campaign`"]
fn campaign_the_other_designs_survive() {
    passes("television-24v", 0..4);
    passes("monitor-zvs", 0..6);
    passes("notebook-8v", 0..8);
    passes("sign-48v", 0..8);
    passes("old-push-pull", 0..12);
    passes("old-full-bridge", 0..8);
}

/// The second run has the engine of the first, and the simulation a new one.
#[test]
fn a_runs_files_give_the_same_run() {
    let stress = stress("bit3105");
    let [_, run] = [1, 2].map(|seed| stress.run(seed, &|| Ok(())).unwrap());
    let design = Design::parse(&run.design, "design").unwrap();
    let scenario = Scenario::parse(&run.scenario, "scenario", &design).unwrap();
    let mut options = Options::default();
    options.target = Target::Board;
    let summary = Simulation::new(&design, &scenario, &options).unwrap().run(&mut ());
    let peak = summary.channels[0].lamp_v_peak / (1600.0 * std::f64::consts::SQRT_2);
    assert_eq!(Vec::from_iter(run.tally.0.values().map(|figures| figures.peak)), [peak]);
}
