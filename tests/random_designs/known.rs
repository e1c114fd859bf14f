//! Designs whose fate is known: the judge must tell it, and `check` must name the cause.

use crate::judge::judge;
use crate::tiers::Cases;
use ccfl_sim::{Design, Review};

fn warnings(design: &Design) -> Vec<String> {
    Review::of(design).with_trial(design).warnings
}

#[test]
#[ignore = "long; run `make campaign`"]
fn campaign_the_examples_pass_their_trial_and_work() {
    for file in std::fs::read_dir("designs").unwrap() {
        let path = file.unwrap().path();
        let design = Design::read(&path).unwrap();
        // Its default tank cannot hold the steepest lamp, as the manual's limits say.
        let found = warnings(&design);
        assert_eq!(found.len(), usize::from(design.chip() == "oz968"), "{path:?}: {found:?}");
        // The default designs' long timers and their scenarios are tested elsewhere.
        if !path.ends_with(format!("{}.toml", design.chip())) {
            judge(&design).unwrap_or_else(|why| panic!("{path:?}: {why}"));
        }
    }
}

fn design(text: &str) -> Design {
    Design::parse(text, "known design").unwrap()
}

/// Its switch current peaks at 3 A, and the sense has decayed to 2.4 A by the end of each slow cycle.
#[test]
#[ignore = "slow; run `make test`"]
fn a_small_lamp_that_trips_scp_is_told_the_threshold_that_will_do() {
    let with_scp = |amperes: &str| {
        design(&format!(
            "chip = 'oz965'\n\
             oz965 = {{ frequency = '35kHz', sst = '47nF', ovp = 'none', lclmp = '1.2V', scp = '{amperes}' }}\n\
             lamp = {{ current = '5mA', voltage = '285V', strike = '350V' }}"
        ))
    };
    let trips = |design| judge(&design).is_err_and(|why| why.to_string().ends_with("short"));
    assert!(trips(with_scp("2.7A")));
    let found = warnings(&with_scp("2.7A"));
    assert!(found[0].ends_with("first clear `false-trip`, which is the likely cause"));
    let advised = found.iter().find_map(|warning| warning.split_once("makes `scp` "));
    assert!(!trips(with_scp(advised.unwrap().1.trim_end_matches(" or more"))));
}

#[test]
#[ignore = "slow; run `make test`"]
fn what_no_equation_foresees_is_found_and_its_remedy_works() {
    let bit3105 = "chip = 'bit3105'\nbit3105.sst = '3nF'\n";
    let oz968 = "chip = 'oz968'\noz968 = { sst = '15nF', scp = '4A' }\nlamp = { slope = -0.25, limit = '2kV' }\n";
    let cases = [
        (bit3105, ["bit3105.dimming_frequency = 1000", ""], "lower the dimming frequency"),
        (oz968, ["", "inverter.leakage = '180mH'"], "least steady current"),
    ];
    for (common, values, expected) in cases.few(1) {
        let [failing, mended] = values.map(|value| design(&format!("{common}{value}")));
        assert_eq!(Review::of(&failing).warnings, [""; 0]);
        assert!(judge(&failing).is_err(), "{expected}");
        assert!(warnings(&failing)[0].contains(expected), "{:?}", warnings(&failing));
        assert_eq!(warnings(&mended), [""; 0]);
        judge(&mended).unwrap();
    }
}

#[test]
#[ignore = "long; run `make campaign`"]
fn campaign_a_slow_lamp_is_not_blamed_for_bursts_that_the_trial_has_shortened() {
    let with_dimming = |hertz: u32| {
        let chip = "chip = 'bit3105'\nlamp = { time_constant = '400us', strike_current = '20%' }";
        warnings(&design(&format!("{chip}\nbit3105.dimming_frequency = {hertz}")))
    };
    assert!(with_dimming(100)[0].contains("the bursts are too short"));
    assert_eq!(with_dimming(40), [""; 0]);
}
