//! Setting a run up, and stepping it.

use crate::closed_loop::{Advance, ClosedLoop};
use crate::engine::{Engine, Internal, Native, Verilated, Watch, internals};
use crate::recorder::Recorder;
use crate::rig::{BoardRig, ChipRig};
use crate::{Design, EngineKind, Observer, Scenario, Summary};
use anyhow::{Result, ensure};
use ccfl_bsp::gateware::Board;
use ccfl_rtl::array::Array;
use ccfl_rtl::monitors::Property;
use ccfl_rtl::ports::Ports;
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
