use crate::blocks::Oscillator;
use crate::inverter::{Inverter, Lamp};
use crate::oz972::{DEAD_TIME_AB, MAX_OVERLAP};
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
    /// Each lamp's power stage.
    pub inverter: Inverter,
    /// Each channel's lamps.
    pub lamp: Lamp,
}

impl Default for Design {
    fn default() -> Self {
        Self {
            channels: 12,
            hub: Default::default(),
            channel: Default::default(),
            inverter: Default::default(),
            lamp: Default::default(),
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
        self.channel.check()?;
        self.inverter.check()?;
        self.lamp.check()?;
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

    /// The most clocks for which a diagonal pair conducts at the running frequency.
    pub fn longest_overlap(&self) -> u64 {
        (Oscillator::half_period(self.design.hub.run_frequency()) as f64 * MAX_OVERLAP) as u64
    }

    /// The phase shift of that overlap, which begins only after the leading leg's dead time.
    pub(crate) fn longest_shift(&self) -> u64 {
        self.longest_overlap() + clocks_at_least(DEAD_TIME_AB)
    }

    /// The drive level of that shift. At the striking frequency it gives slightly less overlap.
    pub fn highest_level(&self) -> u64 {
        Oscillator::level_after(self.design.hub.run_frequency(), self.longest_shift())
    }
}
