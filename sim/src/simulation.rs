//! The closed loop: an engine, its rig, the power stages and a scenario, stepped together.

use crate::engine::{Engine, Internal, Native, Port, Verilated, Watch, internals};
use crate::models::{PowerStage, STEP_CLOCKS, SerialPort};
use crate::rig::{BoardRig, ChipRig, Rig};
use crate::stimulus::Stimulus;
use crate::summary::Recorder;
use crate::{Analog, Cycle, Design, EngineKind, Gates, Observer, Pins, Scenario, Status, Summary};
use anyhow::{Result, ensure};
use ccfl_bsp::gateware::Board;
use ccfl_rtl::array::Array;
use ccfl_rtl::blocks::Oscillator;
use ccfl_rtl::monitors::{PROPERTIES, Property};
use ccfl_rtl::ports::Ports;
use ccfl_rtl::verilog;

/// States change at most once in a round of 192 clocks, so they need no closer look than this.
const STATUS_CLOCKS: u64 = 32;
const ANALOG_CLOCKS: u64 = 512;

/// How much of the hardware is simulated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// The chips, wired straight to their inverters.
    #[default]
    Chip,
    /// The whole FPGA at its pins, with ADCs, gate drivers and a serial line.
    Board,
}

/// How to run a simulation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The engine; the fastest that is installed if none is given.
    pub engine: Option<EngineKind>,
    /// The hardware. A scenario that needs the board gets it whatever this says.
    pub target: Target,
    /// Make every internal signal readable, which slows Verilator down.
    pub internals: bool,
}

/// A design, running a scenario.
pub struct Simulation {
    closed_loop: Box<dyn Advance>,
    recorder: Recorder,
    duration: u64,
    internals: Vec<Internal>,
}

impl Simulation {
    /// Sets the simulation up at time zero, compiling the model if need be.
    pub fn new(design: &Design, scenario: &Scenario, options: &Options) -> Result<Self> {
        let target = if scenario.needs_board() { Target::Board } else { options.target };
        match target {
            Target::Chip => {
                Self::of(Array::new(&design.settings), design, scenario, target, options)
            }
            Target::Board => {
                let board = Board::new(&design.settings, design.board.driver);
                Self::of(board, design, scenario, target, options)
            }
        }
    }

    fn of(
        mut block: impl Ports + 'static,
        design: &Design,
        scenario: &Scenario,
        target: Target,
        options: &Options,
    ) -> Result<Self> {
        let signals = if options.internals { internals(&block) } else { Vec::new() };
        let mut watch = Watch::new(&mut block, design, target);
        let simulation = match options.engine.unwrap_or_else(EngineKind::fastest) {
            EngineKind::Native => {
                Self::on(watch.beside(Native::new(block)), design, scenario, target)
            }
            EngineKind::Verilator => {
                let verilog = watch.verilog(&verilog::export(&mut block, "controller"));
                let model = Verilated::exposing(&verilog, watch.ports(), "controller", &signals)?;
                Self::on(model, design, scenario, target)
            }
        };
        Ok(Self { internals: signals, ..simulation? })
    }

    /// A simulation on any engine that has the target's ports.
    #[doc(hidden)]
    pub fn on(
        mut engine: impl Engine + 'static,
        design: &Design,
        scenario: &Scenario,
        target: Target,
    ) -> Result<Self> {
        ensure!(
            scenario.fits(design),
            "the scenario names a lamp that this design lacks; read it for this design"
        );
        let channels = design.channels();
        let closed_loop: Box<dyn Advance> = match target {
            Target::Chip => {
                Box::new(ClosedLoop::new(ChipRig::new(&engine, channels), engine, design, scenario))
            }
            Target::Board => {
                let rig = BoardRig::new(&mut engine, channels, design.board.driver);
                Box::new(ClosedLoop::new(rig, engine, design, scenario))
            }
        };
        let recorder = Recorder::new(channels, target);
        Ok(Self { closed_loop, recorder, duration: scenario.duration, internals: Vec::new() })
    }

    /// The clocks that have passed.
    pub fn now(&self) -> u64 {
        self.closed_loop.now()
    }

    /// The signals whose values [`Observer::internals`] gets.
    #[doc(hidden)]
    pub fn internals(&self) -> &[Internal] {
        &self.internals
    }

    /// Runs until `clock`, rounded up to 80 ns. That may be beyond the scenario's end.
    pub fn run_until(&mut self, clock: u64, observer: &mut dyn Observer) {
        let with_internals = !self.internals.is_empty();
        self.closed_loop.advance(clock, &mut self.recorder, observer, with_internals);
    }

    /// Runs to the scenario's end.
    pub fn run(mut self, observer: &mut dyn Observer) -> Summary {
        self.run_until(self.duration, observer);
        self.summary()
    }

    /// What has happened so far.
    pub fn summary(&self) -> Summary {
        let broken = self.closed_loop.flagged("broken").into_iter();
        let mut violations: Vec<_> =
            broken.map(|property| format!("it is untrue that {}", property.statement)).collect();
        violations.extend(self.closed_loop.violations());
        self.recorder.summary(self.now(), self.closed_loop.stages(), violations)
    }

    pub(crate) fn witnessed(&self) -> Vec<Property> {
        self.closed_loop.flagged("witnessed")
    }

    /// Queues bytes for the board's serial input, and gives what it has sent since the last call.
    /// Without the board there is no line, and nothing comes back.
    pub fn exchange_serial(&mut self, to_board: &[u8]) -> Vec<u8> {
        self.closed_loop.serial_port().map_or_else(Vec::new, |port| {
            port.send(to_board);
            port.take_received()
        })
    }
}

/// Hides the types of engine and rig, which the inner loop needs to know in order to be fast.
trait Advance {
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

struct ClosedLoop<R, E> {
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
    fn new(rig: R, engine: E, design: &Design, scenario: &Scenario) -> Self {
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
