//! The supply's range, the lamp's highest current, and the values that a design leaves out.

use crate::{design, design_error};
use ccfl_sim::stress::Stress;
use ccfl_sim::sweep::{Tolerances, corners};
use ccfl_sim::{Design, Review};

fn assumed(design: &Design) -> Vec<&'static str> {
    Review::of(design).assumed.iter().map(|assumed| assumed.key).collect()
}

#[test]
fn a_range_of_the_supply_has_several_spellings_and_never_reaches_the_controller() {
    let keys = design("inverter = { supply = 15, lowest_supply = 9, highest_supply = 21 }");
    let spellings =
        ["'9V to 21V'", "'9~21VDC'", "'DC 9-21V'", "'9 – 21 V'", "'15V ±40%'", "'15±6V'"];
    for range in spellings.iter().chain(&["[9, 21]", "['9V', '15V', '21V']"]) {
        assert_eq!(design(&format!("inverter.supply = {range}")), keys, "{range}");
    }
    assert_eq!(design(&keys.to_toml()), keys);
    let plain = design("inverter.supply = 15");
    assert!(keys != plain && keys.hardware_toml() == plain.hardware_toml());
}

#[test]
fn limits_that_contradict_the_nominal_values_are_refused() {
    let cases = [
        ("inverter.supply = '21V to 9V'", "from its lowest to its highest"),
        ("inverter.supply = [9, 24, 21]", "from its lowest to its highest"),
        ("inverter.supply = [9, 12, 15, 21]", "from its lowest to its highest"),
        ("inverter.supply = [4, 12, 21]", "the lowest supply is 4 V, outside the range of 4.8 V"),
        ("inverter.lowest_supply = 13", "the lowest supply is 13 V"),
        ("inverter.highest_supply = 11", "the highest supply is 11 V"),
        ("inverter.highest_supply = 31", "outside the range of 12 V to 30 V"),
        ("inverter = { supply = '9-21V', lowest_supply = 8 }", "give it in one place"),
        ("lamp.highest_current = '5mA'", "below the rated one"),
    ];
    for (text, expected) in cases {
        let error = design_error(text);
        assert!(error.starts_with("mine.toml:1:") && error.contains(expected), "{text}: {error}");
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn check_warns_of_what_fails_only_at_an_end_of_the_range() {
    let cases = [
        ("chip = 'oz9939'", "lowest_supply = 8", "the supply is too low: at 8 V"),
        ("chip = 'oz9939'", "highest_supply = 24", "with the supply at 24 V, the pulses"),
        (
            "chip = 'oz965'\noz965.ovp = 'none'",
            "highest_supply = 7",
            "with the supply at 7 V, with no lamp",
        ),
        ("", "lowest_supply = 9", "does not start below 9.92 V"),
    ];
    for (chip, end, expected) in cases {
        let warnings = Review::of(&design(&format!("{chip}\ninverter.{end}"))).warnings;
        let count = warnings.iter().filter(|warning| warning.contains(expected)).count();
        assert_eq!(count, 1, "{end}: {warnings:?}");
    }
    // A supply that is known to be tight needs no room for 10 %.
    let warnings = |supply| {
        Review::of(&design(&format!("chip = 'oz9939'\ninverter.supply = '{supply}'"))).warnings
    };
    assert!(warnings("10.5V")[0].contains("too low") && warnings("10.5V ±1%").is_empty());
}

#[test]
fn sweep_and_stress_go_to_the_ends_of_the_range() {
    let wide = design("chip = 'oz9939'\ninverter.supply = [10.2, 12, 21]");
    let swept = corners(&wide, Tolerances::USUAL);
    let mut supplies = Vec::from_iter(swept.iter().map(|(_, design)| design.corner.supply));
    supplies.dedup();
    assert_eq!(supplies, [1.0, 0.85, 1.75]);
    assert_eq!(design(&swept[8].1.to_toml()), swept[8].1);

    let stress = Stress::new(&wide);
    let drawn = |seed| design(&stress.run(seed, &|| Ok(())).unwrap().design).corner.supply;
    let drawn = Vec::from_iter((0..6).map(drawn));
    assert!(drawn.contains(&0.85) && drawn.contains(&1.75), "{drawn:?}");
}

#[test]
fn a_value_is_assumed_until_a_file_gives_it_or_a_program_changes_it() {
    let all = assumed(&design(""));
    let expected = "inverter.supply inverter.turns_ratio inverter.leakage inverter.series_cap \
        inverter.parallel_cap inverter.winding_resistance inverter.shunt_resistance \
        lamp.per_channel lamp.current lamp.voltage lamp.strike lamp.limit";
    assert_eq!(all.join(" "), expected);
    assert_eq!(assumed(&design("INVERTER.Supply = '12V'")), all[1..]);
    assert_eq!(assumed(&design(&Design::default().to_toml())), [""; 0]);

    let mut changed = ccfl_rtl::array::Design::default();
    changed.plant.inverter.supply = 13.0;
    assert_eq!(assumed(&changed.check().unwrap().into()), all[1..]);
}

#[test]
#[ignore = "slow; run `make test`"]
fn a_commented_file_keeps_its_values_and_what_is_assumed_of_them() {
    for chip in Design::chips() {
        let own = design(&format!("chip = '{chip}'\nlamp = {{ current = '5mA', voltage = 650 }}"));
        let again = design(&own.to_commented_toml());
        assert!(again == own && assumed(&again) == assumed(&own), "{chip}");
        assert!(assumed(&own).contains(&"lamp.strike") && !assumed(&own).contains(&"lamp.voltage"));
    }
}
