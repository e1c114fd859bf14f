//! The codes on small parts: `4872`, `68C`, `221J`. They are explained and never taken as values,
//! because most of them are numbers too.

use super::quantity::Unit;

/// What a text would mean as the marking of a resistor, a capacitor or an inductor.
pub(super) fn marked_value(text: &str, unit: Unit) -> Option<f64> {
    // A code counts ohms, picofarads or microhenries. A letter behind it is its tolerance, and a
    // digit and a letter before a capacitor's are its voltage.
    let (code, base) = match unit {
        Unit::Ohm => (pattern!(r"^([1-9][0-9]{1,2})([0-7])\s*[DFGJ]?$"), 0),
        Unit::Farad => (pattern!(r"^(?:[0-3][A-Z])?([1-9][0-9])([0-689]?)\s*[CDGJKMZ]?$"), -12),
        Unit::Henry => (pattern!(r"^([1-9][0-9])([0-5])\s*[JKM]?$"), -6),
        _ => return None,
    };
    let Some(found) = code.captures(text) else {
        return eia_96(text).filter(|_| unit == Unit::Ohm);
    };
    let zeros = match found[2].parse().unwrap_or(0) {
        fraction @ (8 | 9) => fraction - 10,
        zeros => zeros,
    };
    format!("{}e{}", &found[1], zeros + base).parse().ok()
}

/// A place in the E96 series, and a letter for the decade.
fn eia_96(text: &str) -> Option<f64> {
    let found = pattern!(r"^([0-9]{2})([A-FHXYZ])$").captures(text)?;
    let place: u8 = found[1].parse().ok().filter(|place| (1..=96).contains(place))?;
    let digits = (100.0 * 10_f64.powf(f64::from(place - 1) / 96.0)).round();
    let decade = "ZYXABCDEF".find(&found[2].replace('H', "B"))? as i32 - 3;
    format!("{digits}e{decade}").parse().ok()
}
