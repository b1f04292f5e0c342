//! Each folder of the runtime imports only from those that `lib.rs` declares before it.

use std::fs;
use std::path::{Path, PathBuf};

fn sources() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("runtime/src")
}

fn layers() -> Vec<String> {
    let root = fs::read_to_string(sources().join("lib.rs")).unwrap();
    let name = |line: &str| {
        Some(
            line.trim_start_matches("pub ")
                .strip_prefix("mod ")?
                .strip_suffix(';')?
                .to_owned(),
        )
    };
    root.lines().filter_map(name).collect()
}

/// Each file of a module, with the number of modules between it and the crate's root.
fn files(module: &Path, depth: usize) -> Vec<(PathBuf, usize)> {
    if !module.is_dir() {
        return vec![(module.with_extension("rs"), depth)];
    }
    let entries = fs::read_dir(module)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    entries
        .flat_map(|path| files(&path, depth + usize::from(!path.ends_with("mod.rs"))))
        .collect()
}

/// The lines that reach the crate's root, and from there anything but these modules. That also
/// catches the root's re-exports, which would hide where an item lives.
fn upward_lines<'a>(code: &'a str, depth: usize, allowed: &[String]) -> Vec<&'a str> {
    let to_root = "super::".repeat(depth + 1);
    let mut upward = Vec::new();
    for line in code
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
    {
        // An indented `super` may belong to an inline module of tests.
        let relative = line
            .strip_prefix("use ")
            .and_then(|path| path.strip_prefix(&to_root));
        let first_segment = |path: &'a str| {
            path.split(|c: char| !c.is_alphanumeric() && c != '_')
                .next()
                .unwrap()
        };
        let mut targets = line
            .split("crate::")
            .skip(1)
            .chain(relative)
            .map(first_segment);
        if targets.any(|target| !allowed.iter().any(|module| module == target)) {
            upward.push(line);
        }
    }
    upward
}

#[test]
fn no_import_goes_upward() {
    let layers = layers();
    assert!(layers.len() > 10, "{layers:?}");
    let mut faults = Vec::new();
    for (place, layer) in layers.iter().enumerate() {
        for (file, depth) in files(&sources().join(layer), 0) {
            let code = fs::read_to_string(&file).unwrap();
            let lines = upward_lines(&code, depth, &layers[..=place]);
            faults.extend(
                lines
                    .iter()
                    .map(|line| format!("{}: {line}", file.display())),
            );
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_checks_share_no_code_with_a_pass_or_a_solver() {
    let mut allowed = layers();
    allowed.retain(|layer| layer != "reformulate" && layer != "solvers");
    for (file, depth) in files(&sources().join("verify"), 0) {
        let code = fs::read_to_string(&file).unwrap();
        assert_eq!(
            upward_lines(&code, depth, &allowed),
            [""; 0],
            "{}",
            file.display()
        );
    }
}

#[test]
fn each_way_to_import_upward_is_seen() {
    let upward = [
        "use crate::model::Model;",
        "use crate::{Model, linalg};",
        "    crate::Error::new()",
        "use super::super::io;",
    ];
    let code = format!(
        "use crate::linalg::dot;\n/// [`crate::Model`]\nuse super::near;\n{}",
        upward.join("\n")
    );
    assert_eq!(upward_lines(&code, 1, &["linalg".to_owned()]), upward);
}
