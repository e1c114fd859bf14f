//! Watches every run, in order to sum it up.

use crate::models::PowerStage;
use crate::{ChannelSummary, Cycle, Moment, Observer, Pins, Status, Summary, Target};
use ccfl_rtl::oz972::ChannelState;
use ccfl_rtl::oz976::HubState;
use ccfl_rtl::units::{clocks, seconds};
use std::collections::VecDeque;

/// Later moments are counted but not kept, so that memory does not grow with the run.
const MOST_MOMENTS: usize = 1000;

/// Channels that do the same thing within this time share a line of the timeline.
const TOGETHER: f64 = 300e-6;

/// A lamp's running figures are the mean of this many cycles, from well inside a burst.
const AVERAGED_CYCLES: usize = 64;
const BURST_EDGE: f64 = 100e-6;

#[derive(Clone, Default)]
struct ChannelLog {
    summary: ChannelSummary,
    recent: VecDeque<Cycle>,
    dark: bool,
    /// The last three edges of L, newest first.
    edges: [u64; 3],
}

impl ChannelLog {
    fn brightness(&self, now: u64) -> f64 {
        let [newest, middle, oldest] = self.edges;
        let period = newest - oldest;
        if oldest == 0 || now - newest > period {
            return if self.dark { 0.0 } else { 1.0 };
        }
        let lit = if self.dark { newest - middle } else { middle - oldest };
        lit as f64 / period as f64
    }

    fn summary(&self, now: u64, stage: &PowerStage) -> ChannelSummary {
        let mean = |value: fn(&Cycle) -> f64| {
            self.recent.iter().map(value).fold(0.0, |sum, x| sum + x)
                / self.recent.len().max(1) as f64
        };
        let running = self.summary.state == ChannelState::Running;
        ChannelSummary {
            lamp_i_rms: mean(|cycle| cycle.lamp_i_rms),
            lamp_i_mean: mean(|cycle| cycle.lamp_i_mean),
            lamp_v_rms: mean(|cycle| cycle.lamp_v_rms),
            overlap: mean(|cycle| cycle.overlap),
            brightness: if running { self.brightness(now) } else { 0.0 },
            turn_ons: stage.turn_ons().map(|(all, _)| all),
            zero_voltage_turn_ons: stage.turn_ons().map(|(_, soft)| soft),
            ..self.summary.clone()
        }
    }
}

pub(crate) struct Recorder {
    target: Target,
    status: Status,
    l: u16,
    dimming: bool,
    timeline: Vec<Moment>,
    omitted: u64,
    channels: Vec<ChannelLog>,
}

impl Recorder {
    pub fn new(channels: usize, target: Target) -> Self {
        Self {
            target,
            status: Status::default(),
            l: 0,
            dimming: false,
            timeline: Vec::new(),
            omitted: 0,
            channels: vec![ChannelLog::default(); channels],
        }
    }

    pub fn summary(&self, now: u64, stages: &[PowerStage], violations: Vec<String>) -> Summary {
        let channels = self.channels.iter().zip(stages).map(|(log, stage)| log.summary(now, stage));
        Summary {
            duration: seconds(now),
            board: self.target == Target::Board,
            hub: self.status.hub,
            timeline: self.timeline.clone(),
            timeline_omitted: self.omitted,
            channels: channels.collect(),
            violations,
        }
    }

    fn note(&mut self, clock: u64, channel: Option<usize>, what: &str) {
        let time = seconds(clock);
        let recent =
            self.timeline.iter_mut().rev().take_while(|moment| time - moment.time < TOGETHER);
        let mut same = recent.filter(|moment| moment.what == what);
        if let Some((channel, moment)) = channel.zip(same.next()) {
            let place = moment.channels.binary_search(&channel);
            place.err().inspect(|&place| moment.channels.insert(place, channel));
        } else if self.timeline.len() < MOST_MOMENTS {
            self.timeline.push(Moment {
                time,
                channels: Vec::from_iter(channel),
                what: what.into(),
            });
        } else {
            self.omitted += 1;
        }
    }

    fn note_hub(&mut self, clock: u64, status: &Status) {
        let before = self.status;
        // The ADC's LED is also on until its first scan, which is no event.
        let tripped = |led: u8| status.leds >> led & 1 == 1 && before.leds >> led & 1 == 0;
        if tripped(5) && before.leds & 1 == 1 && before.hub != HubState::Off {
            self.note(clock, None, "the ADC is not answering; gates off");
        }
        if tripped(6) {
            self.note(clock, None, "the fault input has tripped; gates off");
        }
        if status.hub != before.hub {
            self.dimming = false;
            let what = match status.hub {
                HubState::Waking => "REF on",
                HubState::Striking => "ENA_PP high, TALK low: striking frequency",
                HubState::Running => "TALK high: running frequency",
                HubState::Stopping => "ENA_PP low",
                HubState::Latched => "REF off; latched until a power cycle",
                HubState::Off => "REF off",
                _ => "",
            };
            if !what.is_empty() {
                self.note(clock, None, what);
            }
        }
        if status.vsync_locked != before.vsync_locked {
            self.note(
                clock,
                None,
                if status.vsync_locked { "locked to VSYNC" } else { "VSYNC lost; back on LCT" },
            );
        }
    }
}

impl Observer for Recorder {
    fn pins(&mut self, clock: u64, pins: &Pins) {
        if pins.l == std::mem::replace(&mut self.l, pins.l) {
            return;
        }
        if pins.l != 0 && !std::mem::replace(&mut self.dimming, true) {
            self.note(clock, None, "dimming begins");
        }
        for (channel, log) in self.channels.iter_mut().enumerate() {
            let dark = pins.l >> channel & 1 == 1;
            if dark != std::mem::replace(&mut log.dark, dark) {
                log.edges = [clock, log.edges[0], log.edges[1]];
            }
        }
    }

    fn status(&mut self, clock: u64, status: &Status) {
        self.note_hub(clock, status);
        for channel in 0..self.channels.len() {
            let (state, fault) = (status.state[channel], status.fault[channel]);
            let log = &mut self.channels[channel];
            log.summary.fault = fault;
            if state == std::mem::replace(&mut log.summary.state, state) {
                continue;
            }
            log.recent.clear();
            match state {
                ChannelState::Striking => {
                    self.note(clock, Some(channel), "at the voltage limit; CTIMR runs")
                }
                ChannelState::Running => self.note(clock, Some(channel), "current regulated"),
                ChannelState::Lit => {
                    log.summary.lit_at.get_or_insert(seconds(clock));
                    self.note(clock, Some(channel), "lit");
                }
                ChannelState::Failed => {
                    log.summary.failed_at.get_or_insert(seconds(clock));
                    self.note(clock, Some(channel), &format!("stopped: {fault}"));
                }
                _ => {}
            }
        }
        self.status = *status;
    }

    fn cycle(&mut self, clock: u64, channels: &[Cycle]) {
        for (log, cycle) in self.channels.iter_mut().zip(channels) {
            log.summary.lamp_v_peak = log.summary.lamp_v_peak.max(cycle.lamp_v_peak);
            let steady = !log.dark && clock - log.edges[0] > clocks(BURST_EDGE);
            if steady && log.summary.state == ChannelState::Running {
                if log.recent.len() == AVERAGED_CYCLES {
                    log.recent.pop_front();
                }
                log.recent.push_back(*cycle);
            }
        }
    }
}
