//! The Verilog of primitives, which `#[hdl_gen]` cannot describe: flip-flops, memories and wires.
//!
//! An expression here has at most one operator, and a bitwise one. So no rule of width or
//! precedence comes into it, and it means the same as in Rust.

mod tokens;

use super::Reason;
use super::literal::Number;
use rust_hdl::prelude::ast::{
    VerilogBlock, VerilogBlockOrConditional, VerilogCase, VerilogConditional,
    VerilogExpression as Expression, VerilogMatch, VerilogOp, VerilogStatement as Statement,
};
use tokens::Tokens;

/// Memories are laid out in full.
const MOST_WORDS: usize = 1 << 24;

pub(super) struct Memory {
    pub name: String,
    pub bits: usize,
    pub words: usize,
    /// The words that do not start at zero, by address.
    pub initial: Vec<(usize, Number)>,
}

#[derive(Default)]
pub(super) struct Module {
    pub memories: Vec<Memory>,
    pub initial: Vec<(String, Number)>,
    /// Each with the name of its clock, if it has one.
    pub processes: Vec<(Option<String>, VerilogBlock)>,
}

pub(super) fn parse(text: &str) -> Result<Module, Reason> {
    let mut parser = Parser { tokens: Tokens::new(text), module: Module::default() };
    while parser.tokens.peek().is_some() {
        parser.item()?;
    }
    Ok(parser.module)
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    module: Module,
}

