use super::Activity;
use super::grouping::Cluster;
use crate::logic::Machine;
use std::collections::BTreeSet;

/// Groups that run less often than this go first, where a few tests skip them all.
const RARE: f32 = 0.01;

/// Puts the groups that read a cell before the one that writes it, as far as loops allow, and the
/// more so the more often it changes. The cell can then take its new value at once.
pub(super) fn readers_first<'a>(
    machine: &Machine,
    clusters: Vec<Cluster<'a>>,
    activity: &Activity,
) -> Vec<Cluster<'a>> {
    let mut writers = vec![None; machine.sources()];
    for (index, cluster) in clusters.iter().enumerate() {
        cluster.members.iter().for_each(|need| writers[machine.source(need.cell)] = Some(index));
    }
    // For each group, what going next would cost it, less what that would spare the others.
    let mut regret = vec![0.0; clusters.len()];
    let mut neighbours = vec![Vec::new(); clusters.len()];
    for (reader, cluster) in clusters.iter().enumerate() {
        for source in BTreeSet::from_iter(cluster.reads()) {
            let Some(writer) = writers[source].filter(|writer| *writer != reader) else { continue };
            // A busy slot waits in a copy, which costs less than a memory's place in the queue.
            let most = if source < machine.slots { 0.05 } else { 1.0 };
            let weight = activity.change_rate(source).min(most) + 1e-4;
            for (own, other, weight) in [(writer, reader, weight), (reader, writer, -weight)] {
                regret[own] += weight;
                neighbours[other].push((own, weight));
            }
        }
    }
    let (mut waiting, mut ordered) = (Vec::from_iter(clusters.into_iter().enumerate()), Vec::new());
    loop {
        let rank = |place: &usize| (waiting[*place].1.rate >= RARE, regret[waiting[*place].0]);
        let by_rank =
            |a: &usize, b: &usize| rank(a).0.cmp(&rank(b).0).then(rank(a).1.total_cmp(&rank(b).1));
        let Some(best) = (0..waiting.len()).min_by(by_rank) else { return ordered };
        let (index, cluster) = waiting.swap_remove(best);
        neighbours[index].iter().for_each(|(other, weight)| regret[*other] -= weight);
        ordered.push(cluster);
    }
}
