//! A transformer's ratio as its catalogue gives it: `93`, `1:93`, `19T:2300T`.

use super::quantity::{Unit, parse_quantity};

/// Secondary turns per primary turn. The error completes a sentence that begins with the value.
pub(super) fn parse_turns(text: &str) -> Result<f64, String> {
    let count = |text| {
        let digits = pattern!(r"(?i)\s*(ts?|turns?)\s*$").replace(text, "");
        parse_quantity(&digits, Unit::One)
    };
    let windings: Vec<&str> = text.split([':', '：', '/', '+']).collect();
    if windings.len() == 1 || text.starts_with('+') || text.contains("e+") {
        // A count alone is that of one winding.
        return parse_quantity(text, Unit::One).map_err(|why| match count(text) {
            Ok(_) => "is one winding; write the turns of both, like \"19:2300\"".into(),
            Err(_) => why,
        });
    }
    match windings.into_iter().map(count).collect::<Result<Vec<_>, _>>()?[..] {
        ref counts if counts.contains(&0.0) => {
            Err("has a winding of no turns; write the turns of both, like \"19:2300\"".into())
        }
        [primary, secondary] if text.contains('+') => {
            Err(format!("is one winding of {primary} and {secondary} turns; write the turns of \
                         the primary and the secondary, like \"19:2300\""))
        }
        [primary, secondary] if primary <= secondary => Ok(secondary / primary),
        [secondary, primary] => Err(format!(
            "steps the voltage down; the primary comes first, so write \"{primary}:{secondary}\""
        )),
        _ => Err("has more than two windings; write the turns that the supply is across, which \
                  are one half of a centre-tapped primary, and those of one secondary, like \"11:1800\""
            .into()),
    }
}
