use crate::blocks::Oscillator;
use crate::inverter::{Inverter, Lamp};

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

    /// The drive level of the maximum overlap. At the striking frequency it gives slightly less.
    #[doc(hidden)]
    pub fn highest_level(&self) -> u64 {
        let hertz = self.design.hub.run_frequency();
        Oscillator::level_after(hertz, oz972::longest_shift(hertz))
    }

    /// Whether lit lamps on the board wait at half current until the striking frequency ends.
    ///
    /// That frequency is chosen to be near the open resonance. If a lamp breaks there at full
    /// current, the tank can ring to well over twice the voltage limit within one ADC scan.
    pub fn board_waits_at_half_current(&self) -> bool {
        let Design { hub, inverter, lamp, .. } = self.design;
        let voltage = |load| inverter.full_drive_voltage(hub.strike_frequency(), load);
        let voltage_if_broken = lamp.voltage * voltage(0.0) / voltage(lamp.conductance());
        hub.rt1.is_some() && voltage_if_broken > 0.8 * lamp.limit
    }
}
