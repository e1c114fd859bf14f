//! Two switching cycles of one channel: its gates, a dead time and the tank.

use super::charts;
use super::charts::Line;
use crate::files::design::Design;
use crate::results::observer::{Analog, Cycle, Gates, Pins, Status};
use anyhow::Result;
use ccfl_rtl::ChannelState;
use ccfl_rtl::units::{clocks, seconds, si};
use maud::{Markup, html};
use std::ops::Range;

/// A channel is past the edge of its burst after this many driven cycles.
const STEADY_CYCLES: u32 = 10;

#[derive(Default)]
struct Capture {
    channel: usize,
    running: bool,
    window: Range<u64>,
    gates: Vec<(u64, [bool; 4])>,
    tank: Vec<(u64, Analog)>,
}

/// Captures again and again at growing intervals, and keeps the last of a lamp that was running.
pub(super) struct CloseUp {
    length: u64,
    gates: Gates,
    status: Status,
    driven_for: Vec<u32>,
    next_attempt: u64,
    taking: Capture,
    kept: Option<Capture>,
}

impl CloseUp {
    pub fn new(design: &Design) -> Self {
        Self {
            length: clocks(2.0 / design.controller.timing().run_frequency),
            gates: Gates::default(),
            status: Status::default(),
            driven_for: vec![0; design.channels()],
            next_attempt: 0,
            taking: Capture::default(),
            kept: None,
        }
    }

    pub fn is_open(&self, clock: u64) -> bool {
        self.taking.window.contains(&clock)
    }

    pub fn status(&mut self, status: &Status) {
        self.status = *status;
    }

    pub fn pins(&mut self, clock: u64, pins: &Pins) {
        self.gates = pins.gates;
        if self.is_open(clock) {
            self.taking.gates.push((clock, pins.gates.of(self.taking.channel)));
        }
    }

    pub fn analog(&mut self, clock: u64, channels: &[Analog]) {
        if self.is_open(clock) {
            self.taking.tank.push((clock, channels[self.taking.channel]));
        }
    }

    pub fn cycle(&mut self, clock: u64, channels: &[Cycle]) {
        for (count, cycle) in self.driven_for.iter_mut().zip(channels) {
            *count = if cycle.overlap > 0.0 { *count + 1 } else { 0 };
        }
        if self.is_open(clock) {
            return;
        }
        let taken = std::mem::take(&mut self.taking);
        let is_better = taken.running || self.kept.as_ref().is_none_or(|kept| !kept.running);
        if !taken.tank.is_empty() && self.driven_for[taken.channel] > STEADY_CYCLES && is_better {
            self.kept = Some(taken);
        }
        if clock < self.next_attempt {
            return;
        }
        let is_running = |channel: usize| self.status.state[channel] == ChannelState::Running;
        let steady =
            (0..channels.len()).filter(|channel| self.driven_for[*channel] >= STEADY_CYCLES);
        if let Some(channel) = steady.min_by_key(|channel| !is_running(*channel)) {
            let gates = vec![(clock, self.gates.of(channel))];
            let window = clock..clock + self.length;
            self.taking =
                Capture { channel, running: is_running(channel), window, gates, tank: Vec::new() };
            self.next_attempt = clock + clock / 8;
        }
    }

    pub fn section(&self, names: &[Option<(&str, bool)>; 4]) -> Result<Markup> {
        let Some(capture) = &self.kept else {
            return Ok(
                html! { h2 { "Gates and tank" } p { "No channel was driven for long enough." } },
            );
        };
        let Range { start, end } = capture.window;
        let since = |origin: u64, scale: f64| {
            move |clock: u64| (clock as f64 - origin as f64) * seconds(1) * scale
        };
        let micro = since(start, 1e6);
        let tank = |name: &str, unit: &str, value: fn(&Analog) -> f64| {
            let points = capture.tank.iter().map(|(clock, analog)| (micro(*clock), value(analog)));
            let line = Line::new(name, points.collect());
            charts::lines(["time (µs)", &format!("{name} ({unit})")], 0.0..micro(end), &[line])
        };
        Ok(html! {
            h2 { "Gates and tank" }
            p {
                "Channel " (capture.channel) " from " (si(seconds(start), "s"))
                ". A bar is a switch that conducts."
            }
            (charts::lanes("time (µs)", 0.0..micro(end), &capture.lanes(names, micro))?)
            (tank("lamp voltage", "V", |analog| analog.lamp_v)?)
            (tank("primary current", "A", |analog| analog.primary_i)?)
            @if let Some(gap) = capture.shortest_gap() {
                @let (nano, length) = (since(gap.start, 1e9), seconds(gap.end - gap.start));
                @let across = -2.0 * nano(gap.end)..3.0 * nano(gap.end);
                p { "The shortest dead time here is " b { (si(length, "s")) } ":" }
                (charts::lanes("time (ns)", across, &capture.lanes(names, nano))?)
            }
        })
    }
}

impl Capture {
    /// When a switch conducts, in clocks.
    fn spans(&self, switch: usize) -> Vec<Range<u64>> {
        let runs: Vec<_> =
            self.gates.chunk_by(|a, b| a.1[switch] == b.1[switch]).map(|run| run[0]).collect();
        let ends = runs.iter().skip(1).map(|(clock, _)| *clock).chain([self.window.end]);
        runs.iter()
            .zip(ends)
            .filter(|((_, on), _)| on[switch])
            .map(|((clock, _), end)| *clock..end)
            .collect()
    }

    fn lanes(
        &self,
        names: &[Option<(&str, bool)>; 4],
        time: impl Fn(u64) -> f64,
    ) -> Vec<(String, Vec<Range<f64>>)> {
        let spans = |switch| {
            self.spans(switch).into_iter().map(|span| time(span.start)..time(span.end)).collect()
        };
        (0..4).filter_map(|switch| Some((names[switch]?.0.to_string(), spans(switch)))).collect()
    }

    /// From one switch of a pair turning off to the other turning on.
    fn shortest_gap(&self) -> Option<Range<u64>> {
        let gaps = (0..4).flat_map(|switch| {
            let others = self.spans(switch ^ 1);
            let to_other = move |span: Range<u64>| {
                Some(span.end..others.iter().find(|other| other.start > span.end)?.start)
            };
            self.spans(switch).into_iter().filter_map(to_other)
        });
        gaps.min_by_key(|gap| gap.end - gap.start)
    }
}
