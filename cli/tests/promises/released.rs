//! The fixtures in `released/`.

use std::fs;
use std::path::{Path, PathBuf};

pub const CHIPS: [&str; 6] = ["oz976", "oz965", "oz968", "oz9939", "bit3105", "universal"];

pub fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/promises/released").join(name)
}

/// A chip's default design at `cad1d81`.
pub fn design(chip: &str) -> PathBuf {
    path(&format!("designs/cad1d81/{chip}.toml"))
}

pub fn bytes(name: &str) -> Vec<u8> {
    fs::read(path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// Refuses an empty file, since anything would keep all of its lines.
pub fn lines(name: &str) -> Vec<String> {
    let text = String::from_utf8(bytes(name)).unwrap();
    assert!(!text.is_empty(), "{name} is empty");
    text.lines().map(String::from).collect()
}

/// Today may have more, and in any order.
#[track_caller]
pub fn assert_kept(released: &[String], today: &[String], what: &str) {
    let lost: Vec<_> = released.iter().filter(|line| !today.contains(line)).collect();
    let new: Vec<_> = today.iter().filter(|line| !released.contains(line)).collect();
    assert!(lost.is_empty(), "{what} has lost {lost:#?}\nand gained {new:#?}");
}
