//! What an old board's own sense networks give, and which limits they cannot hold.

use super::current::{Lit, resistor_for};
use super::fitting::fitting;
use super::{HIGHEST_OPEN_PEAK, Review};
use crate::files::design::Design;
use ccfl_bsp::sensing::{networks, scales};
use ccfl_rtl::control::{TIME_TO_STOP, Tuning};
use ccfl_rtl::controller::Controller;
use ccfl_rtl::networks::{Detector, HOLD_CAP};
use ccfl_rtl::sense::Senses;
use ccfl_rtl::units::si;
use std::f64::consts::{FRAC_2_PI, SQRT_2};

const OWN: &str = "The board's own networks";
/// A current that is further than this from the rated one is worth another resistor.
const CURRENT_ERROR: f64 = 0.05;
/// The same for a limit above the design's.
const LIMIT_ERROR: f64 = 0.03;
/// The most ripple, from trough to crest, that the thresholds of each sense leave room for.
const DEEPEST_RIPPLE: [f64; 2] = [0.25, 0.2];
/// A lit lamp's voltage should be this far above what the diodes swallow.
const AUDIBLE_LAMP: f64 = 1.8;
/// A re-strike rises to its limit in about this time, so a slower detector cannot hold it there.
const SLOWEST_RISE: f64 = 60e-6;

impl Review {
    pub(super) fn senses(&mut self, design: &Design) {
        let controller = &design.controller;
        let (plant, tuning) = (controller.plant(), controller.tuning());
        for (name, value, unit) in networks(controller) {
            self.add("Sense networks", name, value, unit);
        }
        let [current, voltage] = scales(controller);
        if plant.sense.has_voltage() {
            self.own_voltage(controller, &tuning);
        } else {
            let reads = plant.lamp.limit * SQRT_2 / voltage;
            self.add("Bring-up", "1 V peak across C2 reads", reads, "V");
        }
        if plant.sense.has_current() {
            self.own_current(design, &tuning);
        } else {
            let reads = plant.lamp.current * FRAC_2_PI / current;
            self.add("Bring-up", "1 V peak across R1 reads", reads, "A");
        }
    }

    /// A figure, beside what `[lamp]` asks for.
    fn compare(&mut self, name: &'static str, value: f64, asked: f64, unit: &'static str) {
        self.add(OWN, name, value, unit);
        self.figures.last_mut().into_iter().for_each(|figure| figure.asked = Some(asked));
    }

    fn own_current(&mut self, design: &Design, tuning: &Tuning) {
        let controller = &design.controller;
        let (plant, sense) = (controller.plant(), tuning.senses.current);
        let (parts, [to_stop, _]) = (plant.sense.completed(), tuning.times_to_stop());
        self.compare("lamp current", sense.full, plant.lamp.current, "A");
        self.add(OWN, "its filter", sense.decay, "s");
        self.add(OWN, "its ripple", sense.ripple[1], "%");
        self.add(OWN, "time to see a lost current", to_stop, "s");
        // A resistor may be chosen for a sine, or for the RMS current with its harmonics.
        let (rated, lit) = (plant.lamp.current, Lit::regulated(controller, design.discharge));
        let mut shares = [sense.full / rated].into_iter().chain(lit.map(|lit| lit.rms));
        if shares.all(|share| (share - 1.0).abs() > CURRENT_ERROR) {
            let mean = Lit::with_rms(controller, design.discharge, 1.0).map_or(1.0, |lit| lit.mean);
            self.warnings.push(format!(
                "the board's network regulates the lamp to {}, and it is rated for {}; fit a \
                 `resistor` of about {}, or correct `current`",
                si(sense.full, "A"),
                si(rated, "A"),
                si(resistor_for(controller, mean), "Ω")
            ));
        }
        self.pin_capacitor("filter_cap", parts.filter_cap);
        if sense.ripple[1] > DEEPEST_RIPPLE[0] {
            self.warnings.push(format!(
                "the current sense has {} of ripple, and the ADC takes single samples of it, so \
                 neither the current nor the protection will hold; lengthen its filter to {}",
                si(sense.ripple[1], "%"),
                si(sense.decay * 1.15 * sense.ripple[1] / DEEPEST_RIPPLE[0], "s")
            ));
        }
        self.slow_sense("current", "breaks", to_stop, "`filter_resistor` or `filter_cap`");
        if Tuning::ripple_shows_from(&sense) > sense.set_point {
            self.smooth_sense("current", "`filter_resistor` or `filter_cap`");
        }
    }

