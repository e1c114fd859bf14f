//! The dimming phases, and what their staggering does for the supply.

use super::charts;
use super::charts::Line;
use super::envelope::milliseconds;
use crate::results::observer::{Cycle, Pins};
use anyhow::Result;
use maud::{Markup, html};
use std::ops::Range;

/// More than the cycles in the longest dimming period.
const MOST_CYCLES: usize = 30_000;
const MOST_POINTS: usize = 900;

/// One switching cycle.
#[derive(Clone)]
struct Sample {
    clock: u64,
    dark: u16,
    supply: Vec<f64>,
}

/// Keeps the last dimming period, from one darkening of channel 0 to the next, that drew any power.
#[derive(Default)]
pub(super) struct Phases {
    dark: u16,
    filling: Vec<Sample>,
    complete: Vec<Sample>,
}

impl Phases {
    pub fn pins(&mut self, pins: &Pins) {
        let darkens = pins.l & !self.dark & 1 == 1;
        self.dark = pins.l;
        if darkens {
            let period = std::mem::take(&mut self.filling);
            let is_whole = period.len() < MOST_CYCLES
                && period.first().is_some_and(|sample| sample.dark & 1 == 1);
            if is_whole
                && period.iter().flat_map(|sample| &sample.supply).any(|amperes| *amperes > 1e-3)
            {
                self.complete = period;
            }
        }
    }

    pub fn cycle(&mut self, clock: u64, channels: &[Cycle]) {
        let has_begun = !self.filling.is_empty() || self.dark & 1 == 1;
        if has_begun && self.filling.len() < MOST_CYCLES {
            let supply = channels.iter().map(|cycle| cycle.supply_i).collect();
            self.filling.push(Sample { clock, dark: self.dark, supply });
        }
    }

    pub fn section(&self, channels: usize) -> Result<Markup> {
        let [first, .., last] = &self.complete[..] else {
            return Ok(
                html! { h2 { "Dimming" } p { "The run has no whole period of burst dimming." } },
            );
        };
        let across = milliseconds(first.clock)..milliseconds(last.clock);
        let lanes: Vec<_> = (0..channels)
            .map(|channel| (format!("ch {channel}"), self.lit_spans(channel)))
            .collect();
        let staggered = self.total(&vec![0; channels]);
        let starts = Vec::from_iter((0..channels).map(|channel| self.darkening(channel)));
        let unison = (channels > 1).then(|| self.total(&starts));
        let mut lines = vec![Line::new("as simulated", self.thinned(&staggered))];
        lines.extend(unison.iter().map(|total| Line::new("in unison", self.thinned(total))));
        Ok(html! {
            h2 { "Dimming" } p { "One period. A bar is a lamp that is lit." }
            (charts::lanes("time (ms)", across.clone(), &lanes)?)
            @if let Some(unison) = &unison {
                @let [staggered, unison] = [&staggered, unison].map(|it| format!("{:.2} A", ripple(it)));
                h2 { "Supply current" }
                p {
                    "Staggered, its ripple is " b { (staggered) } " RMS. The same lamps dimmed in "
                    "unison would make " b { (unison) } ". That curve adds up the same channels' "
                    "currents, each moved so that their bursts coincide."
                }
            }
            (charts::lines(["time (ms)", "supply current (A)"], across, &lines)?)
        })
    }

    fn lit_spans(&self, channel: usize) -> Vec<Range<f64>> {
        let is_lit = |sample: &Sample| sample.dark >> channel & 1 == 0;
        let runs =
            self.complete.chunk_by(|a, b| is_lit(a) == is_lit(b)).filter(|run| is_lit(&run[0]));
        runs.map(|run| milliseconds(run[0].clock)..milliseconds(run[run.len() - 1].clock)).collect()
    }

    /// The sample at which a channel goes dark.
    fn darkening(&self, channel: usize) -> usize {
        let darkens = |pair: &[Sample]| (pair[1].dark & !pair[0].dark) >> channel & 1 == 1;
        self.complete.windows(2).position(darkens).map_or(0, |before| before + 1)
    }

    /// The supply current, with each channel's part read so many samples later.
    fn total(&self, shifts: &[usize]) -> Vec<f64> {
        let count = self.complete.len();
        let at = |sample: usize| {
            shifts
                .iter()
                .enumerate()
                .map(move |(n, shift)| self.complete[(sample + shift) % count].supply[n])
        };
        (0..count).map(|sample| at(sample).sum()).collect()
    }

    fn thinned(&self, values: &[f64]) -> Vec<(f64, f64)> {
        let points = self
            .complete
            .iter()
            .zip(values)
            .map(|(sample, value)| (milliseconds(sample.clock), *value));
        points.step_by(values.len().div_ceil(MOST_POINTS)).collect()
    }
}

/// The RMS deviation from the mean.
fn ripple(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt()
}
