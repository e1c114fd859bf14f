//! Two ways to step a block, clock by clock, that give the same pins on the same cycles.

mod bench;
mod compile;
mod native;
mod verilator;

mod watched;

pub use compile::{Speed, verilator_versions};
pub use native::Native;
pub use verilator::Verilated;
pub(crate) use watched::gate_ports;
pub use watched::{Watch, properties};

use ccfl_rtl::ports::Ports;
use rust_hdl::prelude::{Atom, AtomKind, Block, Probe};

/// Which engine runs a simulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EngineKind {
    /// Steps the rust-hdl blocks directly, and needs only cargo.
    Native,
    /// Runs the exported Verilog, compiled once and cached.
    Verilator,
}

impl EngineKind {
    /// Verilator if version 5 of it and a C++ compiler are installed, otherwise the native engine.
    pub fn fastest() -> Self {
        if verilator_versions().is_ok() { Self::Verilator } else { Self::Native }
    }

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Native => "native",
            Self::Verilator => "verilator",
        }
    }
}

/// A port, by its place in [`Engine::ports`].
#[derive(Clone, Copy, Debug)]
pub struct Port(pub usize);

/// What is known about a port.
#[derive(Clone, Debug)]
pub struct PortInfo {
    /// As in the exported Verilog.
    pub name: String,
    pub bits: usize,
    pub is_input: bool,
    /// The names of an enum's values.
    pub labels: &'static [&'static str],
}

/// A signal anywhere inside a block.
#[derive(Clone, Debug)]
pub struct Internal {
    /// The instances that lead to it.
    pub scope: Vec<String>,
    pub name: String,
    pub bits: usize,
}

/// A block that can be clocked. Inputs start at zero.
pub trait Engine {
    /// Every port but the clock.
    fn ports(&self) -> &[PortInfo];

    /// Drives an input from now on. Bits beyond its width are dropped.
    fn set(&mut self, port: Port, value: u32);

    /// A port's value after the last tick.
    fn get(&self, port: Port) -> u32;

    /// One period of the clock.
    fn tick(&mut self);

    /// The values of the signals that [`internals`] lists.
    fn read_internals(&self, values: &mut Vec<u32>);

    fn find_port(&self, name: &str) -> Option<Port> {
        self.ports().iter().position(|port| port.name == name).map(Port)
    }

    /// Finds a port by name, and panics if the block has none.
    fn port(&self, name: &str) -> Port {
        self.find_port(name).unwrap_or_else(|| panic!("there is no port {name}"))
    }
}

pub fn port_list(block: &mut impl Ports) -> Vec<PortInfo> {
    let mut ports = Vec::new();
    block.visit_ports(&mut |name, index, pin| {
        ports.push(PortInfo {
            name: index.map_or(name.to_string(), |index| format!("{name}_{index}")),
            bits: pin.bits(),
            is_input: pin.kind() == AtomKind::InputParameter,
            labels: pin.labels(),
        });
    });
    ports
}

/// Every signal in a block, apart from constants and clocks, under its Verilog name.
pub fn internals(block: &impl Block) -> Vec<Internal> {
    let mut found = Vec::new();
    walk(block, |scope, name, atom| {
        let scope = scope.iter().map(|step| step.replace('$', "_")).collect();
        found.push(Internal { scope, name: name.replace('$', "_"), bits: atom.bits() });
    });
    found
}

pub(crate) fn walk(block: &impl Block, visit: impl FnMut(&[String], &str, &dyn Atom)) {
    struct Walker<F> {
        scope: Vec<String>,
        visit: F,
    }

    impl<F: FnMut(&[String], &str, &dyn Atom)> Probe for Walker<F> {
        fn visit_start_scope(&mut self, name: &str, _: &dyn Block) {
            self.scope.push(name.to_string());
        }

        fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
            if atom.kind() != AtomKind::Constant && name != "clock" {
                (self.visit)(&self.scope[1..], name, atom);
            }
        }

        fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
            self.scope.pop();
        }
    }

    block.accept("top", &mut Walker { scope: Vec::new(), visit });
}