    fn own_voltage(&mut self, controller: &Controller, tuning: &Tuning) {
        let (plant, sense) = (controller.plant(), tuning.senses.voltage);
        let (parts, lamp, [_, to_stop]) =
            (plant.sense.completed(), plant.lamp, tuning.times_to_stop());
        let lit = tuning.lamp_volts(1.0);
        self.compare("voltage limit", sense.full, lamp.limit, "V");
        self.add(OWN, "its detector's decay", sense.decay, "s");
        self.add(OWN, "least voltage that it shows", sense.dead_zone() * sense.full, "V");
        self.add(OWN, "time to see a lost voltage", to_stop, "s");
        self.add(OWN, "its pin with a lit lamp", lit, "V");
        let limit = si(sense.full, "V");
        let factor = |it: &Senses| lamp.limit / it.voltage.full;
        let right = || si(fitting(controller, |parts| &mut parts.divider_bottom, factor), "F");
        if sense.full > (1.0 + LIMIT_ERROR) * lamp.limit {
            self.warnings.push(format!(
                "the board's network limits the voltage to {limit}, over the {} of `limit`; fit a \
                 `divider_bottom` of about {}, or correct `limit`",
                si(lamp.limit, "V"),
                right()
            ));
        } else if sense.full <= lamp.strike && lamp.strike < lamp.limit {
            self.warnings.push(format!(
                "the board's network limits the voltage to {limit}, which does not strike the \
                 lamp; fit a `divider_bottom` of about {}, or correct `strike`",
                right()
            ));
        }
        self.pin_capacitor("hold_cap", parts.hold_cap);
        if sense.ripple[1] > DEEPEST_RIPPLE[1] {
            self.warnings.push(format!(
                "the voltage sense has {} of ripple, so the peaks go over the limit; raise \
                 `hold_cap` or `hold_resistor`",
                si(sense.ripple[1], "%")
            ));
        }
        if sense.rise > SLOWEST_RISE {
            self.warnings.push(format!(
                "the voltage sense takes {} to rise, so a re-strike can go over the limit; lower \
                 `hold_cap` or `hold_series`",
                si(sense.rise, "s")
            ));
        }
        self.slow_sense("voltage", "is bridged", to_stop, "`hold_resistor`");
        if Tuning::ripple_shows_from(&sense) > lit {
            self.smooth_sense("voltage", "`hold_resistor`");
        }
        let swallowed = sense.dead_zone() * sense.full;
        if tuning.voltage_on_trust() > HIGHEST_OPEN_PEAK || AUDIBLE_LAMP * swallowed > lamp.voltage
        {
            self.warnings.push(format!(
                "the voltage sense shows nothing below {}, so it may be taken for dead, and a dead \
                 one is found too late; fit Schottky diodes, and give their `diode_drop`",
                si(swallowed, "V")
            ));
        }
        if parts.detector == Detector::HalfWave && parts.divider_memory() > sense.decay {
            self.warnings.push(
                "a strike leaves a charge on the divider, behind which a lit lamp looks shorted; \
                 lower `divider_resistor`, or add the second diode of a `full-wave` detector"
                    .into(),
            );
        }
    }

    fn pin_capacitor(&mut self, key: &str, farads: Option<f64>) {
        if farads.is_some_and(|farads| farads < HOLD_CAP) {
            self.warnings.push(format!(
                "the ADC needs {} at its pin, or it reads a part of the input before; raise `{key}`",
                si(HOLD_CAP, "F")
            ));
        }
    }

    fn slow_sense(&mut self, sense: &str, fault: &str, to_stop: f64, parts: &str) {
        if to_stop > TIME_TO_STOP * (1.0 + 1e-9) {
            self.warnings.push(format!(
                "the {sense} sense is so slow that a lamp which {fault} is driven for up to {}, \
                 and not {}; lower {parts}, or accept that",
                si(to_stop, "s"),
                si(TIME_TO_STOP, "s")
            ));
        }
    }

    fn smooth_sense(&mut self, sense: &str, parts: &str) {
        self.warnings.push(format!(
            "the {sense} sense has too little ripple to tell that it is stuck while the lamp \
             burns; lower {parts}, or accept that"
        ));
    }
}
