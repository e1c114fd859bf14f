use super::STEP_SECONDS;
use ccfl_bsp::trips::{COMPARATOR_DELAY, TripLevels};

/// The two fast trips' comparators. Each pair is for the voltage, and for the current.
#[derive(Clone, Debug)]
pub struct Comparators {
    levels: [f64; 2],
    /// A scenario may move the levels to this part of the design's.
    pub error: f64,
    /// What each has seen, a bit for each step and the latest lowest.
    seen: [u8; 2],
}

impl Comparators {
    const DELAY_STEPS: u32 = (COMPARATOR_DELAY / STEP_SECONDS + 0.5) as u32;

    /// A board without `levels` has none.
    pub fn new(levels: Option<TripLevels>) -> Self {
        let levels = levels.map_or([None; 2], |it| [it.volts, Some(it.amperes)]);
        Self { levels: levels.map(|it| it.unwrap_or(f64::INFINITY)), error: 1.0, seen: [0; 2] }
    }

    /// Takes a step with the highest secondary's volts, and the amperes in the shunt.
    #[inline(always)]
    pub(super) fn step(&mut self, values: [f64; 2]) {
        for ((seen, value), level) in self.seen.iter_mut().zip(values).zip(self.levels) {
            *seen = *seen << 1 | u8::from(value > level * self.error);
        }
    }

    /// Whether each pulls its line low.
    #[inline]
    pub fn tripped(&self) -> [bool; 2] {
        self.seen.map(|seen| seen >> Self::DELAY_STEPS & 1 == 1)
    }
}
