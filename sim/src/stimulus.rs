//! Plays a scenario: the levels on the inputs, and what happens to the lamps.

use crate::models::{AdcCondition, PowerStage};
use crate::scenario::{Change, Event, Vsync};
use ccfl_bsp::sensing::{UNDER_VOLTAGE, VINS_THRESHOLD};
use ccfl_rtl::array::Settings;
use ccfl_rtl::units::{CLOCK_HZ, clocks};
use std::collections::VecDeque;

/// How long a power cycle holds reset.
const RESET_PULSE: f64 = 10e-6;

/// The inputs, with the datasheet's polarity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Inputs {
    pub reset: bool,
    pub ena: bool,
    pub pol: bool,
    pub ind: bool,
    pub sel0: bool,
    pub sel1: bool,
    pub vsync: bool,
    pub vdim: f64,
    pub vins: f64,
    pub fault_input: bool,
    /// The converters of FB and of OVP.
    pub adc: [AdcCondition; 2],
}

pub(crate) struct Stimulus {
    pub inputs: Inputs,
    events: VecDeque<Event>,
    nominal_supply: f64,
    reset_until: u64,
    vsync: VsyncSource,
}

impl Stimulus {
    pub fn new(settings: &Settings, events: &[Event]) -> Self {
        let (sel0, sel1) = settings.select_pins();
        let inputs = Inputs {
            reset: false,
            ena: true,
            pol: false,
            ind: false,
            sel0,
            sel1,
            vsync: false,
            vdim: 0.0,
            vins: VINS_THRESHOLD / UNDER_VOLTAGE,
            fault_input: false,
            adc: [AdcCondition::Healthy; 2],
        };
        Self {
            inputs,
            events: events.iter().copied().collect(),
            nominal_supply: settings.design().inverter.supply,
            reset_until: 0,
            vsync: VsyncSource::default(),
        }
    }

    /// Applies all that is due by `now`, and gives the next clock at which anything is.
    pub fn advance(&mut self, now: u64, stages: &mut [PowerStage]) -> u64 {
        while let Some(event) = self.events.front().copied().filter(|event| event.clock <= now) {
            self.events.pop_front();
            self.apply(now, event.change, stages);
        }
        self.inputs.reset = now < self.reset_until;
        self.inputs.vsync = self.vsync.level(now);
        let next_event = self.events.front().map_or(u64::MAX, |event| event.clock);
        let timers = [next_event, self.reset_until, self.vsync.next_edge, self.vsync.glitch_until];
        timers.into_iter().filter(|&clock| clock > now).min().unwrap_or(u64::MAX)
    }

    fn apply(&mut self, now: u64, change: Change, stages: &mut [PowerStage]) {
        let inputs = &mut self.inputs;
        match change {
            Change::Ena(level) => inputs.ena = level,
            Change::Pol(level) => inputs.pol = level,
            Change::Ind(level) => inputs.ind = level,
            Change::Sel0(level) => inputs.sel0 = level,
            Change::Sel1(level) => inputs.sel1 = level,
            Change::Vdim(volts) => inputs.vdim = volts,
            Change::FaultInput(level) => inputs.fault_input = level,
            Change::Adc(which, condition) => inputs.adc[which] = condition,
            Change::PowerCycle => self.reset_until = now + clocks(RESET_PULSE),
            Change::Vsync(vsync) => self.vsync.restart(now, vsync),
            Change::VsyncJitter(seconds) => self.vsync.jitter = clocks(seconds),
            Change::VsyncGlitch(seconds) => self.vsync.glitch_until = now + clocks(seconds),
            Change::Supply(volts) => {
                inputs.vins = VINS_THRESHOLD * volts / (UNDER_VOLTAGE * self.nominal_supply);
                stages.iter_mut().for_each(|stage| stage.set_supply(volts));
            }
            Change::Lamp(at, condition) => {
                stages[at.channel].change_lamp(at.position, |lamp| lamp.set_condition(condition));
            }
            Change::LampVoltage(at, volts) => {
                stages[at.channel].change_lamp(at.position, |lamp| lamp.set_voltage(volts));
            }
            Change::StrikeDelay(at, seconds) => {
                stages[at.channel].change_lamp(at.position, |lamp| lamp.set_strike_delay(seconds));
            }
        }
    }
}

/// A square wave whose edges may come late by a random amount, and which a glitch inverts.
#[derive(Default)]
struct VsyncSource {
    high: bool,
    half_period: f64,
    ideal_edge: f64,
    next_edge: u64,
    jitter: u64,
    glitch_until: u64,
}

impl VsyncSource {
    fn restart(&mut self, now: u64, vsync: Vsync) {
        (self.high, self.half_period, self.next_edge) = match vsync {
            Vsync::Stuck(level) => (level, 0.0, 0),
            Vsync::Running(hertz) => (false, CLOCK_HZ / hertz / 2.0, now),
        };
        self.ideal_edge = now as f64;
    }

    fn level(&mut self, now: u64) -> bool {
        if self.half_period > 0.0 && now >= self.next_edge {
            self.high = !self.high;
            self.ideal_edge += self.half_period;
            let late = fastrand::Rng::with_seed(self.ideal_edge as u64).u64(0..=self.jitter);
            self.next_edge = (self.ideal_edge as u64 + late).max(now + 1);
        }
        self.high != (now < self.glitch_until)
    }
}
