//! What parts lists and manuals print around a value: `39K 1%`, `15pF/3KV`, `9~21V`, `NC`.

use super::quantity::{Unit, parse_fraction, parse_quantity};
use regex::Captures;

/// What may stand between a value and a note, and between two notes.
const SEPARATORS: [char; 8] = [' ', '\t', ',', ';', '/', '_', '(', ')'];

/// The words for a part that is not fitted, without their spaces and punctuation.
const ABSENT: &str = "nc na nf ni nm np nu dnf dni dnp dns open none omit omitted empty absent \
    unused nopop nostuff notconnected notfitted notinstalled notmounted notpopulated notused";

/// A value, and the notes behind it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Printed {
    /// The value alone.
    pub value: String,
    /// How far it may be off either way, as `5%` or `0.5mA`.
    tolerance: Option<String>,
    /// It says `min` or `max`, or is further off one way than the other.
    pub is_one_sided: bool,
}

impl Printed {
    /// Takes off the notes that a value of this unit can have. If not all are such, none is taken.
    pub fn of(text: &str, unit: Unit) -> Self {
        let text = text.replace("+/-", "±").replace("+-", "±");
        let found = cuts(&text, unit).find_map(|(value, notes)| Self::noted(value, notes, unit));
        let mut printed = found.unwrap_or(Self { value: text, ..Self::default() });
        printed.value = without_tolerance_letter(&printed.value, unit);
        if let Some(spread) = printed.tolerance.as_ref().filter(|it| !it.ends_with('%')) {
            printed.value = with_unit_of(&printed.value, spread);
        }
        printed
    }

    fn noted(value: &str, notes: &str, unit: Unit) -> Option<Self> {
        let note = pattern!(
            r"(?ix) ^ (?:
                (?<lopsided> \+ \s* [0-9.]+ \s* %? [\s/,]* - \s* [0-9.]+ \s* % )
              | ±? \s* (?<percent> [0-9]* [.,]? [0-9]+ \s* % )
              | ± \s* (?<spread> [0-9]* [.,]? [0-9]+ (?: \s* [pnuµμmk]? (?: f | h | hz | Ω | ohms? | s
                  | [va] (?: \s* (?: rms | dc ) )? ) | [pnuµμmk] )? )
              | (?<bound> (?: min | max ) (?: imum )? ) | typ (?: ical )? | nom (?: inal )?
              | (?: @ | at \s ) \s* -? [0-9] [^()]* | -? [0-9]+ \s* (?: [°º] \s* c | ℃ )
              | (?<amperes> [0-9]* [.,]? [0-9]+ \s* m? a )
              | (?<of_a_part> [0-9]* [.,]? [0-9]+ \s* k? v (?: [0-9] | \s* [ad]c )?
                  | (?: [0-9]+ / [0-9]+ | [0-9]* [.,]? [0-9]+ ) \s* m? w
                  | [cn][0op][0og] | sl | [xyz][5-8][a-z]
                  | 0201 | 0402 | 0603 | 0805 | 1206 | 1210 | 1808 | 1812 | 2010 | 2512 )
              | (?<letter> (?-i: [BCDFGJKMZ] ) )
            ) \.? (?<next> $ | [\s,;/_()@±-] )"
        );
        let (mut printed, mut rest) = (Self { value: value.into(), ..Self::default() }, notes);
        let is_separator = |c| SEPARATORS.contains(&c) || (c == '-' && unit.is_of_a_part());
        for place in 0.. {
            rest = rest.trim_start_matches(is_separator);
            if rest.is_empty() {
                break;
            }
            let found: Captures = note.captures(rest)?;
            let has = |name| found.name(name).is_some();
            let is_out_of_place = (has("of_a_part") && !unit.is_of_a_part())
                // The K of `48.7 K` is a prefix.
                || (has("letter") && (place == 0 || !unit.is_of_a_part()))
                || (has("amperes") && ![Unit::Volt, Unit::Henry].contains(&unit))
                || (has("spread") && parse_quantity(&found["spread"], unit).is_err());
            if is_out_of_place {
                return None;
            }
            let tolerance = found.name("percent").or(found.name("spread"));
            printed.tolerance = printed.tolerance.or(tolerance.map(|it| it.as_str().into()));
            printed.is_one_sided |= has("bound") || has("lopsided");
            rest = &rest[found.name("next")?.start()..];
        }
        Some(printed)
    }

    /// The error completes a sentence that begins with the whole text.
    pub fn quantity(&self, unit: Unit) -> Result<f64, String> {
        let why = match parse_quantity(&self.value, unit) {
            Ok(value) => return Ok(value),
            Err(why) => why,
        };
        if is_absent(&self.value) {
            return Err(
                "stands for no part, but this key cannot do without one; write its value".into()
            );
        }
        if parse_range(&self.value, unit).is_some() {
            return Err("is a range, and this key takes one value; write the typical one".into());
        }
        // In capitals, since `nF` is a unit.
        let is_note = |word: &&str| word.chars().all(|c| c.is_ascii_uppercase());
        if self.value.split(SEPARATORS).filter(is_note).any(is_absent) {
            return Err("is a part that only some boards have; write what is on yours".into());
        }
        Err(why)
    }

    /// The lowest and the highest that its tolerance allows `value` to be.
    pub fn ends(&self, value: f64, unit: Unit) -> Option<[f64; 2]> {
        let tolerance = self.tolerance.as_ref()?;
        let part = parse_fraction(tolerance).map(|part| part * value);
        let spread = part.or_else(|_| parse_quantity(tolerance, unit)).ok()?;
        Some([value - spread, value + spread])
    }
}

