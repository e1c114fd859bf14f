//! What each cell costs, and when it can have a new value.

use super::bit_set::BitSet;
use crate::logic::{Cell, Machine, Node, Op};

/// Some bits of a [`Machine::source`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Sense {
    pub source: usize,
    pub bits: u32,
}

pub(super) struct Need {
    pub cell: Cell,
    /// The operations that give its value.
    pub work: BitSet,
    pub senses: Vec<Sense>,
}

pub(crate) struct Needs {
    pub(super) registers: Vec<Need>,
    pub(super) outputs: Vec<Need>,
}

impl Needs {
    pub fn of(machine: &Machine) -> Self {
        let need = |&cell: &Cell| {
            let work = machine.graph.work(cell.roots()).map(Node::index).collect();
            Need { cell, work, senses: senses(machine, cell.roots()) }
        };
        let [registers, outputs] =
            [&machine.registers, &machine.outputs].map(|cells| cells.iter().map(need).collect());
        Self { registers, outputs }
    }
}

fn senses(machine: &Machine, roots: impl IntoIterator<Item = Node>) -> Vec<Sense> {
    let sense = |(op, bits)| match op {
        Op::Read(memory, _) => Some(Sense { source: machine.slots + memory, bits: !0 }),
        Op::Slot(source) => Some(Sense { source, bits }),
        _ => None,
    };
    machine.graph.support(roots).into_iter().filter_map(sense).collect()
}
