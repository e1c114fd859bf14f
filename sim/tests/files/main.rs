//! Design and scenario files, as people write them and miswrite them.

mod any_text;
mod designs;
mod findings;
mod printed;
mod ratings;
mod scenarios;
mod stages;

use ccfl_sim::{Design, Scenario};

fn design(text: &str) -> Design {
    Design::parse(text, "mine.toml").unwrap()
}

fn design_error(text: &str) -> String {
    Design::parse(text, "mine.toml").map(drop).expect_err(text).to_string()
}

fn scenario(text: &str) -> anyhow::Result<Scenario> {
    Scenario::parse(text, "mine.toml", &Design::default())
}
