//! What a design's values come to, by equation and without simulating.

use crate::Design;
use ccfl_bsp::Driver;
use ccfl_bsp::gateware::AdcScanner;
use ccfl_bsp::sensing::{SenseNetworks, UNDER_VOLTAGE, VINS_THRESHOLD};
use ccfl_rtl::array::Settings;
use ccfl_rtl::blocks::{Oscillator, SlotSequencer, Strobe};
use ccfl_rtl::oz972::{
    DEAD_TIME_AB, DEAD_TIME_CD, FB_TARGET, MAX_OVERLAP, OVP_THRESHOLD, longest_overlap,
};
use ccfl_rtl::oz976::{REF_TICKS, VINS_OFF, VINS_ON};
use ccfl_rtl::units::{clocks_at_least, code, seconds, si, volts};
use serde::Serialize;

/// A design should still work with its supply this far down.
const LOW_SUPPLY: f64 = 0.9;

/// Nearer than this to the open resonance, the tank's tolerances decide the voltage.
const RESONANCE_MARGIN: f64 = 0.05;

/// Below this multiple of the shorted resonance, the series capacitor cancels most of the leakage.
const SHORT_MARGIN: f64 = 1.25;

/// Its switch node is rated for 100 V, and overshoots the supply.
const UCC27282_SUPPLY: f64 = 80.0;

/// How far over the voltage limit a lamp that breaks may ring.
const HIGHEST_RINGING: f64 = 1.6;

/// The figures that follow from a design, and what will not work in it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Review {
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
    /// The SI unit; empty for a fraction.
    pub unit: &'static str,
}

impl Review {
    /// Reviews a design.
    pub fn of(design: &Design) -> Self {
        let mut review =
            Self { figures: Vec::new(), warnings: warnings(&design.settings, design.board.driver) };
        review.timing(&design.settings);
        review.tank(&design.settings);
        review.sensing(&design.settings);
        review
    }

    fn add(&mut self, section: &'static str, name: &'static str, value: f64, unit: &'static str) {
        self.figures.push(Figure { section, name, value, asked: None, unit });
    }

    fn timing(&mut self, settings: &Settings) {
        let (hub, channel) = (settings.design().hub, settings.design().channel);
        let half = |hertz| Oscillator::half_period(hertz);
        let lamp: &dyn Fn(f64) -> f64 = &|hertz| 0.5 / seconds(half(hertz));
        let dead: &dyn Fn(f64) -> f64 = &|time| seconds(clocks_at_least(time));
        let pin: &dyn Fn(f64) -> f64 = &|level| volts(code(level));
        let lct: &dyn Fn(f64) -> f64 =
            &|hertz| Strobe::rate(hertz * f64::from(2 * code(2.0))) / f64::from(2 * code(2.0));
        let rounds: &dyn Fn(f64) -> f64 =
            &|time| SlotSequencer::rounds(time) as f64 * SlotSequencer::ROUND;
        let steps = settings.highest_level() as f64;
        let overlap =
            longest_overlap(hub.run_frequency()) as f64 / half(hub.run_frequency()) as f64;
        let rows: [(_, _, _, &dyn Fn(f64) -> f64); 11] = [
            ("lamp frequency", hub.run_frequency(), "Hz", lamp),
            ("striking frequency", hub.strike_frequency(), "Hz", lamp),
            ("LCT frequency", hub.lct_frequency(), "Hz", lct),
            ("resonator", hub.resonator, "Hz", &Strobe::rate),
            ("soft start", channel.soft_start_time(), "s", &|time| {
                steps / Strobe::rate(steps / time)
            }),
            ("strike time", channel.strike_time(), "s", rounds),
            ("dead time A/B", DEAD_TIME_AB, "s", dead),
            ("dead time C/D", DEAD_TIME_CD, "s", dead),
            ("maximum overlap", MAX_OVERLAP, "", &|_| overlap),
            ("FB set point", FB_TARGET, "V", pin),
            ("OVP threshold", OVP_THRESHOLD, "V", pin),
        ];
        let section = "Controller";
        let figure = |(name, asked, unit, achieve): (_, f64, _, &dyn Fn(f64) -> f64)| Figure {
            section,
            name,
            value: achieve(asked),
            asked: Some(asked),
            unit,
        };
        self.figures.extend(rows.map(figure));
        self.add(section, "dimming frequency on LCT", 2.0 * lct(hub.lct_frequency()), "Hz");
        self.add(section, "REF before and after ENA_PP", REF_TICKS as f64 / hub.resonator, "s");
        let supply_at =
            |vins: f64| vins / VINS_THRESHOLD * UNDER_VOLTAGE * settings.design().inverter.supply;
        self.add(section, "starts above a supply of", supply_at(VINS_ON), "V");
        self.add(section, "stops below a supply of", supply_at(VINS_OFF), "V");
        self.add(section, "ADC scan on the board", seconds(AdcScanner::scan_clocks(settings)), "s");
    }

