//! Writes the loop over clocks. On each:
//!
//! 1. The registers' flags are taken, and cleared for the next clock.
//! 2. Each group of registers that is due runs. A cell that changes sets the flags of its readers.
//! 3. The deferred cells take their values.
//! 4. The outputs' flags are taken, and their groups run.

use super::layout::{Layout, offset};
use super::values::Values;
use crate::logic::{Machine, Target};
use crate::plan::{Group, PORT_WORDS, Plan, Update, Wake};
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{Block, Function, InstBuilder, Value};
use std::collections::BTreeMap;

/// Neighbours that together run on no more than this part of the clocks are skipped by one test.
const SELDOM: f32 = 0.08;

/// A group that runs less often is out of line, so that passing it takes no jump.
const OUT_OF_LINE: f32 = 0.15;

pub(super) fn write(function: &mut Function, machine: &Machine, plan: &Plan, layout: &Layout) {
    let types: Vec<_> = function.signature.params.iter().map(|param| param.value_type).collect();
    let [entry, clock, end] = [(); 3].map(|()| function.dfg.make_block());
    let [state, clocks, low, high] =
        [0, 1, 2, 3].map(|n| function.dfg.append_block_param(entry, types[n]));
    let left = function.dfg.append_block_param(clock, I32);
    let mut cursor = FuncCursor::new(function);
    cursor.insert_block(entry);
    let mut writer = Writer {
        code: Values::new(cursor, machine, &plan.graph, state),
        machine,
        plan,
        layout,
        is_cold: false,
    };
    writer.clear(layout.queue);
    writer.code.cursor.ins().jump(clock, &[clocks.into()]);

    writer.code.cursor.insert_block(clock);
    writer.phase(&plan.registers, PORT_WORDS..plan.output_word);
    writer.store_deferred();
    writer.phase(&plan.outputs, plan.output_word..plan.flag_words);

    let code = &mut writer.code;
    let [low, high] = [(0, low), (1, high)].map(|(word, watched)| {
        let changed = code.load(layout.flags + word);
        code.cursor.ins().band(changed, watched)
    });
    let (seen, one) = (code.cursor.ins().bor(low, high), code.number(1));
    let (left, go_on) = (code.cursor.ins().isub(left, one), code.cursor.func.dfg.make_block());
    code.cursor.ins().brif(seen, end, &[], go_on, &[]);
    code.cursor.insert_block(go_on);
    code.cursor.ins().brif(left, clock, &[left.into()], end, &[]);
    code.cursor.insert_block(end);
    code.cursor.ins().return_(&[left]);
}

/// For a word and some flags in it, why they are to be set.
type Causes = BTreeMap<(usize, u32), Cause>;

#[derive(Clone, Copy)]
enum Cause {
    Certain,
    /// If any of these bits is set.
    Change(Value),
}

struct Writer<'a> {
    code: Values<'a>,
    machine: &'a Machine,
    plan: &'a Plan,
    layout: &'a Layout,
    /// The code that is being written is out of line.
    is_cold: bool,
}

