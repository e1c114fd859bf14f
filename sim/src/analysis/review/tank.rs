//! Whether the tank and its transformer suit the frequencies and the supply.

use super::Review;
use super::overlap::{lit_overlap, overlap_for};
use crate::models::LampCondition;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::description::Extras;
use ccfl_rtl::inverter::HIGHEST_RINGING;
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
        let (inverter, lamp, timing) =
            (controller.plant().inverter, controller.plant().lamp, controller.timing());
        let (open, shorted) = (inverter.open_resonance(), inverter.shorted_resonance());
        self.add("Tank", "resonance with no lamp", open, "Hz");
        if shorted > 0.0 {
            self.add("Tank", "resonance with a short", shorted, "Hz");
        }
        let open_text = si(open, "Hz");
        // When its load goes, the tank swings to about twice the voltage that it would settle at.
        let Extras { spread, overdrive, .. } = controller.description().extras;
        let [slower, faster] = [1.0 - spread, 1.0 + spread].map(|part| {
            let gain = |load| inverter.full_drive_voltage(part * timing.run_frequency, load);
            2.0 * lamp.voltage * gain(0.0) / gain(overdrive * lamp.conductance()) / lamp.limit
        });
        let ringing = slower.max(faster);
        if ringing > HIGHEST_RINGING {
            let or = if overdrive > 1.0 { "lower `overdrive`, or " } else { "" };
            self.warnings.push(format!(
                "a lamp that breaks can ring to {ringing:.1} times the voltage limit before the \
                 board's ADC sees it; {or}move the lamp frequency away from the resonance at {open_text}"
            ));
        }
        let mut frequencies =
            vec![("lamp", timing.run_frequency), ("striking", timing.strike_frequency)];
        frequencies.dedup_by_key(|(_, hertz)| *hertz);
        for (name, hertz) in frequencies {
            if (hertz / open - 1.0).abs() < RESONANCE_MARGIN {
                self.warnings.push(format!(
                    "the {name} frequency sits on the open resonance at {open_text}, where a missing \
                     or broken lamp's voltage runs away; move it at least 10 % off"
                ));
            }
        }
        if timing.run_frequency < SHORT_MARGIN * shorted {
            self.warnings.push(format!(
                "a short resonates at {}, too near the lamp frequency for the leakage to limit its \
                 current; raise the lamp frequency or `series_cap`",
                si(shorted, "Hz")
            ));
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
            self.warnings.push(format!(
                "the core saturates at {}, and a strike or a burst needs up to {}; raise the lamp \
                 frequency, or use a larger transformer",
                si(knee, "A"),
                si(CORE_MARGIN * peak, "A")
            ));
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
            let clamp = if controller.description().is_blind() { "lower `lclmp`, " } else { "" };
            self.warnings.push(format!(
                "the strike voltage is out of reach with the supply at {low}; {clamp}move the \
                 striking frequency towards the resonance at {resonance}, or raise `turns_ratio`"
            ));
        }
        if lamp.strike >= lamp.limit {
            let remedy = "raise `limit` or check `strike`";
            self.warnings.push(format!("the lamp cannot strike below its voltage limit; {remedy}"));
        }
        if overlap_for(controller, lamp.voltage / self.low_supply, lit).is_none() {
            self.warnings.push(format!(
                "the supply is too low: at {low} the rated current needs more than the maximum \
                 overlap; check `supply` and `turns_ratio` against the board, or lower the lamp frequency"
            ));
        }
    }
}
