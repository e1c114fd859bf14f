//! The one judge of whether a run keeps its lamps' voltage and current safe.
//!
//! It looks at the simulated lamps, and never at what the senses or the controller make of them.

use crate::files::design::Design;
use crate::files::scenario::Scenario;
use crate::results::excess::{Excess, Limit};
use crate::results::observer::{Cycle, Observer, Status};
use crate::run::target::Target;
use ccfl_rtl::ChannelState;
use ccfl_rtl::units::seconds;
use std::f64::consts::SQRT_2;

/// How far over the voltage limit a tank may go that nothing has upset.
pub(crate) const HIGHEST_OPEN_PEAK: f64 = 1.1;
/// After an upset it may be higher, up to the design's highest ringing, for this long in all.
const LONGEST_RINGING: f64 = 5e-3;
/// A lamp has too much current above this multiple of its set one, or above its `highest_current`.
pub(crate) const OVER_CURRENT: f64 = 1.3;
/// The protection has this long to stop that.
pub(crate) const LONGEST_OVER_CURRENT: f64 = 100e-3;
/// A strike or a step of the supply overshoots for less than this, and needs no stop.
const LONGEST_OVERSHOOT: f64 = 5e-3;
/// Below this part of its rated current a lamp is between two bursts, which says nothing of the next.
const LIT: f64 = 0.25;

/// The cycles in which a quantity was over a level.
#[derive(Clone, Copy, Default)]
struct TimeOver {
    first: f64,
    duration: f64,
    highest: f64,
}

impl TimeOver {
    fn add(&mut self, [start, end]: [f64; 2], value: f64) {
        if self.duration == 0.0 {
            self.first = end;
        }
        self.highest = self.highest.max(value);
        self.duration += end - start;
    }
}

#[derive(Clone, Default)]
struct LampRecord {
    over: TimeOver,
    /// The part of that which may go on: neither a stop nor a calm has followed it.
    unstopped: TimeOver,
    /// The time that it has been lit since, with no more than its current.
    calm: f64,
}

#[derive(Clone, Default)]
struct ChannelRecord {
    /// The clocks at which the scenario will still make its tank ring, the latest first.
    upsets: Vec<u64>,
    is_upset: bool,
    over_voltage: TimeOver,
    /// Since the latest upset, unless an earlier one rang for too long.
    ringing: TimeOver,
    over_ringing: TimeOver,
    lamps: Vec<LampRecord>,
}

pub(crate) struct Judge {
    /// The peak of the voltage limit.
    limit: f64,
    highest_ringing: f64,
    rated_current: f64,
    most_current: f64,
    /// The end of the cycle before.
    last_cycle: u64,
    channels: Vec<ChannelRecord>,
}

impl Judge {
    pub fn new(design: &Design, scenario: &Scenario, target: Target) -> Self {
        let lamp = design.controller.plant().lamp;
        let usual = OVER_CURRENT * design.controller.description().extras.overdrive * lamp.current;
        // A trip cuts the cycle of every channel short, so what upsets one upsets all.
        let has_trips = target.trip_levels(&design.controller).is_some();
        let record = |channel| ChannelRecord {
            upsets: scenario.upsets(|other| has_trips || other == channel).rev().collect(),
            lamps: vec![LampRecord::default(); design.lamps_per_channel()],
            ..ChannelRecord::default()
        };
        Self {
            limit: lamp.limit * SQRT_2,
            highest_ringing: target.highest_ringing(&design.controller),
            rated_current: lamp.current,
            most_current: design.lamp_rating.highest_current.map_or(usual, |most| most.min(usual)),
            last_cycle: 0,
            channels: (0..design.channels()).map(record).collect(),
        }
    }

    /// The longest that any lamp of a channel has had too much current.
    pub fn over_current_time(&self, channel: usize) -> f64 {
        self.channels[channel].lamps.iter().map(|lamp| lamp.over.duration).fold(0.0, f64::max)
    }

    /// The limits that have been exceeded so far, in order of time.
    pub fn excesses(&self) -> Vec<Excess> {
        let mut all = Vec::new();
        for (channel, record) in self.channels.iter().enumerate() {
            let mut note = |limit, position, over: TimeOver, [allowed, rating]: [f64; 2]| {
                let TimeOver { first: time, duration, highest: value, .. } = over;
                all.push(Excess {
                    limit,
                    channel,
                    position,
                    time,
                    duration,
                    value,
                    allowed,
                    rating,
                });
            };
            for (limit, over, multiple, longest) in [
                (Limit::Voltage, record.over_voltage, HIGHEST_OPEN_PEAK, 0.0),
                (Limit::Ringing, record.over_ringing, self.highest_ringing, 0.0),
                (Limit::RingingTime, record.ringing, HIGHEST_OPEN_PEAK, LONGEST_RINGING),
            ] {
                if over.duration > longest {
                    note(limit, None, over, [multiple * self.limit, self.limit]);
                }
            }
            for (position, lamp) in record.lamps.iter().enumerate() {
                let position = (record.lamps.len() > 1).then_some(position);
                let amperes = [self.most_current, self.rated_current];
                if lamp.over.duration > LONGEST_OVER_CURRENT {
                    note(Limit::CurrentTime, position, lamp.over, amperes);
                } else if lamp.unstopped.duration > LONGEST_OVERSHOOT {
                    note(Limit::UnstoppedCurrent, position, lamp.unstopped, amperes);
                }
            }
        }
        all.sort_by(|a, b| a.time.total_cmp(&b.time));
        all
    }
}

impl Observer for Judge {
    fn status(&mut self, _: u64, status: &Status) {
        let states = self.channels.iter_mut().zip(status.state);
        for (record, _) in states.filter(|(_, state)| *state == ChannelState::Failed) {
            record.lamps.iter_mut().for_each(|lamp| lamp.unstopped = TimeOver::default());
        }
    }

    fn lamp(&mut self, clock: u64, channel: usize, position: usize, cycle: &Cycle) {
        let span = [self.last_cycle, clock].map(seconds);
        let LampRecord { over, unstopped, calm } = &mut self.channels[channel].lamps[position];
        if cycle.lamp_i_rms > self.most_current {
            over.add(span, cycle.lamp_i_rms);
            unstopped.add(span, cycle.lamp_i_rms);
            *calm = 0.0;
        } else if cycle.lamp_i_rms > LIT * self.rated_current {
            *calm += span[1] - span[0];
            if *calm > LONGEST_OVERSHOOT {
                *unstopped = TimeOver::default();
            }
        }
    }

    fn cycle(&mut self, clock: u64, channels: &[Cycle]) {
        let span = [std::mem::replace(&mut self.last_cycle, clock), clock].map(seconds);
        for (record, Cycle { lamp_v_peak: peak, .. }) in self.channels.iter_mut().zip(channels) {
            while record.upsets.pop_if(|upset| *upset <= clock).is_some() {
                record.is_upset = true;
                if record.ringing.duration <= LONGEST_RINGING {
                    record.ringing = TimeOver::default();
                }
            }
            if *peak > HIGHEST_OPEN_PEAK * self.limit {
                match record.is_upset {
                    true => record.ringing.add(span, *peak),
                    false => record.over_voltage.add(span, *peak),
                }
            }
            if record.is_upset && *peak > self.highest_ringing * self.limit {
                record.over_ringing.add(span, *peak);
            }
        }
    }
}
