//! What a design's values come to, without running its controller.

mod array;
mod lamps;
mod single;

use crate::files::design::Design;
use crate::models::LampCondition;
use crate::models::open_loop::settle;
use ccfl_bsp::Driver;
use ccfl_bsp::gateware::AdcScanner;
use ccfl_bsp::sensing::{RECTIFIED_MEAN, networks, scales};
use ccfl_rtl::control::Tuning;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::inverter::{HIGHEST_RINGING, Topology};
use ccfl_rtl::units::{seconds, si};
use serde::Serialize;
use std::f64::consts::{FRAC_2_PI, SQRT_2, TAU};

/// A design should still work with its supply this far down.
const LOW_SUPPLY: f64 = 0.9;
/// Nearer than this to the open resonance, the tank's tolerances decide the voltage.
const RESONANCE_MARGIN: f64 = 0.05;
/// Below this multiple of the shorted resonance, the series capacitor cancels most of the leakage.
const SHORT_MARGIN: f64 = 1.25;
/// How far the lamp's RMS current may be above that of a sine with the same mean.
const HIGHEST_FORM_ERROR: f64 = 1.1;
/// The room that a lit lamp's magnetizing current should leave for a strike and for tolerances.
const CORE_MARGIN: f64 = 1.5;
/// The lamp should be lit and regulated within this part of the time that it has.
const RISE_MARGIN: f64 = 0.8;
/// Its switch node is rated for 100 V, and overshoots the supply.
const UCC27282_SUPPLY: f64 = 80.0;
/// How far over the voltage limit a missing lamp's voltage may go.
pub(crate) const HIGHEST_OPEN_PEAK: f64 = 1.1;

/// The figures that follow from a design, and what will not work in it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Review {
    /// The design's chip.
    pub chip: &'static str,
    /// Grouped by section.
    pub figures: Vec<Figure>,
    /// Each names a cause and a remedy.
    pub warnings: Vec<String>,
}

/// One derived value.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Figure {
    /// The heading that it stands under.
    pub section: &'static str,
    /// What it is.
    pub name: &'static str,
    /// What the design gets.
    pub value: f64,
    /// What the datasheet's equation asks for, where clocks or codes round it.
    pub asked: Option<f64>,
    /// The SI unit; `%` for a fraction, and empty for a ratio.
    pub unit: &'static str,
}

impl Review {
    /// Reviews a design.
    pub fn of(design: &Design) -> Self {
        let controller = &design.controller;
        let mut review = Self { chip: design.chip(), figures: Vec::new(), warnings: Vec::new() };
        match controller {
            Controller::Array(settings) => {
                review.array(settings);
                let channel = settings.design().channel;
                let timeout = channel.soft_start_time() + channel.start_deadline();
                review.time_to_light(controller, &settings.tuning(), timeout);
            }
            Controller::Single(settings) => {
                review.warnings = settings.design().chip.warnings(&controller.plant());
                review.single_chip(controller, settings);
            }
        }
        let plant = controller.plant();
        review.add("Controller", "current loop, at most", plant.current_bandwidth(), "Hz");
        if !single::is_blind(controller) {
            review.add("Controller", "voltage loop, at most", plant.voltage_bandwidth(), "Hz");
        }
        review.add(
            "Controller",
            "ADC scan on the board",
            seconds(AdcScanner::scan_clocks(controller)),
            "s",
        );
        review.resonances(controller);
        review.overlaps(controller);
        review.harmonics(controller);
        review.lamps(controller, design.discharge);
        review.core(controller);
        for (name, value, unit) in networks(controller) {
            review.add("Sense networks", name, value, unit);
        }
        let [current, voltage] = scales(controller);
        review.add(
            "Bring-up",
            "1 V peak across C2 reads",
            plant.lamp.limit * SQRT_2 / voltage,
            "V",
        );
        review.add(
            "Bring-up",
            "1 V peak across R1 reads",
            plant.lamp.current * FRAC_2_PI / current,
            "A",
        );
        if design.driver() == Driver::Ucc27282 && plant.inverter.supply > UCC27282_SUPPLY {
            let remedy = "lower `supply`, or use another driver with the same inputs";
            review
                .warnings
                .push(format!("a UCC27282 has no margin above {UCC27282_SUPPLY} V; {remedy}"));
        }
        review
            .figures
            .sort_by_key(|figure| ["Controller", "Tank"].map(|first| figure.section != first));
        review
    }

    fn add(&mut self, section: &'static str, name: &'static str, value: f64, unit: &'static str) {
        self.figures.push(Figure { section, name, value, asked: None, unit });
    }

    fn achieved(&mut self, name: &'static str, asked: f64, value: f64, unit: &'static str) {
        self.figures.push(Figure { section: "Controller", name, value, asked: Some(asked), unit });
    }

