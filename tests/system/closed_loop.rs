//! The closed-loop limits, on the chips alone and through the whole board.
//!
//! IND is high, so that each channel can be a case of its own. `--nocapture` prints the figures.

use crate::common::{QUICK, RESTRIKE_WAIT, design, run};
use crate::family::lamps::Events;
use crate::tiers::Cases;
use ccfl_rtl::{ChannelState, Fault};
use ccfl_sim::{Design, Target};

/// The mean of a rectified 6 mA sine.
const SET_POINT: f64 = 6e-3 * 0.900_316;

/// The peak of 1600 V RMS.
const LIMIT: f64 = 2262.74;

/// Every lamp is regulated by then.
const SETTLED: f64 = 9e-3;

/// Channels take turns at having a lamp of 90, 100 and 110 % voltage.
fn spread_lamps(design: &Design) -> Events {
    let lamp = |channel: usize| {
        format!("ind = true, channel = {channel}, lamp_voltage = \"{}%\"", 90 + channel % 3 * 10)
    };
    (0..design.channels()).map(|channel| (0.0, lamp(channel))).collect()
}

/// The reference inverter with its tank scaled to another lamp frequency, on six channels.
fn scaled_to(hertz: f64) -> String {
    let scale = 63e3 / hertz;
    let rt1 = if hertz > 120e3 { "open" } else { "220k" };
    format!(
        "channels = 6\n{QUICK}[oz976]\nct = {:e}\nrt1 = \"{rt1}\"\n\
         [inverter]\nleakage = {}\nseries_cap = {:e}\nparallel_cap = {:e}",
        0.675 / 48.7e3 / hertz,
        0.26 * scale,
        1e-6 * scale,
        15e-12 * scale
    )
}

fn current_is_regulated(design: &Design, target: Target) {
    let mut events = spread_lamps(design);
    events.extend([(0.0, "supply = \"10.8V\"".into()), (15e-3, "supply = \"13.2V\"".into())]);
    let (_, trace) = run(design, target, 23e-3, &events);
    let spans = (0..design.channels())
        .flat_map(|channel| [(channel, 12e-3..15e-3), (channel, 20e-3..23e-3)]);
    let errors = spans.map(|(channel, span)| {
        (trace.mean(channel, span, |cycle| cycle.lamp_i_mean) / SET_POINT - 1.0).abs()
    });
    let worst = errors.max_by(f64::total_cmp).unwrap();
    println!("current error {:.2} %", worst * 100.0);
    assert!(worst <= 0.01, "the current is off by {worst}");
}

fn missing_lamp_is_held_at_the_limit_for_ctimr(design: &Design, target: Target) {
    let events = [(0.0, "ind = true, supply = \"13.2V\", channel = 3, lamp = \"open\"")];
    let (summary, trace) = run(design, target, 32e-3, &events);
    let (reached, _) =
        trace.cycles_of(3, 0.0..1.0).find(|(_, cycle)| cycle.ovp_peak >= 2.22).unwrap();
    let lasted = trace.gates_off(1 << 3, reached.end).unwrap() - reached.end;
    let peak = summary.channels[3].lamp_v_peak / LIMIT;
    println!(
        "missing lamp: peak {peak:.3} × limit, stopped {:+.2} % from CTIMR",
        (lasted / 20e-3 - 1.0) * 100.0
    );
    assert!(peak <= 1.10, "the voltage reached {peak} × its limit");
    assert!((lasted / 20e-3 - 1.0).abs() <= 0.02, "it stopped after {lasted} s");
    assert_eq!(summary.channels[3].fault, Fault::OpenLamp);
    assert_eq!(summary.channels[2].state, ChannelState::Running);
}