    fn tank(&mut self, settings: &Settings) {
        let design = settings.design();
        let (inverter, lamp) = (design.inverter, design.lamp);
        let (running, striking) = (design.hub.run_frequency(), design.hub.strike_frequency());
        let open = inverter.open_resonance();
        self.add("Tank", "resonance with no lamp", open, "Hz");
        self.add("Tank", "resonance with a short", inverter.shorted_resonance(), "Hz");

        let overlap = |rms, hertz, load| reachable_overlap(settings, rms, hertz, load);
        let overlaps = [
            ("overlap to strike", overlap(lamp.strike, striking, 0.0)),
            ("overlap at the voltage limit", overlap(lamp.limit, striking, 0.0)),
            ("overlap when lit", overlap(lamp.voltage, running, lamp.conductance())),
            ("overlap while waiting for TALK", settings.waiting_overlap()),
        ];
        for (name, overlap) in overlaps {
            overlap.inspect(|overlap| self.add("Tank", name, *overlap, ""));
        }
    }

    fn sensing(&mut self, settings: &Settings) {
        let parts = SenseNetworks::new(settings);
        let rows = [
            ("R1, FB sense", parts.fb_sense, "Ω"),
            ("R2, FB filter", parts.fb_filter_resistor, "Ω"),
            ("C1, FB filter", parts.fb_filter_cap, "F"),
            ("C2, OVP divider", parts.ovp_divider_cap, "F"),
            ("C3, OVP hold", parts.ovp_hold_cap, "F"),
            ("R3, OVP bleed", parts.ovp_bleed, "Ω"),
            ("R4, VINS upper", parts.vins_upper, "Ω"),
            ("R5, VINS lower", parts.vins_lower, "Ω"),
            ("C4, VINS filter", parts.vins_filter_cap, "F"),
        ];
        for (name, value, unit) in rows {
            self.add("Sense networks", name, value, unit);
        }
    }
}

fn reachable_overlap(settings: &Settings, rms: f64, hertz: f64, load: f64) -> Option<f64> {
    settings
        .design()
        .inverter
        .overlap_for(rms, hertz, load)
        .filter(|overlap| *overlap <= MAX_OVERLAP)
}

fn warnings(settings: &Settings, driver: Driver) -> Vec<String> {
    let design = settings.design();
    let (inverter, lamp) = (design.inverter, design.lamp);
    let (running, striking) = (design.hub.run_frequency(), design.hub.strike_frequency());
    let (low, open) = (si(LOW_SUPPLY * inverter.supply, "V"), si(inverter.open_resonance(), "Hz"));
    let out_of_reach = |rms: f64, hertz, load| {
        reachable_overlap(settings, rms / LOW_SUPPLY, hertz, load).is_none()
    };
    let mut warnings = Vec::new();

    if out_of_reach(lamp.strike, striking, 0.0) {
        warnings.push(format!(
            "the strike voltage is out of reach with the supply at {low}; move the striking \
             frequency towards the resonance at {open} with `rt1`, or raise `turns_ratio`"
        ));
    }
    if lamp.strike >= lamp.limit {
        let remedy = "raise `limit` or check `strike`";
        warnings.push(format!("the lamp cannot strike below its voltage limit; {remedy}"));
    }
    if out_of_reach(lamp.voltage, running, lamp.conductance()) {
        warnings.push(format!(
            "the supply is too low: at {low} the rated current needs more than 80 % overlap; \
             raise `supply` or `turns_ratio`, or lower the lamp frequency"
        ));
    }
    // When its load goes, the tank swings to about twice the voltage that it would settle at.
    let gain = |load| inverter.full_drive_voltage(running, load);
    let ringing = 2.0 * lamp.voltage * gain(0.0) / gain(lamp.conductance()) / lamp.limit;
    if ringing > HIGHEST_RINGING {
        warnings.push(format!(
            "a lamp that breaks can ring to {ringing:.1} times the voltage limit before the \
             board's ADC sees it; move the lamp frequency away from the resonance at {open}"
        ));
    }
    for (name, hertz) in [("lamp", running), ("striking", striking)] {
        if (hertz / inverter.open_resonance() - 1.0).abs() < RESONANCE_MARGIN {
            warnings.push(format!(
                "the {name} frequency sits on the open resonance at {open}, where a missing or \
                 broken lamp's voltage runs away; move it at least 10 % off"
            ));
        }
    }
    if running < SHORT_MARGIN * inverter.shorted_resonance() {
        warnings.push(format!(
            "a short resonates at {}, too near the lamp frequency for the leakage to limit its \
             current; raise the lamp frequency or `series_cap`",
            si(inverter.shorted_resonance(), "Hz")
        ));
    }
    if driver == Driver::Ucc27282 && inverter.supply > UCC27282_SUPPLY {
        let remedy = "lower `supply`, or use another driver with the same inputs";
        warnings.push(format!("a UCC27282 has no margin above {UCC27282_SUPPLY} V; {remedy}"));
    }
    warnings
}
