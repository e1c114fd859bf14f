//! `ccfl new` and `check`, and the help around them.

use crate::common::{Expect, Home, SINGLE_CHIPS};
use crate::trial::trial;

#[test]
fn check_gives_the_datasheets_figures_and_the_sense_parts() {
    let review: serde_json::Value =
        serde_json::from_str(&Home::new().ccfl("check --json").exits(0)).unwrap();
    // 675e3 / (220 × 48.7) kHz; 102e3 / (10 × 48.7) Hz; 1.28 V / 5.402 mA; 15 pF × (2263 V / 2.22 V − 1).
    let expected = [
        ("lamp frequency", 63_002.0),
        ("LCT frequency", 209.45),
        ("resonance with no lamp", 85.7e3),
        ("R1, current sense", 236.95),
        ("C2, voltage divider", 15.27e-9),
        ("R4, VINS upper", 54e3),
    ];
    for (name, value) in expected {
        let figure = review["figures"]
            .as_array()
            .unwrap()
            .iter()
            .find(|figure| figure["name"] == name)
            .unwrap();
        assert!((figure["value"].as_f64().unwrap() / value - 1.0).abs() < 0.002, "{figure}");
    }
}

#[test]
fn new_writes_each_chips_design_and_never_over_a_file() {
    let home = Home::new();
    // The frequencies of each datasheet's equation, with the parts of its own test or example.
    for (chip, hertz) in SINGLE_CHIPS.iter().map(|chip| (*chip, trial(chip).frequency)) {
        let file = format!("my {chip}.toml");
        home.ccfl(&format!("new --chip {}GN", chip.to_uppercase())).arg(&file).exits(0);
        let said = home.ccfl("check --json").arg(&file).exits(0);
        let review: serde_json::Value = serde_json::from_str(&said).unwrap();
        assert!(review["chip"] == chip && review["warnings"] == serde_json::json!([]), "{review}");
        assert!(
            (review["figures"][0]["value"].as_f64().unwrap() / hertz - 1.0).abs() < 0.002,
            "{review}"
        );
    }
    home.write("design.toml", "mine");
    home.ccfl("new").exits_saying(2, "design.toml exists already");
    home.ccfl("new other.toml --chip oz9938").exits_saying(2, "did you mean `oz9939`?");
    home.ccfl("new absent/other.toml").exits_saying(2, "check that its folder exists");
    assert_eq!(
        (home.read("design.toml"), home.path("").read_dir().unwrap().count()),
        ("mine".into(), 5)
    );
}

#[test]
fn help_has_examples_and_bash_completes() {
    let home = Home::new();
    for command in
        ["", "new", "check", "sim", "sweep", "export", "prove", "build", "flash", "monitor"]
    {
        let help = home.ccfl(&format!("{command} --help")).exits(0);
        assert!(help.contains(&format!("\n  ccfl {command}")) && !help.contains('\x1b'), "{help}");
    }
    home.write("completions", &home.ccfl("completions bash").exits(0));
    let script = ". ./completions; COMP_WORDS=(ccfl sw); COMP_CWORD=1; _ccfl ccfl sw ccfl; echo \"$COMPREPLY\"";
    assert_eq!(home.tool("bash").args(["-c", script]).exits(0), "sweep\n");
}

#[test]
fn check_points_out_a_transformer_or_a_lamp_that_was_left_at_its_defaults() {
    let home = Home::new();
    home.write("mine.toml", "lamp.current = \"5.5mA\"");
    let said = home.ccfl("check mine.toml").exits(0);
    assert!(
        said.contains("note: [inverter] has the default") && !said.contains("note: [lamp]"),
        "{said}"
    );
}
