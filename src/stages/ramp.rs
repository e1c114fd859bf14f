use crate::blocks::Oscillator;
use crate::design::timing::Timing;
use crate::design::units::CLOCK_HZ;

/// The CT ramp, in clocks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ramp {
    /// A switching cycle while running, and while striking.
    pub periods: [u64; 2],
    /// A cycle has two pulses, one on each side. Otherwise it has one.
    pub alternating: bool,
    /// From the start of a pulse until its switch conducts.
    pub delay: u64,
    /// The least that a switch conducts for.
    pub shortest: u64,
    /// The most, while running and while striking.
    pub longest: [u64; 2],
}

impl Ramp {
    /// A gate driver may swallow a pulse of half this length.
    pub const SHORTEST_PULSE: u64 = 10;

    /// The ramp that is nearest to these frequencies.
    pub fn new(timing: &Timing, alternating: bool, delay: u64) -> Self {
        let period = |hertz: f64| (CLOCK_HZ / hertz).round() as u64;
        let periods = [timing.run_frequency, timing.strike_frequency].map(period);
        let tooth = |period: u64| if alternating { period.div_ceil(2) } else { period };
        let longest = periods.map(|period| tooth(period).saturating_sub(delay));
        Self { periods, alternating, delay, shortest: Self::SHORTEST_PULSE, longest }
    }

    /// The same, on which a switch conducts for at most `overlap` of a tooth.
    pub(crate) fn limited_to(self, overlap: f64) -> Self {
        let longest = |period: u64| (overlap * period as f64 / 2.0 + 1e-6) as u64;
        Self { longest: self.oscillator_periods().map(longest), ..self }
    }

    /// The oscillator makes two teeth per period of its own.
    pub(crate) fn oscillator_periods(&self) -> [u64; 2] {
        self.periods.map(|period| if self.alternating { period } else { 2 * period })
    }

    /// The clocks in which one pulse must fit, while running.
    pub fn tooth(&self) -> u64 {
        self.oscillator_periods()[0] / 2
    }

    /// The levels that `delay` takes, while running.
    pub(crate) fn offset(&self) -> u64 {
        Oscillator::level_after(self.oscillator_periods()[0], self.delay)
    }

    /// The highest level at which a switch conducts for at most `overlap` of a tooth.
    pub fn level_of(&self, overlap: f64) -> u64 {
        let end = (overlap * self.tooth() as f64 + 1e-6) as u64 + self.delay;
        Oscillator::level_after(self.oscillator_periods()[0], end).min(1023) - self.offset()
    }

    /// The lowest level at which a switch conducts for at least `overlap`, running or striking.
    pub fn level_reaching(&self, overlap: f64) -> u64 {
        let level = |period: u64| {
            let end = (overlap * period as f64 / 2.0).ceil() as u64 + self.delay;
            Oscillator::level_after(period, end - 1) + 1
        };
        let [running, striking] = self.oscillator_periods().map(level);
        running.max(striking).min(1023) - self.offset()
    }
}
