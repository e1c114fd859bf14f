//! Writes the instructions that compute nodes.

use super::layout::offset;
use crate::logic::{Binary, Graph, Machine, Node, Op};
use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{InstBuilder, MemFlags, Value};
use rustc_hash::FxHashMap;

pub(super) struct Values<'a> {
    pub cursor: FuncCursor<'a>,
    machine: &'a Machine,
    graph: &'a Graph,
    /// The address of the state.
    pub state: Value,
    nodes: FxHashMap<Node, Value>,
    slots: FxHashMap<usize, Value>,
}

impl<'a> Values<'a> {
    pub fn new(
        cursor: FuncCursor<'a>,
        machine: &'a Machine,
        graph: &'a Graph,
        state: Value,
    ) -> Self {
        Self {
            cursor,
            machine,
            graph,
            state,
            nodes: FxHashMap::default(),
            slots: FxHashMap::default(),
        }
    }

    /// What one group has computed is not there for the next, which can run without it.
    pub fn forget(&mut self) {
        self.nodes.clear();
        self.slots.clear();
    }

    pub fn number(&mut self, value: u32) -> Value {
        self.cursor.ins().iconst(I32, i64::from(value))
    }

    pub fn masked(&mut self, value: Value, mask: u32) -> Value {
        let mask = self.number(mask);
        self.cursor.ins().band(value, mask)
    }

    pub fn load_at(&mut self, base: Value, word: usize) -> Value {
        self.cursor.ins().load(I32, MemFlags::trusted(), base, offset(word))
    }

    pub fn store_at(&mut self, base: Value, word: usize, value: Value) {
        self.cursor.ins().store(MemFlags::trusted(), value, base, offset(word));
    }

    pub fn load(&mut self, word: usize) -> Value {
        self.load_at(self.state, word)
    }

    pub fn store(&mut self, word: usize, value: Value) {
        self.store_at(self.state, word, value);
    }

    /// The address that is so many bytes into the state.
    pub fn past_state(&mut self, bytes: Value) -> Value {
        let pointer = self.cursor.func.dfg.value_type(self.state);
        let bytes = if pointer == I32 { bytes } else { self.cursor.ins().uextend(pointer, bytes) };
        self.cursor.ins().iadd(self.state, bytes)
    }

    /// How many bytes into its memory a word is.
    pub fn bytes_into(&mut self, memory: usize, address: Value) -> Value {
        let within = self.masked(address, self.machine.memories[memory].words as u32 - 1);
        let two = self.number(2);
        self.cursor.ins().ishl(within, two)
    }

    pub fn read(&mut self, memory: usize, address: Value) -> Value {
        let bytes = self.bytes_into(memory, address);
        let base = self.past_state(bytes);
        self.load_at(base, self.machine.memories[memory].start)
    }

    /// A slot's value before this group changed it.
    pub fn slot(&mut self, slot: usize) -> Value {
        let value = self.slots.get(&slot).copied().unwrap_or_else(|| self.load(slot));
        *self.slots.entry(slot).or_insert(value)
    }

    /// Depth first, which keeps few values alive at a time.
    pub fn of(&mut self, root: Node) -> Value {
        let (graph, mut waiting) = (self.graph, vec![root]);
        while let Some(&node) = waiting.last() {
            let is_missing =
                |node: &Node| graph.as_constant(*node).is_none() && !self.nodes.contains_key(node);
            if !is_missing(&node) {
                waiting.pop();
            } else if let Some(operand) = graph.op(node).operands().rfind(is_missing) {
                waiting.push(operand);
            } else {
                let value = self.operation(graph.op(node));
                self.nodes.insert(node, value);
            }
        }
        self.known(root)
    }

    /// A value that is not zero when the condition holds.
    pub fn truth(&mut self, condition: Node) -> Value {
        self.of(condition);
        self.known_truth(condition)
    }

    /// Tests are made again where they are used, so that they can stay in the processor's flags.
    fn known_truth(&mut self, condition: Node) -> Value {
        let graph = self.graph;
        let Op::Binary(kind, a, b) = graph.op(condition) else { return self.known(condition) };
        if let (Binary::And, Op::Binary(Binary::Shr, whole, place), Some(1)) =
            (kind, graph.op(a), graph.as_constant(b))
            && let Some(place) = graph.as_constant(place)
        {
            let whole = self.known(whole);
            return self.masked(whole, 1 << place);
        }
        self.comparison(kind, a, b).unwrap_or_else(|| self.known(condition))
    }

    fn comparison(&mut self, kind: Binary, a: Node, b: Node) -> Option<Value> {
        let relation = match kind {
            Binary::Eq => IntCC::Equal,
            Binary::Ne => IntCC::NotEqual,
            Binary::Lt => IntCC::UnsignedLessThan,
            _ => return None,
        };
        let (a, b) = (self.known(a), self.known(b));
        Some(self.cursor.ins().icmp(relation, a, b))
    }

    /// A constant is made anew for each use, where it becomes part of the instruction.
    fn known(&mut self, node: Node) -> Value {
        match self.graph.as_constant(node) {
            Some(value) => self.number(value),
            None => self.nodes[&node],
        }
    }

    fn operation(&mut self, op: Op) -> Value {
        match op {
            Op::Const(value) => self.number(value),
            Op::Slot(slot) => self.slot(slot),
            Op::Read(memory, address) => {
                let address = self.known(address);
                self.read(memory, address)
            }
            Op::Mux(condition, yes, no) => {
                let (yes, no) = (self.known(yes), self.known(no));
                let condition = self.known_truth(condition);
                self.cursor.ins().select(condition, yes, no)
            }
            Op::Binary(kind, a, b) => self.binary(kind, a, b),
            Op::Wire(_) => unreachable!("a machine's wires have all been traced"),
        }
    }

    fn binary(&mut self, kind: Binary, a: Node, b: Node) -> Value {
        if let Some(holds) = self.comparison(kind, a, b) {
            return self.cursor.ins().uextend(I32, holds);
        }
        let (a, b) = (self.known(a), self.known(b));
        let build = self.cursor.ins();
        match kind {
            Binary::And => build.band(a, b),
            Binary::Or => build.bor(a, b),
            Binary::Xor => build.bxor(a, b),
            Binary::Add => build.iadd(a, b),
            Binary::Sub => build.isub(a, b),
            Binary::Mul => build.imul(a, b),
            Binary::Shl => build.ishl(a, b),
            Binary::Shr => build.ushr(a, b),
            Binary::Eq | Binary::Ne | Binary::Lt => unreachable!("that is a comparison"),
        }
    }
}
