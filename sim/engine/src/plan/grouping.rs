//! Joins cells for as long as that saves work. Costs are in instructions per clock, roughly.

use super::Activity;
use super::bit_set::BitSet;
use super::needs::Need;
use std::collections::BinaryHeap;

/// Testing a flag, entering a group against the processor's guess, and comparing and storing a cell.
const TEST: f32 = 4.0;
const ENTRY: f32 = 40.0;
const STORE: f32 = 3.0;

/// How often a cell is taken to wake beyond what the samples show; and how often, without any.
const UNSEEN: f32 = 0.0005;
const UNKNOWN: f32 = 0.02;

/// A cell is tried with this many neighbours, so that planning grows no faster than the design.
const NEIGHBOURS: usize = 600;
/// Without samples, only cells that share work are worth joining, and those are close together.
const FIRST_NEIGHBOURS: usize = 64;

pub(super) struct Cluster<'a> {
    pub members: Vec<&'a Need>,
    /// Testing whether it is due would cost more than running it.
    pub is_always: bool,
    pub rate: f32,
    /// Those on which it would have run.
    pub samples: BitSet,
}

impl Cluster<'_> {
    /// The sources whose old values it needs.
    pub fn reads(&self) -> impl Iterator<Item = usize> {
        self.members.iter().flat_map(|need| &need.senses).map(|sense| sense.source)
    }
}

pub(super) fn clusters<'a>(needs: &'a [Need], activity: &Activity) -> Vec<Cluster<'a>> {
    let draft = |need: &'a Need| Draft {
        members: vec![need],
        work: need.work.clone(),
        woken: activity.woken(&need.senses),
    };
    let (mut drafts, mut clusters) = (Vec::from_iter(needs.iter().map(draft)), Vec::new());
    let neighbours = if activity.is_empty() { FIRST_NEIGHBOURS } else { NEIGHBOURS };
    while !drafts.is_empty() {
        let some = drafts.drain(..drafts.len().min(neighbours)).collect();
        clusters.extend(joined(some, activity).into_iter().map(|draft| draft.finish(activity)));
    }
    clusters
}

struct Draft<'a> {
    members: Vec<&'a Need>,
    work: BitSet,
    woken: BitSet,
}

/// A group, in numbers.
struct Estimate {
    rate: f32,
    work: f32,
}

impl Estimate {
    fn new(cells: usize, operations: usize, woken: usize, activity: &Activity) -> Self {
        let unseen = if activity.is_empty() { UNKNOWN } else { UNSEEN };
        let rate = (activity.rate(woken) + unseen * cells as f32).min(1.0);
        Self { rate, work: operations as f32 + STORE * cells as f32 }
    }

    fn on_change(&self) -> f32 {
        TEST + self.rate * (ENTRY + self.work)
    }

    fn cost(&self) -> f32 {
        self.on_change().min(self.work)
    }
}

impl<'a> Draft<'a> {
    fn estimate(&self, activity: &Activity) -> Estimate {
        Estimate::new(self.members.len(), self.work.len(), self.woken.len(), activity)
    }

    fn saving_with(&self, other: &Self, activity: &Activity) -> f32 {
        let apart = self.estimate(activity).cost() + other.estimate(activity).cost();
        let (cells, work) =
            (self.members.len() + other.members.len(), self.work.len_with(&other.work));
        let saving = |woken| apart - Estimate::new(cells, work, woken, activity).cost();
        // Most pairs would save nothing even if one woke only with the other.
        let at_best = saving(self.woken.len().max(other.woken.len()));
        if at_best <= 0.0 { at_best } else { saving(self.woken.len_with(&other.woken)) }
    }

    fn finish(self, activity: &Activity) -> Cluster<'a> {
        let estimate = self.estimate(activity);
        let is_always = estimate.work <= estimate.on_change();
        let (rate, samples) = match is_always {
            true => (1.0, (0..activity.samples).collect()),
            false => (estimate.rate, self.woken),
        };
        Cluster { members: self.members, is_always, rate, samples }
    }
}

/// Joins the pair that saves the most, again and again.
fn joined<'a>(drafts: Vec<Draft<'a>>, activity: &Activity) -> Vec<Draft<'a>> {
    // For each draft, what it saves with each earlier one. Only the best of those is in the queue.
    let (mut all, mut savings) = (Vec::<Option<Draft>>::new(), Vec::<Vec<(u32, usize)>>::new());
    let (mut waiting, mut queue) = (drafts, BinaryHeap::new());
    loop {
        for draft in waiting.drain(..) {
            let saving = |(index, other): (usize, &Option<Draft>)| {
                let saving = draft.saving_with(other.as_ref()?, activity);
                // The bits of positive numbers sort as the numbers do.
                (saving > 0.0).then_some((saving.to_bits(), index))
            };
            savings.push(all.iter().enumerate().filter_map(saving).collect());
            queue.extend(savings[all.len()].iter().max().map(|best| (*best, all.len())));
            all.push(Some(draft));
        }
        let Some(((_, first), second)) = queue.pop() else {
            return all.into_iter().flatten().collect();
        };
        if all[first].is_none() && all[second].is_some() {
            savings[second].retain(|(_, other)| all[*other].is_some());
            queue.extend(savings[second].iter().max().map(|best| (*best, second)));
        } else if let Some(other) = all[second].take()
            && let Some(mut draft) = all[first].take()
        {
            draft.members.extend(other.members);
            draft.work.add(&other.work);
            draft.woken.add(&other.woken);
            waiting.push(draft);
        }
    }
}
