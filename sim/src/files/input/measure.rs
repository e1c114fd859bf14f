//! What a voltage or a current says of its waveform: `12VDC`, `750Vrms`, `2.4kVpk`.

use ccfl_rtl::units::si;
use std::f64::consts::SQRT_2;

/// Which figure of a waveform a value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Measure {
    Dc,
    Rms,
    Peak,
    PeakToPeak,
}

impl Measure {
    /// The value without its measure, and that measure if it has one.
    pub fn split(text: &str) -> (&str, Option<Self>) {
        let behind = pattern!(
            r"(?ix) ^ (?<value> .* (?: [va] | volts? | amps? ) ) [\s_]* \(?
              (?<measure> r\.?m\.?s\.? | [ad]\.?c\.? | p-?p | pk-?pk | peak | pk | (?:[0o]-?)?p ) \)? $"
        );
        let before = pattern!(r"(?i)^(?<measure>[ad]c)\s*(?<value>.*)$");
        let Some(found) = behind.captures(text).or_else(|| before.captures(text)) else {
            return (text, None);
        };
        let measure = match &*found["measure"].to_lowercase().replace(['.', '-'], "") {
            "dc" => Self::Dc,
            "rms" | "ac" => Self::Rms,
            "pp" | "pkpk" => Self::PeakToPeak,
            _ => Self::Peak,
        };
        (found.name("value").map_or(text, |value| value.as_str()), Some(measure))
    }

    /// Passes `value` on if it is what is `wanted`. Nothing is converted, as the waveform is not known.
    pub fn check(self, wanted: Self, value: f64, symbol: &str) -> Result<f64, String> {
        // A steady value is its own peak.
        if self == wanted || (self, wanted) == (Self::Dc, Self::Peak) {
            return Ok(value);
        }
        let remedy = match self.per_rms().zip(wanted.per_rms()) {
            Some((given, wanted)) => {
                format!("for a sine, write \"{}\"", si(value / given * wanted, symbol))
            }
            None => "check that it is the right figure".into(),
        };
        Err(format!("is {}, and this key takes {}; {remedy}", self.name(), wanted.name()))
    }

    /// For a sine.
    fn per_rms(self) -> Option<f64> {
        match self {
            Self::Dc => None,
            Self::Rms => Some(1.0),
            Self::Peak => Some(SQRT_2),
            Self::PeakToPeak => Some(2.0 * SQRT_2),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Dc => "a DC value",
            Self::Rms => "an RMS value",
            Self::Peak => "a peak value",
            Self::PeakToPeak => "a peak-to-peak value",
        }
    }
}
