//! The modules of `ccfl export` and of `verilog::export`, as a parent module sees them.

use crate::common::{Expect, Home, SINGLE_CHIPS};
use crate::released;
use ccfl_rtl::blocks::*;
use ccfl_rtl::ports::Ports;
use ccfl_rtl::verilog;

/// Each port's direction, width and name, in the order of the module's header.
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

/// A parent may connect by position, so a new port can only come last.
#[track_caller]
fn assert_begins_with(today: &[String], released: &[impl AsRef<str>], module: &str) {
    let released: Vec<_> = released.iter().map(AsRef::as_ref).collect();
    assert_eq!(today[..released.len().min(today.len())], released, "{module}");
}

fn assert_ports_kept(chip: &str, top: &str, module: &str) {
    let (home, design) = (Home::new(), released::path(&format!("designs/{chip}.toml")));
    home.ccfl("export --top").arg(top).arg(design).exits(0);
    let today = ports(&home.read(&format!("out/export/{module}.v")), module);
    assert_begins_with(&today, &released::lines(&format!("ports/{module}.txt")), module);
}

#[test]
fn the_arrays_modules_keep_their_ports() {
    assert_ports_kept("oz976", "chip", "oz976_array");
    assert_ports_kept("oz976", "hub", "oz976");
    assert_ports_kept("oz976", "channel", "oz972");
    assert_ports_kept("oz976", "board", "oz976_board");
}

#[test]
fn each_single_chip_and_its_board_keep_their_ports() {
    for chip in SINGLE_CHIPS {
        assert_ports_kept(chip, "chip", chip);
        assert_ports_kept(chip, "board", &format!("{chip}_board"));
    }
}

#[test]
fn each_public_block_keeps_its_ports() {
    let blocks: [(&str, Box<dyn Ports>); 16] = [
        ("BurstOscillator", Box::new(BurstOscillator::new(200.0, [0.2, 2.0]))),
        ("Comparator", Box::new(Comparator::new(1.0))),
        ("ErrorAmp", Box::new(ErrorAmp::new(Gain::for_bandwidth(1e3, 1.0, 1.0)))),
        ("Integrator", Box::new(Integrator::default())),
        ("Leg", Box::new(Leg::new(100e-9))),
        ("Modulator", Box::new(Modulator::default())),
        ("Oscillator", Box::new(Oscillator::new(50e3, 60e3))),
        ("SlotRam", Box::new(SlotRam::<16>::default())),
        ("SlotSequencer", Box::new(SlotSequencer::default())),
        ("SlotTimer", Box::new(SlotTimer::new(1e-3))),
        ("SoftStart", Box::new(SoftStart::new(800, 10e-3))),
        ("SpikeFilter", Box::new(SpikeFilter::new(50e-9))),
        ("Strobe", Box::new(Strobe::new(1e3))),
        ("Synchronizer", Box::new(Synchronizer::default())),
        ("Timer", Box::new(Timer::new(2))),
        ("TwoStepSoftStart", Box::new(TwoStepSoftStart::new(800, 0.5, [10e-3; 2]))),
    ];
    let lines = released::lines("ports/blocks.txt");
    for (name, mut block) in blocks {
        let today = ports(&verilog::export(&mut block, name), name);
        let listed = lines.iter().find_map(|line| line.strip_prefix(&format!("{name}: ")));
        assert_begins_with(&today, &listed.expect(name).split(", ").collect::<Vec<_>>(), name);
    }
}
