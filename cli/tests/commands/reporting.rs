//! `report.html` and `ccfl sweep`.

use crate::common::{Expect, Home};

/// The number in bold after `label`.
fn figure(page: &str, label: &str) -> f64 {
    let (_, rest) =
        page.split_once(&format!("{label} <b>")).unwrap_or_else(|| panic!("no {label:?}"));
    rest.split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn the_report_shows_what_staggering_does_and_keeps_the_users_text_as_text() {
    let home = Home::new();
    home.write("<script>.toml", "oz972.ctimr = \"20nF\"");
    let events =
        "{ at = 0, ind = true, vdim = 1.5 }, { at = \"21.6ms\", channel = 2, lamp = \"open\" }";
    home.write("half.toml", &format!("duration = \"23.5ms\"\nevent = [{events}]"));
    home.ccfl("sim <script>.toml --scenario half.toml").exits(0);
    let page = home.read("out/sim/report.html");
    assert!(page.contains("<h1>&lt;script&gt;.toml") && !page.contains("<script"));
    assert!(!page.contains("src=") && !page.contains("href="), "it needs no other file");
    for part in [
        "Passed.",
        "strikes</h2>",
        "channel 2 stops",
        "peak voltage (V)",
        "supply current (A)",
        "time (ns)",
    ] {
        assert!(page.contains(part), "{part}");
    }
    assert_eq!(figure(&page, "dead time here is"), 110.0);
    // The eleven lamps left, of 4.2 W on 12 V, draw 3.85 A for half the time: 1.93 A of ripple.
    // Staggered, six are always lit.
    assert!((figure(&page, "would make") - 1.93).abs() < 0.1 && figure(&page, "ripple is") < 0.2);
}

#[test]
fn table_report_and_json_give_each_lamp_of_a_channel() {
    let home = Home::new();
    home.write("one.toml", "chip = \"oz9939\"\noz9939.sstcmp = \"10nF\"");
    home.write("two.toml", &(home.read("one.toml") + "\nlamp.per_channel = 2"));
    let worn = "event = [{ at = 0, position = 1, lamp_voltage = \"125%\" }]";
    let even = "expect = [{ position = [0, 1], sensed_current = [\"98%\", \"108%\"] }]";
    home.write("worn.toml", &format!("duration = \"sst + 10ms\"\n{worn}\n{even}"));
    let said = home.ccfl("sim two.toml --scenario worn.toml").exits(1);
    assert!(
        said.lines().any(|row| row.contains("ch 0, lamp 0") && row.contains("MISSED")),
        "{said}"
    );

    let (json, page) = (home.json("out/sim/summary.json"), home.read("out/sim/report.html"));
    let current = |of: &serde_json::Value| of["lamp_i_rms"].as_f64().unwrap();
    let lamps = [0, 1].map(|position| current(&json["channels"][0]["lamps"][position]));
    assert!(lamps[0] > 1.1 * lamps[1] && lamps[1] == current(&json["channels"][0]), "{lamps:?}");
    assert_eq!(json["expectations"][1]["position"], 1);
    for (position, amperes) in lamps.into_iter().enumerate() {
        let cells = ["0".into(), position.to_string(), format!("{:.2} mA", amperes * 1e3)];
        let words = said.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(words.contains(&cells.join(" ")), "{said}");
        assert!(page.contains(&cells.join("</td><td>")));
    }
    assert!(!home.ccfl("sim one.toml --scenario start-up").exits(0).contains("most current"));
}

#[test]
#[ignore = "slow; run `make test`"]
fn the_report_of_a_crowded_run_stays_under_2_mb() {
    let home = Home::new();
    home.write("chip.toml", "chip = \"oz9939\"\noz9939 = { timer = \"30nF\", sstcmp = \"10nF\" }");
    let step = |n: u32| {
        format!(
            "[[event]]\nat = \"{0}us\"\nena = {1}\n[[expect]]\nat = \"{0}us\"\nfault = \"none\"\n",
            n * 4,
            n % 2
        )
    };
    home.write(
        "crowd.toml",
        &format!("duration = \"60ms\"\n{}", (0..10_000).map(step).collect::<String>()),
    );
    home.ccfl("sim chip.toml --scenario crowd.toml").exits(0);
    let page = home.read("out/sim/report.html");
    assert!(page.len() < 2_000_000 && page.contains("And 9000 more"), "{} bytes", page.len());
}

fn sweep_and_rerun_its_worst_corner(home: &Home, engine: &str) {
    home.write("chip.toml", "chip = \"oz9939\"\noz9939 = { timer = \"30nF\", sstcmp = \"10nF\" }");
    let ccfl = |arguments: &str| {
        let mut command = home.ccfl(&format!("{arguments} --engine {engine}"));
        command.env("CCFL_CACHE", home.path("cache"));
        command
    };
    ccfl("sweep chip.toml --supply 30%").exits_saying(1, "The worst corner is low supply");
    let summary = home.json("out/sweep/summary.json");
    let corners = summary["corners"].as_array().unwrap();
    let passes = |corner: &serde_json::Value| {
        corner["margins"].as_object().unwrap().values().all(|m| m.as_f64() > Some(0.0))
    };
    assert!(corners.len() == 9 && passes(&corners[0]) && !passes(&corners[2]), "{summary}");
    assert!(home.read("out/sweep/margins.svg").contains("high supply, large tank, aged lamp"));

    assert!(home.read("out/sweep/worst.toml").contains("[corner]\nsupply = \"70%\""));
    ccfl("sim out/sweep/worst.toml --scenario start-up").exits_saying(1, "MISSED");
}

#[test]
#[ignore = "slow; run `make test`"]
fn the_worst_corner_of_a_sweep_fails_again_alone() {
    let home = Home::new();
    sweep_and_rerun_its_worst_corner(&home, "auto");
    home.ccfl("sweep --tank 80%").exits_saying(2, "from 0 to 50");
}

#[test]
#[ignore = "long; run `make campaign`"]
fn campaign_a_sweep_holds_the_lamp_to_its_highest_current_over_the_designs_range() {
    let home = Home::new();
    home.write(
        "chip.toml",
        "chip = 'oz9939'\noz9939 = { timer = '30nF', sstcmp = '10nF' }\n\
         inverter.supply = [11, 12, 18]\nlamp.highest_current = '6.4mA'",
    );
    home.ccfl("sweep chip.toml").exits_saying(1, "not safe: channel 0 carried over 6.4 mA");
    assert!(home.read("out/sweep/worst.toml").contains("[corner]\nsupply = \"150%\""));
    home.ccfl("sweep chip.toml --supply 2%").exits(0);
    let nominal = &home.json("out/sweep/summary.json")["corners"][0];
    let [current, margin] = [&nominal["lamp_i_rms"], &nominal["margins"]["highest_current"]]
        .map(|value| value.as_f64().unwrap());
    assert!((margin - (1.0 - current / 6.4e-3)).abs() < 0.02, "{nominal}");
}

#[test]
#[ignore = "long; run `make campaign`"]
fn campaign_verilator_compiles_once_for_a_whole_sweep() {
    let home = Home::new();
    sweep_and_rerun_its_worst_corner(&home, "verilator");
    let cached = home.path("cache/verilated").read_dir().unwrap().flatten();
    assert_eq!(cached.filter(|file| file.path().extension() == Some("so".as_ref())).count(), 1);
}

#[test]
fn a_failed_report_names_and_highlights_its_miss() {
    let home = Home::new();
    let event = "event = [{ at = 0, ind = true }, { at = 0, channel = 4, lamp = 'open' }]";
    home.write(
        "miss.toml",
        &format!("duration = '20ms'\n{event}\nexpect = [{{ channel = 4, state = 'running' }}]"),
    );
    home.ccfl("sim --scenario miss.toml").exits(1);
    let page = home.read("out/sim/report.html");
    assert!(page.contains("in ch 4: expected state running, found striking"), "the verdict");
    let marked = Vec::from_iter(page.split("<tr class=\"missed\">").skip(1));
    assert!(marked.iter().any(|row| row.split("</tr>").next().unwrap().contains("MISSED")));
    let (_, overview) = page.split_once("The lamps through the run").unwrap();
    let (overview, _) = overview.split_once("<h2>").unwrap();
    assert!(overview.contains("channel 4") && !overview.contains("channel 0"));
}