/// Each way to part a text into a value and notes, the shortest value first.
fn cuts(text: &str, unit: Unit) -> impl Iterator<Item = (&str, &str)> {
    // No value is longer, and a text of a megabyte should not take long to refuse.
    text.char_indices().skip(1).take(40).filter_map(move |(cut, c)| {
        let (value, notes) = text.split_at(cut);
        let is_bare = !value.contains(char::is_alphabetic);
        let is_cut = match c {
            ',' => !is_bare || !notes[1..].starts_with(|c: char| c.is_ascii_digit()),
            '-' => unit.is_of_a_part() && !value.ends_with(['e', 'E']),
            _ => SEPARATORS.contains(&c) || ['±', '@', '+'].contains(&c),
        };
        is_cut.then_some((value.trim_end(), notes))
    })
}

/// The J of `470pFJ` and the F of `39KF`. Only behind a prefix can a letter be nothing else.
fn without_tolerance_letter(value: &str, unit: Unit) -> String {
    let lettered = match unit {
        Unit::Ohm => pattern!(r"^(.*[0-9]\s*(?:[kKMR][0-9]*|[kKM]?(?i:Ω|ohms?)))[\s,/_-]*[BDFGJ]$"),
        Unit::Farad => pattern!(r"^(.*[0-9]\s*(?i:[pnuµμ][0-9]*f?))[\s,/_-]*[BCDGJKMZ]$"),
        _ => return value.into(),
    };
    lettered.replace(value, "$1").into()
}

/// In `9~21V` and `6.5±0.5mA`, one unit serves both numbers.
fn with_unit_of(value: &str, other: &str) -> String {
    let is_of_a_number = |c: char| c.is_ascii_digit() || ['.', ','].contains(&c);
    match value.chars().all(is_of_a_number) {
        true => format!("{value}{}", other.trim_start_matches(is_of_a_number)),
        false => value.into(),
    }
}

/// The two ends of `9V to 21V`, `9~21V` or `9-21V`, as they are written.
pub(crate) fn parse_range(text: &str, unit: Unit) -> Option<[f64; 2]> {
    pattern!(r"(?i)to|\.{2,3}|[-–—~～〜…]").find_iter(text).take(4).find_map(|sign| {
        let (low, high) = (text[..sign.start()].trim(), text[sign.end()..].trim());
        let ends = [&with_unit_of(low, high), high].map(|end| parse_quantity(end, unit).ok());
        Some([ends[0]?, ends[1]?])
    })
}

/// Whether it says that no part is fitted: `NC`, `N.C.`, `DNP`, `not fitted` or a dash.
pub(crate) fn is_absent(text: &str) -> bool {
    let word = text.to_lowercase().replace([' ', '.', '/', '-', '_', '(', ')'], "");
    ABSENT.split(' ').any(|known| known == word) || ["-", "--", "---", "–", "—"].contains(&text)
}
