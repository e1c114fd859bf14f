//! What a design's values come to, and how it fares in a short trial.

mod ballast;
mod current;
mod fitting;
mod lamps;
mod markings;
mod overlap;
mod protection;
mod senses;
mod supply;
mod tank;
mod trial;

pub(crate) use overlap::{lit_overlap, time_to_rise};

use crate::analysis::tolerances::Tolerances;
use crate::files::design::{Assumed, Design};
use ccfl_bsp::Driver;
use ccfl_bsp::gateware::AdcScanner;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::description;
use ccfl_rtl::units::seconds;
use serde::Serialize;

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
    /// The values of the tank and the lamp that are only defaults. All else rests on them.
    pub assumed: Vec<Assumed>,
    /// The design should still work on this part of the supply under review.
    #[serde(skip)]
    low_supply: f64,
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
    /// Reviews a design, without running its controller.
    pub fn of(design: &Design) -> Self {
        let controller = &design.controller;
        let (figures, warnings) = controller.review();
        let figure = |description::Figure { name, asked, achieved, unit }| Figure {
            section: "Controller",
            name,
            value: achieved,
            asked,
            unit,
        };
        let mut review = Self {
            figures: figures.into_iter().map(figure).collect(),
            warnings,
            assumed: design.assumed(),
            ..Self::empty(design, Tolerances::USUAL.supplies(design)[0])
        };
        review.power_stage(controller, design);
        review.offer_sense_resistor(controller, design.discharge);
        review.supply_range(design);
        let plant = controller.plant();
        review.add("Controller", "current loop, at most", plant.current_bandwidth(), "Hz");
        if !controller.description().is_blind() {
            review.add("Controller", "voltage loop, at most", plant.voltage_bandwidth(), "Hz");
        }
        review.add(
            "Controller",
            "ADC scan on the board",
            seconds(AdcScanner::scan_clocks(controller)),
            "s",
        );
        review.markings(controller);
        review.senses(design);
        let first = ["Controller", "Tank", "Lamp current"];
        review.figures.sort_by_key(|figure| first.map(|section| figure.section != section));
        review
    }

    fn empty(design: &Design, low_supply: f64) -> Self {
        let (figures, warnings, assumed) = Default::default();
        Self { chip: design.chip(), figures, warnings, assumed, low_supply }
    }

    /// All that depends on the supply. `controller` is the design's, on the supply under review.
    fn power_stage(&mut self, controller: &Controller, design: &Design) {
        self.protection(controller);
        self.resonances(controller);
        self.overlaps(controller);
        self.waveform(controller, design.discharge, design.lamp_rating.highest_current.is_some());
        self.limited_current(controller);
        self.lamps(controller, design.discharge);
        self.ballast(controller);
        self.core(controller);
        let supply = controller.plant().inverter.supply;
        if design.driver() == Driver::Ucc27282 && supply > UCC27282_SUPPLY {
            let remedy = "lower `supply`, or use another driver with the same inputs";
            self.warnings
                .push(format!("a UCC27282 has no margin above {UCC27282_SUPPLY} V; {remedy}"));
        }
    }

    fn add(&mut self, section: &'static str, name: &'static str, value: f64, unit: &'static str) {
        self.figures.push(Figure { section, name, value, asked: None, unit });
    }
}
