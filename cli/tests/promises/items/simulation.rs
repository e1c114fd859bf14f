//! Setting a simulation of `ccfl_sim` up, and running it.

use super::Value;
use anyhow::Result;
use ccfl_bsp::BoardDesign;
use ccfl_rtl::array::Settings;
use ccfl_sim::{
    Corner, Design, EngineKind, Observer, Options, Scenario, Simulation, Summary, Target,
};
use std::fmt::Debug;
use std::path::Path;

fields!(Design { board: BoardDesign, corner: Corner });
signatures! {
    Design::read: fn(&Path) -> Result<Design>,
    Design::parse: fn(&str, &str) -> Result<Design>,
    Design::to_toml: fn(&Design) -> String,
    Design::to_commented_toml: fn(&Design) -> String,
    Design::chips: fn() -> Vec<&'static str>,
    Design::for_chip: fn(&str) -> Result<Design>,
    Design::chip: fn(&Design) -> &'static str,
    Design::channels: fn(&Design) -> usize,
}
implements!(Design: Value + Default + From<Settings>);

fields!(Corner { supply: f64, leakage: f64, parallel_cap: f64, voltage: f64, strike: f64 });
implements!(Corner: Value + Copy + Default);

signatures! {
    Scenario::built_ins: fn(&Design) -> Vec<(&'static str, &'static str)>,
    Scenario::built_in: fn(&str, &Design) -> Result<Scenario>,
    Scenario::read: fn(&Path, &Design) -> Result<Scenario>,
    Scenario::parse: fn(&str, &str, &Design) -> Result<Scenario>,
    Scenario::duration: fn(&Scenario) -> u64,
    Scenario::needs_board: fn(&Scenario) -> bool,
}
implements!(Scenario: Value);

fields!(Options { engine: Option<EngineKind>, target: Target, internals: bool });
implements!(Options: Clone + Debug + Default + Send + Sync);

signatures! {
    Simulation::new: fn(&Design, &Scenario, &Options) -> Result<Simulation>,
    Simulation::now: fn(&Simulation) -> u64,
    Simulation::run_until: fn(&mut Simulation, u64, &mut dyn Observer),
    Simulation::run: fn(Simulation, &mut dyn Observer) -> Summary,
    Simulation::summary: fn(&Simulation) -> Summary,
    Simulation::exchange_serial: fn(&mut Simulation, &[u8]) -> Vec<u8>,
}

variants!(Target: Chip, Board);
implements!(Target: Value + Copy + Default + Eq);

signatures! {
    EngineKind::fastest: fn() -> EngineKind,
    EngineKind::name: fn(EngineKind) -> &'static str,
}
implements!(EngineKind: Value + Copy + Eq);

#[test]
fn engines_keep_their_names() {
    assert_eq!(
        [EngineKind::Native, EngineKind::Verilator].map(EngineKind::name),
        ["native", "verilator"]
    );
}

#[test]
fn options_and_corners_keep_their_defaults() {
    let Options { engine, target, internals, .. } = Options::default();
    assert_eq!((engine, target, internals), (None, Target::Chip, false));
    let Corner { supply, leakage, parallel_cap, voltage, strike, .. } = Corner::default();
    assert_eq!([supply, leakage, parallel_cap, voltage, strike], [1.0; 5]);
}
