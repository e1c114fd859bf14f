//! The record of the first fault.

use super::Watch;
use crate::common::{QUICK, SINGLE_CHIPS, design};
use crate::family::lamps::{Events, Subject};
use crate::tiers::Cases;
use ccfl_bsp::protocol::{Command, FaultRecord, Stop};
use ccfl_rtl::{Cause, Fault};
use ccfl_sim::Cycle;

fn events<const N: usize>(events: [(f64, &str); N]) -> Events {
    events.map(|(at, keys)| (at, keys.into())).into()
}

fn fetch(watch: &mut Watch) -> FaultRecord {
    assert!(watch.fetch(Command::FetchHealth).has_record);
    watch.fetch(Command::FetchRecord).record.unwrap()
}

fn stop_of(stop: Stop) -> (usize, Fault, Cause) {
    let Stop::Channel { channel, fault, cause, .. } = stop else { panic!("{stop}") };
    (channel, fault, cause)
}

/// Every sample must be near what the channel really did about then. The senses lag, so that is a
/// range: from 300 µs before it until one sample after.
fn assert_is_true(watch: &Watch, record: &FaultRecord, channel: usize, stopped_at: f64) {
    assert!(record.samples[0].time <= -3e-3 && record.samples.last().unwrap().time >= 0.15e-3);
    for sample in &record.samples {
        let (at, shown) = (stopped_at + sample.time, sample.channels[channel]);
        let check = |value: f64, real: fn(&Cycle) -> f64, slack: f64, ahead: f64| {
            let span = at - 0.3e-3..at + record.interval + ahead;
            let real = || watch.trace.cycles_of(channel, span.clone()).map(|(_, it)| real(it));
            let (low, high) = (real().fold(f64::MAX, f64::min), real().fold(0.0, f64::max));
            let range = 0.85 * low - slack..=1.08 * high + slack;
            assert!(range.contains(&value), "{shown:?} at {}: {range:?}", sample.time);
        };
        check(shown.current, |cycle| cycle.lamp_i_rms, 0.2e-3, 20e-6);
        check(shown.peak_voltage, |cycle| cycle.lamp_v_peak, 120.0, 20e-6);
        // It is the steady overlap, which a burst reaches after its edge.
        check(shown.overlap, |cycle| cycle.overlap, 0.04, 100e-6);
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn it_shows_the_first_of_two_channels_to_fail_and_outlasts_their_restart() {
    let events = events([
        (0.0, "ind = true"),
        (9e-3, "supply = \"110%\""),
        (10e-3, "channel = 10, lamp = \"open\""),
        (11e-3, "channel = 1, lamp = \"shorted\""),
        (12e-3, "channel = 10, lamp = \"healthy\", ena = false"),
        (14e-3, "ena = true"),
    ]);
    let mut watch = Watch::new(&design(QUICK), &events);
    assert!(watch.reports_until(10e-3).iter().all(|report| !report.has_record));
    let record = fetch(&mut watch);
    let stopped_at = watch.board.summary().channels[10].failed_at.unwrap();
    let (channel, fault, _) = stop_of(record.stop);
    assert_eq!((channel, fault), (10, watch.trace.status_at(11e-3).fault[10]));
    (0..12).for_each(|channel| assert_is_true(&watch, &record, channel, stopped_at));

    let voltages = record.samples.iter().map(|sample| sample.channels[10].peak_voltage);
    let highest = watch.trace.highest(10, 10e-3..11e-3, |cycle| cycle.lamp_v_peak);
    let shown = voltages.fold(0.0, f64::max) / highest;
    // A trip leaves one crest, of which the detector keeps 77 % for a scan.
    assert!((0.77..1.02).contains(&shown), "{shown} of the real peak");
    for sample in record.samples.iter().filter(|it| (stopped_at + it.time - 9.1e-3).abs() > 0.25e-3)
    {
        let real = if stopped_at + sample.time < 9e-3 { 12.0 } else { 13.2 };
        assert!((sample.supply - real).abs() < 0.2, "{sample:?}");
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn it_shows_the_dark_between_bursts_and_fills_its_gaps_on_a_second_fetch() {
    let events = events([(0.0, "vdim = 1.6"), (16e-3, "channel = 0, lamp = \"shorted\"")]);
    let mut watch = Watch::new(&design(&format!("channels = 6\n{QUICK}")), &events);
    watch.reports_until(24e-3);
    assert!(watch.fetch(Command::FetchHealth).has_record);
    let mut records = Vec::new();
    for lost in [100, 300] {
        watch.board.exchange_serial(&Command::FetchRecord.encode());
        (0..lost).for_each(|_| _ = watch.reports_until(watch.now() + 1e-6));
        watch.listen();
        let end = watch.now() + 0.17 - f64::from(lost) * 200e-6;
        records.push(watch.reports_until(end).pop().unwrap().record);
    }
    let [None, Some(record)] = &records[..] else { panic!("{records:?}") };
    let stopped_at = watch.board.summary().channels[0].failed_at.unwrap();
    (0..6).for_each(|channel| assert_is_true(&watch, record, channel, stopped_at));
    let before = || record.samples.iter().filter(|sample| sample.time < -0.1e-3);
    assert!(before().any(|sample| sample.channels[1].overlap == 0.0));
    assert!(before().any(|sample| sample.channels[1].current > 5.5e-3));
}

fn shows_a_lamp_that_breaks(chip: &'static str) {
    let subject = Subject::new(chip);
    let breaks = subject.settled + 12e-3;
    let mut watch = Watch::new(&subject.design, &subject.to_lamps(0, breaks, "lamp = \"open\""));
    watch.reports_until(breaks + 10e-3);
    let (record, real) = (fetch(&mut watch), watch.board.summary().channels.remove(0));
    assert_eq!(stop_of(record.stop), (0, real.fault, real.cause));
    assert_is_true(&watch, &record, 0, real.failed_at.unwrap());
    let supply = subject.design.controller.plant().inverter.supply;
    assert!(record.samples.iter().all(|sample| (sample.supply / supply - 1.0).abs() < 0.015));
}

#[test]
#[ignore = "slow; run `make test`"]
fn it_shows_a_lamp_that_breaks() {
    SINGLE_CHIPS.iter().copied().chain(["universal"]).few(1).for_each(shows_a_lamp_that_breaks);
}

#[test]
fn it_names_the_cause_that_the_guard_found() {
    let failures = [
        "current_sense = \"stuck\"",
        "voltage_sense = \"open\"",
        "lamp = \"bridged\"",
        "transformer = \"shorted-turns\"",
    ];
    for failure in failures.few(1) {
        let events = vec![(8e-3, format!("channel = 1, {failure}"))];
        let mut watch = Watch::new(&design(&format!("channels = 6\n{QUICK}")), &events);
        watch.reports_until(16e-3);
        let stop = watch.fetch(Command::FetchHealth).stop.unwrap();
        let real = watch.board.summary().channels.remove(1);
        assert!(
            real.cause != Cause::None && stop_of(stop) == (1, real.fault, real.cause),
            "{stop}"
        );
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn the_interlock_freezes_it_too_and_a_reset_forgets_it_even_in_mid_fetch() {
    let events = events([
        (15e-3, "fault_input = true"),
        (16e-3, "fault_input = false"),
        (50e-3, "power_cycle = true"),
        (54e-3, "adc = \"missing\""),
    ]);
    let mut watch = Watch::new(&Subject::new("oz968").design, &events);
    watch.reports_until(16e-3);
    assert_eq!(watch.fetch(Command::FetchHealth).stop, Some(Stop::FaultInput));
    watch.board.exchange_serial(&Command::FetchRecord.encode());
    let report = watch.reports_until(55e-3).pop().unwrap();
    assert!(!report.has_record && report.stop.is_none() && report.record.is_none());

    // The ring has not been filled again, and what is left of the first record must not show.
    let record = fetch(&mut watch);
    assert_eq!(record.stop, Stop::Adc);
    assert!((record.samples[0].time + 4e-3).abs() < 0.1e-3, "{:?}", record.samples[0]);
}

#[test]
fn a_board_that_was_never_ready_has_none_and_ignores_the_request() {
    let events = events([(0.0, "fault_input = true")]);
    let mut watch = Watch::new(&Subject::new("oz968").design, &events);
    watch.board.exchange_serial(&Command::FetchRecord.encode());
    let reports = watch.reports_until(12e-3);
    assert!(reports.len() == 2 && reports.iter().all(|it| it.external_fault && !it.has_record));
}
