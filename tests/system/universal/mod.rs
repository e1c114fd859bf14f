//! What the universal controller promises, through its board. `--nocapture` prints the figures.

mod dimming;
mod host;
mod start;
mod stops;
mod switching;

use crate::common::design;
use crate::family::lamps::{Events, Lamp, Run};
use ccfl_rtl::ChannelState;
use ccfl_sim::{Design, Target};
use std::f64::consts::SQRT_2;

pub const STAGES: [&str; 3] = ["full-bridge", "half-bridge", "push-pull"];

/// The default lamp's mean rectified current, and the peak of its voltage limit.
const RATED: f64 = 6e-3 * 0.900_316;
const LIMIT: f64 = 1600.0 * SQRT_2;

/// With a soft start of 4 ms, the default inverters have settled by then.
const SETTLED: f64 = 18e-3;

/// `keys` are of `[universal]`, and `rest` is any other lines.
pub fn universal(channels: usize, stage: &str, keys: &str, rest: &str) -> Design {
    let soft_start = if keys.contains("soft_start") { "" } else { "soft_start = '4ms'" };
    design(&format!(
        "chip = 'universal'\nchannels = {channels}\ninverter.stage = '{stage}'\n{rest}\n\
         [universal]\n{soft_start}\n{}",
        keys.replace(", ", "\n")
    ))
}

fn tank_at(percent: u32) -> String {
    format!("corner = {{ leakage = '{percent}%', parallel_cap = '{percent}%' }}")
}

fn run(design: &Design, duration: f64, events: &[(f64, impl AsRef<str>)]) -> Run {
    let (summary, trace) = crate::common::run(design, Target::Board, duration, events);
    Run { summary, trace }
}

fn no_events() -> Events {
    Events::new()
}

/// Puts these in the first channels.
fn lamps(lamps: &[Lamp]) -> Events {
    let event = |(n, lamp): (usize, &Lamp)| format!("channel = {n}, {}", lamp.keys().join(", "));
    lamps.iter().enumerate().map(|it| (0.0, event(it))).collect()
}

fn assert_all_running(run: &Run) {
    for found in &run.summary.channels {
        let timeline = &run.summary.timeline;
        assert!(found.state == ChannelState::Running && found.failed_at.is_none(), "{timeline:#?}");
    }
}

/// The integral of a lamp's current over `span`, as a part of the full light.
fn light(run: &Run, channel: usize, span: std::ops::Range<f64>) -> f64 {
    let (mut charge, mut seconds) = (0.0, 0.0);
    for (time, cycle) in run.trace.cycles_of(channel, span) {
        charge += cycle.lamp_i_mean * (time.end - time.start);
        seconds += time.end - time.start;
    }
    charge / (RATED * seconds)
}

/// When each of a channel's bursts begins.
fn burst_starts(run: &Run, channel: usize, span: std::ops::Range<f64>) -> Vec<f64> {
    let cycles = Vec::from_iter(run.trace.cycles_of(channel, span));
    let starts =
        cycles.windows(2).filter(|pair| pair[0].1.overlap == 0.0 && pair[1].1.overlap > 0.0);
    starts.map(|pair| pair[1].0.start).collect()
}

/// The lowest and the highest.
fn extremes(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let values = Vec::from_iter(values);
    [f64::min, f64::max].map(|end| values.iter().copied().reduce(end).expect("some were measured"))
}

/// The frequency of each cycle in `span`.
fn frequencies(run: &Run, span: std::ops::Range<f64>) -> impl Iterator<Item = f64> {
    run.trace.cycles_of(0, span).map(|(time, _)| 1.0 / (time.end - time.start))
}
