//! The value of a design's key, in any of the ways in which it may be printed.

use super::marking::marked_value;
use super::printed::Printed;
use super::quantity::{Unit, parse_quantity};
use super::table::Entry;
use super::turns::parse_turns;
use anyhow::Result;
use ccfl_rtl::parts::Field;
use ccfl_rtl::units::si;

impl Entry<'_> {
    /// A value for a key of a design, in that key's unit. It is not yet checked against its range.
    pub fn number_for(&self, field: &Field) -> Result<f64> {
        let text = self.text()?;
        let negated = text.strip_prefix(['-', '−']).filter(|_| *field.range.start() < 0.0);
        let number = match (field.unit, negated) {
            ("%", _) => return self.fraction(),
            ("", Some(magnitude)) => parse_quantity(magnitude, Unit::One).map(|it| 0.0 - it),
            ("", None) if field.key == "turns_ratio" => {
                parse_turns(&Printed::of(&text, Unit::One).value)
            }
            ("", None) => parse_quantity(&text, Unit::One),
            _ => quantity_for(field, &text),
        };
        number.map_err(|why| self.refuse(why))
    }

    /// A quantity that may be negative.
    pub fn signed_quantity(&self, unit: Unit) -> Result<f64> {
        let text = self.text()?;
        let (sign, magnitude) =
            text.strip_prefix(['-', '−']).map_or((1.0, &*text), |it| (-1.0, it));
        Ok(sign * parse_quantity(magnitude, unit).map_err(|why| self.refuse(why))?)
    }

    /// A quantity that may have notes behind it, as `52kHz ±5%` has.
    pub fn printed_quantity(&self, unit: Unit) -> Result<f64> {
        Printed::of(&self.text()?, unit).quantity(unit).map_err(|why| self.refuse(why))
    }
}

fn quantity_for(field: &Field, text: &str) -> Result<f64, String> {
    let (path, unit) = (field.path[0], Unit::of_symbol(field.unit));
    let unit = if path.starts_with("lamp.") { unit.as_rms() } else { unit };
    let printed = Printed::of(text, unit);
    if printed.is_one_sided && path == "lamp.current" {
        return Err(
            "is not the rated current; write that, and the most as `highest_current`".into()
        );
    }
    let number = printed.quantity(unit);
    // A code that does not fit is still explained where the key is a part on one of the chip's pins.
    let is_likely = |marked: &f64| field.range.contains(marked) || !is_of_the_inverter(field);
    let Some(marked) = marked_value(&printed.value, unit).filter(is_likely) else { return number };
    let meaning = si(marked, field.unit);
    let refusal = |fault: &str, other: &str| {
        format!(
            "{fault}; as a part's marking it means {meaning}, so write \"{}\" for that{other}",
            meaning.replace(' ', "")
        )
    };
    match number {
        Ok(plain) if !field.range.contains(&plain) => {
            Err(refusal("is out of range as a number", ""))
        }
        // Stored files have such numbers for a chip's own resistors, so there `check` only warns.
        Ok(plain) if path.starts_with("sense.") && is_ambiguous(field, &printed.value) => {
            Err(refusal("could be ohms or a code", &format!(", or \"{plain}R\"")))
        }
        Ok(plain) => Ok(plain),
        Err(_) if printed.value.bytes().all(|byte| byte.is_ascii_digit()) => {
            Err(refusal("could be pF, nF or µF", ", or add the right unit"))
        }
        Err(_) => Err(refusal("is a code and not a value", "")),
    }
}

fn is_of_the_inverter(field: &Field) -> bool {
    field.path[0].starts_with("inverter.")
}

/// Whether a bare number fits a resistor's key as ohms, and also as a marking. A round number such
/// as 470 or 8200 is how ohms are written, and an inverter's resistances are measured.
pub(crate) fn is_ambiguous(field: &Field, text: &str) -> bool {
    let marked = marked_value(text, Unit::Ohm).filter(|_| field.unit == "Ω");
    !is_of_the_inverter(field)
        && !text.ends_with('0')
        && marked.is_some_and(|ohms| field.range.contains(&ohms))
}

/// What a resistor's value would mean, if it was copied from the part's marking.
pub(crate) fn as_marking(field: &Field) -> Option<f64> {
    let text = field.get()?.to_string();
    marked_value(&text, Unit::Ohm).filter(|_| is_ambiguous(field, &text))
}
