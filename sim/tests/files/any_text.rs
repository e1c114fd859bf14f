//! Seeded property tests: no text makes a parser panic.

use crate::scenario;
use ccfl_sim::input::{Unit, exact, parse_quantity};
use ccfl_sim::{Design, Review, Scenario};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const VALUE: &str = "[-+ ]?[0-9]{0,4}[.,kRµ]?[0-9]{0,3}(e-?[0-9]{1,5})? ?[pnuµμmMkKİß]?(F|H|V|A|s|Hz|Ω|%|\\+sst|\\PC)?";

proptest! {
    #![proptest_config(Config { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_text_is_read_or_refused_by_name(text in "(\\PC|\n|\\[|\\]|=|\"|event|lamp|duration){0,30}") {
        for outcome in [Design::parse(&text, "mine.toml").map(drop), scenario(&text).map(drop)] {
            prop_assert!(outcome.err().is_none_or(|error| error.to_string().starts_with("mine.toml:")));
        }
    }

    #[test]
    fn a_design_that_is_accepted_can_be_built_and_reviewed(
        key in "oz976\\.(rt|rt1|ct|lct|resonator)|oz972\\.(ctimr|sst)|inverter\\.(supply|leakage|turns_ratio)|lamp\\.(current|limit)",
        value in VALUE,
    ) {
        if let Ok(design) = Design::parse(&format!("{key} = {value:?}"), "mine.toml") {
            ccfl_bsp::gateware::board(&design.controller, design.board.driver);
            prop_assert!(Review::of(&design).figures.iter().all(|figure| figure.value.is_finite() && (figure.value > 0.0 || figure.name == "half waves differ by")));
        }
    }

    #[test]
    fn any_printed_value_is_read_or_refused_by_line(
        key in "oz976\\.(rt1|ct)|inverter\\.(supply|leakage|turns_ratio)|lamp\\.current|chip",
        value in "([0-9]{1,4}|[-+±~:/,.@( %µΩ℃]|V|k|pF|mA|rms|DC|NC|J|to|max|OZ|\\PC){0,7}",
    ) {
        let outcome = Design::parse(&format!("{key} = {value:?}"), "mine.toml");
        prop_assert!(outcome.err().is_none_or(|error| error.to_string().starts_with("mine.toml:1:")));
    }

    #[test]
    fn any_event_is_read_or_refused_by_line(key in "at|vdim|vsync|supply|channel|strike_delay", value in VALUE) {
        let outcome = scenario(&format!("duration = \"1s\"\n[[event]]\n{key} = {value:?}\nAt = 0\nena = 1"));
        prop_assert!(outcome.err().is_none_or(|error| error.to_string().starts_with("mine.toml:")));
    }

    #[test]
    fn any_value_of_any_chips_key_is_built_or_refused(chip in 0..5_usize, key in 0..40_usize, value in VALUE) {
        let chip = Design::chips()[chip];
        let mut draft = Design::for_chip(chip).unwrap().controller.draft();
        let paths: Vec<_> = draft.tables().into_iter().flat_map(|table| table.fields()).map(|field| field.path[0]).collect();
        match Design::parse(&format!("chip = \"{chip}\"\n{} = {value:?}", paths[key % paths.len()]), "mine.toml") {
            Ok(design) => drop(design.controller.build()),
            Err(error) => prop_assert!(error.to_string().starts_with("mine.toml:2:"), "{}", error),
        }
    }

    #[test]
    fn any_pin_transfer_or_expectation_is_read_or_refused(
        key in "(event\\]\\]\nat = 0\n(adj_in|vseq|vdd|smbus|smbus\\.read))|(expect\\]\\]\n(at|current|brightness|peak_below|smbus|state|channel))",
        value in (VALUE, "( ?(period|sst|[0-9]{1,3}%|z))?").prop_map(|(value, tail)| value + &tail),
        in_list: bool,
    ) {
        let value = if in_list { format!("[{value:?}, {value:?}]") } else { format!("{value:?}") };
        let design = Design::for_chip("oz968").unwrap();
        let outcome = Scenario::parse(&format!("duration = \"1s\"\n[[{key} = {value}"), "mine.toml", &design);
        prop_assert!(outcome.err().is_none_or(|error| error.to_string().starts_with("mine.toml:")));
    }

    #[test]
    fn a_written_value_reads_back_unchanged(mantissa in 1.0..10.0_f64, power in -13..10_i32) {
        let value = mantissa * 10_f64.powi(power);
        prop_assert_eq!(parse_quantity(&exact(value, "F"), Unit::Farad), Ok(value));
        prop_assert_eq!(parse_quantity(&exact(value, "V"), Unit::Volt), Ok(value));
    }
}
