//! Setting a run up, and stepping it.

use crate::engine::{
    Compiled, Engine, EngineKind, Internal, Native, Pool, Verilated, internals, port_list,
};
use crate::files::design::Design;
use crate::files::scenario::{Expectation, Scenario};
use crate::results::observer::Observer;
use crate::results::summary::{Outcome, Summary};
use crate::run::closed_loop::{Advance, ClosedLoop};
use crate::run::recorder::Recorder;
use crate::run::target::Target;
use crate::run::watch::watched;
use anyhow::{Result, ensure};
use ccfl_bsp::gateware::board;
use ccfl_engine::Refusal;
use ccfl_rtl::description::Property;
use ccfl_rtl::ports::Ports;
use ccfl_rtl::verilog;
use std::collections::VecDeque;

/// How to run a simulation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The engine. If none is given, the compiled one, or another for logic that it refuses.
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
    engine: Option<EngineKind>,
    refusal: Option<Refusal>,
    internals: Vec<Internal>,
    /// The place of the first of those among the engine's.
    first_internal: usize,
    /// Those that the bits of the monitor's outputs stand for.
    pub(super) properties: Vec<Property>,
    /// Those whose time has not come.
    expectations: VecDeque<Expectation>,
    outcomes: Vec<Outcome>,
}

impl Simulation {
    /// Sets the simulation up at time zero, and compiles its logic.
    pub fn new(design: &Design, scenario: &Scenario, options: &Options) -> Result<Self> {
        let target = if scenario.needs_board() { Target::Board } else { options.target };
        let block = || match target {
            Target::Chip => design.controller.build(),
            Target::Board => board(&design.controller, design.board.driver),
        };
        Self::of(&block, design, scenario, &Options { target, ..options.clone() })
    }

    /// A simulation of any block that has the target's ports.
    #[doc(hidden)]
    pub fn of(
        build: &dyn Fn() -> Box<dyn Ports>,
        design: &Design,
        scenario: &Scenario,
        options: &Options,
    ) -> Result<Self> {
        let (block, target) = (build(), options.target);
        let signals = if options.internals { internals(&block) } else { Vec::new() };
        let mut circuit = watched(block, design, target);
        let (ports, kind) =
            (port_list(&mut circuit), options.engine.unwrap_or(EngineKind::Compiled));
        // Verilator gives only the signals that it is asked for. The others have the ports before them.
        let first_internal = if kind == EngineKind::Verilator { 0 } else { ports.len() };
        let simulation = match kind {
            EngineKind::Native => Self::on(Native::new(circuit), design, scenario, target),
            EngineKind::Verilator => {
                let verilog = verilog::export(&mut circuit, "top");
                Self::on(
                    Verilated::exposing(&verilog, ports, "controller", &signals)?,
                    design,
                    scenario,
                    target,
                )
            }
            EngineKind::Compiled => match Compiled::new(&circuit) {
                Ok(compiled) => Self::on(compiled, design, scenario, target),
                Err(refusal) if options.engine.is_some() => return Err(refusal.into()),
                Err(refusal) => {
                    let options =
                        Options { engine: Some(EngineKind::fallback()), ..options.clone() };
                    let simulation = Self::of(build, design, scenario, &options)?;
                    return Ok(Self { refusal: Some(refusal), ..simulation });
                }
            },
        };
        Ok(Self { engine: Some(kind), internals: signals, first_internal, ..simulation? })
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
            recorder: Recorder::new(design, scenario, target),
            duration: scenario.duration,
            engine: None,
            refusal: None,
            internals: Vec::new(),
            first_internal: 0,
            properties: design.properties().to_vec(),
            expectations: scenario.expectations.iter().cloned().collect(),
            outcomes: Vec::new(),
        })
    }

    /// A simulation of the board, on an engine from a pool that serves only this design's controller.
    pub(crate) fn pooled(engines: &Pool, design: &Design, scenario: &Scenario) -> Result<Self> {
        let engine = engines.lend(|| {
            let board = board(&design.controller, design.board.driver);
            Compiled::new(&watched(board, design, Target::Board))
        })?;
        Self::on(engine, design, scenario, Target::Board)
    }

    /// The clocks that have passed.
    pub fn now(&self) -> u64 {
        self.closed_loop.now()
    }

    /// The engine that runs it, unless the caller brought its own.
    #[doc(hidden)]
    pub fn engine(&self) -> Option<EngineKind> {
        self.engine
    }

    /// Why that is not the compiled one, if the choice was left open.
    #[doc(hidden)]
    pub fn refusal(&self) -> Option<&Refusal> {
        self.refusal.as_ref()
    }

    /// The signals whose values [`Observer::internals`] gets.
    #[doc(hidden)]
    pub fn internals(&self) -> &[Internal] {
        &self.internals
    }

    /// Runs until `clock`, rounded up to 80 ns. That may be beyond the scenario's end.
    pub fn run_until(&mut self, clock: u64, observer: &mut dyn Observer) {
        let internals = self.first_internal..self.first_internal + self.internals.len();
        while let Some(due) = self.expectations.front().filter(|due| due.clock <= clock) {
            self.closed_loop.advance(due.clock, &mut self.recorder, observer, &internals);
            self.outcomes.push(self.recorder.outcome(
                due,
                self.now(),
                self.closed_loop.backlight(),
            ));
            self.expectations.pop_front();
        }
        self.closed_loop.advance(clock, &mut self.recorder, observer, &internals);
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
        let summary = self.recorder.summary(self.now(), self.closed_loop.backlight());
        violations.extend(summary.excesses.iter().map(ToString::to_string));
        Summary { violations, expectations: self.outcomes.clone(), ..summary }
    }

    /// The properties whose bits are set in `broken` or `witnessed`.
    pub(crate) fn flagged(&self, output: &str) -> Vec<Property> {
        let bits = self.closed_loop.verdicts(output);
        (0..)
            .zip(&self.properties)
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
