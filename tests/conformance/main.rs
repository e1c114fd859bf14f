//! The OZ976 and OZ972, measured at their pins against the datasheet.
//!
//! Expected values are written out here and never come from the crate. Each test also checks its
//! rows of `docs/conformance.md`, or rewrites them when `CCFL_BLESS=1` is set.

mod array;
mod channel;
mod hub;
mod silicon;
mod table;
mod trace;

use ccfl_rtl::array::{Design, Settings};
use table::Page;

const PAGE: Page = Page::at(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/conformance.md"));

/// The reference design with some parts changed.
fn design(change: impl FnOnce(&mut Design)) -> Settings {
    let mut design = Design::default();
    change(&mut design);
    design.check().expect("the parts are within their ranges")
}

#[test]
fn every_row_of_the_page_comes_from_a_test() {
    PAGE.check_for_orphans();
}
