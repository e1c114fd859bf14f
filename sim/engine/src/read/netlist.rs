//! Every block's logic in one graph, in which signals still stand between the blocks.

use super::Reason;
use super::hierarchy::Hierarchy;
use super::literal::Number;
use crate::logic::{Graph, Node, Op, Word};
use rust_hdl::prelude::AtomKind;

/// What gives a limb of a signal its value.
#[derive(Clone, Copy)]
pub(super) enum Driver {
    Nothing,
    Logic(Node),
    Register { clock: Node, next: Node },
}

/// A limb of a signal.
pub(super) struct Wire {
    pub driver: Driver,
    pub initial: u32,
    pub mask: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Write {
    pub clock: Node,
    pub enable: Node,
    pub address: Node,
    pub value: Node,
}

/// A limb of each word of a memory.
pub(super) struct Bank {
    pub initial: Vec<u32>,
    pub write: Option<Write>,
}

/// A memory, as the code of its block knows it.
pub(super) struct NamedMemory {
    pub name: String,
    pub bits: usize,
    pub first_bank: usize,
}

pub(super) struct Netlist<'a> {
    pub hierarchy: &'a Hierarchy,
    pub graph: Graph,
    pub wires: Vec<Wire>,
    /// For each signal.
    pub first_wire: Vec<usize>,
    pub banks: Vec<Bank>,
}

impl<'a> Netlist<'a> {
    pub fn new(hierarchy: &'a Hierarchy) -> Self {
        let (mut wires, mut first_wire) = (Vec::new(), Vec::new());
        for signal in &hierarchy.signals {
            first_wire.push(wires.len());
            wires.extend(Word::masks(signal.bits).enumerate().map(|(limb, mask)| Wire {
                driver: Driver::Nothing,
                initial: signal.initial.limb(limb) & mask,
                mask,
            }));
        }
        Self { hierarchy, graph: Graph::default(), wires, first_wire, banks: Vec::new() }
    }

    pub fn wires_of(&self, signal: usize) -> std::ops::Range<usize> {
        self.first_wire[signal]..*self.first_wire.get(signal + 1).unwrap_or(&self.wires.len())
    }

    /// A signal's value once all logic has settled.
    pub fn settled(&mut self, signal: usize) -> Word {
        let details = &self.hierarchy.signals[signal];
        if details.kind == AtomKind::Constant {
            return self.graph.number(details.bits, &details.initial.limbs);
        }
        let limb = |wire| self.graph.insert(Op::Wire(wire), self.wires[wire].mask);
        let wires = self.first_wire[signal]..;
        let limbs = wires.take(Word::masks(details.bits).count()).map(limb).collect();
        Word { limbs, bits: details.bits }
    }

    pub fn drive(
        &mut self,
        signal: usize,
        value: &Word,
        clock: Option<Node>,
    ) -> Result<(), Reason> {
        for (wire, &next) in self.wires_of(signal).zip(&value.limbs) {
            let driver =
                clock.map_or(Driver::Logic(next), |clock| Driver::Register { clock, next });
            if !matches!(std::mem::replace(&mut self.wires[wire].driver, driver), Driver::Nothing) {
                let path = self.hierarchy.signals[signal].path.replace('$', ".");
                return Err(format!("it drives `{path}`, which has a driver already"));
            }
        }
        Ok(())
    }

    pub fn start_at(&mut self, signal: usize, value: &Number) {
        for (limb, wire) in self.wires_of(signal).enumerate() {
            self.wires[wire].initial = value.limb(limb) & self.wires[wire].mask;
        }
    }
}
