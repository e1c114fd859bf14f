//! From a block's syntax trees to one [`Machine`](crate::logic::Machine).

mod block;
mod expression;
mod handwritten;
mod hierarchy;
mod literal;
mod names;
mod netlist;
mod process;
mod statement;
mod trace;

pub(crate) use trace::{Flattened, PortSlots};

use crate::Refusal;
use hierarchy::Hierarchy;
use netlist::Netlist;
use rust_hdl::prelude::Block;

/// What is wrong with a block, in words that can follow its name.
type Reason = String;

pub(crate) fn flatten(block: &impl Block) -> Result<Flattened, Refusal> {
    let hierarchy = Hierarchy::of(block);
    let mut netlist = Netlist::new(&hierarchy);
    for scope in &hierarchy.scopes {
        block::add(&mut netlist, scope).map_err(|reason| Refusal::new(&scope.path, reason))?;
    }
    Ok(trace::machine(netlist))
}
