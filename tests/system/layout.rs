//! The modules of each library depend one way, and are imported from where they are.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// Each library's folders. One may use only those before it.
const LIBRARIES: [(&str, &[&str]); 3] = [
    ("src", &["hdl", "design", "blocks", "control", "chips", "instrument", "monitors"]),
    ("bsp/src", &["wiring", "protocol", "gateware", "toolchain"]),
    ("sim/src", &["engine", "results", "models", "files", "run", "output", "analysis"]),
];

/// An exported macro has no other path than the crate's root.
const MACROS: [&str; 4] = ["choices", "parts", "states", "with_single_chips"];

type Module = Vec<String>;

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let all = entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|kind| kind == "rs")).collect()
}

/// Each path in the `use` lines at the top level of a file.
fn imports(text: &str) -> Vec<Module> {
    let statements = text.split(";\n").flat_map(|statement| {
        let statement = format!("\n{statement}").replace("\npub use ", "\nuse ");
        Some(statement.split_once("\nuse ")?.1.replace(char::is_whitespace, ""))
    });
    let paths = statements.flat_map(|statement| {
        let (stem, leaves) = statement.split_once('{').unwrap_or((&statement, ""));
        Vec::from_iter(
            leaves.trim_end_matches(['}', ',']).split(',').map(|leaf| format!("{stem}{leaf}")),
        )
    });
    paths.map(|path| path.split("::").map(String::from).collect()).collect()
}

/// Each module of a library, with the full paths of what it imports from that library.
fn modules(root: &str) -> BTreeMap<Module, Vec<Module>> {
    let module = |file: PathBuf| {
        let steps = file.strip_prefix(root).unwrap().with_extension("");
        let steps = steps.iter().map(|step| step.to_string_lossy().into_owned());
        let module: Module = steps.filter(|step| step != "mod").collect();
        let text = fs::read_to_string(file).unwrap();
        let full = |path: Module| match &*path[0] {
            "crate" => Some(path[1..].to_vec()),
            "super" => Some([&module[..module.len() - 1], &path[1..]].concat()),
            child => text.contains(&format!("mod {child};")).then(|| [&module[..], &path].concat()),
        };
        let imported = imports(&text).into_iter().filter_map(full).collect();
        (module, imported)
    };
    files(Path::new(root))
        .into_iter()
        .filter(|file| !file.ends_with("lib.rs"))
        .map(module)
        .collect()
}

#[test]
fn a_folder_uses_only_those_before_it_and_never_the_root() {
    for (root, folders) in LIBRARIES {
        let place = |path: &Module| folders.iter().position(|folder| *folder == path[0]);
        for (module, imported) in modules(root) {
            let own =
                place(&module).unwrap_or_else(|| panic!("{root}: {module:?} is in no folder"));
            for path in imported.iter().filter(|path| !MACROS.contains(&&*path[0])) {
                assert!(
                    place(path).is_some_and(|used| used <= own),
                    "{root}: {module:?} uses {path:?}"
                );
            }
        }
    }
}

#[test]
fn no_two_modules_need_each_other() {
    for (root, _) in LIBRARIES {
        let modules = modules(root);
        // What a folder's `mod.rs` passes on is traced to the module that it comes from.
        let source = |path: &Module| {
            let passed_on = modules.get(&path[..path.len() - 1]).into_iter().flatten();
            let found = passed_on
                .filter(|it| it.starts_with(&path[..path.len() - 1]))
                .find(|it| it.last() == path.last());
            found.unwrap_or(path).clone()
        };
        let mut needs = BTreeSet::new();
        for (module, imported) in &modules {
            for path in imported.iter().map(source) {
                let shared = module.iter().zip(&path).take_while(|(a, b)| a == b).count();
                if shared < module.len().min(path.len()) && modules.contains_key(&path[..=shared]) {
                    needs.insert((module[..=shared].join("::"), path[..=shared].join("::")));
                }
            }
        }
        assert!(needs.len() > 10, "{root}: the imports were not found");
        while let Some(leaf) =
            needs.iter().find(|(_, used)| needs.iter().all(|(user, _)| user != used)).cloned()
        {
            needs.remove(&leaf);
        }
        assert!(needs.is_empty(), "{root} has a circle among {needs:?}");
    }
}
