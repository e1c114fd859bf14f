//! What many runs came across.

use serde::Serialize;
use std::collections::BTreeMap;

/// The worst figures of all channels that met one kind of failure.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Figures {
    /// How many there were.
    pub channels: u64,
    /// The highest voltage, over the peak of the limit.
    pub peak: f64,
    /// The longest time for which a lamp had too much current, in seconds.
    pub over_current: f64,
    /// How often the controller gave each name to the stop.
    pub named: BTreeMap<String, u64>,
}

/// The same for each kind. The order in which runs are added makes no difference.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Tally(pub BTreeMap<String, Figures>);

impl Tally {
    pub(super) fn note(&mut self, kind: &str, more: Figures) {
        let figures = self.0.entry(kind.into()).or_default();
        figures.channels += more.channels;
        figures.peak = figures.peak.max(more.peak);
        figures.over_current = figures.over_current.max(more.over_current);
        for (name, count) in more.named {
            *figures.named.entry(name).or_default() += count;
        }
    }

    /// Adds another's runs to these.
    pub fn add(&mut self, other: Self) {
        other.0.into_iter().for_each(|(kind, figures)| self.note(&kind, figures));
    }
}
