use crate::blocks::Oscillator;
use crate::inverter::{Plant, Topology};
use crate::parts::Table;

use crate::units::clocks_at_least;
use crate::{RangeError, oz972, oz976};

/// The board that the array replaces. The default is the reference inverter with twelve lamps.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// 6, 8, 10 or 12.
    pub channels: usize,
    /// The parts around the OZ976.
    pub hub: oz976::Parts,
    /// The parts around each OZ972.
    pub channel: oz972::Parts,
    /// The inverter and the lamps of each channel; up to four lamps.
    pub plant: Plant,
}

impl Default for Design {
    fn default() -> Self {
        Self {
            channels: 12,
            hub: Default::default(),
            channel: Default::default(),
            plant: Default::default(),
        }
    }
}

impl Design {
    /// Checks every value against its range.
    pub fn check(&self) -> Result<Settings, RangeError> {
        if ![6, 8, 10, 12].contains(&self.channels) {
            let cause = format!("an OZ976 has 6, 8, 10 or 12 channels, not {}", self.channels);
            return Err(RangeError::new(&["channels"], cause));
        }
        self.hub.check()?;
        self.channel.clone().check_ranges()?;
        self.plant.check(Topology::FullBridge, 4)?;
        Ok(Settings { design: *self })
    }
}

/// A design that has passed its checks. Chips are built from this, so building one cannot fail.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Settings {
    design: Design,
}

impl Settings {
    /// The design's values.
    pub fn design(&self) -> &Design {
        &self.design
    }

    /// The levels of SEL0 and SEL1 that select all of the design's channels.
    pub fn select_pins(&self) -> (bool, bool) {
        (self.design.channels >= 10, self.design.channels.is_multiple_of(4))
    }

    /// The drive level of the maximum overlap. At the striking frequency it gives slightly less.
    #[doc(hidden)]
    pub fn highest_level(&self) -> u64 {
        let hertz = self.design.hub.run_frequency();
        Oscillator::level_after(2 * Oscillator::half_period(hertz), oz972::longest_shift(hertz))
    }

    /// The overlap at which the board's lit lamps wait for the striking frequency to end, if they do.
    ///
    /// That frequency is chosen to be near the open resonance. If a lamp breaks there at full
    /// current, the tank can ring to well over twice the voltage limit within one ADC scan. It
    /// rings to about twice its steady voltage, so the wait is at two thirds of the limit.
    pub fn waiting_overlap(&self) -> Option<f64> {
        let Design { hub, plant: Plant { inverter, lamp, .. }, .. } = self.design;
        let overlap = |rms, load| inverter.overlap_for(rms, hub.strike_frequency(), load);
        let safe = hub.rt1.and(overlap(lamp.limit * 2.0 / 3.0, 0.0))?;
        let surely_lit = overlap(lamp.voltage / 4.0, lamp.conductance())?;
        let rated = overlap(lamp.voltage, lamp.conductance()).unwrap_or(1.0);
        Some(safe.max(surely_lit)).filter(|waiting| *waiting < rated.min(oz972::MAX_OVERLAP))
    }

    /// The drive level of that overlap.
    pub(crate) fn waiting_level(&self) -> u64 {
        let half = Oscillator::half_period(self.design.hub.strike_frequency());
        let clocks = self.waiting_overlap().unwrap_or(0.0) * half as f64;
        Oscillator::level_after(2 * half, clocks as u64 + clocks_at_least(oz972::DEAD_TIME_AB))
    }
}
