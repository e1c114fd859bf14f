//! Reading files as people write them: bytes to text, text to tables, and words to quantities.

mod quantity;
mod table;
mod text;

pub use quantity::{Unit, exact, exact_percent, parse_fraction, parse_quantity};
pub(crate) use table::{Entry, Source, Table, suggestion};
pub(crate) use text::read_text;
