//! Finds the cases in which a group usually runs, and what is left of its work in each.

use super::bit_set::BitSet;
use super::{Activity, Update};
use crate::logic::{Binary, Cell, Graph, Node, Op, Target};
use rustc_hash::FxHashMap;

/// In instructions: a cell's store with its wakes, and a test that the processor guesses wrong.
const STORE: f32 = 5.0;
const MISS: f32 = 40.0;

/// The instructions per clock that a shortcut must save, to be worth its code.
const LEAST_SAVING: f32 = 1.0;

/// Only so many of the conditions that save the most alone are tried together.
const CANDIDATES: usize = 24;

/// Updates that do the same as all of a group's, unless a condition holds.
pub(crate) struct Shortcut {
    pub unless: Node,
    pub updates: Vec<Update>,
}

/// A condition, and whether it is taken to hold.
type Fact = (Node, bool);

/// The shortcuts for a group that ran on these samples. The first that applies is taken.
pub(super) fn find(
    graph: &mut Graph,
    updates: &[Update],
    mut samples: BitSet,
    activity: &Activity,
) -> Vec<Shortcut> {
    let nodes = graph.cone(updates.iter().flat_map(|update| update.cell.roots()));
    let cone = Vec::from_iter(nodes.iter().map(|&node| (node, graph.op(node), graph.ones(node))));
    let cost = |facts: &[Fact]| {
        let mut scratch = Graph::default();
        let left = assuming(facts, &cone, updates, &mut scratch);
        let roots = left.iter().flat_map(|update| update.cell.roots());
        scratch.work(roots).count() as f32 + STORE * left.len() as f32
    };
    let (whole, mut shortcuts) = (cost(&[]), Vec::new());
    // A group that costs little is not worth the search.
    while activity.rate(samples.len()) * whole > 4.0 * LEAST_SAVING {
        let saving = |facts: &[Fact], taken: &BitSet| {
            let [all, taken] = [&samples, taken].map(|set| activity.rate(set.len()));
            let test = graph.work(facts.iter().map(|fact| fact.0)).count() + facts.len();
            taken * (whole - cost(facts)) - all * test as f32 - taken.min(all - taken) * MISS
        };
        let usual = |node: &Node| {
            let held = activity.held.get(node)?;
            let holds = 2 * samples.part(held, true).len() > samples.len();
            Some((saving(&[(*node, holds)], &samples.part(held, holds)), (*node, holds)))
        };
        let mut candidates = Vec::from_iter(nodes.iter().filter_map(usual));
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut facts, mut taken, mut best) = (Vec::new(), samples.clone(), 0.0);
        for (_, fact) in candidates.into_iter().take(CANDIDATES) {
            let more = [&facts[..], &[fact]].concat();
            let fewer = taken.part(&activity.held[&fact.0], fact.1);
            let saved = saving(&more, &fewer);
            if saved > best {
                (facts, taken, best) = (more, fewer, saved);
            }
        }
        if best < LEAST_SAVING {
            break;
        }
        let unless = facts.iter().fold(graph.constant(0), |others, &(node, holds)| {
            let is_untrue = graph.with(Binary::Xor, node, holds.into());
            graph.binary(Binary::Or, others, is_untrue)
        });
        shortcuts.push(Shortcut { unless, updates: assuming(&facts, &cone, updates, graph) });
        samples = samples.part(&taken, false);
    }
    shortcuts
}

/// Builds the `cone` of some updates again in `graph`, with constants in place of the facts.
/// Leaves out the updates that then change nothing.
fn assuming(
    facts: &[Fact],
    cone: &[(Node, Op, u32)],
    updates: &[Update],
    graph: &mut Graph,
) -> Vec<Update> {
    let (mut copies, mut slots) = (FxHashMap::default(), FxHashMap::default());
    for &(node, op, ones) in cone {
        let copy = match facts.iter().find(|fact| fact.0 == node) {
            Some(&(_, holds)) => graph.constant(holds.into()),
            None => graph.rebuilt(op, ones, |operand| copies[&operand]),
        };
        copies.insert(node, copy);
        if let Op::Slot(slot) = op {
            slots.insert(slot, copy);
        }
    }
    let left = |update: &Update| {
        let (value, mut target) = (copies[&update.cell.value], update.cell.target);
        let is_idle = match &mut target {
            Target::Slot(slot) => slots.get(slot) == Some(&value),
            Target::Memory { address, enable, .. } => {
                (*address, *enable) = (copies[address], copies[enable]);
                graph.as_constant(*enable) == Some(0)
            }
        };
        (!is_idle).then_some(Update { cell: Cell { target, value }, ..*update })
    };
    updates.iter().filter_map(left).collect()
}
