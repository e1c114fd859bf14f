//! The scenarios that come with ccfl.

use super::Scenario;
use crate::Design;
use crate::input::suggestion;
use anyhow::{Context, Result};

macro_rules! embed {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../scenarios/", $name, ".toml")))),*]
    };
}

const BUILT_IN: &[(&str, &str)] = embed!(
    "start-up",
    "dimming",
    "dimming-vsync",
    "open-lamp-group",
    "open-lamp-individual",
    "broken-lamp",
    "short",
    "brown-out",
    "adc-fault",
    "fault-input"
);

impl Scenario {
    /// The name of each built-in scenario, and what it shows.
    pub fn built_ins() -> impl Iterator<Item = (&'static str, &'static str)> {
        let first_comment =
            |text: &'static str| text.lines().next().unwrap_or_default().trim_start_matches("# ");
        BUILT_IN.iter().map(move |(name, text)| (*name, first_comment(text)))
    }

    /// A built-in scenario, fitted to a design's timers and supply.
    pub fn built_in(name: &str, design: &Design) -> Result<Self> {
        let letters = |name: &str| name.to_lowercase().replace(['-', '_'], "");
        let found = BUILT_IN.iter().find(|(known, _)| letters(known) == letters(name));
        let (name, text) = found.with_context(|| {
            let names: Vec<&str> = Self::built_ins().map(|(name, _)| name).collect();
            format!(
                "{name:?} is neither a file nor a built-in scenario; {}",
                suggestion(name, &names)
            )
        })?;
        Self::parse(text, name, design)
    }
}
