//! The scenarios that come with ccfl.

use super::Scenario;
use super::file::polarity_line;
use crate::files::design::Design;
use crate::files::input::suggestion;
use anyhow::{Context, Result};
use include_dir::{Dir, File, include_dir};

/// A folder for each chip, and those that chips share. A chip's own scenario wins.
static FOLDER: Dir = include_dir!("$CARGO_MANIFEST_DIR/scenarios");

/// Each of a design's scenarios by name, with its text.
fn texts(design: &Design) -> Vec<(&'static str, &'static str)> {
    let folders = [Some(design.chip()), design.controller.description().shared_scenarios];
    let folders = folders.into_iter().flatten().filter_map(|name| FOLDER.get_dir(name));
    let named =
        |file: &'static File| Some((file.path().file_stem()?.to_str()?, file.contents_utf8()?));
    let mut texts: Vec<_> = folders.flat_map(Dir::files).filter_map(named).collect();
    texts.sort_by_key(|(name, _)| *name);
    texts.dedup_by_key(|(name, _)| *name);
    texts
}

impl Scenario {
    /// The name of each built-in scenario of a design's chip, and what it shows.
    pub fn built_ins(design: &Design) -> Vec<(&'static str, &'static str)> {
        let first_comment =
            |text: &'static str| text.lines().next().unwrap_or_default().trim_start_matches("# ");
        texts(design).into_iter().map(|(name, text)| (name, first_comment(text))).collect()
    }

    /// A built-in scenario, fitted to a design's timers and supply.
    pub fn built_in(name: &str, design: &Design) -> Result<Self> {
        let letters = |name: &str| name.to_lowercase().replace(['-', '_'], "");
        let texts = texts(design);
        let found = texts.iter().find(|(known, _)| letters(known) == letters(name));
        let (name, text) = found.with_context(|| {
            let names: Vec<&str> = texts.iter().map(|(name, _)| *name).collect();
            let (chip, choices) = (design.chip(), suggestion(name, &names));
            format!("{name:?} is neither a file nor a built-in scenario of the {chip}; {choices}")
        })?;
        let mut scenario = Self::parse(&[polarity_line(design), text].concat(), name, design)?;
        scenario.expectations.retain(|it| it.suits(&design.controller.description().extras));
        Ok(scenario)
    }
}
