//! Expressions, with the meaning that they have in Rust. The syntax tree has no types, so they
//! are found again from the signals.

use super::Reason;
use super::literal::Number;
use super::names::Meaning;
use super::netlist::NamedMemory;
use super::process::Process;
use crate::logic::{Binary, Node, Op, Word};
use rust_hdl::prelude::AtomKind;
use rust_hdl::prelude::ast::{VerilogExpression as Expression, VerilogOp, VerilogOpUnary};

/// Holds any `u64` or `i64`, with its sign.
const INTEGER_BITS: usize = 96;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Unsigned,
    Signed,
    /// A plain number, until it meets a value that has a width.
    Integer,
    /// The result of `signed_bit_cast`, whose width only its use can tell.
    Resized,
}

#[derive(Clone)]
pub(super) struct Value {
    pub word: Word,
    pub kind: Kind,
}

impl Value {
    fn unsigned(word: Word) -> Self {
        Self { word, kind: Kind::Unsigned }
    }

    fn width(&self) -> Option<usize> {
        matches!(self.kind, Kind::Unsigned | Kind::Signed).then_some(self.word.bits)
    }
}

impl Process<'_, '_> {
    pub fn value(&mut self, expression: &Expression) -> Result<Value, Reason> {
        Ok(match expression {
            Expression::Signal(name) => match self.names.meaning(name)? {
                Meaning::Signal(signal) => self.read(signal),
                Meaning::Number(number) => self.integer(&Number::small(number)),
            },
            Expression::Literal(literal) => match Number::of(literal) {
                Number { bits: Some(1), limbs, .. } => {
                    Value::unsigned(self.netlist.graph.number(1, &limbs))
                }
                number => self.integer(&number),
            },
            Expression::Paren(inner) => self.value(inner)?,
            Expression::Cast(inner, bits) => {
                let inner = self.value(inner)?;
                Value::unsigned(self.resized(&inner, *bits))
            }
            Expression::Signed(inner) => match self.value(inner)? {
                Value { word, kind: Kind::Unsigned } => Value { word, kind: Kind::Signed },
                signed => Value { kind: Kind::Resized, ..self.as_integer(signed) },
            },
            Expression::Unsigned(inner) => match self.value(inner)? {
                Value { word, kind: Kind::Signed } => Value::unsigned(word),
                other => other,
            },
            Expression::Unary(operator, operand) => self.unary(operator, operand)?,
            Expression::Binary(left, operator, right) => self.binary(left, operator, right)?,
            Expression::Index(whole, place) => match self.memory(whole) {
                Some(memory) => {
                    let address = self.address(memory, place)?;
                    let limbs = (memory.first_bank..).zip(Word::masks(memory.bits));
                    let read =
                        |(bank, mask)| self.netlist.graph.insert(Op::Read(bank, address), mask);
                    Value::unsigned(Word { limbs: limbs.map(read).collect(), bits: memory.bits })
                }
                None => Value::unsigned(self.part(whole, place, 1)?.word),
            },
            Expression::Slice(whole, bits, lowest) => self.part(whole, lowest, *bits)?,
            Expression::IndexReplace(whole, place, bit) => {
                let (whole, place) = (self.value(whole)?, self.index(place)?);
                let bit = self.fitted(bit, 1)?;
                Value { word: self.netlist.graph.replaced(&whole.word, &place, &bit), ..whole }
            }
        })
    }

    /// What `val()` gives: in rust-hdl an input shows only its final value, and so does a register.
    pub fn read(&mut self, signal: usize) -> Value {
        let details = &self.names.hierarchy.signals[signal];
        let is_input = matches!(details.kind, AtomKind::InputParameter | AtomKind::InOutParameter);
        let word = match is_input || self.clock.is_some() {
            true => self.netlist.settled(signal),
            false => self.so_far(signal),
        };
        Value { word, kind: if details.is_signed { Kind::Signed } else { Kind::Unsigned } }
    }

    /// Verilog gives no value beyond the end of a memory, so an address must be unable to go there.
    pub fn address(&mut self, memory: &NamedMemory, address: &Expression) -> Result<Node, Reason> {
        let (address, graph) = (self.index(address)?, &self.netlist.graph);
        let words = self.netlist.banks[memory.first_bank].initial.len();
        let is_within = (graph.ones(address.limbs[0]) as usize) < words
            && address.limbs[1..].iter().all(|limb| graph.ones(*limb) == 0);
        let beyond = || format!("an address can be beyond the end of `{}`", memory.name);
        is_within.then_some(address.limbs[0]).ok_or_else(beyond)
    }

