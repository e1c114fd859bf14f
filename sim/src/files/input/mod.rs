//! Reading files as people write them: bytes to text, text to tables, and words to quantities.

/// A regular expression that is compiled when it is first used.
macro_rules! pattern {
    ($pattern:expr) => {{
        static PATTERN: std::sync::LazyLock<regex::Regex> =
            std::sync::LazyLock::new(|| regex::Regex::new($pattern).expect("the pattern is valid"));
        &*PATTERN
    }};
}

mod field;
mod marking;
mod measure;
mod printed;
mod quantity;
mod table;
mod text;
mod turns;

pub(crate) use field::{as_marking, is_ambiguous};
pub(crate) use printed::{Printed, is_absent, parse_range};
pub use quantity::{Unit, exact, exact_percent, parse_fraction, parse_quantity};
pub(crate) use table::{Entry, Source, Table, suggestion};
pub(crate) use text::read_text;