impl Writer<'_> {
    fn clear(&mut self, word: usize) {
        let zero = self.code.number(0);
        self.code.store(word, zero);
    }

    fn enter(&mut self, block: Block) {
        self.code.cursor.insert_block(block);
        if self.is_cold {
            self.code.cursor.func.layout.set_cold(block);
        }
    }

    /// Code that runs if `condition` is not zero.
    fn only_if(&mut self, condition: Value, is_rare: bool, body: impl FnOnce(&mut Self)) {
        let [inside, after] = [(); 2].map(|()| self.code.cursor.func.dfg.make_block());
        self.code.cursor.ins().brif(condition, inside, &[], after, &[]);
        let was_cold = self.is_cold;
        self.is_cold |= is_rare;
        self.enter(inside);
        body(self);
        self.code.cursor.ins().jump(after, &[]);
        self.is_cold = was_cold;
        self.enter(after);
    }

    fn phase(&mut self, mut groups: &[Group], words: std::ops::Range<usize>) {
        for word in words {
            let flags = self.code.load(self.layout.flags + word);
            self.code.store(self.layout.taken + word, flags);
            self.clear(self.layout.flags + word);
        }
        while !groups.is_empty() {
            let (count, word, flags) = seldom_run(groups);
            let some;
            (some, groups) = groups.split_at(count.max(1));
            let all = |writer: &mut Self| some.iter().for_each(|group| writer.group(group));
            if count > 1 {
                let any = self.taken(word, flags);
                self.only_if(any, true, all);
            } else {
                all(self);
            }
        }
    }

    /// Those of these flags that were set as the phase began. In a register they would only be spilled.
    fn taken(&mut self, word: usize, flags: u32) -> Value {
        let all = self.code.load(self.layout.taken + word);
        self.code.masked(all, flags)
    }

    fn group(&mut self, group: &Group) {
        let Some(flag) = group.flag else { return self.cases(group) };
        let is_set = self.taken(flag / 32, 1 << (flag % 32));
        self.only_if(is_set, group.rate < OUT_OF_LINE, |writer| writer.cases(group));
    }

    /// The first shortcut that applies, or else all of the updates. Only the first is in line.
    fn cases(&mut self, group: &Group) {
        let (was_cold, done) = (self.is_cold, self.code.cursor.func.dfg.make_block());
        for shortcut in &group.shortcuts {
            let [short, long] = [(); 2].map(|()| self.code.cursor.func.dfg.make_block());
            let is_unusual = self.code.truth(shortcut.unless);
            self.code.cursor.ins().brif(is_unusual, long, &[], short, &[]);
            self.enter(short);
            self.updates(&shortcut.updates, done);
            self.is_cold = true;
            self.enter(long);
        }
        self.updates(&group.updates, done);
        self.is_cold = was_cold;
        self.enter(done);
    }

    fn updates(&mut self, updates: &[Update], next: Block) {
        let mut causes = Causes::new();
        updates.iter().for_each(|update| self.update(update, &mut causes));
        self.set_flags(causes);
        self.code.cursor.ins().jump(next, &[]);
        self.code.forget();
    }

    /// A busy cell adds to `causes`, so that the group sets their flags once.
    fn update(&mut self, update: &Update, causes: &mut Causes) {
        let (new, source) = (self.code.of(update.cell.value), self.machine.source(update.cell));
        match update.cell.target {
            Target::Slot(slot) if update.is_busy => {
                let old = self.code.slot(slot);
                self.code.store(self.layout.copies.get(&slot).copied().unwrap_or(slot), new);
                self.wake(source, old, new, false, causes);
            }
            Target::Slot(slot) => {
                let old = self.code.slot(slot);
                self.store_and_wake(update, old, new, |writer| match update.is_deferred {
                    true => {
                        let bytes = writer.code.number(offset(slot) as u32);
                        writer.enqueue(bytes, new);
                    }
                    false => writer.code.store(slot, new),
                });
            }
            Target::Memory { memory, address, enable } => {
                let (address, enable) = (self.code.of(address), self.code.truth(enable));
                self.only_if(enable, false, |writer| {
                    let old = writer.code.read(memory, address);
                    let bytes = writer.code.bytes_into(memory, address);
                    let start =
                        writer.code.number(offset(writer.machine.memories[memory].start) as u32);
                    let bytes = writer.code.cursor.ins().iadd(bytes, start);
                    writer.store_and_wake(update, old, new, |writer| match update.is_deferred {
                        true => writer.enqueue(bytes, new),
                        false => {
                            let place = writer.code.past_state(bytes);
                            writer.code.store_at(place, 0, new);
                        }
                    });
                });
            }
        }
    }

    fn store_and_wake(
        &mut self,
        update: &Update,
        old: Value,
        new: Value,
        store: impl FnOnce(&mut Self),
    ) {
        let both = |writer: &mut Self| {
            store(writer);
            let (source, mut causes) = (writer.machine.source(update.cell), Causes::new());
            writer.wake(source, old, new, !update.is_busy, &mut causes);
            writer.set_flags(causes);
        };
        if update.is_busy {
            return both(self);
        }
        let differs = self.code.cursor.ins().icmp(IntCC::NotEqual, old, new);
        self.only_if(differs, true, both);
    }

    fn wake(&mut self, source: usize, old: Value, new: Value, differs: bool, causes: &mut Causes) {
        let (whole, changed) = (self.machine.mask(source), self.code.cursor.ins().bxor(old, new));
        for &Wake { bits, word, flags } in &self.plan.wakes[source] {
            let felt = if bits == whole { changed } else { self.code.masked(changed, bits) };
            let cause = match causes.get(&(word, flags)) {
                _ if differs && bits == whole => Cause::Certain,
                Some(Cause::Certain) => Cause::Certain,
                Some(&Cause::Change(others)) => {
                    Cause::Change(self.code.cursor.ins().bor(others, felt))
                }
                None => Cause::Change(felt),
            };
            causes.insert((word, flags), cause);
        }
    }

    fn set_flags(&mut self, causes: Causes) {
        let (code, mut words) = (&mut self.code, BTreeMap::new());
        for ((word, flags), cause) in causes {
            let (mut flags, none) = (code.number(flags), code.number(0));
            if let Cause::Change(bits) = cause {
                flags = code.cursor.ins().select(bits, flags, none);
            }
            let all =
                words.get(&word).map_or(flags, |others| code.cursor.ins().bor(*others, flags));
            words.insert(word, all);
        }
        for (word, flags) in words {
            let others = code.load(self.layout.flags + word);
            let all = code.cursor.ins().bor(others, flags);
            code.store(self.layout.flags + word, all);
        }
    }

    /// `value` is to go so many bytes into the state.
    fn enqueue(&mut self, bytes: Value, value: Value) {
        let (code, queue) = (&mut self.code, self.layout.queue);
        let (used, entry) = (code.load(queue), code.number(8));
        let place = code.past_state(used);
        code.store_at(place, queue + 1, bytes);
        code.store_at(place, queue + 2, value);
        let used = code.cursor.ins().iadd(used, entry);
        code.store(queue, used);
    }

    fn store_deferred(&mut self) {
        for (slot, copy) in &self.layout.copies {
            let value = self.code.load(*copy);
            self.code.store(*slot, value);
        }
        let (code, queue) = (&mut self.code, self.layout.queue);
        let [each, after] = [(); 2].map(|()| code.cursor.func.dfg.make_block());
        let (used, left) = (code.load(queue), code.cursor.func.dfg.append_block_param(each, I32));
        code.cursor.ins().brif(used, each, &[used.into()], after, &[]);

        code.cursor.insert_block(each);
        let entry = code.number(8);
        let left = code.cursor.ins().isub(left, entry);
        let place = code.past_state(left);
        let [bytes, value] = [1, 2].map(|word| code.load_at(place, queue + word));
        let target = code.past_state(bytes);
        code.store_at(target, 0, value);
        code.store(queue, left);
        code.cursor.ins().brif(left, each, &[left.into()], after, &[]);
        code.cursor.insert_block(after);
    }
}

/// How many of the first groups one test can skip, and the word and the flags that it tests.
fn seldom_run(groups: &[Group]) -> (usize, usize, u32) {
    let (mut count, mut word, mut flags, mut rate) = (0, 0, 0, 0.0);
    for group in groups {
        rate += group.rate;
        match group.flag {
            Some(flag) if rate <= SELDOM && (count == 0 || flag / 32 == word) => {
                (count, word, flags) = (count + 1, flag / 32, flags | 1 << (flag % 32));
            }
            _ => break,
        }
    }
    (count, word, flags)
}
