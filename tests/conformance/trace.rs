//! A logic analyser. A board packs its pins into one word, and a mask picks a signal, which is
//! high while all of the mask's bits are. Times are in clocks of 10 ns.

use std::ops::Range;

pub const US: u64 = 100;
pub const MS: u64 = 1000 * US;

pub fn seconds(clocks: u64) -> f64 {
    clocks as f64 / 100e6
}

pub fn clocks(seconds: f64) -> u64 {
    (seconds * 100e6).round() as u64
}

pub fn code(volts: f64) -> u32 {
    (volts / 5.0 * 4096.0).round().min(4095.0) as u32
}

pub fn volts(code: u32) -> f64 {
    f64::from(code) * 5.0 / 4096.0
}

pub fn length(pulse: &Range<u64>) -> f64 {
    seconds(pulse.end - pulse.start)
}

/// The seconds from one event to another, if both happened. Negative if they came out of order.
pub fn delay(from: Option<u64>, to: Option<u64>) -> Option<f64> {
    Some((to? as f64 - from? as f64) / 100e6)
}

/// The mean rate of events, if there are at least two.
pub fn rate(events: &[u64]) -> Option<f64> {
    let [first, .., last] = events else { return None };
    Some((events.len() - 1) as f64 / seconds(last - first))
}

/// The word at the start of a recording, and each change of it.
#[derive(Default)]
pub struct Trace {
    pub changes: Vec<(u64, u64)>,
}

impl Trace {
    pub fn record(&mut self, clock: u64, word: u64) {
        if self.changes.last().is_none_or(|&(_, last)| last != word) {
            self.changes.push((clock, word));
        }
    }

    pub fn between(&self, span: Range<u64>) -> Self {
        let after = |clock| self.changes.partition_point(|&(at, _)| at <= clock);
        let mut changes = self.changes[after(span.start).max(1) - 1..after(span.end)].to_vec();
        changes[0].0 = span.start;
        Self { changes }
    }

    pub fn since(&self, clock: u64) -> Self {
        self.between(clock..u64::MAX)
    }

    pub fn edges(&self, mask: u64) -> impl DoubleEndedIterator<Item = (u64, bool)> {
        self.changes.windows(2).filter_map(move |pair| {
            let [before, after] = [pair[0].1, pair[1].1].map(|word| word & mask == mask);
            (before != after).then_some((pair[1].0, after))
        })
    }

    pub fn rises(&self, mask: u64) -> Vec<u64> {
        self.edges(mask).filter(|edge| edge.1).map(|edge| edge.0).collect()
    }

    pub fn rise(&self, mask: u64) -> Option<u64> {
        self.edges(mask).find(|edge| edge.1).map(|edge| edge.0)
    }

    pub fn fall(&self, mask: u64) -> Option<u64> {
        self.edges(mask).find(|edge| !edge.1).map(|edge| edge.0)
    }

    /// The pulses at a level that both begin and end in the recording.
    pub fn pulses(&self, mask: u64, level: bool) -> Vec<Range<u64>> {
        let edges = Vec::from_iter(self.edges(mask));
        edges.windows(2).filter(|pair| pair[0].1 == level).map(|p| p[0].0..p[1].0).collect()
    }

    /// The percentage of each whole period for which a signal is high, or its one steady level.
    pub fn duties(&self, mask: u64) -> Vec<f64> {
        if self.edges(mask).next().is_none() {
            return vec![if self.always(mask) { 100.0 } else { 0.0 }];
        }
        let duty = |p: &[Range<u64>]| 100.0 * length(&p[0]) / seconds(p[1].start - p[0].start);
        self.pulses(mask, true).windows(2).map(duty).collect()
    }

    /// The bits that are high at some time.
    pub fn ever(&self, mask: u64) -> u64 {
        self.changes.iter().fold(0, |seen, (_, word)| seen | word & mask)
    }

    pub fn never(&self, mask: u64) -> bool {
        self.ever(mask) == 0
    }

    pub fn always(&self, mask: u64) -> bool {
        self.changes.iter().all(|(_, word)| word & mask == mask)
    }

    /// When the last of these bits went low for good, if it did.
    pub fn quiet_from(&self, mask: u64) -> Option<u64> {
        let last = self.changes.iter().rposition(|(_, word)| word & mask != 0)?;
        self.changes.get(last + 1).map(|change| change.0)
    }
}

/// Chips and whatever drives their inputs.
pub trait Bench {
    /// The clocks that have passed.
    fn now(&self) -> u64;

    /// Runs for one clock, and gives the pins.
    fn step(&mut self) -> u64;

    fn run(&mut self, clocks: u64) -> Trace {
        let mut trace = Trace::default();
        self.extend(&mut trace, clocks);
        trace
    }

    fn extend(&mut self, trace: &mut Trace, clocks: u64) {
        for _ in 0..clocks {
            let word = self.step();
            trace.record(self.now(), word);
        }
    }

    /// Runs until a signal has a level, and gives the time, unless `limit` clocks pass first.
    fn wait(&mut self, mask: u64, level: bool, limit: u64) -> Option<u64> {
        (0..limit).any(|_| (self.step() & mask == mask) == level).then(|| self.now())
    }
}
