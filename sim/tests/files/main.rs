//! Design and scenario files, as people write them and miswrite them.

mod any_text;
mod designs;
mod scenarios;

use ccfl_sim::{Design, Scenario};

fn scenario(text: &str) -> anyhow::Result<Scenario> {
    Scenario::parse(text, "mine.toml", &Design::default())
}
