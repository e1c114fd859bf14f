//! The modules of `ccfl export`, as a parent module that connects by name sees them.

use crate::common::{Expect, Home};
use crate::released::{self, CHIPS, assert_kept};

/// Each port's direction, width and name.
fn ports(verilog: &str, module: &str) -> Vec<String> {
    let (_, text) = verilog.split_once(&format!("module {module}(")).expect(module);
    let (header, body) = text.split("endmodule").next().unwrap().split_once(");").unwrap();
    let declarations: Vec<Vec<&str>> = body
        .lines()
        .map(|line| line.trim_end_matches(';').split_whitespace().collect::<Vec<_>>())
        .filter(|words| matches!(words[..], ["input" | "output" | "inout", ..]))
        .collect();
    let describe = |name: &str| {
        let words = declarations.iter().find(|words| words.last() == Some(&name)).expect(name);
        let highest = words.iter().find_map(|word| word.strip_prefix('['));
        let highest = highest.map_or(0, |bits| bits.trim_end_matches(":0]").parse().unwrap());
        format!("{} {} {name}", words[0], highest + 1)
    };
    header.split(',').map(str::trim).map(describe).collect()
}

fn assert_ports_kept(chip: &str, top: &str, module: &str) {
    let (home, design) = (Home::new(), released::design(chip));
    home.ccfl("export --top").arg(top).arg(design).exits(0);
    let today = ports(&home.read(&format!("out/export/{module}.v")), module);
    assert_kept(&released::lines(&format!("ports/{module}.txt")), &today, module);
}

#[test]
fn the_arrays_modules_keep_their_ports() {
    assert_ports_kept("oz976", "chip", "oz976_array");
    assert_ports_kept("oz976", "hub", "oz976");
    assert_ports_kept("oz976", "channel", "oz972");
    assert_ports_kept("oz976", "board", "oz976_board");
}

#[test]
fn each_other_chip_and_its_board_keep_their_ports() {
    for chip in CHIPS.into_iter().filter(|chip| *chip != "oz976") {
        assert_ports_kept(chip, "chip", chip);
        assert_ports_kept(chip, "board", &format!("{chip}_board"));
    }
}
