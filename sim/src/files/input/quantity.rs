//! Values as they are printed on parts and schematics: `48.7k`, `48K7`, `4700 pF`, `.0047uF`.

use super::measure::Measure;

/// What a value measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// Ω.
    Ohm,
    /// F.
    Farad,
    /// H.
    Henry,
    /// Hz.
    Hertz,
    /// V, of a steady voltage.
    Volt,
    /// V, RMS.
    RmsVolt,
    /// V, at the peak.
    PeakVolt,
    /// A, at the peak.
    Ampere,
    /// A, RMS.
    RmsAmpere,
    /// s.
    Second,
    /// A plain number.
    One,
}

impl Unit {
    const ALL: [Self; 7] =
        [Self::Ohm, Self::Farad, Self::Henry, Self::Hertz, Self::Volt, Self::Ampere, Self::Second];

    /// The unit of an SI symbol; a plain number for any other.
    pub fn of_symbol(symbol: &str) -> Self {
        let is_it = |unit: &Self| unit.facts().2.first() == Some(&&*symbol.to_lowercase());
        Self::ALL.into_iter().find(is_it).unwrap_or(Self::One)
    }

    /// The same, but RMS if it is a voltage or a current.
    pub(super) fn as_rms(self) -> Self {
        match self {
            Self::Volt => Self::RmsVolt,
            Self::Ampere => Self::RmsAmpere,
            other => other,
        }
    }

    /// Whether a part is sold by it.
    pub(super) fn is_of_a_part(self) -> bool {
        matches!(self, Self::Ohm | Self::Farad | Self::Henry)
    }

    /// Which figure of a waveform it is, and its symbol.
    fn measure(self) -> Option<(Measure, &'static str)> {
        match self {
            Self::Volt => Some((Measure::Dc, "V")),
            Self::RmsVolt => Some((Measure::Rms, "V")),
            Self::PeakVolt => Some((Measure::Peak, "V")),
            Self::Ampere => Some((Measure::Peak, "A")),
            Self::RmsAmpere => Some((Measure::Rms, "A")),
            _ => None,
        }
    }

    /// What it is called, an example, and its spellings in lower case.
    fn facts(self) -> (&'static str, &'static str, &'static [&'static str]) {
        match self {
            Self::Ohm => ("a resistance", "48.7k", &["ω", "ohm", "ohms", "r"]),
            Self::Farad => ("a capacitance", "220pF", &["f", "farad"]),
            Self::Henry => ("an inductance", "260mH", &["h", "henry"]),
            Self::Hertz => ("a frequency", "63kHz", &["hz", "hertz"]),
            Self::Volt => ("a voltage", "12V", &["v", "volt", "volts"]),
            Self::RmsVolt | Self::PeakVolt => ("a voltage", "1.3kV", Self::Volt.facts().2),
            Self::Ampere | Self::RmsAmpere => ("a current", "6mA", &["a", "amp", "amps"]),
            Self::Second => ("a time", "40ms", &["s", "sec"]),
            Self::One => ("a plain number", "93", &[]),
        }
    }

    /// The power of ten of an SI prefix. Case matters only where both readings are in use.
    fn exponent(self, prefix: &str, spelled: &str) -> Option<Result<i32, &'static str>> {
        Some(Ok(match (prefix.to_lowercase().as_str(), self) {
            ("", _) => 0,
            ("p", _) => -12,
            ("n", _) => -9,
            ("u" | "µ" | "μ", _) => -6,
            ("k", _) => 3,
            ("meg", _) => 6,
            ("g", _) => 9,
            ("m", Self::Hertz) => 6,
            ("m", Self::Ohm) if prefix == "M" => 6,
            ("m", Self::Ohm) if !["ω", "ohm", "ohms"].contains(&spelled) => {
                return Some(Err("could be milliohms or megohms; write mΩ or M"));
            }
            ("m", Self::Farad) => {
                return Some(Err("means µF on old parts and mF in SI; write it in µF"));
            }
            ("m", _) => -3,
            _ => return None,
        }))
    }

    /// The prefix in `suffix`, if the rest of it is this unit or nothing.
    fn prefix_of(self, suffix: &str) -> Option<Result<i32, &'static str>> {
        let cuts = suffix.char_indices().map(|(cut, _)| cut).chain([suffix.len()]).take(4);
        cuts.map(|cut| suffix.split_at(cut)).find_map(|(prefix, unit)| {
            let unit = unit.to_lowercase();
            let is_unit = unit.is_empty() || self.facts().2.contains(&&*unit);
            is_unit.then(|| self.exponent(prefix, &unit)).flatten()
        })
    }
}

/// Reads a value that is zero or more. The error completes a sentence that begins with the value.
pub fn parse_quantity(text: &str, unit: Unit) -> Result<f64, String> {
    match (Measure::split(text.trim()), unit.measure()) {
        ((value, Some(given)), Some((wanted, symbol))) => {
            given.check(wanted, parse_plain(value, unit)?, symbol)
        }
        _ => parse_plain(text, unit),
    }
}

