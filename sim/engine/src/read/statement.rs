//! Runs a block's statements on symbols, to find what each signal ends up as.

use super::Reason;
use super::literal::Number;
use super::netlist::{NamedMemory, Write};
use super::process::{Assigned, Process};
use crate::logic::{Binary, Node};
use rust_hdl::prelude::ast::{
    VerilogBlockOrConditional, VerilogCase, VerilogExpression, VerilogLink, VerilogLinkDetails,
    VerilogStatement,
};

impl Process<'_, '_> {
    /// Gives the signals that `code` assigns their drivers: logic, or registers on `clock`.
    pub fn run(mut self, code: &[VerilogStatement], clock: Option<&str>) -> Result<(), Reason> {
        if let Some(name) = clock {
            self.clock = Some(self.netlist.settled(self.names.signal(name)?).limbs[0]);
        }
        let always = self.netlist.graph.constant(1);
        let assigned = self.branch(always, code)?;
        assigned
            .iter()
            .try_for_each(|(signal, value)| self.netlist.drive(*signal, value, self.clock))
    }

    fn branch(&mut self, condition: Node, code: &[VerilogStatement]) -> Result<Assigned, Reason> {
        self.branches.push((condition, Assigned::new()));
        self.block(code)?;
        Ok(self.branches.pop().map(|(_, assigned)| assigned).unwrap_or_default())
    }

    fn block(&mut self, code: &[VerilogStatement]) -> Result<(), Reason> {
        code.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &VerilogStatement) -> Result<(), Reason> {
        match statement {
            VerilogStatement::Assignment(target, source) => {
                let signal = self.target(target)?;
                let value = self.fitted(source, self.names.hierarchy.signals[signal].bits)?;
                self.assign(signal, value);
            }
            VerilogStatement::SliceAssignment { base, width, offset, replacement } => {
                if let Some(memory) = self.memory(base) {
                    return self.write(memory, offset, replacement);
                }
                let (signal, lowest) = (self.target(base)?, self.index(offset)?);
                let (whole, part) = (self.so_far(signal), self.fitted(replacement, *width)?);
                let value = self.netlist.graph.replaced(&whole, &lowest, &part);
                self.assign(signal, value);
            }
            VerilogStatement::If(choice) => {
                let otherwise = match &choice.otherwise {
                    VerilogBlockOrConditional::Block(code) => code,
                    VerilogBlockOrConditional::Conditional(next) => std::slice::from_ref(&**next),
                    VerilogBlockOrConditional::None => &[],
                };
                let condition = self.condition(&choice.test)?;
                self.choose(&[(condition, &choice.then)], otherwise)?;
            }
            VerilogStatement::Match(choice) => self.select(&choice.test, &choice.cases)?,
            VerilogStatement::Loop(repeated) => {
                for index in repeated.from.as_usize()..repeated.to.as_usize() {
                    self.names.indices.push((repeated.index.clone(), index as u32));
                    self.block(&repeated.block)?;
                    self.names.indices.pop();
                }
            }
            VerilogStatement::Link(links) => links.iter().try_for_each(|link| self.link(link))?,
            VerilogStatement::Macro(code) => self.block(code)?,
            VerilogStatement::Comment(_) => {}
        }
        Ok(())
    }

    fn target(&self, target: &VerilogExpression) -> Result<usize, Reason> {
        match target {
            VerilogExpression::Signal(name) => self.names.signal(name),
            _ => Err("it assigns to something that is no signal".into()),
        }
    }

    /// Runs the first arm whose condition holds, or else `otherwise`.
    fn choose(
        &mut self,
        arms: &[(Node, &[VerilogStatement])],
        otherwise: &[VerilogStatement],
    ) -> Result<(), Reason> {
        let (mut none_yet, mut outcomes) = (self.netlist.graph.constant(1), Vec::new());
        for (condition, code) in arms {
            let graph = &mut self.netlist.graph;
            let (taken, passed) =
                (graph.binary(Binary::And, none_yet, *condition), graph.not(*condition));
            none_yet = graph.binary(Binary::And, none_yet, passed);
            // An arm that a loop's index rules out may name a signal that does not exist.
            if graph.ones(taken) != 0 {
                outcomes.push((*condition, self.branch(taken, code)?));
            }
        }
        let is_reached = self.netlist.graph.ones(none_yet) != 0;
        let mut merged =
            if is_reached { self.branch(none_yet, otherwise)? } else { Assigned::new() };
        for (condition, assigned) in outcomes.into_iter().rev() {
            let mut both = Assigned::new();
            for signal in assigned.keys().chain(merged.keys()) {
                let [yes, no] = [&assigned, &merged]
                    .map(|side| side.get(signal).cloned().unwrap_or_else(|| self.so_far(*signal)));
                both.insert(*signal, self.netlist.graph.chosen(condition, &yes, &no));
            }
            merged = both;
        }
        merged.into_iter().for_each(|(signal, value)| self.assign(signal, value));
        Ok(())
    }

    /// A `match` covers every value, so its last arm needs no test.
    fn select(&mut self, test: &VerilogExpression, cases: &[VerilogCase]) -> Result<(), Reason> {
        let Some((last, others)) = cases.split_last() else { return Ok(()) };
        let (tested, mut arms) = (self.value(test)?, Vec::new());
        for VerilogCase { condition: pattern, block } in others {
            if pattern == "default" {
                return self.choose(&arms, block);
            }
            let number = Number::from_rust(pattern)
                .or_else(|| self.names.variant(pattern).map(Number::small))
                .ok_or_else(|| format!("the pattern `{pattern}` is no number and no variant"))?;
            let wanted = self.integer(&number);
            let (a, b, _) = self.comparable(tested.clone(), wanted);
            arms.push((self.netlist.graph.equal(&a, &b), &block[..]));
        }
        self.choose(&arms, &last.block)
    }

    fn link(&mut self, link: &VerilogLink) -> Result<(), Reason> {
        // No block that is taken can drive a bidirectional line, so such a line leads inwards.
        let (VerilogLink::Forward(ends)
        | VerilogLink::Backward(ends)
        | VerilogLink::Bidirectional(ends)) = link;
        let VerilogLinkDetails { my_name: member, owner_name, other_name } = ends;
        let end = |interface| self.names.signal(&format!("{interface}{member}"));
        let (owner, other) = (end(owner_name)?, end(other_name)?);
        let is_backward = matches!(link, VerilogLink::Backward(_));
        let (source, sink) = if is_backward { (other, owner) } else { (owner, other) };
        let value = self.read(source);
        self.assign(sink, value.word);
        Ok(())
    }

    fn write(
        &mut self,
        memory: &NamedMemory,
        address: &VerilogExpression,
        value: &VerilogExpression,
    ) -> Result<(), Reason> {
        let clock = self.clock.ok_or(format!("it writes `{}` without a clock", memory.name))?;
        let (address, value) = (self.address(memory, address)?, self.fitted(value, memory.bits)?);
        let graph = &mut self.netlist.graph;
        let conditions = self.branches.iter().map(|(condition, _)| *condition);
        let enable = conditions.fold(graph.constant(1), |a, b| graph.binary(Binary::And, a, b));
        for (bank, value) in self.netlist.banks[memory.first_bank..].iter_mut().zip(value.limbs) {
            if bank.write.replace(Write { clock, enable, address, value }).is_some() {
                return Err(format!("it writes `{}` in two places", memory.name));
            }
        }
        Ok(())
    }
}
