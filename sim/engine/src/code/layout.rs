use crate::logic::{Machine, Target};
use crate::plan::{PORT_WORDS, Plan, Update};
use std::collections::BTreeMap;

/// Where things are in the state, in words. The machine's own words are first.
///
/// The code computes only two kinds of address. One in a memory is masked to the memory's size,
/// which is a power of two. One in the queue was put there on the same clock: the queue is emptied
/// before the first, and has room for every cell.
pub(super) struct Layout {
    pub flags: usize,
    /// A copy of the flags, from the start of a phase. The flags end here.
    pub taken: usize,
    /// For each slot that is busy and deferred, where its new value waits.
    pub copies: BTreeMap<usize, usize>,
    /// The bytes that are in use, and then pairs of an address and a value: the other deferred cells.
    pub queue: usize,
    end: usize,
}

impl Layout {
    pub fn new(machine: &Machine, plan: &Plan) -> Self {
        let taken = machine.words + plan.flag_words;
        let flags_end = taken + plan.flag_words;
        let copied = |update: &Update| match update.cell.target {
            Target::Slot(slot) if update.is_busy && update.is_deferred => Some(slot),
            _ => None,
        };
        let updates = plan.registers.iter().flat_map(|group| &group.updates);
        let copies: BTreeMap<_, _> = updates.filter_map(copied).zip(flags_end..).collect();
        let queue = flags_end + copies.len();
        let end = queue + 1 + 2 * machine.registers.len();
        Self { flags: machine.words, taken, copies, queue, end }
    }

    /// A state in which every group is due.
    pub fn state(&self, words: &[u32]) -> Box<[u32]> {
        let mut state = words.to_vec();
        state.resize(self.end, 0);
        state[self.flags + PORT_WORDS..self.taken].fill(!0);
        self.copies.iter().for_each(|(slot, copy)| state[*copy] = words[*slot]);
        state.into()
    }
}

/// A word's offset in bytes.
pub(super) fn offset(word: usize) -> i32 {
    i32::try_from(4 * word).expect("the state is under 2 GB")
}