/// The digits are converted once, with their whole exponent, so every spelling of a value gives
/// the very same number.
fn parse_plain(text: &str, unit: Unit) -> Result<f64, String> {
    let (kind, example, _) = unit.facts();
    let unreadable = || format!("is not {kind}; write it like \"{example}\"");
    let text = text.trim().trim_start_matches('+');
    if text.starts_with(['-', '−']) {
        return Err(format!("is negative; write {kind} like \"{example}\""));
    }
    let (whole, rest) = digits(text);
    let (mut fraction, rest) = rest.strip_prefix(['.', ',']).map_or(("", rest), digits);
    if whole.is_empty() && fraction.is_empty() {
        return Err(unreadable());
    }
    let (power, rest) = power_of_ten(rest);
    let mut suffix: String = rest.split_whitespace().collect();

    // In 48K7 and 4n7, the prefix stands where the decimal point would.
    if let Some(start) = rest.find(|c: char| c.is_ascii_digit()) {
        let (letters, tail) = (&rest[..start], digits(&rest[start..]));
        let plain = text.len() == whole.len() + rest.len();
        if !plain || letters.chars().count() != 1 || !letters.starts_with(char::is_alphabetic) {
            return Err(unreadable());
        }
        fraction = tail.0;
        suffix = format!("{letters}{}", tail.1.trim());
    }

    let Some(exponent) = unit.prefix_of(&suffix) else {
        let other = Unit::ALL.into_iter().find(|other| other.prefix_of(&suffix).is_some());
        let mistaken = |other: Unit| {
            format!("is {}, not {kind}; write it like \"{example}\"", other.facts().0)
        };
        return Err(other.map_or_else(unreadable, mistaken));
    };
    let exponent = exponent?;
    let has_comma = text[whole.len()..].starts_with(',');
    if has_comma && fraction.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0')
    {
        return Err(format!(
            "could be {whole}.{fraction} or {whole}{fraction}; \
             write it with a point, or with no comma"
        ));
    }
    let value: f64 =
        format!("0{whole}.{fraction}0e{}", power + exponent).parse().map_err(|_| unreadable())?;
    match unit {
        _ if !value.is_finite() => Err(unreadable()),
        Unit::Farad if suffix.is_empty() && value >= 1e-4 => {
            Err(format!("could be pF, nF or µF; add the unit, like \"{example}\""))
        }
        Unit::Second if suffix.is_empty() && value >= 1.0 => {
            Err(format!("could be ms or s; add the unit, like \"{example}\""))
        }
        _ => Ok(value),
    }
}

/// Reads a percentage as a fraction. The error completes a sentence that begins with the value.
pub fn parse_fraction(text: &str) -> Result<f64, String> {
    let percent =
        text.trim().strip_suffix('%').and_then(|digits| parse_quantity(digits, Unit::One).ok());
    // Shifting the digits, unlike dividing, gives 0.7 for 70 %.
    let fraction = percent.and_then(|percent| format!("{percent}e-2").parse().ok());
    fraction.ok_or_else(|| "is not a percentage; write it like \"70%\"".into())
}

/// Writes a fraction as a percentage that reads back unchanged, if it has fifteen digits or fewer.
pub fn exact_percent(fraction: f64) -> String {
    format!("{}%", format!("{fraction}e2").parse().unwrap_or(fraction * 100.0))
}

/// Writes a value with an SI prefix and every digit that it needs to read back unchanged.
pub fn exact(value: f64, unit: &str) -> String {
    let scientific = format!("{value:e}");
    let (mantissa, power) = scientific.split_at(scientific.find('e').unwrap_or(0));
    let power = power_of_ten(power).0;
    // `m` is refused as ambiguous for farads and ohms, and `M` means mega only for ohms and hertz.
    let (smallest, largest) = match unit {
        "F" => (-4, -2),
        "" | "Hz" => (0, 3),
        _ => (-4, 1),
    };
    let thousands = power.div_euclid(3).clamp(smallest, largest);
    let scaled: f64 = format!("{mantissa}e{}", power - 3 * thousands).parse().unwrap_or(value);
    let prefix = ["p", "n", "u", "m", "", "k", "M", "G"][(thousands + 4) as usize];
    let reads_back = format!("{scaled}e{}", 3 * thousands).parse() == Ok(value);
    if reads_back { format!("{scaled}{prefix}{unit}") } else { format!("{scientific}{unit}") }
}

fn digits(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()))
}

/// Takes an `e-9` off the front, if there is one.
fn power_of_ten(text: &str) -> (i32, &str) {
    let parsed = text.strip_prefix(['e', 'E']).and_then(|signed| {
        let (_, rest) = digits(signed.strip_prefix(['+', '-']).unwrap_or(signed));
        let power: i16 = signed[..signed.len() - rest.len()].parse().ok()?;
        Some((power.into(), rest))
    });
    parsed.unwrap_or((0, text))
}
