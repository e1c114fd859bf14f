//! A whole run in memory, to be judged afterwards. Times are in seconds.

use super::observer::{Cycle, Observer, Pins, Status};
use ccfl_rtl::units::{clocks, seconds};
use std::ops::Range;

/// Everything that a run showed.
#[derive(Default, PartialEq)]
pub struct Trace {
    /// Each with its clock, as are the next two.
    pub pins: Vec<(u64, Pins)>,
    /// Every change of a state.
    pub statuses: Vec<(u64, Status)>,
    /// Every switching cycle, with an entry for each channel.
    pub cycles: Vec<(u64, Vec<Cycle>)>,
}

impl Observer for Trace {
    fn pins(&mut self, clock: u64, pins: &Pins) {
        self.pins.push((clock, *pins));
    }

    fn status(&mut self, clock: u64, status: &Status) {
        self.statuses.push((clock, *status));
    }

    fn cycle(&mut self, clock: u64, channels: &[Cycle]) {
        self.cycles.push((clock, channels.to_vec()));
    }
}

impl Trace {
    /// One channel's cycles that end in `span`, each with its start and end.
    pub fn cycles_of(
        &self,
        channel: usize,
        span: Range<f64>,
    ) -> impl Iterator<Item = (Range<f64>, &Cycle)> {
        let cycles = self
            .cycles
            .windows(2)
            .map(move |pair| (seconds(pair[0].0)..seconds(pair[1].0), &pair[1].1[channel]));
        cycles.filter(move |(time, _)| span.contains(&time.end))
    }

    /// A value of each of those cycles. There must be some, or a check of them could not fail.
    fn values(&self, channel: usize, span: Range<f64>, value: fn(&Cycle) -> f64) -> Vec<f64> {
        let values =
            Vec::from_iter(self.cycles_of(channel, span.clone()).map(|(_, cycle)| value(cycle)));
        assert!(!values.is_empty() && values.iter().all(|value| value.is_finite()), "in {span:?}");
        values
    }

    /// The mean of a value of those cycles.
    pub fn mean(&self, channel: usize, span: Range<f64>, value: fn(&Cycle) -> f64) -> f64 {
        let values = self.values(channel, span, value);
        values.iter().sum::<f64>() / values.len() as f64
    }

    /// The highest.
    pub fn highest(&self, channel: usize, span: Range<f64>, value: fn(&Cycle) -> f64) -> f64 {
        self.values(channel, span, value).into_iter().fold(f64::MIN, f64::max)
    }

    /// The time for which a channel's current was over `amperes`.
    pub fn time_over(&self, channel: usize, amperes: f64) -> f64 {
        let over = self.cycles_of(channel, 0.0..f64::INFINITY);
        let over = over.filter(|(_, cycle)| cycle.lamp_i_rms > amperes);
        over.fold(0.0, |sum, (time, _)| sum + time.end - time.start)
    }

    /// The first time from `after` on at which the channels in `mask` have been switched off for
    /// longer than any dead time.
    pub fn gates_off(&self, mask: u16, after: f64) -> Option<f64> {
        let start =
            self.pins.partition_point(|(clock, _)| *clock <= clocks(after)).saturating_sub(1);
        let mut off_since = None;
        for (clock, pins) in &self.pins[start..] {
            if off_since.is_some_and(|since| clock - since > 100) {
                break;
            }
            off_since = (pins.gates.any() & mask == 0).then(|| off_since.unwrap_or(*clock));
        }
        off_since.map(|clock| seconds(clock).max(after))
    }

    /// Whether any switch of the channels in `mask` turns on or is on at a change in `span`.
    pub fn conducts(&self, mask: u16, span: Range<f64>) -> bool {
        self.pins
            .iter()
            .any(|(clock, pins)| span.contains(&seconds(*clock)) && pins.gates.any() & mask != 0)
    }

    /// How much of `span` was in cycles that carried power.
    pub fn driven_time(&self, channel: usize, span: Range<f64>) -> f64 {
        let driven = self
            .cycles_of(channel, span.start..span.end + 1e-4)
            .filter(|(_, cycle)| cycle.overlap > 0.01);
        driven.map(|(time, _)| (time.end.min(span.end) - time.start.max(span.start)).max(0.0)).sum()
    }

    /// The stretches of time before `end` in which `holds` is true.
    pub fn spans(&self, end: f64, holds: impl Fn(&Status) -> bool) -> Vec<Range<f64>> {
        let runs: Vec<_> =
            self.statuses.chunk_by(|a, b| holds(&a.1) == holds(&b.1)).map(|run| &run[0]).collect();
        let ends = runs.iter().skip(1).map(|(clock, _)| seconds(*clock)).chain([end]);
        let spans = runs.iter().zip(ends).filter(|((_, status), _)| holds(status));
        spans.map(|((clock, _), end)| seconds(*clock)..end).collect()
    }

    /// The states at a time.
    pub fn status_at(&self, time: f64) -> Status {
        self.statuses
            .iter()
            .rfind(|(clock, _)| seconds(*clock) <= time)
            .map(|(_, status)| *status)
            .unwrap_or_default()
    }
}
