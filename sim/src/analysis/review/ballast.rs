//! Whether the ballast capacitors suit the lamps and the tank.

use super::{Review, remedy};
use crate::models::open_loop::peak_beside_lit_lamps;
use ccfl_rtl::control::NEAR_LIMIT;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::finding::Code;
use ccfl_rtl::inverter::{Lamp, Plant};
use ccfl_rtl::units::si;
use std::f64::consts::SQRT_2;

/// The running voltage of a worn lamp, over that of a new one.
const WORN: f64 = 1.1;
/// The most current that a new lamp should have beside it, over the rated one.
const HIGHEST_IMBALANCE: f64 = 1.2;
pub(super) const SMALLER_BALLAST: &str =
    "check `ballast_cap` against the board, or fit smaller ballast capacitors";

impl Review {
    pub(super) fn ballast(&mut self, controller: &Controller) {
        let (plant, hertz) = (controller.plant(), controller.timing().run_frequency);
        let Plant { inverter, lamp, .. } = plant;
        if inverter.ballast_cap.is_none() {
            return;
        }
        self.add("Tank", "secondary voltage when lit", plant.lit_voltage(hertz), "V");
        let worn = inverter.secondary_voltage(hertz, WORN * lamp.voltage, lamp.current);
        if worn > NEAR_LIMIT * lamp.limit {
            let cause = format!(
                "a worn lamp and its ballast capacitor need {}, too near the limit",
                si(worn, "V")
            );
            self.findings.push(remedy::higher_rating(Code::NearLimit, cause, worn / NEAR_LIMIT));
        }
        if inverter.lamps_in_parallel > 1 {
            self.sharing(controller, worn);
        }
    }

    /// The loop holds the weakest lamp at its current, and the others take what that gives them.
    fn sharing(&mut self, controller: &Controller, worn: f64) {
        let (plant, chip) = (controller.plant(), controller.description());
        let (lamp, timing) = (plant.lamp, chip.timing);
        let beside_worn = steep_current(&plant, timing.run_frequency, worn);
        self.add("Tank", "most current beside a worn lamp", beside_worn, "A");
        let beside_missing = steep_current(&plant, timing.strike_frequency, lamp.limit);
        self.add("Tank", "most current beside a missing lamp", beside_missing, "A");
        if beside_worn > HIGHEST_IMBALANCE * lamp.current {
            let cause = format!(
                "the lamps do not share their current: beside one with 10 % more voltage, another \
                 takes up to {}",
                si(beside_worn, "A")
            );
            self.find(Code::CurrentError, "inverter.ballast_cap", cause, SMALLER_BALLAST);
        }
        let reached =
            self.low_supply * peak_beside_lit_lamps(controller, chip.highest_overlap[1]) / SQRT_2;
        if reached < lamp.strike {
            let cause = format!(
                "once the others are lit, the last lamp gets only {} to strike with",
                si(reached, "V")
            );
            self.find(Code::NoStrike, "inverter.ballast_cap", cause, SMALLER_BALLAST);
        }
    }
}

/// The most current that the steepest lamp of the family can have with the secondary at `volts`.
fn steep_current(plant: &Plant, hertz: f64, volts: f64) -> f64 {
    let Plant { inverter, lamp, .. } = plant;
    let left_for_ballast = |amperes: f64, _| {
        let own = lamp.voltage_at(amperes / lamp.current, Lamp::STEEPEST);
        (volts * volts - own * own).max(0.0).sqrt() / inverter.ballast_reactance(hertz)
    };
    // From the current of a short, this falls to the answer.
    (0..100).fold(volts / inverter.ballast_reactance(hertz), left_for_ballast)
}
