//! A design without hierarchy: operations on 32-bit values, and the registers between them.

mod graph;
mod machine;
mod simplify;
mod word;

pub(crate) use graph::{Binary, Graph, Node, Op};
pub(crate) use machine::{Cell, Machine, Memory, Target};
pub(crate) use word::{LIMB, Word};
