//! Telling the user which of a design's values are not theirs.

use crate::columns;
use ccfl_rtl::units::si;
use ccfl_sim::{Design, Review};

/// A paragraph on the values that are only defaults, and one for each table that is a copy of them.
pub fn notes(design: &Design, review: &Review) -> Vec<String> {
    let rows = review
        .assumed
        .iter()
        .map(|it| [it.key.into(), si(it.value, it.unit), it.how_to_find.into()]);
    let assumed = (!review.assumed.is_empty()).then(|| {
        format!(
            "Assumed: the design does not give these values, so they are only defaults.\n{}\n\
             The loops and the protection are computed from them. Enter your own before you flash.",
            columns::align(rows)
        )
    });
    let copied = design.copied_defaults().into_iter().map(|table| {
        format!(
            "note: [{table}] has the default values, and the protection is computed from them; \
             make sure that they are your own before you flash"
        )
    });
    assumed.into_iter().chain(copied).collect()
}
