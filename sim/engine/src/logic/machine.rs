use super::{Graph, Node, Op};

/// Where a value is stored.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Target {
    Slot(usize),
    /// The address is within the memory.
    Memory {
        memory: usize,
        address: Node,
        enable: Node,
    },
}

/// A value, and where it goes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    pub target: Target,
    pub value: Node,
}

impl Cell {
    /// All that must be computed for it.
    pub fn roots(self) -> Vec<Node> {
        match self.target {
            Target::Slot(_) => vec![self.value],
            Target::Memory { address, enable, .. } => vec![enable, address, self.value],
        }
    }
}

/// Words of the state, after the slots. Their number is a power of two.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Memory {
    pub start: usize,
    pub words: usize,
}

/// In one step, every register takes its value at once, and then every output takes its own.
pub(crate) struct Machine {
    pub graph: Graph,
    pub slots: usize,
    /// For each slot, the bits that are in use.
    pub masks: Vec<u32>,
    pub memories: Vec<Memory>,
    /// Of slots and memories together.
    pub words: usize,
    pub registers: Vec<Cell>,
    pub outputs: Vec<Cell>,
    /// For each slot, the ports that show it, as the bits of a [`PortSet`](crate::PortSet).
    pub shown_on: Vec<u64>,
}

impl Machine {
    /// How many things can change: first the slots, and then each memory as a whole.
    pub fn sources(&self) -> usize {
        self.slots + self.memories.len()
    }

    /// The one of those that a cell changes.
    pub fn source(&self, cell: Cell) -> usize {
        match cell.target {
            Target::Slot(slot) => slot,
            Target::Memory { memory, .. } => self.slots + memory,
        }
    }

    /// The bits of a source that are in use.
    pub fn mask(&self, source: usize) -> u32 {
        self.masks.get(source).copied().unwrap_or(!0)
    }

    /// Gives the outputs their values before the first step.
    pub fn compute_outputs(&self, state: &mut [u32]) {
        let (cone, mut values) =
            (self.graph.cone(self.outputs.iter().map(|cell| cell.value)), vec![]);
        self.interpret(&cone, state, &mut values);
        self.outputs.iter().for_each(|cell| state[self.source(*cell)] = values[cell.value.index()]);
    }

    /// Computes the nodes of a [`Graph::cone`] without compiling them, into their places in `values`.
    pub fn interpret(&self, cone: &[Node], state: &[u32], values: &mut Vec<u32>) {
        values.resize(self.graph.len(), 0);
        for node in cone {
            let value = |node: Node| values[node.index()];
            values[node.index()] = match self.graph.op(*node) {
                Op::Const(value) => value,
                Op::Slot(slot) => state[slot],
                Op::Read(memory, at) => state[self.memories[memory].start + value(at) as usize],
                Op::Binary(kind, a, b) => kind.apply(value(a), value(b)),
                Op::Mux(condition, yes, no) => value(if value(condition) == 1 { yes } else { no }),
                Op::Wire(_) => unreachable!("a machine's wires have all been traced"),
            };
        }
    }
}
