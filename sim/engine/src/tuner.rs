//! When a run is sampled, and when it is planned again.

use crate::logic::Machine;
use crate::plan::Activity;

/// The clocks before the first new plan. Compiling takes about as long as running these.
const FIRST_ROUND: u64 = 1 << 19;

/// Each round is this much longer than the last, up to a limit, so that planning soon costs nothing.
const GROWTH: u64 = 8;
const LONGEST_ROUND: u64 = 1 << 27;

/// The last half of a round is sampled in so many bursts, of so many clocks.
const BURSTS: u64 = 64;
const BURST_CLOCKS: u64 = 32;

pub(crate) struct Tuner {
    round: u64,
    activity: Activity,
    looks: u64,
    /// Clocks until the next look.
    pub wait: u64,
}

impl Tuner {
    pub fn new(machine: &Machine) -> Self {
        Self::for_round(FIRST_ROUND, machine)
    }

    pub fn for_round(round: u64, machine: &Machine) -> Self {
        Self { round, activity: Activity::new(machine), looks: 0, wait: round / 2 }
    }

    /// Looks at the state before a clock. At the end of a round, gives what it has seen.
    pub fn look(&mut self, machine: &Machine, state: &[u32]) -> Option<Activity> {
        let (burst, place) = (self.looks / (BURST_CLOCKS + 1), self.looks % (BURST_CLOCKS + 1));
        if burst == BURSTS {
            let next = Self::for_round((self.round * GROWTH).min(LONGEST_ROUND), machine);
            return Some(std::mem::replace(self, next).activity);
        }
        self.activity.look(machine, state, place > 0);
        self.looks += 1;
        // Uneven gaps keep the bursts from meeting one phase of a periodic design.
        let gap = fastrand::Rng::with_seed(burst).u64(0..=self.round / BURSTS);
        self.wait = if place < BURST_CLOCKS { 1 } else { 1 + gap };
        None
    }
}
