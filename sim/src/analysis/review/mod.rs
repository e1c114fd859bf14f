//! What a design's values come to, without running its controller.

mod lamps;
mod overlap;
mod protection;
mod senses;
mod tank;

pub(crate) use overlap::{lit_overlap, time_to_rise};

use crate::files::design::Design;
use ccfl_bsp::Driver;
use ccfl_bsp::gateware::AdcScanner;
use ccfl_rtl::description;
use ccfl_rtl::units::seconds;
use serde::Serialize;

/// A design should still work with its supply this far down.
const LOW_SUPPLY: f64 = 0.9;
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
        let (figures, warnings) = controller.review();
        let figure = |description::Figure { name, asked, achieved, unit }| Figure {
            section: "Controller",
            name,
            value: achieved,
            asked,
            unit,
        };
        let mut review = Self {
            chip: design.chip(),
            figures: figures.into_iter().map(figure).collect(),
            warnings,
        };
        review.protection(controller);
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
        review.resonances(controller);
        review.overlaps(controller);
        review.harmonics(controller);
        review.lamps(controller, design.discharge);
        review.core(controller);
        review.senses(controller);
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
}