    pub fn condition(&mut self, expression: &Expression) -> Result<Node, Reason> {
        let value = self.value(expression)?;
        Ok(self.netlist.graph.any(&value.word))
    }

    /// A value for a place of this width. In Rust, one of another width has been through `index()`.
    pub fn fitted(&mut self, expression: &Expression, bits: usize) -> Result<Word, Reason> {
        let mut value = self.value(expression)?;
        if value.width().is_some_and(|width| width != bits) {
            value = self.unwrapped(expression, true)?;
        }
        Ok(self.resized(&value, bits))
    }

    /// A `usize`, such as the place of a bit.
    pub fn index(&mut self, expression: &Expression) -> Result<Word, Reason> {
        Ok(self.unwrapped(expression, false)?.word)
    }

    /// Arithmetic on plain numbers. Parentheses that precedence does not need are those of
    /// `(a + b).index()`, whose sum wraps, unless `opens` says otherwise.
    fn unwrapped(&mut self, expression: &Expression, opens: bool) -> Result<Value, Reason> {
        use VerilogOp::*;
        match expression {
            Expression::Paren(inner) if opens => self.unwrapped(inner, false),
            Expression::Binary(left, operator @ (Add | Sub | Mul | Shl | Shr), right) => {
                let opens = matches!(operator, Mul);
                let (left, right) = (self.unwrapped(left, opens)?, self.unwrapped(right, opens)?);
                Ok(self.arithmetic(left, operator, right))
            }
            _ => self.value(expression).map(|value| self.as_integer(value)),
        }
    }

    pub fn integer(&mut self, number: &Number) -> Value {
        let (graph, bits) =
            (&mut self.netlist.graph, INTEGER_BITS.max(number.magnitude_bits() + 1));
        let mut word = graph.number(bits, &number.limbs);
        if number.is_negative {
            let zero = graph.number(bits, &[]);
            word = graph.sum(Binary::Sub, &zero, &word);
        }
        Value { word, kind: Kind::Integer }
    }

    fn as_integer(&mut self, value: Value) -> Value {
        let bits = value.width().map_or(value.word.bits, |bits| INTEGER_BITS.max(bits + 1));
        Value { word: self.resized(&value, bits), kind: Kind::Integer }
    }

    fn resized(&mut self, value: &Value, bits: usize) -> Word {
        self.netlist.graph.resized(&value.word, bits, value.kind != Kind::Unsigned)
    }

    fn part(
        &mut self,
        whole: &Expression,
        lowest: &Expression,
        bits: usize,
    ) -> Result<Value, Reason> {
        let (whole, lowest) = (self.value(whole)?, self.index(lowest)?);
        let shifted = self.netlist.graph.shifted(Binary::Shr, &whole.word, &lowest);
        let is_signed = matches!(whole.kind, Kind::Signed | Kind::Resized);
        let kind = if is_signed { Kind::Signed } else { Kind::Unsigned };
        Ok(Value { word: self.netlist.graph.slice(&shifted, 0, bits), kind })
    }

    fn unary(&mut self, operator: &VerilogOpUnary, operand: &Expression) -> Result<Value, Reason> {
        let Value { word, kind } = self.value(operand)?;
        let (graph, truth) = (&mut self.netlist.graph, |bit| Value::unsigned(Word::bit(bit)));
        Ok(match operator {
            VerilogOpUnary::Not => Value { word: graph.inverted(&word), kind },
            VerilogOpUnary::Neg => {
                let zero = graph.number(word.bits, &[]);
                Value { word: graph.sum(Binary::Sub, &zero, &word), kind }
            }
            VerilogOpUnary::All => truth(graph.all(&word)),
            VerilogOpUnary::Any => truth(graph.any(&word)),
            VerilogOpUnary::Xor => truth(graph.parity(&word)),
        })
    }

