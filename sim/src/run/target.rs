use ccfl_bsp::trips::TripLevels;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::inverter::{HIGHEST_RINGING, HIGHEST_TRIPPED_RINGING};

/// How much of the hardware is simulated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// The chips, wired straight to their inverters.
    #[default]
    Chip,
    /// The whole FPGA at its pins, with ADCs, gate drivers and a serial line.
    Board,
}

impl Target {
    /// The levels of its comparators, if it has any.
    pub(crate) fn trip_levels(self, controller: &Controller) -> Option<TripLevels> {
        (self == Self::Board && controller.plant().fast_trip).then(|| TripLevels::of(controller))
    }

    /// How far over its voltage limit a tank may ring, after an upset.
    pub(crate) fn highest_ringing(self, controller: &Controller) -> f64 {
        match self.trip_levels(controller).and_then(|levels| levels.volts) {
            Some(_) => HIGHEST_TRIPPED_RINGING,
            None => HIGHEST_RINGING,
        }
    }
}
