//! What a probe reads, on a tank that rings in a given way.

use super::setup::Setup;
use ccfl_bsp::gateware::AdcScanner;
use ccfl_bsp::protocol::instrument::{Probe, SCANS_PER_READING};
use ccfl_rtl::instrument::{Kicks, Ring};
use ccfl_rtl::inverter::Stage;
use ccfl_rtl::networks::OVP_DECAY;
use ccfl_rtl::units::seconds;
use num_complex::Complex64;
use std::array::from_fn;

/// The ring is looked at once in so many clocks.
const STRIDE: usize = 8;

/// What a body diode is taken to drop, in volts.
const DIODE_DROP: f64 = 0.7;

/// From the end of a scan until the switches answer: the pulser, and the gate driver.
const LATENCY: i64 = 9;

/// The clocks from the start of a probe to each sample of a reading.
pub(super) fn samples(input: usize, first_scan: u16) -> [i64; SCANS_PER_READING as usize] {
    from_fn(|n| AdcScanner::quickest_sampling(u64::from(first_scan) + n as u64, input) - LATENCY)
}

/// One channel's tank, switches and peak detector.
pub(super) struct Response<'a> {
    setup: &'a Setup,
    ring: Ring,
    /// The volts of a pulse.
    height: f64,
    /// The clocks by which the drivers lengthen a pulse that begins from rest.
    skew: f64,
    /// How far a half bridge's capacitors are from the middle, as a part of a pulse's height.
    pub imbalance: f64,
    /// What each number of clocks up to `STRIDE` does to the two modes, and to the detector.
    turns: [([Complex64; 2], f64); STRIDE + 1],
}

/// What a probe should read.
pub(super) struct Reading {
    /// The mean of its samples.
    pub code: f64,
    /// A kick has met a current against it. Its length then depends on the details of the dead time.
    pub is_opposed: bool,
}

/// What the switches do from some clock on. Levels are parts of a pulse's height.
enum Event {
    Level(f64),
    Kick(f64),
    /// Both are off for so many clocks, and the current decides the level.
    Gap(i64),
    Sample,
}

/// A probe in progress. Each mode is a phasor, to which every step of the level adds.
#[derive(Clone, Copy, Default)]
struct State {
    now: i64,
    level: f64,
    modes: [Complex64; 2],
    held: f64,
}

impl State {
    fn switch_to(&mut self, level: f64) {
        let step = level - std::mem::replace(&mut self.level, level);
        self.modes = self.modes.map(|mode| mode + step);
    }
}

impl<'a> Response<'a> {
    pub fn new(setup: &'a Setup, ring: Ring, height: f64, skew: f64) -> Self {
        let turns = from_fn(|clocks| {
            let time = seconds(clocks as u64);
            let turn =
                |mode: usize| (Complex64::new(-ring.decay[mode], ring.omega[mode]) * time).exp();
            ([turn(0), turn(1)], (-time / setup.sense_decay).exp())
        });
        Self { setup, ring, height, skew, imbalance: 0.0, turns }
    }

    /// What a probe gives on an input.
    pub fn reading(&self, probe: Probe, input: usize) -> Reading {
        let samples = samples(input, probe.first_scan);
        let mut events = self.switching(probe, samples[samples.len() - 1]);
        events.extend(samples.iter().map(|clock| (*clock, Event::Sample)));
        events.sort_by_key(|(clock, _)| *clock);
        let (mut state, mut sum) = (State::default(), 0.0);
        let mut is_opposed = false;
        for (clock, event) in events {
            state = self.run(state, clock);
            match event {
                Event::Level(level) => state.switch_to(level),
                Event::Kick(level) => state.switch_to(level + self.bypassed(state)),
                Event::Gap(clocks) => {
                    let level = self.level_in_gap(state, clocks);
                    is_opposed |= clock > 0 && level >= 0.0;
                    state.switch_to(level);
                }
                Event::Sample => sum += state.held,
            }
        }
        let volts = sum / samples.len() as f64 * self.ring.gain * self.height;
        Reading { code: volts * self.setup.codes_per_volt, is_opposed }
    }

