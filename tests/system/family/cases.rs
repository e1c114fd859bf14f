//! Single situations that the limits of every design do not reach.

use super::lamps::{DEFAULT, FAMILY, Figure, Subject, conclude};
use super::{assert_running, current_error, mean};
use crate::common::{RESTRIKE_WAIT, SINGLE_CHIPS};
use crate::tiers::Cases;
use ccfl_rtl::Fault;

#[test]
#[ignore = "slow; run `make test`"]
fn the_summary_of_short_bursts_is_measured_in_the_last_of_them() {
    let subject = Subject::new("oz976");
    let end = subject.settled + 10.0 * subject.period;
    let run = subject.run(&[DEFAULT], end, &[(subject.settled, subject.dim(0.03))]);
    let last = end - 2.0 * subject.period;
    for (channel, found) in run.summary.channels.iter().enumerate() {
        let highest = run.trace.highest(channel, last..end, |cycle| cycle.lamp_i_rms);
        assert!(highest < 3e-3, "the bursts are too short for the rated 6 mA");
        assert!(found.lamp_i_rms > 0.0 && found.lamp_i_rms <= highest, "{found:?}");
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn bursts_of_a_few_cycles_from_power_on_give_the_same_light() {
    for subject in ["bit3105", "oz9939"].few(1).map(Subject::new) {
        let from = subject.settled + 16e-3;
        let end = from + 6.0 * subject.period;
        let [early, late] = [0.0, subject.settled].map(|at| {
            let run = subject.run(&[DEFAULT], end, &[(at, subject.dim(0.025))]);
            assert_running(DEFAULT, &run, 0);
            mean(&run.lights(0, from, end))
        });
        assert!((early / late - 1.0).abs() <= 0.05, "{}: {early} and {late}", subject.name);
    }
}

#[test]
fn a_lamp_that_breaks_in_the_dark_is_held_under_the_limit_and_then_stopped() {
    let subject = Subject::new("oz976");
    let (dark, broken, lit) = (subject.settled, subject.settled + 10e-3, subject.settled + 11e-3);
    let mut events = vec![(dark, subject.dim(0.0)), (lit, subject.dim(0.5))];
    events.extend((0..12).flat_map(|channel| subject.to_lamps(channel, broken, "lamp = \"open\"")));
    let end = lit + 20e-3;
    let mut time = Figure::at_most(RESTRIKE_WAIT * 1e3, &subject, "ms of waiting for a re-strike");
    let mut peak = Figure::at_most(1.0, &subject, "voltage meanwhile, over the limit");
    subject.with_each(&FAMILY, end, &events, |lamp, run, channel| {
        assert_eq!(run.summary.channels[channel].fault, Fault::BrokenLamp);
        let stopped = run.summary.channels[channel].failed_at.unwrap();
        time.add(run.trace.driven_time(channel, broken..stopped) * 1e3, lamp);
        let highest = run.trace.highest(channel, broken..end, |cycle| cycle.lamp_v_peak);
        peak.add(highest / subject.limit, lamp);
    });
    conclude([time, peak]);
}

/// A new lamp is a cold one, which saves simulating seconds of darkness.
#[test]
#[ignore = "slow; run `make test`"]
fn a_lamp_that_has_gone_cold_in_the_dark_strikes_again() {
    let subject = Subject::new("oz976");
    let (dark, cold, lit) = (subject.settled, subject.settled + 10e-3, subject.settled + 11e-3);
    let mut events = vec![(dark, subject.dim(0.0)), (lit, subject.dim(1.0))];
    events
        .extend((0..12).flat_map(|channel| subject.to_lamps(channel, cold, "lamp = \"healthy\"")));
    subject.with_each(&FAMILY, lit + 12e-3, &events, assert_running);
}

#[test]
fn a_single_chip_runs_and_dims_with_its_supply_sense_grounded() {
    for subject in SINGLE_CHIPS.iter().rev().few(1).map(|chip| Subject::new(chip)) {
        let at = |periods: f64| subject.settled + periods * subject.period;
        let events = [
            (0.0, "vins = 0".into()),
            (at(0.0), subject.dim(0.6)),
            (at(2.0), subject.dim(1.0) + ", supply = \"95%\""),
        ];
        let run = subject.run(&[DEFAULT], at(5.0), &events);
        assert_running(DEFAULT, &run, 0);
        assert!(current_error(&subject, &run, 0, at(5.0)) <= 0.01, "{}", subject.name);
    }
}