/// Every channel meets one of three faults, each at another point of the cycle and of its burst.
///
/// With bursts, `patience` is how much longer the run must be for enough of them to pass.
fn faults_are_caught(design: &Design, target: Target, vdim: f64, patience: f64) {
    let fault = |channel: usize| {
        (16e-3 + channel as f64 * 0.3771e-3, ["open", "shorted", "open", "bridged"][channel % 4])
    };
    let mut events = spread_lamps(design);
    events.push((SETTLED - 4.5e-3, format!("vdim = {vdim}")));
    events.extend(
        (0..design.channels())
            .map(|c| (fault(c).0, format!("channel = {c}, lamp = \"{}\"", fault(c).1))),
    );
    let (summary, trace) = run(design, target, 21e-3 + patience, &events);
    let (mut slowest, mut highest) = (0.0_f64, 0.0_f64);
    for (channel, result) in summary.channels.iter().enumerate() {
        let (at, kind) = fault(channel);
        let off = trace
            .gates_off(1 << channel, at)
            .unwrap_or_else(|| panic!("channel {channel} runs on"));
        assert!(off > at, "channel {channel} stopped before its fault");
        let causes: &[Fault] =
            if kind == "open" { &[Fault::BrokenLamp, Fault::OverVoltage] } else { &[Fault::Short] };
        assert!(
            causes.contains(&result.fault),
            "{kind} on channel {channel} was taken for {}",
            result.fault
        );
        slowest = slowest.max(trace.driven_time(channel, at..off));
        highest = highest.max(trace.highest(channel, at..1.0, |cycle| cycle.lamp_v_peak) / LIMIT);
    }
    println!(
        "faults at VDIM {vdim}: off after {:.0} µs driven, peak {highest:.2} × limit",
        slowest * 1e6
    );
    let longest = if patience == 0.0 { 300e-6 } else { RESTRIKE_WAIT };
    assert!(slowest <= longest, "a fault was driven for {slowest} s");
    assert!(highest <= 1.6, "the voltage reached {highest} × its limit");
}

fn bursts_start_gently_and_never_trip(design: &Design, target: Target) {
    // With POL low, 1 V is full brightness and 2 V is dark; near 1.99 V a burst is a single cycle.
    let levels = [1.01, 1.5, 1.9, 1.98, 1.99, 1.995, 2.2, 1.7];
    let mut events = spread_lamps(design);
    events.extend(
        levels
            .iter()
            .enumerate()
            .map(|(step, vdim)| (SETTLED + step as f64 * 4.8e-3, format!("vdim = {vdim}"))),
    );
    let (summary, trace) = run(design, target, 58e-3, &events);
    let mut worst = 0.0_f64;
    for (channel, result) in summary.channels.iter().enumerate() {
        assert_eq!(
            (result.state, result.fault),
            (ChannelState::Running, Fault::None),
            "channel {channel}"
        );
        assert!(
            (result.brightness - 0.3).abs() < 0.02,
            "channel {channel} is at {}",
            result.brightness
        );
        let steady = trace.highest(channel, 11e-3..13e-3, |cycle| cycle.lamp_i_peak);
        worst = worst.max(trace.highest(channel, 13e-3..1.0, |cycle| cycle.lamp_i_peak) / steady);
    }
    println!("burst start: {worst:.3} × the steady peak");
    assert!(worst <= 1.10, "a burst began with {worst} × the steady peak");
}

/// A scan of 13 frames of 1.6 µs would alias at multiples of 24.04 kHz.
fn subjects() -> impl Iterator<Item = (Design, Target)> {
    let scaled = [150e3, 48_077.0, 30e3, 72_115.0, 96_154.0].map(scaled_to);
    let boards = [QUICK.into()].into_iter().chain(scaled).map(|text| (text, Target::Board));
    boards.chain([(QUICK.into(), Target::Chip)]).map(|(text, target)| {
        let design = design(&text);
        println!("{target:?} at {:.0} Hz:", design.controller.timing().run_frequency);
        (design, target)
    })
}

#[test]
fn current_is_within_one_percent() {
    subjects().few(4).for_each(|(design, target)| current_is_regulated(&design, target));
}

#[test]
fn missing_lamp_stops_after_ctimr() {
    for (design, target) in subjects().few(1) {
        missing_lamp_is_held_at_the_limit_for_ctimr(&design, target);
    }
}

#[test]
fn broken_or_shorted_lamp_stops_within_300_us() {
    for (design, target) in subjects().few(2) {
        faults_are_caught(&design, target, 0.0, 0.0);
        faults_are_caught(&design, target, 1.96, 9e-3);
    }
}