    fn binary(
        &mut self,
        left: &Expression,
        operator: &VerilogOp,
        right: &Expression,
    ) -> Result<Value, Reason> {
        use VerilogOp::*;
        let mut a = self.value(left)?;
        // As in Rust, what a loop's index has decided is not looked at.
        let known = self.netlist.graph.as_constant(a.word.limbs[0]);
        if matches!((operator, known), (LogicalAnd, Some(0)) | (LogicalOr, Some(1))) {
            return Ok(a);
        }
        let mut b = self.value(right)?;
        if !matches!(operator, Eq | Ne | Lt | Le | Gt | Ge) {
            return Ok(self.arithmetic(a, operator, b));
        }
        if self.is_too_wide(&a, &b) || self.is_too_wide(&b, &a) {
            (a, b) = (self.unwrapped(left, false)?, self.unwrapped(right, false)?);
        }
        let ((a, b, is_signed), graph) = (self.comparable(a, b), &mut self.netlist.graph);
        let holds = match operator {
            Eq | Ne => graph.equal(&a, &b),
            Lt | Ge => graph.less(&a, &b, is_signed),
            _ => graph.less(&b, &a, is_signed),
        };
        let is_opposite = matches!(operator, Ne | Ge | Le);
        Ok(Value::unsigned(Word::bit(if is_opposite { graph.not(holds) } else { holds })))
    }

    /// Whether Rust could compare the two only as plain numbers, because `value` is too wide.
    fn is_too_wide(&mut self, value: &Value, other: &Value) -> bool {
        if other.kind != Kind::Unsigned || value.kind != Kind::Integer {
            return value.width().zip(other.width()).is_some_and(|(own, other)| own > other);
        }
        let graph = &mut self.netlist.graph;
        let excess = graph.slice(&value.word, other.word.bits, value.word.bits);
        excess.limbs.iter().any(|limb| graph.ones(*limb) != 0)
    }

    /// Two words that compare as these values do, and whether they are signed.
    pub fn comparable(&mut self, mut a: Value, mut b: Value) -> (Word, Word, bool) {
        if self.is_too_wide(&a, &b) || self.is_too_wide(&b, &a) {
            (a, b) = (self.as_integer(a), self.as_integer(b));
        }
        let (a, b, kind) = self.alike(a, b);
        (a, b, kind != Kind::Unsigned)
    }

    /// Both in one type: that of the one which has a width, or else of the wider.
    fn alike(&mut self, a: Value, b: Value) -> (Word, Word, Kind) {
        let rank = |value: &Value| (value.width(), value.kind == Kind::Resized);
        let ruling = if rank(&a) >= rank(&b) { &a } else { &b };
        let (bits, kind) = (ruling.width().unwrap_or(a.word.bits.max(b.word.bits)), ruling.kind);
        (self.resized(&a, bits), self.resized(&b, bits), kind)
    }

    fn arithmetic(&mut self, mut a: Value, operator: &VerilogOp, mut b: Value) -> Value {
        use VerilogOp::*;
        if let Shl | Shr = operator {
            let direction = if let Shl = operator { Binary::Shl } else { Binary::Shr };
            return Value { word: self.netlist.graph.shifted(direction, &a.word, &b.word), ..a };
        }
        if let Mul = operator {
            // rust-hdl multiplies 16 bits by 16 into 32. All else that it multiplies is plain numbers.
            let is_plain = [&a, &b].iter().any(|factor| {
                factor.kind == Kind::Integer || factor.width().is_some_and(|bits| bits != 16)
            });
            [a, b] = [a, b].map(|factor| {
                if is_plain {
                    return self.as_integer(factor);
                }
                let kind =
                    if factor.kind == Kind::Unsigned { Kind::Unsigned } else { Kind::Signed };
                let factor = Value { word: self.resized(&factor, 16), kind };
                Value { word: self.resized(&factor, 32), kind }
            });
        }
        let ((a, b, kind), graph) = (self.alike(a, b), &mut self.netlist.graph);
        let word = match operator {
            Add => graph.sum(Binary::Add, &a, &b),
            Sub => graph.sum(Binary::Sub, &a, &b),
            Mul => graph.product(&a, &b),
            BitAnd | LogicalAnd => graph.bitwise(Binary::And, &a, &b),
            BitOr | LogicalOr => graph.bitwise(Binary::Or, &a, &b),
            _ => graph.bitwise(Binary::Xor, &a, &b),
        };
        Value { word, kind }
    }
}