    /// What a peak detector on the kicking switch holds after both kicks joined, in volt-seconds.
    /// The primary's amperes are in proportion to that.
    pub fn switch_peak(&self, input: usize, first_scan: u16) -> f64 {
        let plan = &self.setup.plan;
        let length = seconds(2 * plan.kick) + self.skew * seconds(1);
        let modes = self.ring.omega.map(|omega| Complex64::from_polar(1.0, omega * length));
        let end = (plan.gaps()[0] + 2 * plan.kick) as i64;
        let kept = |clock: i64| (-seconds((clock - end) as u64) / OVP_DECAY).exp();
        let kept = samples(input, first_scan).map(kept);
        self.height * self.current(modes) * kept.iter().sum::<f64>() / kept.len() as f64
    }

    /// The primary's current, as the time that a pulse would take to build it up.
    fn current(&self, modes: [Complex64; 2]) -> f64 {
        self.over_modes(|mode, omega| modes[mode].im / omega)
    }

    /// What an active clamp's capacitor holds, as a part of a pulse's height. A kick goes past it.
    fn bypassed(&self, state: State) -> f64 {
        let charge = |mode: usize, omega: f64| (state.level - state.modes[mode].re) / omega.powi(2);
        match self.setup.plan.stage {
            Stage::ActiveClamp => self.ring.primary_share * self.over_modes(charge),
            Stage::FullBridge | Stage::HalfBridge | Stage::PushPull => 0.0,
        }
    }

    /// Adds up what each mode gives, by its part of the primary's current.
    fn over_modes(&self, of: impl Fn(usize, f64) -> f64) -> f64 {
        let (omega, parts) = (self.ring.omega, self.ring.currents());
        (0..2).filter(|n| omega[*n] > 0.0).map(|n| parts[n] * of(n, omega[n])).sum()
    }

    fn switching(&self, probe: Probe, end: i64) -> Vec<(i64, Event)> {
        let plan = &self.setup.plan;
        let ([before, after], [cycle, kick]) =
            (plan.gaps().map(|clocks| clocks as i64), [plan.cycle as i64, plan.kick as i64]);
        let kick_in = |number: i64| match (probe.kicks, number) {
            (Kicks::One | Kicks::Two, 0) => kick,
            (Kicks::Joined, 0) => 2 * kick,
            (Kicks::Two, _) if number == i64::from(probe.delay) + 1 => kick,
            _ => 0,
        };
        let mut events = Vec::new();
        for number in 0..=end / cycle + 1 {
            let kick = kick_in(number);
            if plan.chops() {
                // The first pulse is a half, and the body diodes make every later edge at once.
                let start = number * cycle + before - cycle / 4;
                let skew = if number == 0 { 4.0 * self.skew / cycle as f64 } else { 0.0 };
                events.push((start.max(before), Event::Level(self.imbalance + 1.0 + skew)));
                events.push((start + cycle / 2 + kick / 2, Event::Level(self.imbalance - 1.0)));
            } else if kick > 0 {
                let (on, off) = (number * cycle + before, number * cycle + before + kick);
                events.extend([
                    (on - before, Event::Gap(before)),
                    (on, Event::Kick(1.0 + self.skew / kick as f64)),
                    (off, Event::Gap(after)),
                    (off + after, Event::Level(0.0)),
                ]);
            }
        }
        events
    }

    /// The mean level that stops the primary's current, as far as the body diodes allow it.
    fn level_in_gap(&self, mut state: State, clocks: i64) -> f64 {
        state.switch_to(0.0);
        let current = self.current(self.run(state, state.now + clocks).modes);
        let drop = DIODE_DROP / self.height;
        (-current / seconds(clocks as u64)).clamp(-drop, 1.0 + drop + self.bypassed(state))
    }

    fn run(&self, mut state: State, until: i64) -> State {
        // With this much of the sine, a step's response begins level, as the leakage makes it.
        let lead = self.ring.decay[0] / self.ring.omega[0];
        while state.now < until {
            let clocks = (until - state.now).min(STRIDE as i64);
            let (turns, kept) = self.turns[clocks as usize];
            let [fast, slow] = [state.modes[0] * turns[0], state.modes[1] * turns[1]];
            let (volts, held) = ((slow.re - fast.re - lead * fast.im).abs(), state.held * kept);
            state.held = if volts > held { volts } else { held };
            (state.now, state.modes) = (state.now + clocks, [fast, slow]);
        }
        state
    }
}