#[test]
fn no_brightness_trips_or_overshoots() {
    for (design, target) in subjects().few(1) {
        bursts_start_gently_and_never_trip(&design, target);
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn bursts_of_one_cycle_do_not_hide_a_fault() {
    faults_are_caught(&design(QUICK), Target::Board, 1.99, 40e-3);
}

#[test]
fn a_lamp_that_breaks_at_the_striking_frequency_stays_under_the_peak_limit() {
    for target in [Target::Board, Target::Chip].few(1) {
        // The missing lamp keeps the hub striking while the others break.
        let mut events = spread_lamps(&design(QUICK));
        events.push((0.0, "channel = 0, lamp = \"open\"".into()));
        events.extend(
            (1..12).map(|c| (8e-3 + c as f64 * 3.7e-6, format!("channel = {c}, lamp = \"open\""))),
        );
        let (summary, _) = run(&design(QUICK), target, 32e-3, &events);
        let peak =
            summary.channels.iter().map(|channel| channel.lamp_v_peak / LIMIT).fold(0.0, f64::max);
        println!("{target:?}: peak {peak:.2} × limit");
        // They may strike again until their time is over.
        let is_stopped = |state| matches!(state, ChannelState::Off | ChannelState::Failed);
        assert!(summary.channels.iter().all(|channel| is_stopped(channel.state)));
        assert!(
            peak <= if target == Target::Board { 1.5 } else { 1.6 },
            "{target:?}: {peak} × the limit"
        );
    }
}

#[test]
fn forty_eight_lamps_run_and_one_broken_lamp_stops_its_channel() {
    let design = design(&format!("{QUICK}[lamp]\nper_channel = 4"));
    let events = [(0.0, "ind = true"), (12e-3, "channel = 7, position = 2, lamp = \"open\"")];
    let (summary, trace) = run(&design, Target::Chip, 13e-3, &events);
    let lamp = trace.mean(7, 10e-3..12e-3, |cycle| cycle.lamp_i_mean);
    assert!((lamp / SET_POINT - 1.0).abs() <= 0.01, "{lamp} A");
    // Four lamps of 650 V and 6 mA take 15.6 W, and the harmonics and the windings a little more.
    let watts = 12.0 * trace.mean(7, 10e-3..12e-3, |cycle| cycle.supply_i);
    assert!((15.6..17.5).contains(&watts), "{watts} W");
    assert!(trace.gates_off(1 << 7, 12e-3).unwrap() <= 12.3e-3);
    let running = summary.channels.iter().filter(|channel| channel.state == ChannelState::Running);
    assert_eq!(running.count(), 11);
}

#[test]
fn broken_lamp_in_group_mode_stops_every_channel_until_a_power_cycle() {
    let events = [
        (7e-3, "channel = 5, lamp = \"open\""),
        (8e-3, "channel = 5, lamp = \"healthy\", ena = false"),
        (9e-3, "ena = true"),
        (12e-3, "power_cycle = true"),
    ];
    let (summary, trace) = run(&design(QUICK), Target::Chip, 20e-3, &events);
    assert!(!trace.conducts(0xfff, 7.35e-3..12e-3));
    assert_eq!(trace.status_at(11.9e-3).fault[5], Fault::OverVoltage);
    assert!(summary.channels.iter().all(|channel| channel.state == ChannelState::Running));
}

#[test]
fn harmonics_add_under_4_percent_to_the_rms_current() {
    let (_, trace) = run(&design(QUICK), Target::Board, 15e-3, &[(0.0, "ena = true")]);
    let rms = trace.mean(0, 12e-3..15e-3, |cycle| cycle.lamp_i_rms);
    println!("oz976: {:.2} mA RMS", rms * 1e3);
    assert!((0.98..=1.04).contains(&(rms / 6e-3)));
}

/// The lamp strikes at 1300 V, and the limit is 1600 V.
#[test]
fn a_corners_strike_voltage_decides_whether_the_limit_lights_the_lamp() {
    for (strike, lights) in [("110%", true), ("135%", false)] {
        let design = design(&format!("channels = 6\ncorner.strike = '{strike}'\n{QUICK}"));
        let (summary, _) = run(&design, Target::Chip, SETTLED, &Events::new());
        assert_eq!(summary.channels[0].lit_at.is_some(), lights, "{strike}");
    }
}
