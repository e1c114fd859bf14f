//! The inner loop: an engine, its rig, the power stages and a scenario, stepped together.

use crate::engine::{Engine, Port};
use crate::models::{PowerStage, STEP_CLOCKS, SerialPort};
use crate::recorder::Recorder;
use crate::rig::Rig;
use crate::stimulus::Stimulus;
use crate::{Analog, Cycle, Design, Gates, Observer, Pins, Scenario, Status};
use ccfl_rtl::blocks::Oscillator;
use ccfl_rtl::monitors::{PROPERTIES, Property};

/// States change at most once in a round of 192 clocks, so they need no closer look than this.
const STATUS_CLOCKS: u64 = 32;
const ANALOG_CLOCKS: u64 = 512;

/// Hides the types of engine and rig, which the inner loop needs to know in order to be fast.
pub(crate) trait Advance {
    fn advance(
        &mut self,
        until: u64,
        recorder: &mut Recorder,
        observer: &mut dyn Observer,
        with_internals: bool,
    );
    fn now(&self) -> u64;
    fn stages(&self) -> &[PowerStage];
    /// The properties whose bits are set in one of the monitor's outputs, if there is a monitor.
    fn flagged(&self, output: &str) -> Vec<Property>;
    fn violations(&self) -> Vec<String>;
    fn serial_port(&mut self) -> Option<&mut SerialPort>;
}

pub(crate) struct ClosedLoop<R, E> {
    rig: R,
    engine: E,
    stages: Vec<PowerStage>,
    stimulus: Stimulus,
    stimulus_due: u64,
    now: u64,
    pins: Pins,
    switches: Gates,
    status: Status,
    /// The clock at which the cycle ends: at once when CLK has risen, else after `longest_cycle`.
    cycle_end: u64,
    longest_cycle: u64,
    cycles: Vec<Cycle>,
    analog: Vec<Analog>,
    internals: Vec<u32>,
}

impl<R: Rig, E: Engine> ClosedLoop<R, E> {
    pub fn new(rig: R, engine: E, design: &Design, scenario: &Scenario) -> Self {
        let values = design.settings.design();
        let longest_cycle =
            2 * Oscillator::half_period(values.hub.run_frequency()) + 2 * STEP_CLOCKS;
        Self {
            rig,
            engine,
            stages: vec![PowerStage::new(&values.inverter, &values.lamp); values.channels],
            stimulus: Stimulus::new(&design.settings, &scenario.events),
            stimulus_due: 0,
            now: 0,
            pins: Pins::default(),
            switches: Gates::default(),
            status: Status::default(),
            cycle_end: longest_cycle,
            longest_cycle,
            cycles: Vec::new(),
            analog: Vec::new(),
            internals: Vec::new(),
        }
    }

    #[inline]
    fn clock(&mut self, offset: u64, observer: &mut impl Observer) {
        let (pins, switches) = self.rig.tick(&mut self.engine, self.now, &self.stages);
        self.now += 1;
        if switches != self.switches {
            let mut changed = switches.changed_from(self.switches) & ((1 << self.stages.len()) - 1);
            while changed != 0 {
                let channel = changed.trailing_zeros() as usize;
                self.stages[channel].switch(switches.of(channel), offset + 1);
                changed &= changed - 1;
            }
            self.switches = switches;
        }
        if pins != self.pins {
            if pins.clk && !self.pins.clk {
                self.cycle_end = self.now;
            }
            self.pins = pins;
            observer.pins(self.now, &pins);
        }
    }

    fn report(&mut self, in_detail: bool, observer: &mut impl Observer) {
        if self.now.is_multiple_of(STATUS_CLOCKS) {
            let status = self.rig.status(&self.engine);
            if status != std::mem::replace(&mut self.status, status) {
                observer.status(self.now, &status);
            }
        }
        if self.now >= self.cycle_end {
            self.cycle_end = self.now + self.longest_cycle;
            self.cycles.clear();
            self.cycles.extend(self.stages.iter_mut().map(PowerStage::end_cycle));
            observer.cycle(self.now, &self.cycles);
        }
        if in_detail || self.now.is_multiple_of(ANALOG_CLOCKS) {
            self.analog.clear();
            self.analog.extend(self.stages.iter().map(PowerStage::analog));
            observer.analog(self.now, &self.analog);
        }
    }
}

impl<R: Rig, E: Engine> Advance for ClosedLoop<R, E> {
    fn advance(
        &mut self,
        until: u64,
        recorder: &mut Recorder,
        observer: &mut dyn Observer,
        with_internals: bool,
    ) {
        let observer = &mut (recorder, observer);
        while self.now < until {
            if self.now >= self.stimulus_due {
                self.stimulus_due = self.stimulus.advance(self.now, &mut self.stages);
                self.rig.drive(&mut self.engine, &self.stimulus.inputs);
            }
            let in_detail = observer.wants_detail(self.now);
            for offset in 0..STEP_CLOCKS {
                self.clock(offset, observer);
                if in_detail && with_internals {
                    self.engine.read_internals(&mut self.internals);
                    observer.internals(self.now, &self.internals);
                }
            }
            self.stages.iter_mut().for_each(PowerStage::step);
            self.rig.sense(&mut self.engine, &self.stages);
            self.report(in_detail, observer);
        }
    }

    fn now(&self) -> u64 {
        self.now
    }

    fn stages(&self) -> &[PowerStage] {
        &self.stages
    }

    fn flagged(&self, output: &str) -> Vec<Property> {
        let port = self.engine.ports().iter().position(|port| port.name == output);
        let bits = port.map_or(0, |port| self.engine.get(Port(port)));
        (0..)
            .zip(PROPERTIES)
            .filter(|(bit, _)| bits >> bit & 1 == 1)
            .map(|(_, property)| property)
            .collect()
    }

    fn violations(&self) -> Vec<String> {
        self.rig.violations()
    }

    fn serial_port(&mut self) -> Option<&mut SerialPort> {
        self.rig.serial_port()
    }
}
