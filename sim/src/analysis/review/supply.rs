//! The design at the ends of its supply's range.

use super::{Figure, Review};
use crate::analysis::tolerances::Tolerances;
use crate::files::design::Design;
use ccfl_rtl::control::supply_division;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::description::Role;
use ccfl_rtl::parts::Value;
use ccfl_rtl::units::si;

const SECTIONS: [&str; 2] = ["At the lowest supply", "At the highest supply"];

impl Review {
    /// What differs at each end that the design gives, and what will not work there.
    pub(super) fn supply_range(&mut self, design: &Design) {
        let ends = [design.supply_range.lowest_supply, design.supply_range.highest_supply];
        for (section, volts) in SECTIONS.into_iter().zip(ends) {
            let Some(controller) = volts.and_then(|volts| at_supply(design, volts)) else {
                continue;
            };
            let volts = controller.plant().inverter.supply;
            let mut end = Self::empty(design, 1.0);
            end.power_stage(&controller, design);
            self.add(section, "supply", volts, "V");
            let figures = end.figures.into_iter().filter(|figure| !self.figures.contains(figure));
            let figures: Vec<_> = figures.map(|figure| Figure { section, ..figure }).collect();
            self.figures.extend(figures);
            for warning in end.warnings {
                if !self.warnings.iter().any(|known| words(known).eq(words(&warning))) {
                    self.warnings.push(format!("with the supply at {}, {warning}", si(volts, "V")));
                }
            }
        }
        self.divided_lockout(design);
        if let Some(most) = design.lamp_rating.highest_current {
            let nominal = design.controller.plant().inverter.supply;
            let shares = Tolerances::USUAL.supplies(design).into_iter().chain([1.0]);
            let all: Vec<_> =
                shares.filter_map(|share| at_supply(design, share * nominal)).collect();
            self.highest_current(&all, design.discharge, most);
        }
    }

    /// A lockout behind the supply's divider is at a fixed part of the nominal supply.
    fn divided_lockout(&mut self, design: &Design) {
        let (chip, nominal) =
            (design.controller.description(), design.controller.plant().inverter.supply);
        let start = chip.under_voltage[0] / supply_division(nominal);
        if let Some(lowest) = design.supply_range.lowest_supply
            && chip.pin(Role::DividedSupply).is_some()
            && lowest <= start
        {
            self.warnings.push(format!(
                "the chip does not start below {}, and the lowest supply is {}; its divider follows \
                 from `supply`, so set that below {}{}",
                si(start, "V"),
                si(lowest, "V"),
                si(nominal * lowest / start, "V"),
                if chip.has_talk() { "" } else { ", or lower `lockout`" }
            ));
        }
    }
}

/// The design's chip and inverter on another supply.
fn at_supply(design: &Design, volts: f64) -> Option<Controller> {
    let mut draft = design.controller.draft();
    for field in draft.tables().into_iter().flat_map(|table| table.fields()) {
        if let (["inverter.supply"], Value::Real(supply)) = (field.path, field.value) {
            *supply = volts.clamp(*field.range.start(), *field.range.end());
        }
    }
    draft.check().ok()
}

/// A warning without its figures, by which it is known again at another supply.
fn words(warning: &str) -> impl Iterator<Item = &str> {
    let cause = warning.strip_prefix("with the supply at ").and_then(|rest| rest.split_once(", "));
    let words = cause.map_or(warning, |(_, cause)| cause).split(|c: char| !c.is_alphabetic());
    // Units are shorter, and their prefixes change with the figures.
    words.filter(|word| word.chars().count() > 3)
}
