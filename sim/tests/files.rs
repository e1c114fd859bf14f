//! Design and scenario files, as people write them and miswrite them.

use ccfl_sim::input::{Unit, exact, parse_quantity};
use ccfl_sim::{Design, Review, Scenario};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use std::{fs, path::Path};

fn design_error(text: &str) -> String {
    Design::parse(text, "mine.toml").unwrap_err().to_string()
}

fn scenario(text: &str) -> anyhow::Result<Scenario> {
    Scenario::parse(text, "mine.toml", &Design::default())
}

#[test]
fn every_spelling_of_a_value_is_the_same_number() {
    let spellings: [(Unit, f64, &[&str]); 6] = [
        (
            Unit::Ohm,
            48_700.0,
            &[
                "48.7k",
                "48K7",
                "48,7 kΩ",
                "48700",
                "48.7\u{a0}k\u{2126}",
                "48.7 KOhm",
                "48700R",
                "0.0487M",
            ],
        ),
        (
            Unit::Farad,
            4.7e-9,
            &[
                "4n7",
                "4700 pF",
                "0.0047µF",
                "0.0047\u{3bc}F",
                ".0047uF",
                "4.7e-9",
                "4N7F",
                "4.7NF",
                "0,0047 UF",
            ],
        ),
        (Unit::Henry, 0.26, &["260mH", "260 MH", "0.26"]),
        (Unit::Hertz, 4e6, &["4MHz", "4mhz", "4000 kHz", "4e6"]),
        (Unit::Volt, 1.5, &["1.5V", "1V5", "1500mV", "+1,5 v"]),
        (Unit::Second, 0.04, &["40ms", "40 MS", "0.04", "40000us"]),
    ];
    for (unit, value, texts) in spellings {
        texts.iter().for_each(|text| assert_eq!(parse_quantity(text, unit), Ok(value), "{text}"));
    }
}

#[test]
fn a_wrong_design_is_refused_with_its_line_cause_and_remedy() {
    let cases = [
        ("[oz976]\nct = 220", "mine.toml:2: `ct` = \"220\" could be pF, nF or µF; add the unit"),
        ("[oz976]\nct = \"220k\u{3a9}\"", "is a resistance, not a capacitance"),
        ("[oz976]\nrt = \"48,700\"", "could be 48.700 or 48700"),
        ("[oz976]\nrt = \"-5k\"", "is negative"),
        ("[oz976]\nrt = nan", "is not a resistance"),
        (
            "[oz976]\n\nresonater = \"4MHz\"",
            ":3: unknown key `resonater` in [oz976]; did you mean `resonator`?",
        ),
        (
            "[oz976]\nrt = \"39k\"",
            ":2: RT is 39 kΩ, outside the range of 40 kΩ to 150 kΩ; change `oz976.rt`",
        ),
        ("[oz976]\nrt = \"150k\"", ":2: the lamp frequency is 20.45 kHz"),
        ("[oz976]\nrt1 = \"22k\"", ":2: the striking frequency"),
        ("[oz976]\nlct = \"47nF\"", ":2: the LCT frequency"),
        ("[oz976]\nresonator = \"8MHz\"", ":2: the resonator"),
        ("[oz976]\nrt = 48.7k", "with straight quotes"),
        ("[oz976]\nrt = \"50k\"\nRT = \"60k\"", ":3: `rt` is given twice"),
        ("channels = 7", ":1: an OZ976 has 6, 8, 10 or 12 channels"),
        ("chip = \"oz967\"", "did you mean `oz976`?"),
        ("[lamp]\nper_channel = 5", "range of 1 to 4"),
        ("[board]\nrevision = \"v3\"", "cu-v1, cu-v2"),
        ("[board.pins]\nvsync = \"A3\"", "set `revision`"),
    ];
    for (text, expected) in cases {
        assert!(design_error(text).contains(expected), "{text}: {}", design_error(text));
    }
    assert!(design_error(&" ".repeat(3 << 20)).contains("2 MiB"));
}

#[test]
fn a_wrong_scenario_is_refused_with_its_line_cause_and_remedy() {
    let cases = [
        ("at = \"50ms\"\nena = false", ":3: `at` = \"50ms\" is after the end at 40 ms"),
        ("ena = false", ":2: the event has no time"),
        ("at = \"1ms\"", "changes nothing"),
        ("at = 20\nena = false", "could be ms or s"),
        ("at = \"1ms\"\nlamp = \"open\"", ":4: `lamp` = \"open\" names no channel"),
        ("at = \"1ms\"\nlamp = \"open\"\nchannel = 12", "from 0 to 11"),
        ("at = \"1ms\"\nchannel = 1", "nothing happens"),
        ("at = \"1ms\"\nlamp = \"short\"\nchannel = 1", "did you mean `shorted`?"),
        ("at = \"1ms\"\nvdim = \"12V\"", "from 0 V to 5 V"),
    ];
    for (event, expected) in cases {
        let error =
            scenario(&format!("duration = \"40ms\"\n[[event]]\n{event}")).unwrap_err().to_string();
        assert!(error.contains(expected), "{event}: {error}");
    }
    assert!(scenario("").unwrap_err().to_string().contains("no length"));
    assert!(scenario("duration = \"1000s\"").unwrap_err().to_string().contains("120 s"));
    let crowded = format!("duration = \"1s\"\n{}", "[[event]]\nat = 0\nena = 1\n".repeat(10_001));
    assert!(scenario(&crowded).unwrap_err().to_string().contains("10000 events"));
}

