//! Whether the tank and its transformer suit the frequencies and the supply.

use super::Review;
use super::overlap::{lit_overlap, overlap_for};
use super::protection::own_key;
use super::remedy::{CHECK_THE_DRIVE, frequency_key};
use crate::models::LampCondition;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::finding::{Code, Finding, just_above};
use ccfl_rtl::units::si;
use std::f64::consts::TAU;

/// Nearer than this to the open resonance, the tank's tolerances decide the voltage.
const RESONANCE_MARGIN: f64 = 0.05;
/// Below this multiple of the shorted resonance, the series capacitor cancels most of the leakage.
const SHORT_MARGIN: f64 = 1.25;
/// The room that a lit lamp's magnetizing current should leave for a strike and for tolerances.
const CORE_MARGIN: f64 = 1.5;

impl Review {
    pub(super) fn resonances(&mut self, controller: &Controller) {
        let (inverter, timing) = (controller.plant().inverter, controller.timing());
        let (open, shorted) = (inverter.open_resonance(), inverter.shorted_resonance());
        self.add("Tank", "resonance with no lamp", open, "Hz");
        if shorted > 0.0 {
            self.add("Tank", "resonance with a short", shorted, "Hz");
        }
        let mut frequencies =
            vec![("lamp", timing.run_frequency), ("striking", timing.strike_frequency)];
        frequencies.dedup_by_key(|(_, hertz)| *hertz);
        for (name, hertz) in frequencies {
            if (hertz / open - 1.0).abs() < RESONANCE_MARGIN {
                let cause = format!(
                    "the {name} frequency sits on the open resonance at {}, where a missing or \
                     broken lamp's voltage runs away",
                    si(open, "Hz")
                );
                let key = if name == "lamp" {
                    frequency_key(controller)
                } else {
                    striking_key(controller)
                };
                self.find(Code::OnResonance, key, cause, "move it at least 10 % off").raises =
                    Some(hertz > open);
            }
        }
        if timing.run_frequency < SHORT_MARGIN * shorted {
            let cause = format!(
                "a short resonates at {}, too near the lamp frequency for the leakage to limit its current",
                si(shorted, "Hz")
            );
            let enough = just_above(SHORT_MARGIN * shorted);
            let remedy = format!(
                "raise the lamp frequency to {}, or fit a larger `series_cap`",
                si(enough, "Hz")
            );
            let finding =
                Finding::new(Code::ShortCurrent, frequency_key(controller), cause, remedy);
            self.findings.push(finding.cleared_by(enough).raising(true));
        }
    }

    pub(super) fn core(&mut self, controller: &Controller) {
        let inverter = controller.plant().inverter;
        let Some(knee) = inverter.saturation_current else { return };
        let pulses_per_cycle = if controller.description().ramp.alternating { 2.0 } else { 1.0 };
        let hertz = controller.timing().run_frequency;
        let pulse = lit_overlap(controller) / (pulses_per_cycle * hertz);
        // A series capacitor cancels a part of the core's reactance.
        let cancelled = inverter.primary_resonance_squared() / (TAU * hertz).powi(2);
        let henries = inverter.magnetizing_inductance() * (1.0 - cancelled).abs().max(0.1);
        let peak = inverter.pulse_height() * pulse / (2.0 * henries);
        self.add("Tank", "magnetizing current when lit", peak, "A");
        if CORE_MARGIN * peak > knee {
            let cause = format!(
                "the core saturates at {}, and a strike or a burst needs up to {}",
                si(knee, "A"),
                si(CORE_MARGIN * peak, "A")
            );
            let remedy = "raise the lamp frequency, or fit a larger transformer";
            self.find(Code::Saturation, frequency_key(controller), cause, remedy).raises =
                Some(true);
        }
    }

    pub(super) fn overlaps(&mut self, controller: &Controller) {
        let (inverter, lamp) = (controller.plant().inverter, controller.plant().lamp);
        let (open, lit) = (LampCondition::Open, LampCondition::Healthy);
        let rows = [
            ("overlap to strike", lamp.strike, open),
            ("overlap at the voltage limit", lamp.limit, open),
            ("overlap when lit", lamp.voltage, lit),
        ];
        for (name, rms, lamps) in rows {
            overlap_for(controller, rms, lamps)
                .inspect(|overlap| self.add("Tank", name, *overlap, "%"));
        }
        let (low, resonance) =
            (si(self.low_supply * inverter.supply, "V"), si(inverter.open_resonance(), "Hz"));
        if overlap_for(controller, lamp.strike / self.low_supply, open).is_none() {
            let cause = format!("the strike voltage is out of reach with the supply at {low}");
            let clamp = own_key(controller, &["lclmp"]).contains('.');
            let remedy = format!(
                "{CHECK_THE_DRIVE}; or {}move the striking frequency towards the resonance at {resonance}",
                if clamp { "put less on `lclmp`, or " } else { "" }
            );
            let is_below = controller.timing().strike_frequency < inverter.open_resonance();
            self.find(Code::NoStrike, striking_key(controller), cause, remedy).raises =
                Some(is_below);
        }
        if overlap_for(controller, lamp.voltage / self.low_supply, lit).is_none() {
            let cause = format!(
                "the supply is too low: at {low} the rated current needs more than the maximum overlap"
            );
            self.find(Code::LowSupply, "inverter.supply", cause, CHECK_THE_DRIVE);
        }
    }
}

/// Where a chip has no key for its striking frequency, that follows the lamp frequency.
pub(super) fn striking_key(controller: &Controller) -> String {
    let mut draft = controller.draft();
    let mut tables = draft.tables().into_iter();
    let own = tables.find(|table| table.shortcuts().iter().any(|it| it.key == "strike_frequency"));
    own.map_or(frequency_key(controller), |table| format!("{}.strike_frequency", table.name()))
}
