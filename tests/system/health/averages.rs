//! The current and the voltage of a running lamp.

use super::Watch;
use crate::family::lamps::{DEFAULT, Events, FAMILY, Figure, Lamp, Subject, conclude};
use crate::tiers::Cases;
use ccfl_bsp::protocol::Command;
use ccfl_rtl::ChannelState;
use ccfl_sim::Cycle;

/// The default lamp, the steepest and slowest, the quickest that rises, and a resistor.
const SOME_LAMPS: [Lamp; 4] = [DEFAULT, FAMILY[2], FAMILY[3], FAMILY[5]];

/// The last whole burst since `from`, without the weaker cycles at its end. With no bursts, all.
fn last_burst(watch: &Watch, channel: usize, from: f64) -> Vec<Cycle> {
    let cycles = Vec::from_iter(watch.trace.cycles_of(channel, from..watch.now()).map(|it| *it.1));
    let stretches = Vec::from_iter(cycles.split(|cycle| cycle.overlap < 0.01));
    let whole = stretches[..(stretches.len() - 1).max(1)].iter().rfind(|it| it.len() > 8).unwrap();
    whole[..whole.len() - 2].to_vec()
}

/// The mean RMS current and peak voltage of one quarter of some cycles, from 0 to 3.
fn quarter(cycles: &[Cycle], which: usize) -> [f64; 2] {
    let part = &cycles[cycles.len() * which / 4..cycles.len() * (which + 1) / 4];
    let mean = |value: fn(&Cycle) -> f64| part.iter().map(value).sum::<f64>() / part.len() as f64;
    [mean(|cycle| cycle.lamp_i_rms), mean(|cycle| cycle.lamp_v_peak)]
}

/// It takes 2 ms to come up, and has no steady value in a burst of 3 ms.
fn is_slow(Lamp(slope, time_constant, _): Lamp) -> bool {
    slope < 0.0 && time_constant > 100e-6
}

/// Takes lamps through some conditions, and judges every report of the last 12 ms of each.
fn judge(subject: &Subject, lamps: &[Lamp], conditions: &[String], figures: &mut [Figure; 2]) {
    let step = 2.0 * subject.period.max(6e-3) + 14e-3;
    let start = |condition: usize| subject.settled + condition as f64 * step;
    let mut events: Events = (0..).map(start).zip(conditions.iter().cloned()).collect();
    for (channel, lamp) in lamps.iter().enumerate() {
        events.extend(subject.to_lamps(channel, 0.0, &lamp.keys().join(", ")));
    }
    let mut watch = Watch::new(&subject.design, &events);
    watch.fetch(Command::FetchHealth);
    for (index, condition) in conditions.iter().enumerate() {
        let end = start(index + 1) - 0.3e-3;
        watch.reports_until(end - 12e-3);
        let reports = watch.reports_until(end);
        for (channel, lamp) in lamps.iter().enumerate() {
            let burst = last_burst(&watch, channel, end - 2.1 * subject.period);
            if is_slow(*lamp) && condition.ends_with(&subject.dim(0.6)) && subject.has_bursts() {
                continue;
            }
            let real = quarter(&burst, 3);
            for shown in reports.iter().map(|report| &report.channels[channel]) {
                assert_eq!(shown.state, ChannelState::Running, "{lamp:?}, {condition}");
                for (which, shown) in [shown.current, shown.peak_voltage].into_iter().enumerate() {
                    let error = shown / real[which] - 1.0;
                    figures[which].add(error.abs(), (lamp, condition, error.signum()));
                }
            }
        }
    }
}

fn are_within_two_percent(name: &'static str, lamps: &[Lamp]) {
    let subject = Subject::new(name);
    let mut figures = ["current", "peak voltage"]
        .map(|what| Figure::at_most(0.02, &subject, &format!("error of the monitor's {what}")));
    let supply = |percent: u32| format!("supply = \"{percent}%\", ramp = \"2ms\"");
    let half = format!("{}, {}", supply(100), subject.dim(0.6));
    for lamps in lamps.chunks(subject.design.channels()).few(1) {
        // The other lamps are judged at the nominal supply.
        let conditions = match lamps[0] {
            DEFAULT => vec![supply(100), supply(92), supply(112), half.clone()],
            _ => vec![supply(100), half.clone()],
        };
        judge(&subject, lamps, &conditions, &mut figures);
    }
    conclude(figures);
}

#[test]
fn the_arrays_are_within_two_percent() {
    are_within_two_percent("oz976", &FAMILY);
}

#[test]
#[ignore = "slow; run `make test`"]
fn so_are_those_of_the_other_designs() {
    for name in ["oz968", "universal", "oz9939", "oz965", "bit3105", "old-full-bridge"].few(2) {
        are_within_two_percent(name, &SOME_LAMPS);
    }
    for name in ["old-push-pull", "ballast-12v", "half-bridge-24v", "pairs-24v"].few(2) {
        are_within_two_percent(name, &[DEFAULT]);
    }
}

#[test]
fn bursts_of_a_fifth_are_long_enough_for_the_default_lamp() {
    for subject in ["bit3105", "oz976", "oz9939", "universal"].few(1).map(Subject::new) {
        let mut figures = ["current", "peak voltage"]
            .map(|what| Figure::at_most(0.02, &subject, &format!("error of its {what} at 20 %")));
        judge(&subject, &[DEFAULT], &[subject.dim(0.2)], &mut figures);
        conclude(figures);
    }
}

#[test]
#[ignore = "long; run `make campaign`"]
fn campaign_so_is_a_current_that_is_dimmed_only_a_little() {
    for subject in ["universal", "push-pull", "oz965", "oz968"].map(Subject::new) {
        // The OZ965's voltage misses the 2 %, and is held to the figure that the manual gives for that.
        let of_voltage = if subject.name == "oz965" { 0.023 } else { 0.02 };
        let mut figures = [("current", 0.02), ("peak voltage", of_voltage)].map(|(what, limit)| {
            Figure::at_most(limit, &subject, &format!("error of its {what} near 85 %"))
        });
        for lamps in SOME_LAMPS.chunks(subject.design.channels()) {
            judge(&subject, lamps, &[subject.dim(0.9), subject.dim(0.8)], &mut figures);
        }
        conclude(figures);
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn a_lamp_that_never_settles_shows_how_far_it_comes() {
    let subject = Subject::new("bit3105");
    let mut watch = Watch::new(&subject.design, &vec![(subject.settled, subject.dim(0.04))]);
    let shown = watch.reports_until(subject.settled + 0.4).pop().unwrap().channels[0].current;
    let highest = watch.trace.highest(0, 0.38..0.4, |cycle| cycle.lamp_i_rms);
    println!("{shown} A shown, of {highest} A");
    assert!(highest < 4.5e-3 && (0.6..1.05).contains(&(shown / highest)));
}

#[test]
fn a_host_that_asks_for_nothing_has_the_gains_of_the_nominal_supply() {
    for subject in ["oz9939", "oz976", "oz968"].few(1).map(Subject::new) {
        let mut watch = Watch::new(&subject.design, &Events::new());
        let report = watch.reports_until(subject.settled + 8e-3).pop().unwrap();
        let [current, voltage] = quarter(&last_burst(&watch, 0, subject.settled), 3);
        let shown = &report.channels[0];
        assert!((shown.current / current - 1.0).abs() < 0.02, "{shown:?}, {current}");
        assert!((shown.peak_voltage / voltage - 1.0).abs() < 0.02, "{shown:?}, {voltage}");
        assert!((shown.sensed_current / 6e-3 - 1.0).abs() < 0.01 && shown.strike.is_none());
    }
}