#[test]
fn events_may_come_in_any_order_and_any_case() {
    let sorted = scenario(
        "duration = \"9ms\"\n[[event]]\nat = \"1ms\"\nena = false\n[[event]]\nat = \"2ms\"\nvsync = \"off\"",
    );
    let jumbled = scenario(
        "Duration = \"9MS\"\n[[EVENT]]\nAT = \"1ms + 1ms\"\nVsync = \"OFF\"\n[[event]]\nENA = \"Low\"\nat = \"1ms\"",
    );
    assert_eq!(sorted.unwrap(), jumbled.unwrap());
}

#[test]
fn any_encoding_gives_the_same_design() {
    let text = "Chip = \"OZ976TN\"\r\n[OZ972]\r\nCTIMR = \"0.47\u{a0}µF\"\r\n";
    let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| {
        format!("{mark}{text}").encode_utf16().flat_map(order).collect()
    };
    let encodings: [Vec<u8>; 6] = [
        text.into(),
        format!("\u{feff}{text}").into(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        text.chars().map(|c| c as u8).collect(),
    ];
    let file = tempfile::NamedTempFile::new().unwrap();
    for bytes in encodings {
        fs::write(&file, bytes).unwrap();
        assert_eq!(Design::read(file.path()).unwrap().settings.design().channel.ctimr, 0.47e-6);
    }
}

#[test]
fn the_examples_read_back_from_their_own_text_and_draw_no_warning() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../designs");
    assert_eq!(Design::read(&examples.join("oz976.toml")).unwrap(), Design::default());
    for file in fs::read_dir(examples).unwrap() {
        let design = Design::read(&file.unwrap().path()).unwrap();
        assert_eq!(Design::parse(&design.to_toml(), "again").unwrap(), design);
        assert_eq!(Review::of(&design).warnings, [""; 0]);
        Scenario::built_ins()
            .for_each(|(name, _)| assert!(Scenario::built_in(name, &design).is_ok(), "{name}"));
    }
}

#[test]
fn a_design_that_will_not_work_draws_its_warning() {
    let cases = [
        ("inverter.supply = \"7V\"", "supply is too low"),
        ("oz976 = { ct = \"400pF\", rt1 = \"open\" }", "out of reach"),
        ("oz976.rt1 = \"135k\"", "sits on the open resonance"),
        ("oz976 = { ct = \"192pF\", rt1 = \"open\" }", "a lamp that breaks can ring"),
        ("oz976 = { ct = \"462pF\", rt1 = \"30k\" }", "a short resonates at 29"),
        ("inverter = { supply = \"120V\", turns_ratio = 9, series_cap = \"10nF\" }", "UCC27282"),
        ("lamp.strike = \"1700V\"", "cannot strike"),
    ];
    for (text, expected) in cases {
        let warnings = Review::of(&Design::parse(text, "mine").unwrap()).warnings;
        assert!(warnings.iter().any(|warning| warning.contains(expected)), "{text}: {warnings:?}");
    }
}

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
            ccfl_bsp::gateware::Board::new(&design.settings, design.board.driver);
            prop_assert!(Review::of(&design).figures.iter().all(|figure| figure.value.is_finite() && figure.value > 0.0));
        }
    }

    #[test]
    fn any_event_is_read_or_refused_by_line(key in "at|vdim|vsync|supply|channel|strike_delay", value in VALUE) {
        let outcome = scenario(&format!("duration = \"1s\"\n[[event]]\n{key} = {value:?}\nAt = 0\nena = 1"));
        prop_assert!(outcome.err().is_none_or(|error| error.to_string().starts_with("mine.toml:")));
    }

    #[test]
    fn a_written_value_reads_back_unchanged(mantissa in 1.0..10.0_f64, power in -13..10_i32) {
        let value = mantissa * 10_f64.powi(power);
        prop_assert_eq!(parse_quantity(&exact(value, "F"), Unit::Farad), Ok(value));
        prop_assert_eq!(parse_quantity(&exact(value, "V"), Unit::Volt), Ok(value));
    }
}
