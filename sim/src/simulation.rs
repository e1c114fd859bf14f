//! Setting a run up, and stepping it.

use crate::closed_loop::{Advance, ClosedLoop};
use crate::engine::{Engine, Internal, Native, Verilated, Watch, internals, properties};
use crate::recorder::Recorder;
use crate::scenario::Expectation;
use crate::{Design, EngineKind, Observer, Outcome, Scenario, Summary};
use anyhow::{Result, ensure};
use ccfl_bsp::gateware::board;
use ccfl_rtl::monitors::Property;
use std::collections::VecDeque;

use ccfl_rtl::verilog;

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
    properties: &'static [Property],
    /// Those whose time has not come.
    expectations: VecDeque<Expectation>,
    outcomes: Vec<Outcome>,
}

impl Simulation {
    /// Sets the simulation up at time zero, compiling the model if need be.
    pub fn new(design: &Design, scenario: &Scenario, options: &Options) -> Result<Self> {
        let target = if scenario.needs_board() { Target::Board } else { options.target };
        let mut block = match target {
            Target::Chip => design.controller.build(),
            Target::Board => board(&design.controller, design.board.driver),
        };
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
        engine: impl Engine + 'static,
        design: &Design,
        scenario: &Scenario,
        target: Target,
    ) -> Result<Self> {
        ensure!(
            scenario.fits(design),
            "the scenario was read for another chip or for more lamps; read it for this design"
        );
        Ok(Self {
            closed_loop: Box::new(ClosedLoop::new(engine, design, scenario, target)),
            recorder: Recorder::new(design, target),
            duration: scenario.duration,
            internals: Vec::new(),
            properties: properties(design),
            expectations: scenario.expectations.iter().cloned().collect(),
            outcomes: Vec::new(),
        })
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
        while let Some(due) = self.expectations.front().filter(|due| due.clock <= clock) {
            self.closed_loop.advance(due.clock, &mut self.recorder, observer, with_internals);
            self.outcomes.push(self.recorder.judge(due, self.now(), self.closed_loop.stages()));
            self.expectations.pop_front();
        }
        self.closed_loop.advance(clock, &mut self.recorder, observer, with_internals);
    }

    /// Runs to the scenario's end.
    pub fn run(mut self, observer: &mut dyn Observer) -> Summary {
        self.run_until(self.duration, observer);
        self.summary()
    }

    /// What has happened so far.
    pub fn summary(&self) -> Summary {
        let broken = self.flagged("broken").into_iter();
        let mut violations: Vec<_> =
            broken.map(|property| format!("it is untrue that {}", property.statement)).collect();
        violations.extend(self.closed_loop.violations());
        let expectations = self.outcomes.clone();
        Summary {
            violations,
            expectations,
            ..self.recorder.summary(self.now(), self.closed_loop.stages())
        }
    }

    /// The properties whose bits are set in `broken` or `witnessed`.
    pub(crate) fn flagged(&self, output: &str) -> Vec<Property> {
        let bits = self.closed_loop.verdicts(output);
        (0..)
            .zip(self.properties)
            .filter(|(bit, _)| bits >> bit & 1 == 1)
            .map(|(_, property)| *property)
            .collect()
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
