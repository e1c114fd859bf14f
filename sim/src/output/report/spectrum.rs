//! The spectrum of channel 0's drive, with the spread and without it.

use super::charts::{self, Line};
use crate::files::design::Design;
use crate::results::observer::{Pins, Status};
use anyhow::Result;
use ccfl_rtl::description::Switch;
use ccfl_rtl::oz976::HubState;
use ccfl_rtl::units::{seconds, si};
use maud::{Markup, html};
use std::f64::consts::{PI, TAU};

/// Four triangles of the spread, and one.
const MOST_PULSES: usize = 1024;
const LEAST_PULSES: usize = 256;
const HARMONICS: [f64; 3] = [1.0, 3.0, 5.0];
const POINTS: usize = 900;
const FLOOR_DB: f64 = -60.0;

/// Its middle and its length in seconds, and its polarity.
#[derive(Clone, Copy)]
struct Pulse {
    middle: f64,
    width: f64,
    sign: f64,
}

/// Keeps the longest unbroken train of pulses after the start.
pub(super) struct Spectrum {
    spread: f64,
    hertz: f64,
    has_one_pair: bool,
    is_running: bool,
    /// The polarity now, and since when.
    present: (f64, f64),
    filling: Vec<Pulse>,
    longest: Vec<Pulse>,
}

impl Spectrum {
    pub fn new(design: &Design) -> Self {
        let chip = design.controller.description();
        Self {
            spread: chip.extras.spread,
            hertz: chip.timing.run_frequency,
            has_one_pair: chip.gate(Switch::C).is_none(),
            is_running: false,
            present: (0.0, 0.0),
            filling: Vec::new(),
            longest: Vec::new(),
        }
    }

    pub fn status(&mut self, status: &Status) {
        self.is_running = status.hub == HubState::Running;
    }

    pub fn pins(&mut self, clock: u64, pins: &Pins) {
        if self.spread == 0.0 || self.filling.len() == MOST_PULSES {
            return;
        }
        let ([a, b, c, d], now) = (pins.gates.of(0), seconds(clock));
        let [positive, negative] = [a && (d || self.has_one_pair), b && (c || self.has_one_pair)];
        let polarity = f64::from(positive) - f64::from(negative);
        if polarity == self.present.0 {
            return;
        }
        let (sign, since) = std::mem::replace(&mut self.present, (polarity, now));
        if sign == 0.0 || !self.is_running {
            return;
        }
        if self.filling.last().is_some_and(|last| since - last.middle > 1.0 / self.hertz) {
            let ended = std::mem::take(&mut self.filling);
            if ended.len() > self.longest.len() {
                self.longest = ended;
            }
        }
        self.filling.push(Pulse { middle: since.midpoint(now), width: now - since, sign });
    }

    pub fn section(&self) -> Result<Markup> {
        if self.spread == 0.0 {
            return Ok(html! {});
        }
        let train =
            if self.filling.len() > self.longest.len() { &self.filling } else { &self.longest };
        if train.len() < LEAST_PULSES {
            return Ok(
                html! { h2 { "Spectrum" } p { "The run has no burst as long as the spread's triangle." } },
            );
        }
        let width = train.iter().map(|pulse| pulse.width).sum::<f64>() / train.len() as f64;
        let steady = |(n, pulse): (usize, &Pulse)| Pulse {
            middle: n as f64 / (2.0 * self.hertz),
            width,
            ..*pulse
        };
        let fixed = Vec::from_iter(train.iter().enumerate().map(steady));

        let bin = self.hertz / train.len() as f64;
        let grid = || (1..6 * train.len()).map(|n| n as f64 * bin);
        let [with, without] = [train, &fixed]
            .map(|train| Vec::from_iter(grid().map(|hertz| (hertz, amplitude(train, hertz)))));
        let peak = |lines: &[(f64, f64)], harmonic: f64| {
            let near =
                lines.iter().filter(|(hertz, _)| (hertz / self.hertz - harmonic).abs() < 0.5);
            near.map(|line| line.1).fold(0.0, f64::max)
        };
        let [first, third, fifth] =
            HARMONICS.map(|n| format!("{:.1} dB", decibels(peak(&without, n) / peak(&with, n))));
        let drawn = |lines: &[(f64, f64)]| {
            let highest = |group: &[(f64, f64)]| {
                let level =
                    group.iter().map(|line| line.1).fold(0.0, f64::max) / peak(&without, 1.0);
                (group[0].0 / 1e3, decibels(level).max(FLOOR_DB))
            };
            lines.chunks(lines.len().div_ceil(POINTS)).map(highest).collect()
        };
        let chart = charts::lines(
            ["frequency (kHz)", "level (dB)"],
            0.0..6.0 * self.hertz / 1e3,
            &[Line::new("without the spread", drawn(&without)), Line::new("with it", drawn(&with))],
        )?;
        Ok(html! {
            h2 { "Spectrum" }
            p {
                "The pulses on channel 0's primary, at a bandwidth of " (si(3.0 * bin, "Hz"))
                ". A spread of ±" (si(self.spread, "%")) " lowers the peak of the fundamental by "
                b { (first) } ", of the third harmonic by " b { (third) } " and of the fifth by "
                b { (fifth) } ". The other curve is of as many pulses at the lamp frequency, each "
                "with their mean width."
            }
            (chart)
        })
    }
}

fn decibels(ratio: f64) -> f64 {
    20.0 * ratio.log10()
}

/// The Fourier transform of rectangular pulses under a Hann window.
fn amplitude(train: &[Pulse], hertz: f64) -> f64 {
    let (mut real, mut imaginary) = (0.0, 0.0);
    for (n, Pulse { middle, width, sign }) in train.iter().enumerate() {
        let window = (PI * (n as f64 + 0.5) / train.len() as f64).sin().powi(2);
        let (area, (sin, cos)) =
            (sign * window * (PI * hertz * width).sin() / hertz, (TAU * hertz * middle).sin_cos());
        (real, imaginary) = (real + area * cos, imaginary + area * sin);
    }
    f64::hypot(real, imaginary)
}
