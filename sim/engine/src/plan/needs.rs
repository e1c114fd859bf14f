//! What each cell costs, and when it can have a new value.

use super::bit_set::BitSet;
use crate::logic::{Binary, Cell, Graph, Machine, Node, Op, Target};

/// How many nested choices are searched for those that keep a register's value.
const GUARD_DEPTH: u32 = 6;

/// Some bits of a [`Machine::source`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Sense {
    pub source: usize,
    pub bits: u32,
}

/// A condition without which a cell keeps its value.
pub(super) struct Guard {
    pub holds: Node,
    pub work: usize,
    pub senses: Vec<Sense>,
}

pub(super) struct Need {
    pub cell: Cell,
    /// The operations that give its value.
    pub work: BitSet,
    pub senses: Vec<Sense>,
    pub guards: Vec<Guard>,
}

pub(crate) struct Needs {
    pub(super) registers: Vec<Need>,
    pub(super) outputs: Vec<Need>,
}

impl Needs {
    /// Adds the guards to the machine's graph.
    pub fn of(machine: &mut Machine) -> Self {
        let (registers, outputs) = (machine.registers.clone(), machine.outputs.clone());
        let register = |cell| {
            let conditions = guards(&mut machine.graph, cell);
            let guard = |holds| Guard {
                holds,
                work: machine.graph.work([holds]).count(),
                senses: senses(machine, [holds]),
            };
            let guards = conditions.into_iter().map(guard).collect();
            Need { guards, ..need(machine, cell) }
        };
        Self {
            registers: registers.into_iter().map(register).collect(),
            outputs: outputs.into_iter().map(|cell| need(machine, cell)).collect(),
        }
    }
}

fn need(machine: &Machine, cell: Cell) -> Need {
    let work = machine.graph.work(cell.roots()).map(Node::index).collect();
    Need { cell, work, senses: senses(machine, cell.roots()), guards: Vec::new() }
}

fn senses(machine: &Machine, roots: impl IntoIterator<Item = Node>) -> Vec<Sense> {
    let sense = |(op, bits)| match op {
        Op::Read(memory, _) => Some(Sense { source: machine.slots + memory, bits: !0 }),
        Op::Slot(source) => Some(Sense { source, bits }),
        _ => None,
    };
    machine.graph.support(roots).into_iter().filter_map(sense).collect()
}

/// The condition under which a cell can change, and each of its parts that must hold.
fn guards(graph: &mut Graph, cell: Cell) -> Vec<Node> {
    let mut guards = vec![match cell.target {
        Target::Slot(slot) => can_move(graph, cell.value, slot, GUARD_DEPTH),
        Target::Memory { enable, .. } => enable,
    }];
    let mut next = 0;
    while let Some(guard) = guards.get(next).filter(|_| guards.len() < 16) {
        if let Op::Binary(Binary::And, a, b) = graph.op(*guard) {
            guards.extend([a, b].into_iter().filter(|part| graph.ones(*part) == 1));
        }
        next += 1;
    }
    guards.retain(|guard| graph.as_constant(*guard).is_none());
    guards
}

/// A condition that holds whenever `value` differs from what is in `slot`.
fn can_move(graph: &mut Graph, value: Node, slot: usize, depth: u32) -> Node {
    match graph.op(value) {
        Op::Slot(same) if same == slot => graph.constant(0),
        Op::Mux(condition, yes, no) if depth > 0 => {
            let [yes, no] = [yes, no].map(|arm| can_move(graph, arm, slot, depth - 1));
            graph.mux(condition, yes, no)
        }
        _ => graph.constant(1),
    }
}