impl Parser<'_> {
    fn item(&mut self) -> Result<(), Reason> {
        if self.tokens.took("reg") {
            return self.memory();
        } else if self.tokens.took("integer") {
            self.tokens.name()?;
            return self.tokens.expect(&[";"]);
        } else if self.tokens.took("initial") {
            return self.initial();
        }
        let clock = if self.tokens.took("assign") { None } else { self.sensitivity()? };
        let code = self.statements(if clock.is_some() { "<=" } else { "=" })?;
        self.module.processes.push((clock, code));
        Ok(())
    }

    /// `always @*`, `always @(*)`, or `always @(posedge clock)`, whose clock it gives.
    fn sensitivity(&mut self) -> Result<Option<String>, Reason> {
        self.tokens.expect(&["always", "@"])?;
        if self.tokens.took("*") {
            return Ok(None);
        }
        self.tokens.expect(&["("])?;
        let clock = match self.tokens.took("posedge") {
            true => Some(self.tokens.name()?.to_string()),
            false => self.tokens.expect(&["*"]).map(|()| None)?,
        };
        self.tokens.expect(&[")"]).map(|()| clock)
    }

    fn memory(&mut self) -> Result<(), Reason> {
        let (bits, name, words) = (self.range()?, self.tokens.name()?.to_string(), self.range()?);
        if words > MOST_WORDS {
            return Err(format!("`{name}` has more than {MOST_WORDS} words"));
        }
        self.module.memories.push(Memory { name, bits, words, initial: Vec::new() });
        self.tokens.expect(&[";"])
    }

    /// The length of `[15:0]` or `[0:15]`.
    fn range(&mut self) -> Result<usize, Reason> {
        self.tokens.expect(&["["])?;
        let first = self.tokens.count()?;
        self.tokens.expect(&[":"])?;
        let last = if first == 0 {
            self.tokens.count()?
        } else {
            self.tokens.expect(&["0"]).map(|()| 0)?
        };
        self.tokens.expect(&["]"]).map(|()| first + last + 1)
    }

    fn initial(&mut self) -> Result<(), Reason> {
        if self.tokens.took("begin") {
            while !self.tokens.took("end") {
                self.initial()?;
            }
            return Ok(());
        } else if self.tokens.took(";") {
            return Ok(());
        } else if self.tokens.took("for") {
            return self.fill();
        }
        let name = self.tokens.name()?;
        let address = if self.tokens.took("[") { Some(self.tokens.count()?) } else { None };
        self.tokens.expect(if address.is_some() { &["]", "="] } else { &["="] })?;
        let value = self.tokens.number()?;
        match address {
            Some(address) => self.start_at(name, address, value)?,
            None => self.module.initial.push((name.into(), value)),
        }
        self.tokens.expect(&[";"])
    }

    /// `for (n = 0; n < 16; n = n + 1) words[n] = 0;`
    fn fill(&mut self) -> Result<(), Reason> {
        self.tokens.expect(&["("])?;
        let index = self.tokens.name()?;
        self.tokens.expect(&["=", "0", ";", index, "<"])?;
        let count = self.tokens.count()?;
        self.tokens.expect(&[";", index, "=", index, "+", "1", ")"])?;
        let name = self.tokens.name()?;
        self.tokens.expect(&["[", index, "]", "="])?;
        let value = self.tokens.number()?;
        (0..count).try_for_each(|address| self.start_at(name, address, value.clone()))?;
        self.tokens.expect(&[";"])
    }

    fn start_at(&mut self, name: &str, address: usize, value: Number) -> Result<(), Reason> {
        let mut memories = self.module.memories.iter_mut();
        let memory = memories.find(|memory| memory.name == name && address < memory.words);
        memory
            .ok_or_else(|| format!("it has no `{name}[{address}]`"))?
            .initial
            .push((address, value));
        Ok(())
    }

    /// One statement, or several between `begin` and `end`, whose assignments have this sign.
    fn statements(&mut self, assigns: &str) -> Result<VerilogBlock, Reason> {
        let mut code = Vec::new();
        if self.tokens.took("begin") {
            while !self.tokens.took("end") {
                code.extend(self.statements(assigns)?);
            }
        } else if self.tokens.took("if") {
            let (test, then) = (self.test()?, self.statements(assigns)?);
            let otherwise =
                if self.tokens.took("else") { self.statements(assigns)? } else { vec![] };
            let otherwise = VerilogBlockOrConditional::Block(otherwise);
            code.push(Statement::If(VerilogConditional { test, then, otherwise }));
        } else if self.tokens.took("case") {
            code.push(self.case(assigns)?);
        } else {
            code.push(self.assignment(assigns)?);
        }
        Ok(code)
    }

    fn case(&mut self, assigns: &str) -> Result<Statement, Reason> {
        let (test, mut cases, mut otherwise) = (self.test()?, Vec::new(), Vec::new());
        while !self.tokens.took("endcase") {
            let label = if self.tokens.took("default") { None } else { Some(self.tokens.count()?) };
            self.tokens.expect(&[":"])?;
            let block = self.statements(assigns)?;
            match label {
                Some(label) => cases.push(VerilogCase { condition: label.to_string(), block }),
                None => otherwise = block,
            }
        }
        cases.push(VerilogCase { condition: "default".into(), block: otherwise });
        Ok(Statement::Match(VerilogMatch { test, cases }))
    }

    fn assignment(&mut self, assigns: &str) -> Result<Statement, Reason> {
        let target = self.operand()?;
        self.tokens.expect(&[assigns])?;
        let replacement = self.expression()?;
        self.tokens.expect(&[";"])?;
        Ok(match target {
            Expression::Index(base, offset) => {
                Statement::SliceAssignment { base: *base, width: 1, offset: *offset, replacement }
            }
            _ => Statement::Assignment(target, replacement),
        })
    }

    fn test(&mut self) -> Result<Expression, Reason> {
        self.tokens.expect(&["("])?;
        let test = self.expression()?;
        self.tokens.expect(&[")"]).map(|()| test)
    }

    fn expression(&mut self) -> Result<Expression, Reason> {
        let left = self.operand()?;
        let operators =
            [("&", VerilogOp::BitAnd), ("|", VerilogOp::BitOr), ("^", VerilogOp::BitXor)];
        Ok(match operators.into_iter().find(|(sign, _)| self.tokens.took(sign)) {
            Some((_, operator)) => {
                Expression::Binary(left.into(), operator, self.operand()?.into())
            }
            None => left,
        })
    }

    /// A number, `name`, `name[place]` or `name[lowest +: width]`.
    fn operand(&mut self) -> Result<Expression, Reason> {
        let Ok(name) = self.tokens.name() else { return self.literal() };
        let whole = Expression::Signal(name.into());
        if !self.tokens.took("[") {
            return Ok(whole);
        }
        let place = self.operand()?.into();
        let part = match self.tokens.took("+:") {
            true => Expression::Slice(whole.into(), self.tokens.count()?, place),
            false => Expression::Index(whole.into(), place),
        };
        self.tokens.expect(&["]"]).map(|()| part)
    }

    /// As wide as Verilog takes it to be.
    fn literal(&mut self) -> Result<Expression, Reason> {
        self.tokens.take(|next| {
            let number = Number::from_verilog(next).filter(|number| number.limbs.len() <= 4)?;
            let value =
                number.limbs.iter().rev().fold(0, |high, limb| high << 32 | u128::from(*limb));
            let bits = number.bits.unwrap_or(number.magnitude_bits().max(32));
            Some(Expression::Cast(Expression::Literal(value.into()).into(), bits))
        })
    }
}
