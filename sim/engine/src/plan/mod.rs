//! Decides which cells are computed together, when, and in what order.

mod activity;
mod bit_set;
mod grouping;
mod needs;
mod order;
mod shortcuts;

pub(crate) use activity::Activity;
pub(crate) use needs::Needs;

use crate::logic::{Cell, Graph, Machine, Target};
use grouping::Cluster;
use shortcuts::Shortcut;
use std::collections::BTreeMap;

/// The first two words of flags are the ports that have changed.
pub(crate) const PORT_WORDS: usize = 2;

/// A cell that changes in more than this part of its group's runs is stored without a test,
/// which the processor would often guess wrong.
const BUSY: f32 = 0.03;

/// Deferring a busy cell costs a copy on every clock, so it must change on this many of them.
const WORTH_A_COPY: f32 = 0.04;

#[derive(Clone, Copy)]
pub(crate) struct Update {
    pub cell: Cell,
    pub is_busy: bool,
    /// A later group still needs the old value, so the new one waits for the end of the clock.
    pub is_deferred: bool,
}

pub(crate) struct Group {
    /// It is set when something that the group reads has changed. Without one, the group always runs.
    pub flag: Option<usize>,
    /// The part of the clocks on which it is expected to run.
    pub rate: f32,
    pub updates: Vec<Update>,
    pub shortcuts: Vec<Shortcut>,
}

/// When one of `bits` changes, `flags` are set in a `word` of flags.
#[derive(Clone, Copy)]
pub(crate) struct Wake {
    pub bits: u32,
    pub word: usize,
    pub flags: u32,
}

pub(crate) struct Plan {
    /// The machine's, with the nodes that only this plan has.
    pub graph: Graph,
    pub registers: Vec<Group>,
    pub outputs: Vec<Group>,
    /// The outputs' flags begin at this word, and all end before the next.
    pub output_word: usize,
    pub flag_words: usize,
    /// For each [`Machine::source`].
    pub wakes: Vec<Vec<Wake>>,
}

impl Plan {
    pub fn new(machine: &Machine, needs: &Needs, activity: &Activity) -> Self {
        let registers = grouping::clusters(&needs.registers, activity);
        let outputs = grouping::clusters(&needs.outputs, activity);
        let registers = order::readers_first(machine, registers, activity);
        let mut last_reader = vec![0; machine.sources()];
        for (place, cluster) in registers.iter().enumerate() {
            cluster.reads().for_each(|source| last_reader[source] = place + 1);
        }

        let mut flags = Flags { next: 32 * PORT_WORDS, woken: BTreeMap::new() };
        let mut graph = machine.graph.clone();
        let mut group = |flags: &mut Flags, cluster: &Cluster, place: Option<usize>| {
            let update = |cell: Cell| {
                let (source, is_slot) =
                    (machine.source(cell), matches!(cell.target, Target::Slot(_)));
                // A group keeps the old values of its own slots at hand, but not of its memories.
                let is_deferred =
                    place.is_some_and(|place| last_reader[source] > place + usize::from(is_slot));
                let least = (BUSY * cluster.rate).max(if is_deferred { WORTH_A_COPY } else { 0.0 });
                let is_busy = (is_slot || !is_deferred) && activity.change_rate(source) > least;
                Update { cell, is_busy, is_deferred }
            };
            let updates = Vec::from_iter(cluster.members.iter().map(|need| update(need.cell)));
            let shortcuts =
                shortcuts::find(&mut graph, &updates, cluster.samples.clone(), activity);
            let flag = (!cluster.is_always).then(|| flags.add(cluster));
            Group { flag, rate: cluster.rate, updates, shortcuts }
        };
        let placed = registers.iter().enumerate();
        let registers =
            placed.map(|(place, cluster)| group(&mut flags, cluster, Some(place))).collect();
        let output_word = flags.next.div_ceil(32);
        flags.next = 32 * output_word;
        let outputs = outputs.iter().map(|cluster| group(&mut flags, cluster, None)).collect();
        let flag_words = flags.next.div_ceil(32);
        Self { graph, registers, outputs, output_word, flag_words, wakes: flags.wakes(machine) }
    }
}

struct Flags {
    next: usize,
    /// For a source and a flag, the bits of the one that set the other.
    woken: BTreeMap<(usize, usize), u32>,
}

impl Flags {
    fn add(&mut self, cluster: &Cluster) -> usize {
        for sense in cluster.members.iter().flat_map(|need| &need.senses) {
            *self.woken.entry((sense.source, self.next)).or_default() |= sense.bits;
        }
        self.next += 1;
        self.next - 1
    }

    fn wakes(mut self, machine: &Machine) -> Vec<Vec<Wake>> {
        for (slot, ports) in machine.shown_on.iter().enumerate() {
            let shown = (0..64).filter(|port| ports >> port & 1 == 1);
            self.woken.extend(shown.map(|port| ((slot, port), machine.masks[slot])));
        }
        let mut wakes = vec![Vec::<Wake>::new(); machine.sources()];
        for ((source, flag), bits) in self.woken {
            let (wakes, word, flags) = (&mut wakes[source], flag / 32, 1 << (flag % 32));
            match wakes.iter_mut().find(|wake| (wake.bits, wake.word) == (bits, word)) {
                Some(wake) => wake.flags |= flags,
                None => wakes.push(Wake { bits, word, flags }),
            }
        }
        wakes
    }
}
