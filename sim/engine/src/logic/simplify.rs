//! Adds operations to a graph, each in its simplest form.

use super::Binary::{self, *};
use super::graph::up_to_highest;
use super::{Graph, Node, Op};

/// How many operations [`Graph::narrowed`] may look at: enough to take a 32-bit bundle apart.
const NARROWING_STEPS: u32 = 128;

impl Graph {
    pub fn binary(&mut self, kind: Binary, a: Node, b: Node) -> Node {
        // Where the order is free, a constant goes last.
        let rank = |node| (self.as_constant(node).is_some(), node);
        let commutes = matches!(kind, And | Or | Xor | Add | Mul | Eq | Ne);
        let (a, b) = if commutes && rank(a) > rank(b) { (b, a) } else { (a, b) };
        let simpler = match (self.as_constant(a), self.as_constant(b)) {
            (Some(a), Some(b)) => Some(self.constant(kind.apply(a, b))),
            (_, Some(b)) => self.with_constant(kind, a, b),
            _ => self.with_variable(kind, a, b),
        };
        simpler.unwrap_or_else(|| self.insert(Op::Binary(kind, a, b), self.ones_of(kind, a, b)))
    }

    /// An operation whose second operand is a number.
    pub fn with(&mut self, kind: Binary, a: Node, b: u32) -> Node {
        let b = self.constant(b);
        self.binary(kind, a, b)
    }

    /// The opposite of a condition.
    pub fn not(&mut self, condition: Node) -> Node {
        self.with(Xor, condition, 1)
    }

    pub fn mux(&mut self, condition: Node, yes: Node, no: Node) -> Node {
        match self.op(condition) {
            Op::Const(0) => return no,
            Op::Const(_) => return yes,
            Op::Binary(Xor, opposite, one) if self.as_constant(one) == Some(1) => {
                return self.mux(opposite, no, yes);
            }
            _ => {}
        }
        let decided = |node, holds| match self.op(node) {
            Op::Mux(same, yes, no) if same == condition => [no, yes][usize::from(holds)],
            _ => node,
        };
        let (yes, no) = (decided(yes, true), decided(no, false));
        let ones = self.ones(yes) | self.ones(no);
        match (self.as_constant(yes), self.as_constant(no)) {
            _ if yes == no => yes,
            (Some(1), Some(0)) => condition,
            (Some(0), Some(1)) => self.not(condition),
            (_, Some(0)) if ones == 1 => self.binary(And, condition, yes),
            (Some(1), _) if ones == 1 => self.binary(Or, condition, no),
            _ => self.insert(Op::Mux(condition, yes, no), ones),
        }
    }

    /// An operation of another graph, on the operands that stand for its own in this one.
    pub fn rebuilt(&mut self, op: Op, ones: u32, new: impl Fn(Node) -> Node) -> Node {
        match op {
            Op::Read(memory, address) => self.insert(Op::Read(memory, new(address)), ones),
            Op::Binary(kind, a, b) => self.binary(kind, new(a), new(b)),
            Op::Mux(condition, yes, no) => self.mux(new(condition), new(yes), new(no)),
            Op::Const(_) | Op::Slot(_) | Op::Wire(_) => self.insert(op, ones),
        }
    }

    fn with_constant(&mut self, kind: Binary, a: Node, b: u32) -> Option<Node> {
        let ones = self.ones(a);
        let inner = match self.op(a) {
            Op::Binary(kind, x, y) => self.as_constant(y).map(|y| (kind, x, y)),
            _ => None,
        };
        Some(match (kind, inner) {
            (Or | Xor | Add | Sub | Shl | Shr, _) if b == 0 => a,
            (And, _) if ones & !b == 0 => a,
            (Or, _) if ones & !b == 0 => self.constant(b),
            (Mul, _) if b == 0 => self.constant(0),
            (And | Or | Xor, Some((same, x, y))) if same == kind => {
                self.with(kind, x, kind.apply(y, b))
            }
            (Shl | Shr, Some((same, x, y))) if same == kind && y + b < 32 => {
                self.with(kind, x, y + b)
            }
            (Shr, Some((Shl, x, y))) if self.ones(x).leading_zeros() >= y => {
                if b >= y {
                    self.with(Shr, x, b - y)
                } else {
                    self.with(Shl, x, y - b)
                }
            }
            (And | Shr, _) => {
                let wanted = if kind == And { b } else { !0 << b };
                let narrowed = self.narrowed(a, wanted, &mut NARROWING_STEPS.clone());
                (narrowed != a).then(|| self.with(kind, narrowed, b))?
            }
            (Xor, _) if b == 1 => match self.op(a) {
                Op::Binary(Eq, x, y) => self.binary(Ne, x, y),
                Op::Binary(Ne, x, y) => self.binary(Eq, x, y),
                _ => return None,
            },
            (Eq | Ne, _) if b & !ones != 0 => self.constant((kind == Ne).into()),
            (Eq | Ne, _) if ones == 1 => self.with(Xor, a, b ^ u32::from(kind == Eq)),
            (Lt, _) if b == 0 || ones < b => self.constant((b != 0).into()),
            _ => return None,
        })
    }

    fn with_variable(&mut self, kind: Binary, a: Node, b: Node) -> Option<Node> {
        Some(match kind {
            And | Or if a == b => a,
            Xor | Sub | Ne | Lt if a == b => self.constant(0),
            Eq if a == b => self.constant(1),
            Add | Xor if self.ones(a) & self.ones(b) == 0 => self.binary(Or, a, b),
            Ne if self.ones(a) | self.ones(b) == 1 => self.binary(Xor, a, b),
            _ => return None,
        })
    }

    /// A value that has the `wanted` bits of `node`, without those of its parts that give only
    /// others. So a bit that is taken from a bundle is the very value that was put in.
    fn narrowed(&mut self, node: Node, wanted: u32, steps: &mut u32) -> Node {
        if self.ones(node) & wanted == 0 {
            return self.constant(0);
        }
        let (Op::Binary(kind, a, b), 1..) = (self.op(node), *steps) else { return node };
        *steps -= 1;
        let parts = match (kind, self.as_constant(b)) {
            (Or, _) => (self.narrowed(a, wanted, steps), self.narrowed(b, wanted, steps)),
            (And, Some(mask)) => (self.narrowed(a, wanted & mask, steps), b),
            (Shr, Some(places)) => (self.narrowed(a, wanted << places, steps), b),
            (Shl, Some(places)) => (self.narrowed(a, wanted >> places, steps), b),
            _ => return node,
        };
        if parts == (a, b) { node } else { self.binary(kind, parts.0, parts.1) }
    }

    fn ones_of(&self, kind: Binary, a: Node, b: Node) -> u32 {
        let (places, a, b) = (self.as_constant(b), self.ones(a), self.ones(b));
        match (kind, places) {
            (And, _) => a & b,
            (Or | Xor, _) => a | b,
            (Add, _) => up_to_highest(a.saturating_add(b)),
            (Mul, _) => up_to_highest(a.saturating_mul(b)),
            (Shl | Shr, Some(places)) => kind.apply(a, places),
            (Shr, None) => up_to_highest(a),
            (Sub | Shl, _) => !0,
            (Eq | Ne | Lt, _) => 1,
        }
    }
}
