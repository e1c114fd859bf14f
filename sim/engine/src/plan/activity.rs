//! What has moved on a sample of clocks.

use super::bit_set::BitSet;
use super::needs::Sense;
use crate::logic::{Machine, Node, Op, Target};
use std::collections::BTreeMap;

pub(crate) struct Activity {
    pub(super) samples: usize,
    /// For each source, the samples at which it had changed, and in which bits.
    changes: Vec<Vec<(usize, u32)>>,
    /// For each choice, slot of one bit and memory's enable, the samples at which it held.
    pub(super) held: BTreeMap<Node, BitSet>,
    cone: Vec<Node>,
    values: Vec<u32>,
    /// The slots at the last look.
    before: Vec<u32>,
}

impl Activity {
    pub fn new(machine: &Machine) -> Self {
        let graph = &machine.graph;
        let choice = |node| match graph.op(node) {
            Op::Mux(condition, ..) => Some(condition),
            Op::Slot(_) if graph.ones(node) == 1 => Some(node),
            _ => None,
        };
        let choices = graph.work(machine.registers.iter().flat_map(|cell| cell.roots()));
        let conditions =
            choices.filter_map(choice).chain(enables(machine).map(|(_, enable)| enable));
        let held: BTreeMap<_, _> = conditions.map(|node| (node, BitSet::default())).collect();
        Self {
            samples: 0,
            changes: vec![Vec::new(); machine.sources()],
            cone: machine.graph.cone(held.keys().copied()),
            held,
            values: Vec::new(),
            before: vec![0; machine.slots],
        }
    }

    /// Sees the state before a clock. That is a sample if it also saw the state a clock earlier.
    pub fn look(&mut self, machine: &Machine, state: &[u32], follows_on: bool) {
        let (slots, sample) = (&state[..machine.slots], self.samples);
        if follows_on {
            for ((now, before), changes) in slots.iter().zip(&self.before).zip(&mut self.changes) {
                changes.extend((now != before).then_some((sample, now ^ before)));
            }
            machine.interpret(&self.cone, state, &mut self.values);
            let holds = |node: Node| self.values[node.index()] == 1;
            self.held
                .iter_mut()
                .filter(|(node, _)| holds(**node))
                .for_each(|(_, set)| set.push(sample));
            for (memory, _) in enables(machine).filter(|(_, enable)| holds(*enable)) {
                self.changes[machine.slots + memory].push((sample, !0));
            }
            self.samples += 1;
        }
        self.before.copy_from_slice(slots);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.samples == 0
    }

    /// The part of the samples that so many are.
    pub(super) fn rate(&self, samples: usize) -> f32 {
        samples as f32 / self.samples.max(1) as f32
    }

    pub(super) fn change_rate(&self, source: usize) -> f32 {
        self.rate(self.changes[source].len())
    }

    /// The samples at which any of these had changed.
    pub(super) fn woken(&self, senses: &[Sense]) -> BitSet {
        let mut woken = BitSet::default();
        for Sense { source, bits } in senses {
            let felt = self.changes[*source].iter().filter(|(_, changed)| changed & bits != 0);
            woken.add(&felt.map(|(sample, _)| *sample).collect());
        }
        woken
    }
}

fn enables(machine: &Machine) -> impl Iterator<Item = (usize, Node)> {
    machine.registers.iter().filter_map(|cell| match cell.target {
        Target::Memory { memory, enable, .. } => Some((memory, enable)),
        Target::Slot(_) => None,
    })
}
