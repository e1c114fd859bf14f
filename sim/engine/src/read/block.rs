//! Adds one block's code to the netlist.

use super::Reason;
use super::handwritten::{self, Module};
use super::hierarchy::Scope;
use super::netlist::{Bank, NamedMemory, Netlist};
use super::process::Process;
use crate::logic::Word;
use rust_hdl::prelude::Verilog;

pub(super) fn add<'a>(netlist: &mut Netlist<'a>, scope: &'a Scope) -> Result<(), Reason> {
    match &scope.code {
        Verilog::Empty => Err("it has no `#[hdl_gen]`, and no Verilog in its place".into()),
        Verilog::Combinatorial(code) => Process::new(netlist, scope, &[]).run(code, None),
        Verilog::Custom(text) => add_handwritten(netlist, scope, handwritten::parse(text)?),
        Verilog::Wrapper(wrapper) => {
            add_handwritten(netlist, scope, handwritten::parse(&wrapper.code)?)
        }
        Verilog::Blackbox(black_box) => Err(format!("it is the black box `{}`", black_box.name)),
    }
}

fn add_handwritten<'a>(
    netlist: &mut Netlist<'a>,
    scope: &'a Scope,
    module: Module,
) -> Result<(), Reason> {
    let mut memories = Vec::new();
    for memory in module.memories {
        let first_bank = netlist.banks.len();
        for (limb, mask) in Word::masks(memory.bits).enumerate() {
            let mut initial = vec![0; memory.words];
            for (address, value) in &memory.initial {
                initial[*address] = value.limb(limb) & mask;
            }
            netlist.banks.push(Bank { initial, write: None });
        }
        memories.push(NamedMemory { name: memory.name, bits: memory.bits, first_bank });
    }
    for (name, value) in &module.initial {
        let signal = Process::new(netlist, scope, &[]).names.signal(name)?;
        netlist.start_at(signal, value);
    }
    module.processes.iter().try_for_each(|(clock, code)| {
        Process::new(netlist, scope, &memories).run(code, clock.as_deref())
    })
}
