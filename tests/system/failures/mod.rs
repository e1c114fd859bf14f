//! The manual's table of failures: each on every chip that can sense it, from power-on and while
//! running, with the lamp good or missing, at the corners of `sweep`. `--nocapture` prints the figures.

mod cases;
mod guard;

use crate::common::{Trace, design, options, scenario};
use crate::family::lamps::{Figure, Subject, conclude};
use crate::tiers::Cases;
use ccfl_rtl::description::Sensed;
use ccfl_rtl::units::clocks;
use ccfl_rtl::{Cause, ChannelState, Fault};
use ccfl_sim::stress::Stress;
use ccfl_sim::{ChannelSummary, Corner, Design, EngineKind, Simulation, Target};

/// Supply, tank and the lamp's age: the most voltage for a drive, and the least.
const CORNERS: [[f64; 3]; 2] = [[1.1, 1.05, 1.0], [0.9, 0.95, 1.1]];

/// One thing that happens to a channel.
#[derive(Clone, Copy, Debug)]
struct Case {
    keys: &'static str,
    /// Otherwise it is there from power-on.
    while_running: bool,
    lamp_missing: bool,
}

impl Case {
    fn each(all: &[&'static str], with_missing_lamp: bool) -> Vec<Self> {
        let ways = [(false, false), (true, false), (false, true), (true, true)];
        let ways = &ways[..if with_missing_lamp { 4 } else { 2 }];
        let case = |keys| {
            ways.iter().map(move |&(while_running, lamp_missing)| Self {
                keys,
                while_running,
                lamp_missing,
            })
        };
        all.iter().copied().flat_map(case).collect()
    }
}

/// What came of it.
struct Outcome {
    found: ChannelSummary,
    /// Over the limit.
    peak: f64,
    over_current: f64,
    time_to_stop: f64,
}

fn at_corner(design: &Design, [supply, tank, aged]: [f64; 3]) -> Design {
    let (mut design, mut corner) = (design.clone(), Corner::default());
    (corner.supply, corner.leakage, corner.parallel_cap) = (supply, tank, tank);
    (corner.voltage, corner.strike) = (aged, aged);
    design.corner = corner;
    design
}

/// The time for which a lamp had over 1.3 times its rated current.
fn over_current(trace: &Trace, channel: usize, rated: f64) -> f64 {
    trace.time_over(channel, 1.3 * rated)
}

/// A shipped design with short timers. An array has six channels, each with a case of its own.
fn subject(name: &'static str) -> Subject {
    let mut subject = Subject::new(name);
    if subject.design.channels() > 1 {
        subject.design = design("channels = 6");
    }
    subject.design = Stress::new(&subject.design).design().clone();
    subject.settled = subject.design.controller.timing().soft_start + 5e-3;
    subject
}

/// Runs until every channel with a case has stopped, and for long enough to find a stuck sense then.
fn run(subject: &Subject, design: &Design, cases: &[Case]) -> Vec<Outcome> {
    // A missing lamp has been at its limit for a while by then, and its time has not run out.
    let striking = 0.75 * design.controller.description().time_to_light.min(9e-3);
    let at = |case: &Case| match (case.while_running, case.lamp_missing) {
        (false, _) => 0.0,
        (true, true) => striking,
        (true, false) => subject.settled,
    };
    let mut events = Vec::from_iter((design.channels() > 1).then(|| (0.0, "ind = true".into())));
    for (channel, case) in cases.iter().enumerate() {
        events.push((at(case), format!("channel = {channel}, {}", case.keys)));
        events.extend(
            case.lamp_missing.then(|| (0.0, format!("channel = {channel}, lamp = \"open\""))),
        );
    }
    let (longest, board) = (subject.settled + 0.1, options(EngineKind::Compiled, Target::Board));
    let mut simulation =
        Simulation::new(design, &scenario(design, longest, &events), &board).unwrap();
    let mut trace = Trace::default();
    let mut has_stopped = false;
    while !has_stopped && simulation.now() < clocks(longest) {
        let channels = simulation.summary().channels;
        has_stopped = channels[..cases.len()].iter().all(|found| found.failed_at.is_some());
        simulation.run_until(simulation.now() + clocks(1.2e-3), &mut trace);
    }
    let summary = simulation.summary();
    // Each row has its own limits for the lamp, and the manual shows those that miss the usual ones.
    assert_eq!(summary.broken_rules(), [""; 0]);
    let rated = design.controller.plant().lamp.current;
    let outcome = |(channel, case): (usize, &Case)| {
        let found = summary.channels[channel].clone();
        assert_eq!(found.state, ChannelState::Failed, "{case:?} at {:?}", design.corner);
        Outcome {
            peak: found.lamp_v_peak / subject.limit,
            over_current: over_current(&trace, channel, rated),
            time_to_stop: found.failed_at.unwrap() - at(case),
            found,
        }
    };
    cases.iter().enumerate().map(outcome).collect()
}

/// Checks the limits of a row, and that each stop with a good lamp has one of `causes`. Where a chip
/// senses its switch's current, that may stop it first, as a short.
fn row(
    name: &'static str,
    row: &str,
    cases: &[Case],
    causes: &[Cause],
    [most_peak, most_ms]: [f64; 2],
) {
    let subject = subject(name);
    let is_blind = subject.design.controller.description().is_blind();
    let has_scp = subject.design.controller.description().sensing(Sensed::SwitchCurrent).is_some();
    let figure = |limit, what| Figure::at_most(limit, &subject, &format!("{row}: {what}"));
    let mut peak = figure(most_peak, "peak over the limit");
    let mut over_current = figure(6.0, "ms over 1.3 times the current");
    let mut time = figure(most_ms, "ms to stop, while running");
    let mut misnamed = Vec::new();
    // Lamps that are there and lamps that are missing have runs of their own, or the first would
    // never leave the striking frequency.
    let mut cases = cases.to_vec();
    let kind = |case: &Case| case.while_running && !case.lamp_missing;
    cases.sort_by_key(kind);
    // An array has six cases to a run, and a single chip needs a run for each.
    let step = if subject.design.channels() > 1 { 1 } else { 5 };
    for corner in CORNERS.few(1) {
        // The OZ965 without a voltage sense cannot strike a worn lamp at the second corner.
        let corner = if is_blind && corner[0] < 1.0 { [0.9, 1.05, 1.0] } else { corner };
        let design = at_corner(&subject.design, corner);
        let alike = cases.chunk_by(|a, b| kind(a) == kind(b));
        for cases in alike.flat_map(|cases| cases.chunks(design.channels()).one_in(step)) {
            for (case, outcome) in cases.iter().zip(run(&subject, &design, cases)) {
                let (case_at, cause) = ((case, corner), outcome.found.cause);
                peak.add(outcome.peak, case_at);
                over_current.add(outcome.over_current * 1e3, case_at);
                if kind(case) {
                    assert!(outcome.time_to_stop > 0.0, "{case_at:?} stopped before it failed");
                    time.add(outcome.time_to_stop * 1e3, case_at);
                }
                let by_scp = has_scp && (outcome.found.fault, cause) == (Fault::Short, Cause::None);
                if !case.lamp_missing && !causes.contains(&cause) && !by_scp {
                    misnamed.push(format!("{case_at:?}: {} ({cause})", outcome.found.fault));
                }
            }
        }
    }
    conclude([peak, over_current, time]);
    assert_eq!(misnamed, [""; 0]);
}

fn voltage_sense(name: &'static str) {
    let keys = [
        "voltage_sense = \"open\"",
        "voltage_sense = \"shorted\"",
        "voltage_sense = \"stuck\"",
        "voltage_sense = \"90%\"",
    ];
    let causes = [Cause::VoltageSense, Cause::NoVoltage];
    row(name, "voltage sense", &Case::each(&keys, true), &causes, [1.08, 1.1]);
}

fn current_sense(name: &'static str) {
    let keys = ["current_sense = \"open\"", "current_sense = \"stuck\"", "current_sense = \"90%\""];
    // With neither current nor voltage to go by, the lamp may as well be missing.
    let is_blind = subject(name).design.controller.description().is_blind();
    let causes = [Cause::CurrentSense, if is_blind { Cause::None } else { Cause::CurrentSense }];
    row(name, "current sense", &Case::each(&keys, true), &causes, [1.35, 5.0]);
}

fn current_sense_reading_half(name: &'static str) {
    let cases = Case::each(&["current_sense = \"half\""], true);
    row(name, "half the current", &cases, &[Cause::LowCurrent], [1.3, 5.0]);
}

fn bad_transformer(name: &'static str) {
    let keys = ["transformer = \"shorted-turns\"", "transformer = \"saturating\""];
    // Where what is left of the voltage is just that of a lit lamp, the two senses cannot tell.
    // Where it is nearly that of a strike, or not sensed, the lamp seems to be missing.
    let alike: &[Cause] = match name {
        "oz976" => &[],
        "oz965-unsensed" => &[Cause::None],
        "oz9939" => &[Cause::CurrentSense, Cause::None],
        _ => &[Cause::CurrentSense],
    };
    let causes = [&[Cause::Transformer, Cause::LowCurrent, Cause::CurrentTrip], alike].concat();
    row(name, "transformer", &Case::each(&keys, true), &causes, [1.5, 8.0]);
}

fn bridged_lamp(name: &'static str) {
    row(
        name,
        "bridged lamp",
        &Case::each(&["lamp = \"bridged\""], false),
        &[Cause::BridgedLamp, Cause::NoVoltage],
        [1.0, 0.3],
    );
}

macro_rules! rows {
    ($($(#[$tier:meta])? $module:ident $design:literal: $($test:ident)*;)*) => {$(
        crate::common::tests_of!([$(#[$tier])?] $module: $design => $($test)*);
    )*};
}

rows! {
    oz976 "oz976": voltage_sense current_sense current_sense_reading_half bad_transformer bridged_lamp;
    #[ignore = "slow; run `make test`"]
    oz965_unsensed "oz965-unsensed": current_sense current_sense_reading_half bad_transformer;
    #[ignore = "slow; run `make test`"]
    oz965 "oz965": voltage_sense current_sense current_sense_reading_half bad_transformer bridged_lamp;
    #[ignore = "slow; run `make test`"]
    oz968 "oz968": voltage_sense current_sense current_sense_reading_half bad_transformer bridged_lamp;
    #[ignore = "slow; run `make test`"]
    oz9939 "oz9939": voltage_sense current_sense current_sense_reading_half bad_transformer bridged_lamp;
    #[ignore = "slow; run `make test`"]
    bit3105 "bit3105": voltage_sense current_sense current_sense_reading_half bad_transformer bridged_lamp;
}