    fn time_to_light(&mut self, controller: &Controller, tuning: &Tuning, allowed: f64) {
        let striking = overlap_for(controller, tuning.plant.lamp.strike, LampCondition::Open);
        let needed = tuning.rise_time(striking.unwrap_or(0.0), lit_overlap(controller));
        if needed > RISE_MARGIN * allowed {
            self.warnings.push(format!(
                "the loop needs {} to light the lamp, and the protection is armed after {}; \
                 fit a larger timing capacitor, or raise the bandwidths in `[loops]`",
                si(needed, "s"),
                si(allowed, "s")
            ));
        }
    }

    fn resonances(&mut self, controller: &Controller) {
        let (inverter, lamp, timing) =
            (controller.plant().inverter, controller.plant().lamp, controller.timing());
        let (open, shorted) = (inverter.open_resonance(), inverter.shorted_resonance());
        self.add("Tank", "resonance with no lamp", open, "Hz");
        if shorted > 0.0 {
            self.add("Tank", "resonance with a short", shorted, "Hz");
        }
        let open_text = si(open, "Hz");
        // When its load goes, the tank swings to about twice the voltage that it would settle at.
        let gain = |load| inverter.full_drive_voltage(timing.run_frequency, load);
        let ringing = 2.0 * lamp.voltage * gain(0.0) / gain(lamp.conductance()) / lamp.limit;
        if ringing > HIGHEST_RINGING {
            self.warnings.push(format!(
                "a lamp that breaks can ring to {ringing:.1} times the voltage limit before the \
                 board's ADC sees it; move the lamp frequency away from the resonance at {open_text}"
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

    /// The loop regulates the mean, and narrow pulses make a spiky current of it.
    fn harmonics(&mut self, controller: &Controller) {
        let lamp = controller.plant().lamp;
        let Some(overlap) = overlap_for(controller, lamp.voltage, LampCondition::Healthy) else {
            return;
        };
        let (lit, _) =
            settle(controller, controller.timing().run_frequency, overlap, LampCondition::Healthy);
        if lit.lamp_i_mean > 0.0 {
            let form = lit.lamp_i_rms / lit.lamp_i_mean * RECTIFIED_MEAN;
            self.add("Tank", "RMS current, with its harmonics", form * lamp.current, "A");
            if form > HIGHEST_FORM_ERROR {
                self.warnings.push(format!(
                    "the pulses are so narrow that harmonics raise the RMS lamp current by {:.0} %; \
                     lower `supply` or `turns_ratio`",
                    (form - 1.0) * 100.0
                ));
            }
        }
    }

    fn core(&mut self, controller: &Controller) {
        let inverter = controller.plant().inverter;
        let Some(knee) = inverter.saturation_current else { return };
        let pulses_per_cycle = if inverter.topology == Topology::ActiveClamp { 1.0 } else { 2.0 };
        let hertz = controller.timing().run_frequency;
        let pulse = lit_overlap(controller) / (pulses_per_cycle * hertz);
        // A series capacitor cancels a part of the core's reactance.
        let cancelled = inverter.primary_resonance_squared() / (TAU * hertz).powi(2);
        let henries = inverter.magnetizing_inductance() * (1.0 - cancelled).abs().max(0.1);
        let peak = inverter.supply * pulse / (2.0 * henries);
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

    fn overlaps(&mut self, controller: &Controller) {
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
            (si(LOW_SUPPLY * inverter.supply, "V"), si(inverter.open_resonance(), "Hz"));
        if overlap_for(controller, lamp.strike / LOW_SUPPLY, open).is_none() {
            let clamp = if single::is_blind(controller) { "lower `lclmp`, " } else { "" };
            self.warnings.push(format!(
                "the strike voltage is out of reach with the supply at {low}; {clamp}move the \
                 striking frequency towards the resonance at {resonance}, or raise `turns_ratio`"
            ));
        }
        if lamp.strike >= lamp.limit {
            let remedy = "raise `limit` or check `strike`";
            self.warnings.push(format!("the lamp cannot strike below its voltage limit; {remedy}"));
        }
        if overlap_for(controller, lamp.voltage / LOW_SUPPLY, lit).is_none() {
            self.warnings.push(format!(
                "the supply is too low: at {low} the rated current needs more than the maximum \
                 overlap; raise `supply` or `turns_ratio`, or lower the lamp frequency"
            ));
        }
    }
}

/// The overlap that gives a lit lamp, or an open tank while striking, this voltage; if the chip allows it.
fn overlap_for(controller: &Controller, rms: f64, lamps: LampCondition) -> Option<f64> {
    match controller {
        Controller::Array(settings) => array::overlap_for(settings, rms, lamps),
        Controller::Single(settings) => {
            single::overlap_for(controller, settings.profile(), rms, lamps)
        }
    }
}

/// The overlap that a design's lit lamp needs, or else the most that it can have.
pub(crate) fn lit_overlap(controller: &Controller) -> f64 {
    let needed = overlap_for(controller, controller.plant().lamp.voltage, LampCondition::Healthy);
    needed.unwrap_or(highest_overlap(controller))
}

pub(crate) fn highest_overlap(controller: &Controller) -> f64 {
    controller.profile().map_or(ccfl_rtl::oz972::MAX_OVERLAP, |profile| profile.highest_overlap[0])
}
