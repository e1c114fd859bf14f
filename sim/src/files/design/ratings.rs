//! What a design must keep to, beyond its nominal values. The bitstream depends on none of it.

use crate::files::input::{Entry, Printed, Unit, parse_range};
use anyhow::Result;
use ccfl_rtl::inverter::Plant;
use ccfl_rtl::parts::Table;
use ccfl_rtl::{RangeError, parts};
use std::ops::RangeInclusive;

/// The parts of the nominal supply that the board's supply sense can follow, with some room.
pub(super) const SUPPLY_SHARES: RangeInclusive<f64> = 0.4..=2.5;

parts! {
    /// The ends of the supply, where they are known.
    pub struct SupplyRange in "inverter" {
        /// The least that it must work on, down to 40 % of `supply`; `auto` is 10 % below.
        lowest_supply: Option<f64> = None, "V", 3.0..=400.0, or "auto";
        /// The most, up to 250 % of `supply`; `auto` is 10 % above.
        highest_supply: Option<f64> = None, "V", 3.0..=400.0, or "auto";
    }
}

parts! {
    /// What a lamp stands.
    pub struct LampRating in "lamp" {
        /// The highest RMS current that the lamp may carry; at least `current`.
        highest_current: Option<f64> = None, "A", 0.5e-3..=100e-3, or "none";
    }
}

impl SupplyRange {
    /// The lowest and the highest supply, as parts of `nominal`. An end that is not known is
    /// `tolerance` away.
    pub fn shares(&self, nominal: f64, tolerance: f64) -> [f64; 2] {
        [(self.lowest_supply, -tolerance), (self.highest_supply, tolerance)]
            .map(|(end, usual)| end.map_or(1.0 + usual, |volts| volts / nominal))
    }

    pub(super) fn check(mut self, plant: &Plant) -> Result<(), RangeError> {
        self.check_ranges()?;
        let nominal = plant.inverter.supply;
        let [least, most] = [SUPPLY_SHARES.start(), SUPPLY_SHARES.end()].map(|end| end * nominal);
        let keys = &["inverter.lowest_supply", "inverter.supply"];
        let lowest = self.lowest_supply.unwrap_or(nominal);
        RangeError::check(keys, "the lowest supply", lowest, least..=nominal, "V")?;
        let keys = &["inverter.highest_supply", "inverter.supply"];
        let highest = self.highest_supply.unwrap_or(nominal);
        RangeError::check(keys, "the highest supply", highest, nominal..=most, "V")
    }

    /// Takes the ends from `supply`, if that has them.
    pub(super) fn take_from(&mut self, supply: &Entry) -> Result<()> {
        let (_, Some([lowest, highest])) = read_supply(supply)? else { return Ok(()) };
        if *self != Self::default() {
            return Err(supply.error(
                "`supply` has a range, and so have `lowest_supply` and `highest_supply`; \
                 give it in one place",
            ));
        }
        (self.lowest_supply, self.highest_supply) = (Some(lowest), Some(highest));
        Ok(())
    }
}

impl LampRating {
    pub(super) fn check(mut self, plant: &Plant) -> Result<(), RangeError> {
        self.check_ranges()?;
        if self.highest_current.is_some_and(|highest| highest < plant.lamp.current) {
            let keys = &["lamp.highest_current", "lamp.current"];
            return Err(RangeError::new(keys, "the highest current is below the rated one"));
        }
        Ok(())
    }
}

/// The nominal supply, and its ends if it has them: `12V`, `12V ±5%`, `9V to 21V`, or a list of the
/// ends with or without the nominal value between them. Without one, that is their middle.
pub(super) fn read_supply(entry: &Entry) -> Result<(f64, Option<[f64; 2]>)> {
    // To the microvolt, so that the design's file has plain numbers.
    let rounded = |volts: f64| (volts * 1e6).round() / 1e6;
    let values = match &entry.items()?[..] {
        [one] => {
            let printed = Printed::of(&one.text()?, Unit::Volt);
            if printed.is_one_sided {
                return Err(one.refuse(
                    "is not a nominal value; write that, and its ends as `lowest_supply` and \
                     `highest_supply`",
                ));
            }
            if let Some(ends) = parse_range(&printed.value, Unit::Volt) {
                ends.to_vec()
            } else {
                let nominal = printed.quantity(Unit::Volt).map_err(|why| one.refuse(why))?;
                let ends = printed.ends(nominal, Unit::Volt);
                return Ok((nominal, ends.map(|ends| ends.map(rounded))));
            }
        }
        list => list.iter().map(|item| item.quantity(Unit::Volt)).collect::<Result<_>>()?,
    };
    match values[..] {
        [low, high] if low <= high => Ok((rounded((low + high) / 2.0), Some([low, high]))),
        [low, nominal, high] if values.is_sorted() => Ok((nominal, Some([low, high]))),
        _ => Err(entry.error(
            "a range of `supply` goes from its lowest to its highest value; write \
             supply = \"9V to 21V\", or with the nominal value supply = [\"9V\", \"14.8V\", \"21V\"]",
        )),
    }
}
