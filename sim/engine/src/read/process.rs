//! What is known while a block's code is run on symbols.

use super::hierarchy::Scope;
use super::names::Names;
use super::netlist::{NamedMemory, Netlist};
use crate::logic::{Node, Word};
use rust_hdl::prelude::ast::VerilogExpression;
use std::collections::BTreeMap;

pub(super) type Assigned = BTreeMap<usize, Word>;

/// One `update`, or one `always` of hand-written Verilog.
pub(super) struct Process<'a, 'b> {
    pub netlist: &'b mut Netlist<'a>,
    pub names: Names<'a>,
    memories: &'b [NamedMemory],
    pub clock: Option<Node>,
    /// For the whole process and each branch that is open: when it runs, and what it has assigned.
    pub branches: Vec<(Node, Assigned)>,
}

impl<'a, 'b> Process<'a, 'b> {
    pub fn new(
        netlist: &'b mut Netlist<'a>,
        scope: &'a Scope,
        memories: &'b [NamedMemory],
    ) -> Self {
        let names = Names { hierarchy: netlist.hierarchy, scope, indices: Vec::new() };
        Self { netlist, names, memories, clock: None, branches: Vec::new() }
    }

    pub fn so_far(&mut self, signal: usize) -> Word {
        let assigned = self.branches.iter().rev().find_map(|(_, assigned)| assigned.get(&signal));
        assigned.cloned().unwrap_or_else(|| self.netlist.settled(signal))
    }

    pub fn assign(&mut self, signal: usize, value: Word) {
        if let Some((_, assigned)) = self.branches.last_mut() {
            assigned.insert(signal, value);
        }
    }

    pub fn memory(&self, name: &VerilogExpression) -> Option<&'b NamedMemory> {
        let VerilogExpression::Signal(name) = name else { return None };
        self.memories.iter().find(|memory| memory.name == *name)
    }
}
