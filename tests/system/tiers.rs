//! The three tiers of tests, for every test program.
//!
//! | Tier | Runs |
//! | --- | --- |
//! | `cargo test` | what is quick and needs no other program |
//! | `make test` | also what is ignored for being slow or for needing a tool |
//! | `make campaign` | also the tests named `campaign_…`, and all the cases of every test |
//!
//! A test with many cases lists them all, and says with [`Cases`] which the first two tiers take.

// Each test program uses a part of this.
#![allow(dead_code)]

/// `make campaign` sets the variable.
pub fn is_campaign() -> bool {
    std::env::var_os("CCFL_CAMPAIGN").is_some_and(|value| value == "1")
}

/// The second in the campaign, and the first otherwise.
pub fn short_or_long<T>(short: T, long: T) -> T {
    if is_campaign() { long } else { short }
}

/// Chooses among a test's cases. The campaign has them all.
pub trait Cases: IntoIterator + Sized {
    /// The first so many.
    fn few(self, count: usize) -> impl Iterator<Item = Self::Item> {
        self.into_iter().take(short_or_long(count, usize::MAX))
    }

    /// The first, and then every so many. That takes a diagonal through a product of two lists.
    fn one_in(self, step: usize) -> impl Iterator<Item = Self::Item> {
        self.into_iter().step_by(short_or_long(step, 1))
    }
}

impl<T: IntoIterator> Cases for T {}
