//! What each lamp needed to strike.

use super::Watch;
use crate::common::{QUICK, SINGLE_CHIPS, design};
use crate::family::lamps::{Events, FAMILY, Figure, Subject, conclude};
use crate::tiers::Cases;
use ccfl_bsp::protocol::{Command, Report, Strike, StrikeFlag};
use ccfl_rtl::ChannelState;

fn strike(report: &Report, channel: usize) -> &Strike {
    report.channels[channel].strike.as_ref().unwrap()
}

/// From the channel's latest start until its lamp first carried a sixteenth of 6 mA.
fn real_time(watch: &Watch, channel: usize) -> f64 {
    let driven = watch.trace.spans(watch.now(), |status| {
        !matches!(status.state[channel], ChannelState::Off | ChannelState::Failed)
    });
    let start = driven.last().unwrap().start;
    let mut cycles = watch.trace.cycles_of(channel, start..watch.now());
    cycles.find(|(_, cycle)| cycle.lamp_i_rms > 6e-3 / 16.0).unwrap().0.end - start
}

fn figures(subject: &Subject) -> [Figure; 2] {
    [
        Figure::at_most(0.06, subject, "error of the strike voltage"),
        Figure::at_most(0.2, subject, "error of the time to strike, in ms"),
    ]
}

fn add(figures: &mut [Figure; 2], watch: &Watch, found: &Strike, channel: usize, volts: f64) {
    assert!(found.has_struck);
    figures[0].add((found.voltage.unwrap() / volts - 1.0).abs(), (channel, found));
    figures[1].add((found.time - real_time(watch, channel)).abs() * 1e3, (channel, found));
}

#[test]
fn no_healthy_lamp_of_the_family_is_flagged() {
    let subject = Subject::new("oz976");
    // A resistor does not strike.
    let lamps = FAMILY.iter().enumerate().filter(|(_, lamp)| lamp.0 != 1.0);
    let keys = |(channel, lamp): (usize, &crate::family::lamps::Lamp)| {
        subject.to_lamps(channel, 0.0, &lamp.keys().join(", "))
    };
    let mut watch = Watch::new(&subject.design, &lamps.flat_map(keys).collect());
    watch.reports_until(8e-3);
    let (report, mut figures) = (watch.fetch(Command::FetchHealth), figures(&subject));
    assert_eq!(report.rated_strike, Some(1300.0));
    for channel in 0..12 {
        add(&mut figures, &watch, strike(&report, channel), channel, 1300.0);
        assert_eq!(strike(&report, channel).flags, []);
    }
    conclude(figures);
}

#[test]
fn worn_slow_and_missing_lamps_are_flagged_and_the_figures_outlast_the_run() {
    use StrikeFlag::*;
    let volts = |channel| match channel {
        2 => 1480.0,
        5 => 1290.0,
        _ => 1080.0 + 5.0 * channel as f64,
    };
    let each = |channel| format!("channel = {channel}, strike_voltage = {}", volts(channel));
    let mut events: Events = (0..12).map(|channel| (0.0, each(channel))).collect();
    events.push((0.0, "ind = true, channel = 7, strike_delay = \"6ms\"".into()));
    events.push((0.0, "channel = 9, lamp = \"open\"".into()));
    events.push((30e-3, "ena = false".into()));
    let mut watch = Watch::new(&design(QUICK), &events);
    watch.reports_until(32e-3);
    let (report, mut figures) =
        (watch.fetch(Command::FetchHealth), figures(&Subject::new("oz976")));
    for channel in 0..12 {
        let found = strike(&report, channel);
        let flags = found.flags.clone();
        match channel {
            2 => assert!(flags.starts_with(&[AboveRating, AboveOthers]), "{found:?}"),
            5 => assert_eq!(flags, [AboveOthers]),
            // The voltage goes on to its limit while the lamp hesitates.
            7 | 9 => assert_eq!(flags, [AboveRating, AboveOthers, SlowerThanOthers]),
            _ => assert_eq!(flags, []),
        }
        match channel {
            7 => add(&mut figures, &watch, found, channel, 1600.0),
            9 => assert!(!found.has_struck && found.time > 20e-3, "{found:?}"),
            _ => add(&mut figures, &watch, found, channel, volts(channel)),
        }
    }
    conclude(figures);
}

#[test]
#[ignore = "slow; run `make test`"]
fn no_lamp_is_flagged_for_a_failure_that_is_not_its_own() {
    let failures = [
        "voltage_sense = \"110%\"",
        "lamp = \"shorted\"",
        "current_sense = \"open\"",
        "transformer = \"open-winding\"",
    ];
    let mut events: Events =
        (0..).zip(failures).map(|(n, keys)| (0.0, format!("channel = {n}, {keys}"))).collect();
    events.push((0.0, "ind = true, channel = 4, strike_voltage = \"1.5kV\"".into()));
    let mut watch = Watch::new(&design(&format!("channels = 8\n{QUICK}")), &events);
    watch.reports_until(50e-3);
    let report = watch.fetch(Command::FetchHealth);
    for (channel, failure) in failures.iter().enumerate() {
        let found = &report.channels[channel];
        assert_eq!(found.state, ChannelState::Failed, "{failure}");
        assert!(found.strike.iter().all(|it| it.flags.is_empty()), "{failure}: {found:?}");
    }
    assert!(strike(&report, 4).flags.contains(&StrikeFlag::AboveOthers));
}

#[test]
#[ignore = "slow; run `make test`"]
fn a_time_beyond_the_fast_count_is_told_by_the_slow_one() {
    let events = vec![(0.0, "strike_delay = \"170ms\"".into())];
    let mut watch = Watch::new(&design("chip = \"oz9939\""), &events);
    watch.reports_until(0.19);
    let report = watch.fetch(Command::FetchHealth);
    let (found, real) = (strike(&report, 0), real_time(&watch, 0));
    assert!(real > 0.17 && (found.time - real).abs() < 0.1e-3, "{found:?}, {real}");
}

fn is_measured_anew(name: &'static str) {
    let subject = Subject::new(name);
    let rated = subject.design.controller.plant().with_series_joined().lamp.strike;
    let enable = subject.design.controller.description().pin(ccfl_rtl::description::Role::Enable);
    let (enable, again) = (enable.unwrap(), subject.settled + 16e-3);
    let mut events = subject.to_lamps(0, 0.0, "strike_voltage = \"112%\"");
    events
        .extend([(again, format!("{enable} = false")), (again + 3e-3, format!("{enable} = true"))]);
    events.extend(subject.to_lamps(0, again + 1e-3, "lamp = \"open\", strike_voltage = \"90%\""));
    events.extend(subject.to_lamps(0, again + 2e-3, "lamp = \"healthy\""));
    let (mut watch, mut figures) = (Watch::new(&subject.design, &events), figures(&subject));
    for (after, part) in [(0.0, 1.12), (again + 3e-3, 0.9)] {
        watch.reports_until(after + subject.settled);
        let report = watch.fetch(Command::FetchHealth);
        let found = strike(&report, 0);
        add(&mut figures, &watch, found, 0, part * rated);
        assert_eq!(found.flags.contains(&StrikeFlag::AboveRating), part > 1.0, "{found:?}");
    }
    conclude(figures);
}

#[test]
#[ignore = "slow; run `make test`"]
fn each_start_is_measured_anew() {
    let others = ["universal", "old-push-pull", "old-full-bridge", "ballast-12v", "pairs-24v"];
    SINGLE_CHIPS.iter().copied().chain(others).one_in(5).for_each(is_measured_anew);
}
