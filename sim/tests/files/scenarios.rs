//! Events and expectations of scenario files.

use crate::scenario;
use ccfl_sim::{Design, Scenario};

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
        ("at = \"1ms\"\nslope = 0.2", "names no channel"),
        ("at = \"1ms\"\nchannel = 1\nslope = 3", "`slope`"),
        ("at = \"1ms\"\nramp = \"2ms\"", "add a line like supply"),
        ("at = 0\nvoltage_sense = \"open\"", "names no channel"),
        ("at = 0\nchannel = 1\nvoltage_sense = \"stuk\"", "did you mean `stuck`?"),
        ("at = 0\nchannel = 1\ncurrent_sense = \"500%\"", "out of range"),
        ("at = 0\nchannel = 1\ncurrent_sense = \"swapped\"", "add a line like with = 1"),
        ("at = 0\nchannel = 1\nwith = 1\ncurrent_sense = \"swapped\"", "is the same channel"),
        ("at = 0\nchannel = 1\nwith = 2\ncurrent_sense = \"open\"", "nothing is swapped"),
        ("at = 0\nchannel = 1\ntransformer = \"shorted\"", "shorted-turns"),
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
fn a_pin_or_scenario_that_the_chip_lacks_is_refused_with_those_that_it_has() {
    let cases = [
        (
            "oz968",
            "[[event]]\nat = 0\nena = false",
            "the choices are at, vseq, smbc, smbd, vdd, fb, ovp, adj_in, scp, vins, vseq_glitch",
        ),
        (
            "bit3105",
            "[[event]]\nat = 0\nvdim = 1",
            "the choices are at, ea, avdd, inn, olp, clamp, dimdc, vins, ea_glitch",
        ),
        ("oz965", "[[event]]\nat = 0\nsmbus = { read = 1 }", "unknown key `smbus`"),
        ("oz965", "[[event]]\nat = 0\nchannel = 1\nlamp = \"open\"", "write 0"),
        ("oz965", "[[event]]\nat = 0\ncurrent_sense = \"swapped\"", "needs a second channel"),
        ("oz965", "[[expect]]\nhub = \"off\"", "unknown key `hub`"),
        ("oz968", "[[event]]\nat = 0\nsmbus = { write = 0xaa }", "neither a read nor a write"),
        ("oz968", "[[event]]\nat = 0\nsmbus = { read = 0x1aa }", "from 0x00 to 0xff"),
        ("oz9939", "[[event]]\nat = 0\ndim = \"200Hz 130%\"", "out of range"),
        (
            "oz976",
            "[[expect]]\ncurrent = \"6mA\"",
            ":3: `current` takes its lowest and highest value",
        ),
        ("oz976", "[[expect]]\nstate = \"runing\"", "did you mean `running`?"),
        ("oz976", "[[expect]]\nchannel = 1", "nothing is expected"),
        ("oz976", "[[expect]]\nchannel = []\nstate = \"off\"", "is empty"),
        ("oz976", "[[expect]]\nat = \"2s\"\nstate = \"off\"", "after the end"),
    ];
    for (chip, text, expected) in cases {
        let parsed = Scenario::parse(
            &format!("duration = \"1s\"\n{text}"),
            "mine",
            &Design::for_chip(chip).unwrap(),
        );
        let error = parsed.unwrap_err().to_string();
        assert!(error.contains(expected), "{text}: {error}");
    }
    let error =
        Scenario::built_in("dimming-vsync", &Design::for_chip("OZ9939GN").unwrap()).unwrap_err();
    assert!(error.to_string().contains("dimming, dimming-analog, dimming-external"), "{error}");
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
