//! Pulses that a dimming pin cannot make sense of.

use super::{Change, Scenario, Signal};
use crate::files::design::Design;
use crate::files::terminal::Terminal;
use crate::models::SMOOTHING_PERIODS;
use ccfl_rtl::description::Role;
use ccfl_rtl::units::si;

/// An ADC scan is 4 % of such a period, and each edge is seen up to a scan late.
const FASTEST_ON_THE_BOARD: f64 = 2e3;

impl Scenario {
    /// What is wrong with its pulses on the dimming pin, if anything, and the remedy.
    #[doc(hidden)]
    pub fn advice_on_pulses(&self, design: &Design) -> Option<String> {
        let pin = design.controller.description().pins.iter().find(|pin| pin.is_dimming())?;
        let terminal = Terminal::dimming(&design.controller)?;
        let takes_pulses = matches!(pin.role, Role::Dimming { takes_pulses: true, .. });
        let rates = self.events.iter().filter_map(|event| match event.change {
            Change::Pin(on, Signal::Pulses { hertz, .. }) if on == terminal => Some(hertz),
            _ => None,
        });
        let filter = |hertz: f64| SMOOTHING_PERIODS / hertz;
        let unusable = rates.filter(|hertz| {
            let is_smooth = design.dimming_filter.is_some_and(|it| it >= 0.99 * filter(*hertz));
            !(is_smooth || takes_pulses && *hertz <= FASTEST_ON_THE_BOARD)
        });
        let hertz = unusable.reduce(f64::min)?;
        let limit = match takes_pulses {
            true => format!("follows pulses of up to {}", si(FASTEST_ON_THE_BOARD, "Hz")),
            false => "takes a steady voltage, as on the chip".into(),
        };
        Some(format!(
            "{} {limit}, and gets pulses of {}; fit an RC filter of {} or more in front of it, \
             and give that as `filter` in [inputs]",
            pin.name.to_uppercase(),
            si(hertz, "Hz"),
            si(filter(hertz), "s"),
        ))
    }
}
