//! The Rust names that the release's manual and its crates' front pages show.
//!
//! The compiler is the check: if this no longer builds, neither does someone's program.

#![allow(dead_code, reason = "it is compiled, and not run")]

use ccfl_rtl::{RangeError, array, bit3105, oz965, oz968, oz972, oz976, oz9939, verilog};
use ccfl_sim::{Design, Options, Scenario, Simulation};
use rust_hdl::prelude::*;

type Chips = (oz976::Oz976, oz972::Oz972, oz965::Oz965, oz968::Oz968, bit3105::Bit3105);

fn export() -> Result<[String; 2], RangeError> {
    let mut design = array::Design::default();
    design.hub.ct = 270e-12;
    let (mut parts, mut plant) = (oz9939::Parts::default(), oz9939::reference_plant());
    (parts.timer, plant.guarded) = (2.2e-6, false);
    Ok([
        verilog::export(&mut array::Array::new(&design.check()?), "backlight"),
        verilog::export(&mut oz9939::Oz9939::new(&parts, &plant)?, "oz9939"),
    ])
}

#[derive(LogicBlock)]
struct OwnBlock {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
}

impl Logic for OwnBlock {
    fn update(&mut self) {}
}

ccfl_rtl::ports!(OwnBlock: enable);

fn simulate(design: &str, scenario: &str) -> anyhow::Result<(bool, f64, Vec<String>)> {
    let design = Design::parse(design, "my design")?;
    Scenario::built_in("start-up", &design)?;
    let scenario = Scenario::parse(scenario, "my scenario", &design)?;
    let summary = Simulation::new(&design, &scenario, &Options::default())?.run(&mut ());
    let outcomes = summary.expectations.iter().map(|it| format!("{} {}", it.expected, it.found));
    Ok((summary.passed(), summary.channels[0].lamp_i_rms, outcomes.collect()))
}
