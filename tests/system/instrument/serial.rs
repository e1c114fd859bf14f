//! The instrument and a controller are never taken for each other, and a bad line spoils nothing.

use super::{SINGLE_BRIDGE, board, measure_over, setup};
use crate::common::Host;
use anyhow::Result;
use ccfl_bsp::protocol::instrument::{Probe, choose};
use ccfl_bsp::protocol::{Command, Decoder, Link};
use ccfl_rtl::instrument::Kicks;
use ccfl_rtl::units::{clocks, seconds};
use ccfl_sim::measure::{LoadedBitstream, Session};
use ccfl_sim::{Design, SimulatedInstrument};

const PROBE: Probe = Probe { kicks: Kicks::Joined, delay: 0, first_scan: 0, reads_voltage: true };

impl Link for Host {
    fn exchange(&mut self, request: &[u8]) -> Result<Vec<u8>> {
        self.0.run_until(self.0.now() + clocks(100e-6), &mut ());
        Ok(self.0.exchange_serial(request))
    }

    fn seconds(&self) -> f64 {
        seconds(self.0.now())
    }
}

#[test]
fn the_monitors_decoder_makes_no_report_of_the_instrument_which_ignores_its_commands() {
    let mut board = board(&setup(SINGLE_BRIDGE), &["ea = true"]);
    let mut decoder = Decoder::default();
    while board.seconds() < 10e-3 {
        let bytes = board.exchange(&Command::On.encode()[7..]).unwrap();
        assert!(bytes.into_iter().all(|byte| decoder.push(byte).is_none()));
    }
    assert_eq!((decoder.other_version(), board.peak()), (Some(b'I'), 0.0));
}

#[test]
fn a_controller_is_not_measured_and_no_probe_moves_its_gates() {
    let (mut host, setup) = (Host::new(&Design::default(), &[(0.0, "ena = false")]), setup(""));
    let before = host.send(&[], 8e-3);
    let after = host.send(&[choose(u16::MAX), PROBE.encode(1)].concat(), 8e-3);
    assert_eq!((before.host_off, before.host_dimming), (after.host_off, after.host_dimming));
    assert!(host.0.summary().channels.iter().all(|channel| channel.turn_ons == [0; 2]));
    assert_eq!(Session::new(&mut host, &setup).holds().unwrap(), LoadedBitstream::Controller);
    let error = measure_over(&mut host, &setup).unwrap_err().to_string();
    assert!(error.contains("holds a controller"), "{error}");
}

#[test]
fn the_instrument_of_another_design_is_not_used() {
    let mut board = board(&setup(SINGLE_BRIDGE), &["ea = true"]);
    for other in ["lamp.strike = '1kV'", "board.driver = 'ucc27282'"] {
        let other = setup(&format!("{SINGLE_BRIDGE}\n{other}"));
        let error = measure_over(&mut board, &other).unwrap_err().to_string();
        assert!(error.contains("another design") && board.peak() == 0.0, "{error}");
    }
}

/// Spoils one byte in so many, in both directions.
struct Noisy(SimulatedInstrument, fastrand::Rng, u32);

impl Link for Noisy {
    fn exchange(&mut self, request: &[u8]) -> Result<Vec<u8>> {
        let Self(board, random, odds) = self;
        let mut spoil = |bytes: &[u8]| {
            Vec::from_iter(bytes.iter().map(|byte| byte ^ u8::from(random.u32(..*odds) == 0)))
        };
        let answer = board.exchange(&spoil(request))?;
        Ok(spoil(&answer))
    }

    fn seconds(&self) -> f64 {
        self.0.seconds()
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn lost_commands_and_readings_are_asked_for_again() {
    let setup = setup(SINGLE_BRIDGE);
    let mut line = Noisy(board(&setup, &["leakage = '130%'"]), fastrand::Rng::with_seed(1), 150);
    let channel = measure_over(&mut line, &setup).unwrap().channels.remove(0);
    let leakage = channel.tank.leakage.unwrap();
    assert!(
        channel.verdict.name() == "healthy" && (leakage / 0.39 - 1.0).abs() < 0.02,
        "{channel:?}"
    );
}
