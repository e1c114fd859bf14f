//! The `[inputs]` table, in every command.

use crate::common::{Expect, Home};
use ccfl_sim::Design;

const INVERTED: &str = "chip = 'bit3105'\nbit3105.sst = '4.7nF'\ninputs.invert = ['EA', 'dimdc']";

fn home_with(design: &str) -> Home {
    let home = Home::new();
    home.write("mine.toml", design);
    home
}

#[test]
#[ignore = "slow; run `make test`"]
fn check_and_the_wiring_table_show_what_is_inverted_and_the_resistor_for_it() {
    let home = home_with(INVERTED);
    for command in ["check mine.toml", "check mine.toml --wiring"] {
        let said = home.ccfl(command).exits(0);
        let enable = said.lines().find(|line| line.contains("`ea`")).unwrap();
        assert!(enable.contains("runs when high; 4.7 kΩ down"), "{said}");
        assert!(said.contains("the chip sees 2.2 V less") && !said.contains("ea_n"), "{said}");
    }
    let json: serde_json::Value =
        serde_json::from_str(&home.ccfl("check mine.toml --json").exits(0)).unwrap();
    assert_eq!(json["inverted"], serde_json::json!(["ea", "dimdc"]));
    let usual = Design::parse("chip = 'bit3105'\nbit3105.sst = '4.7nF'", "usual").unwrap();
    home.write("usual.toml", &usual.to_commented_toml());
    let usual: serde_json::Value =
        serde_json::from_str(&home.ccfl("check usual.toml --json").exits(0)).unwrap();
    assert_eq!(json["warnings"], usual["warnings"]);

    assert!(!home.ccfl("check usual.toml").exits(0).contains("inverted"));
}

#[test]
#[ignore = "slow; run `make test`"]
fn an_enable_that_runs_when_high_is_not_pulled_up_and_keeps_off_the_shared_pins() {
    let home = home_with(INVERTED);
    crate::building::with_stand_ins(&home, "build mine.toml", 120).exits(0);
    assert!(home.read("out/build/top.pcf").contains("\nset_io ea "));
    home.write(
        "mine.toml",
        &format!("{INVERTED}\nboard.revision = 'cu-v1'\nboard.pins.ea = 'A23'"),
    );
    home.ccfl("check mine.toml").exits_saying(2, "Qwiic");
}

#[test]
fn the_table_is_written_as_it_was_read_and_the_filter_is_for_the_simulator_alone() {
    let text = format!("{INVERTED}\ninputs.filter = '4.7ms'");
    let design = Design::parse(&text, "mine").unwrap();
    assert_eq!(Design::parse(&design.to_toml(), "copy").unwrap(), design);
    assert_eq!(design.controller.draft().check().unwrap(), design.controller);
    let home = home_with(&text);
    home.ccfl("export mine.toml").exits(0);
    let verilog = home.read("out/export/bit3105.v");
    assert!(verilog.contains("// invert = [\"ea\", \"dimdc\"]") && !verilog.contains("4.7ms"));
    let empty = Design::parse("inputs = { invert = [], filter = 'none' }", "empty").unwrap();
    assert_eq!(empty, Design::default());
}

#[test]
fn what_cannot_be_inverted_is_refused_with_the_choices() {
    for (design, refusal) in [
        ("inputs.invert = ['ena_n']", "the choices are ena, pol, ind, sel0, sel1, vsync, vdim"),
        ("inputs.invert = ['fb']", "is no input that a host drives"),
        ("inputs.invert = true", "is no input that a host drives"),
        ("inputs.invert = ['ena', 'ENA']", "is given twice"),
        ("chip = 'oz968'\ninputs.invert = 'adj_in'", "the choices are vseq"),
        ("inputs.filter = '5s'", "1 µs to 1 s"),
    ] {
        home_with(design).ccfl("check mine.toml").exits_saying(2, refusal);
    }
}

#[test]
#[ignore = "long; run `make campaign`"]
fn campaign_stress_passes_and_a_sweeps_worst_corner_keeps_the_table() {
    let home = home_with(INVERTED);
    home.ccfl("stress mine.toml --seeds 0..6").exits(0);
    home.ccfl("sweep mine.toml --tank 0% --supply 0% --ageing 0%").exits(0);
    assert!(home.read("out/sweep/worst.toml").contains("invert = [\"ea\", \"dimdc\"]"));
}

#[test]
#[ignore = "needs yosys; run `make test`"]
fn the_safety_rules_are_proved_of_an_inverted_enable() {
    let home = home_with("chip = 'oz965'\noz965.sst = '100nF'\ninputs.invert = ['ena', 'adj']");
    home.ccfl("prove mine.toml --timeout 1800").exits_saying(0, "Every property holds");
}

#[test]
fn sim_says_when_pulses_need_a_filter() {
    for (design, event, advice) in [
        ("chip = 'oz965'", "adj = '1kHz'", Some("ADJ takes a steady voltage")),
        ("chip = 'oz976'", "vdim = '200Hz'", Some("an RC filter of 50 ms or more")),
        ("chip = 'bit3105'", "dimdc = '20kHz'", Some("follows pulses of up to 2 kHz")),
        ("chip = 'bit3105'", "dimdc = '2kHz'", None),
        ("chip = 'oz965'\ninputs.filter = '10ms'", "adj = '1kHz'", None),
    ] {
        let home = home_with(design);
        home.write("pulses.toml", &format!("duration = '10us'\nevent = [{{ at = 0, {event} }}]"));
        let said = home.ccfl("sim mine.toml --scenario pulses.toml").exits(0);
        assert!(advice.map_or(!said.contains("filter"), |it| said.contains(it)), "{said}");
    }
}
