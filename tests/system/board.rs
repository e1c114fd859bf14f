//! The whole board, pins in and pins out.

use crate::common::{Host, QUICK, design, run};
use crate::tiers::Cases;
use ccfl_bsp::protocol::Command;
use ccfl_rtl::oz976::HubState;
use ccfl_rtl::units::{clocks, seconds};
use ccfl_rtl::{ChannelState, Fault};
use ccfl_sim::Target;

#[test]
fn both_driver_styles_strike_and_only_the_bootstrapped_one_precharges() {
    for (driver, precharge) in [("ucc27282", 0.9e-3), ("p+n", 0.0)] {
        let design = design(&format!("{QUICK}[board]\ndriver = \"{driver}\""));
        let (summary, trace) = run(&design, Target::Board, 7e-3, &[(0.0, "sel0 = false")]);
        let states: Vec<_> = summary.channels.iter().map(|channel| channel.state).collect();
        assert_eq!(states, [&[ChannelState::Running; 8][..], &[ChannelState::Off; 4]].concat());
        assert!(!trace.conducts(0xf00, 0.0..1.0), "unselected channels stay off");

        let first = |wanted: fn(&ccfl_sim::Pins) -> bool| {
            seconds(trace.pins.iter().find(|(_, pins)| wanted(pins)).unwrap().0)
        };
        let (low_side, high_side) =
            (first(|pins| pins.gates.b != 0), first(|pins| pins.gates.a | pins.gates.c != 0));
        assert!(high_side > first(|pins| pins.ena_pp));
        assert!(
            (high_side - low_side - precharge).abs() < 0.05e-3,
            "{driver}: {low_side} s, {high_side} s"
        );
        assert_eq!(trace.status_at(7e-3).leds, 0b0000_0101);
    }
}

#[test]
fn a_channel_selected_too_late_for_its_precharge_stays_off() {
    let events = [(0.0, "sel0 = false"), (1.02e-3, "sel0 = true")];
    let (_, trace) = run(&design(QUICK), Target::Board, 1.3e-3, &events);
    assert!(trace.conducts(0x0ff, 1.2e-3..1.0) && !trace.conducts(0xf00, 0.0..1.0));
}

#[test]
fn fault_input_stops_every_gate_in_three_clocks_until_the_reset_button() {
    // In precharge, while striking, and while running.
    for at in [0.5e-3, 2.5e-3, 6.5e-3] {
        let events = [
            (at, "fault_input = true"),
            (at + 80e-9, "fault_input = false"),
            (at + 0.1e-3, "ena = false"),
            (at + 1.3e-3, "ena = true"),
            (at + 2.6e-3, "power_cycle = true"),
        ];
        let (_, trace) = run(&design(QUICK), Target::Board, at + 3.8e-3, &events);
        assert_eq!(clocks(trace.gates_off(0xfff, at).unwrap() - at), 3);
        assert!(!trace.conducts(0xfff, at + 30e-9..at + 2.6e-3));
        assert_eq!(trace.status_at(at + 2.5e-3).leds, 0b0100_0000);
        assert_eq!(trace.status_at(at + 3.8e-3).hub, HubState::Striking);
    }
}

#[test]
fn a_failed_adc_stops_every_gate_within_100_us_and_latches() {
    let failures = ["missing", "stuck-low", "stuck-high", "out-of-sequence"];
    let mut slowest = 0.0_f64;
    for (case, (key, failure)) in ["adc_fb", "adc_ovp"]
        .iter()
        .flat_map(|key| failures.map(|failure| (key, failure)))
        .enumerate()
        .one_in(3)
    {
        let at = 4e-3 + case as f64 * 2.9e-6;
        let events =
            [(at, format!("{key} = \"{failure}\"")), (at + 0.2e-3, "adc = \"healthy\"".into())];
        let (summary, trace) = run(&design(QUICK), Target::Board, 6.5e-3, &events);
        let off = trace.gates_off(0xfff, at).unwrap();
        slowest = slowest.max(off - at);
        assert!(off > at && !trace.conducts(0xfff, off..1.0), "{key} {failure}");
        assert!(
            summary.channels.iter().all(|channel| channel.fault == Fault::None),
            "no lamp is blamed"
        );
        assert_eq!(trace.status_at(6.5e-3).leds, 0b0010_0000);
    }
    println!("gates off {:.1} µs after the ADC failed", slowest * 1e6);
    assert!(slowest <= 100e-6);
}

