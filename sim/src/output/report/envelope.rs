//! Lamp voltage and current: over the whole run, and cycle by cycle around a strike and a fault.

use super::charts;
use super::charts::{Line, Points};
use crate::results::observer::{Cycle, Status};
use anyhow::Result;
use ccfl_rtl::ChannelState;
use ccfl_rtl::inverter::Lamp;
use ccfl_rtl::units::seconds;
use maud::{Markup, html};
use std::collections::VecDeque;
use std::f64::consts::SQRT_2;
use std::ops::Range;

const BINS: u64 = 440;
/// The cycles that are kept before and after a strike or a fault.
const CYCLES_AROUND: [usize; 2] = [120, 80];
const MOST_FAULTS: usize = 3;

pub(super) fn milliseconds(clock: u64) -> f64 {
    seconds(clock) * 1e3
}

/// A cycle's peak volts and RMS milliamperes.
fn reading(cycle: &Cycle) -> [f64; 2] {
    [cycle.lamp_v_peak, cycle.lamp_i_rms * 1e3]
}

/// Two charts, of voltage and of current, with one channel in front of any others.
fn lamp_charts(
    lamp: &Lamp,
    across: Range<f64>,
    channel: usize,
    own: &[Points; 2],
    others: &[[Points; 2]],
) -> Result<Markup> {
    let quantities = [
        ("peak voltage (V)", "limit", lamp.limit * SQRT_2),
        ("RMS current (mA)", "rated", lamp.current * 1e3),
    ];
    let chart = |(which, (label, reference, level)): (usize, (&str, &str, f64))| {
        let mut lines: Vec<Line> = others
            .iter()
            .map(|points| Line::pale("other channels", points[which].clone()))
            .collect();
        lines.push(Line::new(format!("channel {channel}"), own[which].clone()));
        lines.push(Line::reference(reference, level, &across));
        charts::lines(["time (ms)", label], across.clone(), &lines)
    };
    Ok(html! { @for quantity in quantities.into_iter().enumerate() { (chart(quantity)?) } })
}

/// The lowest and the highest reading in each of a fixed number of bins, so that no peak is lost.
pub(super) struct Envelope {
    duration: u64,
    /// By channel and bin.
    bins: Vec<Vec<Option<[Range<f64>; 2]>>>,
}

impl Envelope {
    pub fn new(channels: usize, duration: u64) -> Self {
        Self { duration, bins: vec![vec![None; BINS as usize]; channels] }
    }

    pub fn cycle(&mut self, clock: u64, channels: &[Cycle]) {
        let bin = (clock * BINS / self.duration).min(BINS - 1) as usize;
        for (bins, cycle) in self.bins.iter_mut().zip(channels) {
            let values = reading(cycle);
            let spans = bins[bin].get_or_insert(values.map(|value| value..value));
            for (span, value) in spans.iter_mut().zip(values) {
                *span = span.start.min(value)..span.end.max(value);
            }
        }
    }

    /// With the channel `in_front` before the others.
    pub fn section(&self, lamp: &Lamp, in_front: usize) -> Result<Markup> {
        let end = milliseconds(self.duration);
        let points = |bins: &[Option<[Range<f64>; 2]>], which: usize| {
            let filled = bins
                .iter()
                .enumerate()
                .filter_map(|(bin, spans)| Some((bin, &spans.as_ref()?[which])));
            let ends = |(bin, span): (usize, &Range<f64>)| {
                [span.start, span.end].map(|y| ((bin as f64 + 0.5) * end / BINS as f64, y))
            };
            filled.flat_map(ends).collect()
        };
        let mut channels: Vec<_> =
            self.bins.iter().map(|bins| [points(bins, 0), points(bins, 1)]).collect();
        let own = channels.remove(in_front);
        let charts = lamp_charts(lamp, 0.0..end, in_front, &own, &channels)?;
        Ok(html! { h2 { "The lamps through the run" } (charts) })
    }
}

struct Episode {
    heading: String,
    channel: usize,
    readings: Vec<(u64, [f64; 2])>,
    cycles_left: usize,
}

/// The first strike, and the first few faults.
#[derive(Default)]
pub(super) struct Episodes {
    recent: VecDeque<(u64, Vec<[f64; 2]>)>,
    status: Status,
    struck: bool,
    faults: usize,
    episodes: Vec<Episode>,
}

impl Episodes {
    pub fn status(&mut self, clock: u64, status: &Status) {
        let before = std::mem::replace(&mut self.status, *status);
        for channel in (0..status.state.len()).filter(|n| status.state[*n] != before.state[*n]) {
            let what = match status.state[channel] {
                ChannelState::Lit if !std::mem::replace(&mut self.struck, true) => "strikes".into(),
                ChannelState::Failed if self.faults < MOST_FAULTS => {
                    self.faults += 1;
                    format!("stops: {}", status.fault[channel].explained_by(status.cause[channel]))
                }
                _ => continue,
            };
            self.episodes.push(Episode {
                heading: format!("At {:.3} ms, channel {channel} {what}", milliseconds(clock)),
                channel,
                readings: self
                    .recent
                    .iter()
                    .map(|(clock, readings)| (*clock, readings[channel]))
                    .collect(),
                cycles_left: CYCLES_AROUND[1],
            });
        }
    }

    pub fn cycle(&mut self, clock: u64, channels: &[Cycle]) {
        let oldest =
            (self.recent.len() == CYCLES_AROUND[0]).then(|| self.recent.pop_front()).flatten();
        let mut readings = oldest.map(|(_, readings)| readings).unwrap_or_default();
        readings.clear();
        readings.extend(channels.iter().map(reading));
        for episode in self.episodes.iter_mut().filter(|episode| episode.cycles_left > 0) {
            episode.readings.push((clock, readings[episode.channel]));
            episode.cycles_left -= 1;
        }
        self.recent.push_back((clock, readings));
    }

    pub fn section(&self, lamp: &Lamp) -> Result<Markup> {
        let mut sections = Vec::new();
        for Episode { heading, channel, readings, .. } in &self.episodes {
            let [first, .., last] = &readings[..] else { continue };
            let points = [0, 1].map(|which| {
                readings
                    .iter()
                    .map(|(clock, values)| (milliseconds(*clock), values[which]))
                    .collect()
            });
            let across = milliseconds(first.0)..milliseconds(last.0);
            sections.push((heading, lamp_charts(lamp, across, *channel, &points, &[])?));
        }
        Ok(html! { @for (heading, charts) in sections { h2 { (heading) } (charts) } })
    }
}
