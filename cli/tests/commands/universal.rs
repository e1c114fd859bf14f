//! The commands, on the universal controller.

use crate::common::{Expect, Home};
use crate::tiers::Cases;

const TELEVISION: &str = include_str!("../../../designs/universal-television.toml");

#[test]
#[ignore = "slow; run `make test`"]
fn a_new_file_says_what_to_do_and_takes_each_stage() {
    let home = Home::new();
    home.ccfl("new mine.toml --chip OZ9938GN").exits_saying(2, "ccfl new --chip universal");
    home.ccfl("new mine.toml --chip Universal").exits(0);
    let text = home.read("mine.toml");
    assert!(text.contains("# 1. Find the stage") && text.contains("\nstagger = false "), "{text}");
    for (stage, gates) in [("full-bridge", 4), ("half-bridge", 2), ("push-pull", 2)].one_in(2) {
        let text = text.replace("stage = \"full-bridge\"", &format!("stage = {stage:?}"));
        home.write("mine.toml", &text);
        home.ccfl("check mine.toml").exits_saying(0, "No errors so far");
        let table = home.ccfl("check mine.toml --wiring").exits(0);
        assert_eq!(table.matches("| `gate_").count(), gates, "{table}");
        assert!(table.contains("`ena_n`") && !table.contains("sel0"), "{table}");
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn the_hosts_brightness_shows_in_the_summary_and_the_waveforms() {
    let home = Home::new();
    home.write("mine.toml", "chip = 'universal'\nchannels = 1\nuniversal.spread = '3%'");
    home.write("dim.toml", "duration = '80ms'\n[[event]]\nat = 0\nbrightness = '0.5%'");
    home.ccfl("sim mine.toml --scenario dim.toml").exits(0);
    let light = home.json("out/sim/summary.json")["channels"][0]["light"].as_f64().unwrap();
    assert!((light / 0.005 - 1.0).abs() < 0.1, "{light}");
    assert!(home.read("out/sim/report.html").contains("<h2>Spectrum</h2>"));
    assert!(!home.read("out/sim/waves.gtkw").contains("hub.talk"));
}

#[test]
#[ignore = "long; run `make campaign`"]
fn campaign_the_default_design_has_its_margins_at_every_corner() {
    let home = Home::new();
    home.write("mine.toml", "chip = 'universal'\nchannels = 1\nuniversal.soft_start = '4ms'");
    home.ccfl("sweep mine.toml").exits(0);
}

#[test]
fn monitor_dims_it_and_trims_a_channel_of_no_other_chip() {
    let home = Home::new();
    home.write("mine.toml", "chip = 'universal'");
    let said =
        home.ccfl("monitor mine.toml --sim --brightness 50 --trim 1=90 --count 1 --json").exits(0);
    let report: serde_json::Value = serde_json::from_str(&said).unwrap();
    assert!(report["chip"] == "universal" && report["host_dimming"] == true, "{report}");
    home.ccfl("monitor mine.toml --sim --trim 2=90 --count 1").exits_saying(2, "from 0 to 1");
    home.ccfl("monitor --sim --trim 1=90 --count 1").exits_saying(2, "only the universal");
    home.ccfl("monitor mine.toml --sim --trim 1=110").exits_saying(2, "such as 3=90");
}

#[test]
#[ignore = "needs Icarus Verilog and Verilator; run `make test`"]
fn its_exports_pass_the_linters() {
    let home = Home::new();
    home.write("set.toml", TELEVISION);
    home.write("plain.toml", "chip = 'universal'\nchannels = 1\ninverter.stage = 'push-pull'");
    let mut files = Vec::new();
    for (design, top) in [("set", "chip"), ("set", "board"), ("plain", "chip"), ("plain", "board")]
    {
        home.ccfl(&format!("export {design}.toml --top {top} --name {design}_{top} --out ."))
            .exits(0);
        files.push(format!("{design}_{top}.v"));
    }
    home.tool("iverilog").args(["-o", "all"]).args(&files).exits(0);
    let quiet = ["-Wno-WIDTH", "-Wno-MULTITOP", "-Wno-CASEINCOMPLETE", "-Wno-UNOPTFLAT"];
    home.tool("verilator").arg("--lint-only").args(quiet).args(&files).exits(0);
}

#[test]
#[ignore = "long; run `make campaign`"]
fn campaign_twelve_channels_with_everything_on_fit_in_6200_cells_at_100_mhz() {
    let home = Home::new();
    home.write("set.toml", TELEVISION);
    home.ccfl("build set.toml --board cu-v2").exits(0);
    let summary = home.json("out/build/summary.json");
    let figure = |name: &str| summary[name].as_f64().unwrap();
    assert!((4000.0..=6200.0).contains(&figure("logic_cells")), "{summary}");
    assert!(figure("fmax_mhz") >= 100.0 && figure("icetime_mhz") >= 100.0, "{summary}");
    assert!(figure("block_rams") <= 26.0, "{summary}");
}
