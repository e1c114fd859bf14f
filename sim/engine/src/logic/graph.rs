use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A value in a [`Graph`]. It sorts after all that it is computed from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Node(u32);

impl Node {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Arithmetic wraps, shifts are by less than 32, and a comparison is unsigned and gives 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    And,
    Or,
    Xor,
    Add,
    Sub,
    Mul,
    Shl,
    Shr,
    Eq,
    Ne,
    Lt,
}

impl Binary {
    pub fn apply(self, a: u32, b: u32) -> u32 {
        match self {
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Add => a.wrapping_add(b),
            Self::Sub => a.wrapping_sub(b),
            Self::Mul => a.wrapping_mul(b),
            Self::Shl => a.wrapping_shl(b),
            Self::Shr => a.wrapping_shr(b),
            Self::Eq => (a == b).into(),
            Self::Ne => (a != b).into(),
            Self::Lt => (a < b).into(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Const(u32),
    /// A signal that has not yet been traced to what drives it.
    Wire(usize),
    /// A word of the machine's state.
    Slot(usize),
    /// A memory, and an address that is within it.
    Read(usize, Node),
    Binary(Binary, Node, Node),
    /// A condition that is 0 or 1, the value if it holds, and the value if not.
    Mux(Node, Node, Node),
}

impl Op {
    pub fn operands(self) -> impl DoubleEndedIterator<Item = Node> {
        let operands = match self {
            Self::Const(_) | Self::Wire(_) | Self::Slot(_) => [None; 3],
            Self::Read(_, address) => [Some(address), None, None],
            Self::Binary(_, a, b) => [Some(a), Some(b), None],
            Self::Mux(condition, a, b) => [Some(condition), Some(a), Some(b)],
        };
        operands.into_iter().flatten()
    }
}

/// Operations, of which no two are the same.
#[derive(Clone, Default)]
pub(crate) struct Graph {
    /// Each with the bits that can be set in its result.
    ops: Vec<(Op, u32)>,
    known: FxHashMap<Op, Node>,
}

impl Graph {
    pub fn len(&self) -> usize {
        self.ops.len()
    }

    pub fn op(&self, node: Node) -> Op {
        self.ops[node.index()].0
    }

    /// The bits that can be set in a value.
    pub fn ones(&self, node: Node) -> u32 {
        self.ops[node.index()].1
    }

    pub fn as_constant(&self, node: Node) -> Option<u32> {
        if let Op::Const(value) = self.op(node) { Some(value) } else { None }
    }

    pub fn constant(&mut self, value: u32) -> Node {
        self.insert(Op::Const(value), value)
    }

    /// Adds an operation as it is, unless it has no `ones`.
    pub fn insert(&mut self, op: Op, ones: u32) -> Node {
        let op = if ones == 0 { Op::Const(0) } else { op };
        *self.known.entry(op).or_insert_with(|| {
            self.ops.push((op, ones));
            Node(self.ops.len() as u32 - 1)
        })
    }

    /// The `roots` and all that they are computed from, each after its operands.
    pub fn cone(&self, roots: impl IntoIterator<Item = Node>) -> Vec<Node> {
        let (mut seen, mut waiting) = (vec![false; self.len()], Vec::from_iter(roots));
        let mut cone = Vec::new();
        while let Some(node) = waiting.pop() {
            if !std::mem::replace(&mut seen[node.index()], true) {
                cone.push(node);
                waiting.extend(self.op(node).operands());
            }
        }
        cone.sort_unstable();
        cone
    }

    /// That cone without its constants, which cost nothing.
    pub fn work(&self, roots: impl IntoIterator<Item = Node>) -> impl Iterator<Item = Node> {
        self.cone(roots).into_iter().filter(|node| self.as_constant(*node).is_none())
    }

    /// The slots and reads that the `roots` depend on, each with the bits of it that matter.
    pub fn support(&self, roots: impl IntoIterator<Item = Node>) -> Vec<(Op, u32)> {
        let mut wanted: BTreeMap<Node, u32> = roots.into_iter().map(|root| (root, !0)).collect();
        let mut support = Vec::new();
        while let Some((node, bits)) = wanted.pop_last() {
            let (op, bits) = (self.op(node), bits & self.ones(node));
            if bits == 0 {
                continue;
            }
            support.extend(matches!(op, Op::Slot(_) | Op::Read(..)).then_some((op, bits)));
            for (operand, bits) in op.operands().zip(self.needs(op, bits)) {
                *wanted.entry(operand).or_default() |= bits;
            }
        }
        support
    }

    /// The bits of each operand that these bits of the result depend on.
    fn needs(&self, op: Op, bits: u32) -> [u32; 3] {
        match op {
            Op::Binary(kind, a, b) => match (kind, self.as_constant(b)) {
                (Binary::And, _) => [bits & self.ones(b), bits & self.ones(a), 0],
                (Binary::Or | Binary::Xor, _) => [bits; 3],
                (Binary::Add | Binary::Sub | Binary::Mul, _) => [up_to_highest(bits); 3],
                (Binary::Shl, Some(places)) => [bits >> places; 3],
                (Binary::Shr, Some(places)) => [bits << places; 3],
                _ => [!0; 3],
            },
            Op::Mux(..) => [1, bits, bits],
            _ => [!0; 3],
        }
    }
}

/// Ones from the highest bit that is set, down.
pub(super) fn up_to_highest(bits: u32) -> u32 {
    u32::MAX.checked_shr(bits.leading_zeros()).unwrap_or(0)
}