#[test]
#[ignore = "slow; run `make test`"]
fn an_adc_that_powers_up_late_only_delays_the_start() {
    let events = [(0.0, "adc = \"missing\""), (1.5e-3, "adc = \"healthy\"")];
    let (summary, trace) = run(&design(QUICK), Target::Board, 8e-3, &events);
    assert!(!trace.conducts(0xfff, 0.0..1.5e-3));
    assert_eq!(summary.hub, Some(HubState::Running));
}

fn host(events: &[(f64, &str)]) -> Host {
    Host::new(&design(QUICK), events)
}

#[test]
fn host_dims_over_the_pins_and_sees_the_lit_current() {
    let mut host = host(&[(0.0, "pol = true, vdim = 3.5")]);
    let report = host.send(&Command::Dim(1.75).encode(), 22e-3);
    for (reported, real) in report.channels.iter().zip(host.0.summary().channels) {
        assert!((real.brightness - 0.25).abs() < 0.01, "{real:?}");
        // One sample of FB carries 3 % of ripple, and one of OVP up to 8 % of droop.
        assert!((reported.current / 6e-3 - 1.0).abs() < 0.05, "{reported:?}");
        assert!((900.0..1080.0).contains(&reported.peak_voltage), "{reported:?}");
        assert!((reported.overlap - real.overlap).abs() < 0.01, "{reported:?}");
    }
    host.send(&Command::BrightnessFromPins.encode(), 16e-3);
    assert_eq!(host.0.summary().channels[0].brightness, 1.0);
}

#[test]
fn host_cannot_clear_a_channels_fault_but_the_ena_pin_can() {
    let mut host = host(&[
        (0.0, "ind = true"),
        (6.5e-3, "channel = 9, lamp = \"shorted\""),
        (7e-3, "channel = 2, lamp = \"open\""),
        (8e-3, "channel = 9, lamp = \"healthy\""),
        (8e-3, "channel = 2, lamp = \"healthy\""),
        (36e-3, "ena = false"),
        (36.1e-3, "ena = true"),
    ]);
    assert_eq!(host.send(&[], 12e-3).first_failed, Some(9));
    assert_eq!(host.send(&Command::Off.encode(), 10e-3).hub, Some(HubState::Off));
    let report = host.send(&Command::On.encode(), 14e-3);
    assert_eq!(
        [0, 2, 9].map(|c| report.channels[c].state),
        [ChannelState::Running, ChannelState::Failed, ChannelState::Failed]
    );
    assert_eq!((report.channels[9].fault, report.first_failed), (Fault::Short, Some(9)));
    let report = host.send(&[], 16e-3);
    assert!(
        report.first_failed.is_none()
            && report.channels.iter().all(|channel| channel.state == ChannelState::Running)
    );
}

#[test]
#[ignore = "slow; run `make test`"]
fn host_cannot_clear_the_group_latch() {
    let mut host = host(&[
        (6.5e-3, "channel = 4, lamp = \"open\""),
        (7e-3, "channel = 4, lamp = \"healthy\""),
    ]);
    host.send(&[], 8e-3);
    host.send(&Command::Off.encode(), 8e-3);
    let report = host.send(&Command::On.encode(), 8e-3);
    assert_eq!(
        (report.hub, report.first_failed, report.host_off),
        (Some(HubState::Latched), Some(4), false)
    );
}
