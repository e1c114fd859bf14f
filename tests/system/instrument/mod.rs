//! The instrument of `ccfl measure` and its host, on simulated boards.

mod accuracy;
mod proofs;
mod safety;
mod serial;
mod verdicts;

use crate::common::{design, scenario};
use ccfl_bsp::protocol::Link;
use ccfl_sim::measure::{Channel, Measurement, Session, Setup};
use ccfl_sim::{Design, SimulatedInstrument};

const FULL_BRIDGE: &str = "channels = 6";
const SINGLE_BRIDGE: &str = "chip = 'bit3105'";
const REAL_CORE: &str = include_str!("../../../designs/monitor-zvs.toml");
const PUSH_PULL: &str = "chip = 'oz9939'";
const HALF_BRIDGE: &str = include_str!("../../../designs/half-bridge-24v.toml");
const ACTIVE_CLAMP: &str = "chip = 'oz965'";
const PUSH_PULLS: &str = "chip = 'universal'\nchannels = 4\ninverter.stage = 'push-pull'";
const HALF_BRIDGES: &str = "chip = 'universal'\nchannels = 4\n\
    inverter = { stage = 'half-bridge', magnetizing = 'ideal', primary_resistance = 'ideal' }";

fn setup(text: &str) -> Setup {
    Setup::new(&design(text)).unwrap()
}

/// A board to which each of the `events` has happened from the start.
fn board(setup: &Setup, events: &[impl AsRef<str>]) -> SimulatedInstrument {
    let events = Vec::from_iter(events.iter().map(|keys| (0.0, keys)));
    SimulatedInstrument::new(&setup.design, &setup.plan, &scenario(&setup.design, 1.0, &events))
        .unwrap()
}

fn measure_over<'a>(link: &mut dyn Link, setup: &'a Setup) -> anyhow::Result<Measurement<'a>> {
    Ok(Measurement::of(setup, Session::new(link, setup).survey(|_| Ok(()))?))
}

/// Measures such a board, and fails if that breaks a rule.
fn measure(text: &str, events: &[impl AsRef<str>]) -> (Vec<Channel>, Option<Design>) {
    let setup = setup(text);
    let mut board = board(&setup, events);
    let measurement = measure_over(&mut board, &setup).unwrap();
    assert_eq!(board.violations(), [""; 0]);
    assert!(board.peak() < half_strike(&setup.design), "{} V", board.peak());
    (measurement.channels.clone(), measurement.design(true).ok())
}

/// As a peak voltage.
fn half_strike(design: &Design) -> f64 {
    design.controller.plant_by_lamp().lamp.strike * 2_f64.sqrt() / 2.0
}
