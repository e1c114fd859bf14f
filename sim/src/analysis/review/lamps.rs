//! Whether the tank suits real lamps, whose voltage rises as their current falls.

use super::overlap::overlap_for;
use super::{Review, remedy};
use crate::models::open_loop::carries;
use crate::models::{Discharge, LampCondition};
use ccfl_rtl::control::NEAR_LIMIT;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::finding::Code;
use ccfl_rtl::inverter::{Lamp, Plant};
use ccfl_rtl::units::si;

impl Review {
    /// The loop holds the voltage at the limit, and a lamp needs this part more to strike as it ages.
    pub(super) fn strike_under_limit(&mut self, controller: &Controller, ageing: f64) {
        let Lamp { strike, limit, .. } = controller.plant().lamp;
        let aged = (1.0 + ageing) * strike;
        if aged >= limit {
            let (lamp, needed) =
                if strike < limit { ("an aged lamp", aged) } else { ("the lamp", strike) };
            let cause = format!(
                "{lamp} cannot strike under the voltage limit of {}, since it needs {}",
                si(limit, "V"),
                si(needed, "V")
            );
            self.findings.push(remedy::higher_rating(Code::NoStrike, cause, aged));
        }
    }

    /// For the steepest lamp of the family, or the design's own if that is steeper.
    pub(super) fn lamps(&mut self, controller: &Controller, own: Discharge) {
        let [mut hardest, _] = Discharge::FAMILY;
        hardest.slope = hardest.slope.min(own.slope);
        hardest.time_constant = hardest.time_constant.min(own.time_constant);
        let (plant, slope) = (controller.plant(), hardest.slope);

        let hertz = controller.timing().run_frequency;
        let needed = secondary_at(&plant, hertz, Lamp::KNEE, slope);
        self.add("Tank", "voltage of a steep lamp, coming up", needed, "V");
        if Lamp::GROWTH_MARGIN * needed > NEAR_LIMIT * plant.lamp.limit {
            let cause = format!(
                "a lamp of slope {slope} needs {} at low current, too near the limit to come up \
                 after a dark gap",
                si(needed, "V"),
            );
            let volts = Lamp::GROWTH_MARGIN * needed / NEAR_LIMIT;
            self.findings.push(remedy::higher_rating(Code::NearLimit, cause, volts));
        }

        let overlap = overlap_for(controller, plant.lamp.voltage, LampCondition::Healthy);
        if overlap.is_some_and(|overlap| !carries(controller, overlap, hardest)) {
            let cause = format!(
                "the tank cannot hold a lamp of slope {slope} at its rated current, so it would \
                 flicker or go out"
            );
            self.findings.push(remedy::towards_resonance(controller, Code::Unsteady, cause));
        }
        for (name, slope) in [
            ("least steady current, steep lamp", slope),
            ("least steady current, this lamp", own.slope),
        ] {
            let least = least_steady_share(&plant, hertz, slope) * plant.lamp.current;
            if least > 0.0 {
                self.add("Tank", name, least, "A");
            }
        }
    }
}

/// The secondary's voltage, with a lamp of this slope at a part of its rated current.
fn secondary_at(plant: &Plant, hertz: f64, share: f64, slope: f64) -> f64 {
    let volts = plant.lamp.voltage_at(share, slope);
    plant.inverter.secondary_voltage(hertz, volts, share * plant.lamp.current)
}

/// The part of the rated current below which less current would need more drive. A lamp that is
/// dimmed that far by its current goes out and strikes again, over and over. Lamps in
/// parallel must also need less of their secondary, or one takes the current of the others.
fn least_steady_share(plant: &Plant, hertz: f64, slope: f64) -> f64 {
    let drive = |percent: u32| {
        let share = f64::from(percent) / 100.0;
        let volts = plant.lamp.voltage_at(share, slope);
        plant.inverter.unloaded(hertz, volts, share * plant.lamp.current)[0]
    };
    let shared = |percent: u32| secondary_at(plant, hertz, f64::from(percent) / 100.0, slope);
    let unsteady = (1..=200).rev().find(|&percent| {
        drive(percent - 1) >= drive(percent)
            || (plant.inverter.lamps_in_parallel > 1 && shared(percent - 1) >= shared(percent))
    });
    f64::from(unsteady.unwrap_or(0)) / 100.0
}
