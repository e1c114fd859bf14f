//! Turns a block into one self-contained Verilog file.
//!
//! rust-hdl writes one module per instance, names it by its path from `top`, and joins names with
//! `$`. This module merges equal modules and renames the rest, so that the file is short, reads
//! well and can share a project with another export. It leaves the logic as it is.

use rust_hdl::prelude::*;
use std::collections::{HashMap, HashSet};

const WRAPPER_NOTE: &str = "// v-- Setting output parameters to net type for wrapped code.";

/// The Verilog of `block`, with `name` as its top module and as the prefix of all the others.
///
/// A port that is a list in Rust, such as `fb[3]`, becomes `fb_3`.
///
/// # Panics
///
/// If `name` is no Verilog identifier, or the block leaves one of its signals undriven.
pub fn export(block: &mut impl Block, name: &str) -> String {
    let is_identifier = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    assert!(is_identifier, "{name:?} cannot name a Verilog module");
    block.connect_all();
    let generated = generate_verilog(block).replace(WRAPPER_NOTE, "");

    let mut modules: Vec<(&str, &str)> = generated
        .split("\nmodule ")
        .skip(1)
        .filter_map(|text| text.split_once("endmodule")?.0.split_once('('))
        .collect();
    // Children first: two parents are equal only once their children have been merged.
    modules.sort_by_key(|(path, _)| std::cmp::Reverse(path.matches('$').count()));

    let mut names: HashMap<&str, String> = HashMap::new();
    let mut unique: Vec<(String, String)> = Vec::new();
    for (path, body) in modules {
        let body = rename_words(body, &names);
        if !unique.iter().any(|(_, known)| *known == body) {
            let is_free = |wanted: &String| unique.iter().all(|(known, _)| known != wanted);
            let chosen = module_names(name, path, &body).find(is_free).unwrap_or_default();
            unique.push((chosen, body.clone()));
        }
        let twin = unique.iter().find(|(_, known)| *known == body);
        names.extend(twin.map(|(twin_name, _)| (path, twin_name.clone())));
    }

    unique.sort();
    let text = unique.iter().map(|(name, body)| format!("module {name}({body}endmodule\n"));
    text.collect::<Vec<_>>().join("\n")
}

/// The names that suit a module, best first: `top$bank$bridges$0` is `<prefix>_bridges`.
fn module_names(prefix: &str, path: &str, body: &str) -> impl Iterator<Item = String> {
    let instance = path.split('$').skip(1).filter(|step| step.parse::<usize>().is_err()).last();
    let best = match instance {
        None => prefix.to_string(),
        Some(_) if body.contains("q <= d;") => format!("{prefix}_register"),
        Some(instance) => format!("{prefix}_{instance}"),
    };
    (1..).map(move |n: u32| if n == 1 { best.clone() } else { format!("{best}_{n}") })
}

/// Gives instances their modules' new names, and turns `$` into `_`.
fn rename_words(body: &str, names: &HashMap<&str, String>) -> String {
    let is_separator = |c: char| !(c.is_ascii_alphanumeric() || c == '_' || c == '$');
    let words: HashSet<&str> = body.split(is_separator).collect();
    let mut spellings: HashMap<String, usize> = HashMap::new();
    words.iter().for_each(|word| *spellings.entry(word.replace('$', "_")).or_default() += 1);

    let rename = |piece: &str| {
        let (word, separator) = piece.split_at(piece.trim_end_matches(is_separator).len());
        let plain = word.replace('$', "_");
        // `hub$state` must keep its `$` in a module that also has a `hub_state`.
        let plain = if spellings.get(&plain) == Some(&1) { &plain } else { word };
        format!("{}{separator}", names.get(word).map_or(plain, String::as_str))
    };
    let renamed: String = body.trim_end().split_inclusive(is_separator).map(rename).collect();
    renamed.lines().map(|line| line.trim_end().to_string() + "\n").collect()
}
