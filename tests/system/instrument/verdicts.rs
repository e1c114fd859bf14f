//! Each failure gets its name, and a sound channel beside it none.

use super::{ACTIVE_CLAMP, PUSH_PULLS, REAL_CORE, SINGLE_BRIDGE, measure};

fn verdicts(text: &str, events: &[impl AsRef<str>]) -> Vec<&'static str> {
    measure(text, events).0.iter().map(|channel| channel.verdict.name()).collect()
}

#[test]
#[ignore = "slow; run `make test`"]
fn one_measurement_of_the_array_names_every_failure() {
    let cases = [
        ("lamp = 'shorted'", "shorted"),
        ("lamp = 'bridged'", "shorted"),
        ("transformer = 'shorted-turns'", "shorted turns"),
        ("transformer = 'open-winding'", "open winding or dead sensor"),
        ("voltage_sense = 'open'", "open winding or dead sensor"),
        ("voltage_sense = '30%'", "dead sensor"),
        ("current_sense = '100%'", "dead sensor"),
        ("voltage_sense = 'half'", "stands out"),
        ("leakage = '120%'", "stands out"),
        ("lamp = 'open'", "healthy"),
        ("leakage = '104%', parallel_cap = '104%'", "healthy"),
        ("winding_resistance = '110%'", "healthy"),
    ];
    let events = (0..).zip(cases).map(|(n, (keys, _))| format!("channel = {n}, {keys}"));
    let (channels, design) = measure("", &Vec::from_iter(events));
    let found = Vec::from_iter(channels.iter().map(|channel| channel.verdict.name()));
    assert_eq!(found, cases.map(|(_, verdict)| verdict));
    assert_eq!(channels[0].tank.resonance_hz, None);
    let leakage = design.unwrap().controller.plant().inverter.leakage;
    assert!((leakage / 0.26 - 1.0).abs() < 0.02, "only the healthy channels count: {leakage} H");
}

#[test]
#[ignore = "slow; run `make test`"]
fn swapped_senses_and_shorted_turns_of_a_winding_with_little_resistance_are_named() {
    let events = [
        "channel = 1, voltage_sense = 'swapped', with = 4",
        "channel = 2, transformer = 'shorted-turns'",
    ];
    let expected =
        ["healthy", "swapped sensor", "shorted turns", "healthy", "swapped sensor", "healthy"];
    assert_eq!(verdicts(REAL_CORE, &events), expected);
}

#[test]
#[ignore = "long; run `make campaign`"]
fn campaign_a_failure_of_any_stage_needs_no_other_channel_to_compare_with() {
    let cases = [
        ("lamp = 'shorted'", "shorted"),
        ("transformer = 'shorted-turns'", "shorted turns"),
        ("transformer = 'open-winding'", "open winding or dead sensor"),
    ];
    for text in [SINGLE_BRIDGE, ACTIVE_CLAMP] {
        for (event, verdict) in &cases[..2] {
            let (channels, design) = measure(text, &[event]);
            assert_eq!((channels[0].verdict.name(), design), (*verdict, None), "{text}");
        }
    }
    let events = (0..).zip(cases).map(|(n, (keys, _))| format!("channel = {n}, {keys}"));
    let found = verdicts(PUSH_PULLS, &Vec::from_iter(events));
    assert_eq!(found, [cases[0].1, cases[1].1, cases[2].1, "healthy"]);
}

#[test]
#[ignore = "long; run `make campaign`"]
fn campaign_a_dummy_load_is_not_taken_for_a_bad_transformer() {
    assert_eq!(verdicts(SINGLE_BRIDGE, &["slope = 1"]), ["shorted"]);
}
