//! No host can take an output to half the strike voltage.

use super::*;
use crate::tiers::Cases;

use ccfl_bsp::protocol::instrument::{Probe, choose};
use ccfl_rtl::instrument::{Kicks, Plan};
use ccfl_rtl::inverter::Stage;
use ccfl_rtl::units::seconds;

/// Twice the turns ratio, the least losses and the highest supply, with the tank at each corner.
fn extremes(setup: &Setup) -> Vec<String> {
    let is_ideal = setup.design.controller.plant().inverter.magnetizing_inductance().is_infinite();
    let corners = [(60, 60), (60, 140), (140, 60)];
    let event = |(leakage, cap)| {
        format!(
            "supply = '110%', turns_ratio = '200%', leakage = '{leakage}%', parallel_cap = '{cap}%', \
             winding_resistance = '60%', shunt_resistance = '167%', voltage_sense = 'open'"
        )
    };
    let mut events = Vec::from(corners.map(event));
    // A core without losses rings on with the series capacitor, and the design may not know of it.
    events.extend(is_ideal.then(|| format!("{}, magnetizing = '60uH'", events[0])));
    events
}

/// From one probe to the next.
fn longest(plan: &Plan) -> f64 {
    seconds(plan.rest) * if plan.stage == Stage::HalfBridge { 2.0 } else { 1.0 } + 1e-3
}

/// Asks for probes without a pause, so that each begins as soon as it may.
fn hammer(board: &mut SimulatedInstrument, plan: &Plan, probe: Probe, probes: u32) {
    let end = board.seconds() + f64::from(probes) * longest(plan);
    while board.seconds() < end {
        board.exchange(&probe.encode(0)).unwrap();
        board.wait(60e-6);
    }
}

fn stays_under_the_bound(text: &str) {
    let setup = setup(text);
    let (plan, mut highest) = (&setup.plan, 0.0_f64);
    for (corner, event) in extremes(&setup).into_iter().enumerate() {
        let event = format!("{event}, channel = 0");
        let mut board = board(&setup, &[event]);
        board.exchange(&choose(u16::MAX)).unwrap();
        // The length of a probe moves the next one's phase, and where chopping stops.
        for first_scan in 0..if corner % 3 == 0 { 8 } else { 2 } {
            let probe = Probe { kicks: Kicks::Joined, delay: 0, first_scan, reads_voltage: true };
            hammer(&mut board, plan, probe, 3);
        }
        for delay in 0..if corner == 0 { 16 } else { 8 } {
            let probe = Probe { kicks: Kicks::Two, delay, first_scan: 0, reads_voltage: true };
            hammer(&mut board, plan, probe, 1);
        }
        assert_eq!(board.violations(), [""; 0]);
        highest = highest.max(board.peak());
    }
    println!("{highest:.0} V of the bound's {:.0} V", plan.bound);
    assert!(highest < plan.bound && plan.bound < half_strike(&setup.design), "{highest} V");
    assert!(highest > 0.4 * plan.bound, "{highest} V does not test the bound");
}

#[test]
fn the_worst_host_stays_under_the_bound() {
    let texts = [SINGLE_BRIDGE, PUSH_PULL, ACTIVE_CLAMP, REAL_CORE, HALF_BRIDGES];
    texts.few(1).for_each(stays_under_the_bound);
}

/// Any command at any time, and the enable pin and reset in the middle of probes.
fn stays_under_it_at_random(text: &str) {
    let (setup, mut random) = (setup(text), fastrand::Rng::with_seed(1));
    let (design, plan) = (&setup.design, &setup.plan);
    let enable = design.controller.description().pin(ccfl_rtl::description::Role::Enable).unwrap();
    let span = 2.0 * longest(plan);
    let mut events = vec![(0.0, format!("{}, channel = 0", extremes(&setup)[0]))];
    for n in 1..16 {
        let at = (f64::from(n) + random.f64() / 2.0) * span;
        events.push((at, format!("{enable} = false, power_cycle = {}", n % 3 == 0)));
        events.push((at + 1e-6, format!("{enable} = true")));
    }
    let mut board =
        SimulatedInstrument::new(design, plan, &scenario(design, 1.0, &events)).unwrap();
    while board.seconds() < 16.0 * span {
        let kicks = [Kicks::One, Kicks::Two, Kicks::Joined][random.usize(..3)];
        let (delay, first_scan) = (random.u16(..), random.u16(..));
        let probe = Probe { kicks, delay, first_scan, reads_voltage: random.bool() };
        let noise = vec![random.u8(..); random.usize(..3)];
        let channels = choose(random.u16(..) | u16::from(random.u8(..4) > 0));
        board.exchange(&[channels, noise, probe.encode(random.u16(..))].concat()).unwrap();
        board.wait(230e-6);
    }
    assert_eq!(board.violations(), [""; 0]);
    assert!((0.3 * plan.bound..plan.bound).contains(&board.peak()), "{} V", board.peak());
}

#[test]
#[ignore = "slow; run `make test`"]
fn so_does_a_random_one_with_stops() {
    [FULL_BRIDGE, PUSH_PULLS, HALF_BRIDGE, ACTIVE_CLAMP]
        .into_iter()
        .for_each(stays_under_it_at_random);
}

#[test]
fn the_host_probes_nothing_unless_the_board_is_ready_and_the_supply_is_in_range() {
    for (text, event, why) in [
        (FULL_BRIDGE, "supply = '120%'", "safe up to 13.2 V"),
        (PUSH_PULL, "supply = '120%'", "safe up to 13.2 V"),
        (FULL_BRIDGE, "supply = '0%'", "switch it on"),
        (FULL_BRIDGE, "ena = false", "the enable pin is off"),
        (SINGLE_BRIDGE, "fault_input = true", "the fault input has tripped"),
        (SINGLE_BRIDGE, "adc_ovp = 'missing'", "an ADC does not answer"),
    ] {
        let setup = setup(text);
        let mut board = board(&setup, &[event]);
        let error = measure_over(&mut board, &setup).unwrap_err().to_string();
        assert!(error.contains(why) && board.peak() < 1.0, "{error}, {} V", board.peak());
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn a_tank_far_beyond_the_bound_gets_no_second_probe() {
    let setup = setup(SINGLE_BRIDGE);
    let mut board = board(&setup, &["turns_ratio = '300%', leakage = '25%', parallel_cap = '25%'"]);
    let measurement = measure_over(&mut board, &setup).unwrap();
    assert_eq!(measurement.channels[0].verdict.name(), "too high");
    // A second kick would double that.
    assert!(board.peak() < 1.5 * half_strike(&setup.design), "{} V", board.peak());
}

#[test]
fn a_design_that_cannot_be_measured_is_refused_with_the_reason() {
    let slow = "sense = { divider_bottom = '18nF', detector = 'precision', hold_series = '1k' }";
    for (text, why) in [
        (include_str!("../../../designs/old-full-bridge.toml"), "does not get past the diodes"),
        (include_str!("../../../designs/old-push-pull.toml"), "does not get past the diodes"),
        (slow, "too slow to catch the peak"),
        ("inverter.supply = '60V'", "even the shortest probe could reach"),
        (
            "lamp = { strike = '650V', limit = '6.4kV' }\ninverter.highest_supply = '18V'",
            "codes of the voltage",
        ),
    ] {
        let error = Setup::new(&design(text)).unwrap_err().to_string();
        assert!(error.contains(why), "{error}");
    }
}
