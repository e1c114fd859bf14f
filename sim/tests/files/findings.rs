//! Findings as data: their values clear them, and their advice agrees.

use crate::{design, design_error};
use ccfl_rtl::units::si;
use ccfl_sim::{Code, Design, Finding, Review, Severity};

fn findings(text: &str) -> Vec<Finding> {
    Review::of(&design(text)).findings
}

fn found(text: &str, code: Code) -> Option<Finding> {
    findings(text).into_iter().find(|finding| finding.code == code)
}

const FAULTY: [(&str, Code); 6] = [
    ("chip = 'universal'\nlamp.strike = '1590V'", Code::NoStrike),
    ("chip = 'oz965'\noz965.ovp = 'none'\ninverter.supply = '12V'", Code::OverVoltage),
    ("chip = 'oz968'\ninverter.turns_ratio = 260", Code::FalseTrip),
    ("inverter.series_cap = '0.22uF'", Code::ShortCurrent),
    ("chip = 'universal'\nlamp.voltage = '1.05kV'", Code::NearLimit),
    ("chip = 'oz9939'\ninverter.turns_ratio = 60\nlamp.strike = '1.55kV'", Code::NoStrike),
];

#[test]
fn the_value_of_a_finding_clears_it() {
    for (text, code) in &FAULTY[..5] {
        let finding = found(text, *code).unwrap_or_else(|| panic!("{text}: {:?}", findings(text)));
        let mended = format!("{text}\n{} = {:e}", finding.key, finding.value.expect(text));
        assert_eq!(found(&mended, *code), None, "{mended}");
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn a_frequency_near_the_resonance_fails_its_trial_as_a_lamp_breaks() {
    let design =
        design("channels = 6\noz976 = { ct = '192pF', rt1 = 'open' }\nboard.fast_trip = false");
    let review = Review::of(&design).with_trial(&design);
    let ringing = review.findings.iter().find(|finding| finding.code == Code::Ringing).unwrap();
    assert!(review.has_errors() && ringing.key == "oz976.frequency", "{ringing}");
}

#[test]
fn no_advice_treats_a_part_as_a_setting() {
    let parts =
        ["supply", "turns_ratio", "leakage", "parallel_cap", "series_cap", "limit", "strike"];
    for finding in FAULTY.iter().flat_map(|(text, _)| findings(text)) {
        for verb in ["raise", "lower", "change"] {
            let is_told = |key: &&str| finding.remedy.contains(&format!("{verb} `{key}`"));
            assert!(!parts.iter().any(is_told), "{finding}");
        }
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn a_weak_supply_is_named_and_the_tank_is_not_blamed() {
    let text = "chip = 'universal'\nchannels = 2\nlamp.per_channel = 2\n\
                inverter = { supply_resistance = '3R', supply_cap = '470uF' }";
    let review = Review::of(&design(text)).with_trial(&design(text));
    assert_eq!(
        Vec::from_iter(review.faults().map(|finding| (finding.code, &*finding.key))),
        [Code::Trial, Code::WeakSupply].map(|code| (code, "inverter.supply_resistance"))
    );
}

#[test]
fn a_supply_above_60_v_is_an_error_until_it_is_said_to_be_isolated() {
    let severity = |keys: &str| {
        let findings = Review::of_wiring(&design(&format!("[inverter]\n{keys}")));
        findings.iter().find(|it| it.code == Code::NotIsolated).map(|it| it.severity)
    };
    assert_eq!(["supply = '60V'", "supply = '390V'\nisolated = true"].map(severity), [None; 2]);
    for keys in ["supply = '61V'", "supply = '58V ±5%'", "supply = '390V'\nisolated = false"] {
        assert_eq!(severity(keys), Some(Severity::Error), "{keys}");
    }
}

#[test]
fn what_is_assumed_stays_so_in_a_file_that_ccfl_writes() {
    let typed = design("chip = 'universal'\ninverter.leakage = '270mH'");
    let read_back = design(&typed.to_file());
    assert_eq!(Review::of(&read_back).assumed, Review::of(&typed).assumed);
    assert!(Review::of_wiring(&read_back).iter().any(|finding| finding.code == Code::NoDriver));
}

#[test]
fn every_value_reads_back_as_it_is_printed() {
    let resistance = |it: &Design| it.controller.plant().inverter.primary_resistance;
    let capacitance = |it: &Design| it.controller.plant().inverter.supply_cap.unwrap();
    for value in [1.5e-3, 0.1, 0.47, 1.0] {
        let read = design(&format!(
            "chip = 'oz9939'\n[inverter]\nprimary_resistance = '{}'\nsupply_resistance = 0.1\nsupply_cap = '{}'",
            si(value, "Ω"),
            si(value, "F")
        ));
        for found in [resistance(&read), capacitance(&read)] {
            assert!((found / value - 1.0).abs() < 1e-9, "{found} for {value}");
        }
    }
}

#[test]
fn a_file_of_very_many_keys_gets_its_first_error() {
    let keys: String = (0..190_000).map(|key| format!("k{key}=1\n")).collect();
    assert!(design_error(&keys).starts_with("mine.toml:1: unknown key `k0`"));
}
