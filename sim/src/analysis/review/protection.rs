//! Whether the chip's protection suits its inverter.

use super::overlap::{lit_overlap, overlap_for, time_to_rise};
use super::{HIGHEST_OPEN_PEAK, Review};
use crate::models::LampCondition;
use crate::models::open_loop::{peak_beside_striking_lamps, settle};
use ccfl_rtl::controller::Controller;
use ccfl_rtl::description::{Description, Role, Rule, Sensed};
use ccfl_rtl::inverter::Stage;
use ccfl_rtl::single::SCP_THRESHOLD;
use ccfl_rtl::units::{seconds, si};
use std::f64::consts::SQRT_2;

/// The lamp should be lit and regulated within this part of the time that it has.
const RISE_MARGIN: f64 = 0.8;
/// The room that a lit lamp's switch current should leave below the SCP threshold.
const SCP_MARGIN: f64 = 1.15;
/// An active clamp's switches are commonly rated for four times the supply.
const HIGHEST_CLAMP_DUTY: f64 = 0.75;

impl Review {
    pub(super) fn protection(&mut self, controller: &Controller) {
        let chip = controller.description();
        self.switch_voltage(controller, chip);
        if controller.plant().inverter.topology.stage() == Stage::HalfBridge {
            self.least_gap(chip);
        }
        self.time_to_light(controller);
        self.thresholds(controller, chip);
    }

    /// What the proved duty leaves a slow gate transformer or level shifter to turn its switch off.
    fn least_gap(&mut self, chip: &Description) {
        for property in &chip.properties {
            if let Rule::Duty { longest, .. } = property.rule {
                let [running, striking] =
                    [0, 1].map(|which| chip.ramp.periods[which] / 2 - longest[which]);
                let gap = seconds(running.min(striking));
                self.add("Controller", "least gap between the two switches", gap, "s");
            }
        }
    }

    fn time_to_light(&mut self, controller: &Controller) {
        let (needed, allowed) = (time_to_rise(controller), controller.description().time_to_light);
        if needed > RISE_MARGIN * allowed {
            self.warnings.push(format!(
                "the loop needs {} to light the lamp, and the protection is armed after {}; \
                 lengthen its timers, or raise the bandwidths in `[loops]`",
                si(needed, "s"),
                si(allowed, "s")
            ));
        }
    }

    fn switch_voltage(&mut self, controller: &Controller, chip: &Description) {
        let inverter = controller.plant().inverter;
        let duty = chip.highest_overlap[0].max(chip.highest_overlap[1]);
        let volts = match inverter.topology.stage() {
            Stage::ActiveClamp => inverter.supply / (1.0 - duty),
            Stage::PushPull => 2.0 * inverter.supply,
            Stage::FullBridge | Stage::HalfBridge => inverter.supply,
        };
        self.add("Tank", "switch voltage, without spikes", volts, "V");
        if inverter.topology.stage() == Stage::ActiveClamp && duty > HIGHEST_CLAMP_DUTY {
            self.warnings.push(format!(
                "at the largest duty of {} the switches see {}; lower that duty, or check their rating",
                si(duty, "%"),
                si(volts, "V")
            ));
        }
    }

    fn one_lamp_missing(&mut self, controller: &Controller, chip: &Description) {
        let peak = peak_beside_striking_lamps(controller, chip.highest_overlap[1]);
        let peak = peak / (controller.plant().lamp.limit * SQRT_2);
        let remedy = match controller.plant().inverter.lamps_in_parallel {
            1 => "lower `supply` or `turns_ratio`",
            _ => "lower `leakage` or `ballast_cap`",
        };
        if peak > HIGHEST_OPEN_PEAK {
            self.warnings.push(format!(
                "when the other lamps strike, a missing one's voltage rings to {peak:.2} times its \
                 limit, faster than the loop can answer; {remedy}"
            ));
        }
    }

    fn thresholds(&mut self, controller: &Controller, chip: &Description) {
        let (plant, timing) = (controller.plant(), chip.timing);
        if chip.pin(Role::Supply).is_some()
            && self.low_supply * plant.inverter.supply < chip.under_voltage[0]
        {
            let lockout = si(chip.under_voltage[0], "V");
            self.warnings.push(format!(
                "the supply is too near the chip's lockout at {lockout}; raise `supply`"
            ));
        }
        // Above resonance the leakage holds more energy than the capacitor, and hands it over.
        let kick = timing.strike_frequency / plant.inverter.open_resonance();
        if chip.idles_low && kick > HIGHEST_OPEN_PEAK {
            self.warnings.push(format!(
                "above the open resonance, a stop with no lamp rings to {kick:.2} times the voltage \
                 limit, because the low sides stay on; leave the transformer that much margin"
            ));
        }
        // Lamps load one another on one secondary, and where the switches rest between pulses.
        let rests = matches!(plant.inverter.topology.stage(), Stage::PushPull | Stage::HalfBridge);
        if plant.inverter.lamps_in_parallel > 1 || (rests && plant.lamp.per_channel > 1) {
            self.one_lamp_missing(controller, chip);
        }
        if chip.is_blind() {
            let overlap = chip.highest_overlap[1];
            let peak = settle(controller, timing.strike_frequency, overlap, LampCondition::Open)
                .0
                .lamp_v_peak;
            self.add("Controller", "maximum overlap with no lamp", overlap, "%");
            self.add("Tank", "voltage with no lamp, as RMS", peak / SQRT_2, "V");
            if peak / SQRT_2 > plant.lamp.limit {
                let safe = overlap_for(controller, plant.lamp.limit, LampCondition::Open);
                self.warnings.push(format!(
                    "with no lamp the voltage reaches {}, over the limit, and this chip cannot sense \
                     it; raise `lclmp` until the maximum overlap with no lamp is below {}",
                    si(peak / SQRT_2, "V"),
                    si(safe.unwrap_or(overlap), "%")
                ));
            }
        }
        if let Some((_, ohms)) = chip.sensing(Sensed::SwitchCurrent) {
            let peak = |overlap, lamps| settle(controller, timing.run_frequency, overlap, lamps).1;
            let lit = peak(lit_overlap(controller), LampCondition::Healthy);
            self.add("Tank", "switch current when lit", lit, "A");
            self.add(
                "Tank",
                "switch current into a short",
                peak(chip.highest_overlap[1], LampCondition::Shorted),
                "A",
            );
            if SCP_MARGIN * lit * ohms > SCP_THRESHOLD {
                let least = si(SCP_MARGIN * lit, "A");
                self.warnings
                    .push(format!("a healthy lamp may trip SCP; raise `scp` to {least} or more"));
            }
        }
    }
}
