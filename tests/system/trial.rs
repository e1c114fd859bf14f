//! Each chip's `trial.toml`, from its folder.

use serde::Deserialize;
use std::path::Path;

#[allow(dead_code)]
#[derive(Deserialize)]
pub struct Dimming {
    pub pin: String,
    pub darkest: f64,
    pub brightest: f64,
}

/// The system tests and those of the commands each use a part of it.
#[allow(dead_code)]
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Trial {
    /// The lamp frequency of the default parts.
    pub frequency: f64,
    /// The chip's own names in `ch0`.
    pub waveforms: String,
    pub dimming: Dimming,
    /// The light when the host asks for half.
    pub light_at_half: f64,
    #[serde(default)]
    pub settles_within: f64,
    #[serde(default)]
    pub quick: String,
    #[serde(default)]
    pub hasty: String,
    #[serde(default)]
    pub dims: String,
}

pub fn trial(chip: &str) -> Trial {
    let mut folders =
        Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().map(|root| root.join("src/chips"));
    let chips = folders.find(|folder| folder.is_dir()).unwrap();
    let folder = if chip == ccfl_sim::Design::default().chip() { "array" } else { chip };
    let text = std::fs::read_to_string(chips.join(folder).join("trial.toml"));
    toml::from_str(&text.unwrap_or_else(|error| panic!("the {chip} needs a trial.toml: {error}")))
        .unwrap()
}
