//! Imports run one way, as `docs/architecture.md` lays out.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// The runtime's parts. Each may import those before it.
const RUNTIME: [&str; 22] = [
    "exact",
    "code",
    "explanation",
    "service_error",
    "path",
    "finding",
    "tally",
    "extras",
    "value",
    "syntax",
    "model",
    "unknown_parts",
    "fix",
    "transliterate",
    "read",
    "xml",
    "json",
    "validate",
    "source",
    "arbitrary",
    "support",
    "leaf",
];
const TRANSPORT: [&str; 7] = ["connection", "recorder", "client", "builder", "services", "journal", "blocking"];
const CLI: [&str; 13] = [
    "exit", "files", "samples", "args", "output", "input", "target", "login", "drawing", "folder", "journals",
    "routing", "commands",
];

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

/// Fails if code in `part`, a folder or file under the package's `src`, imports the module `other`.
fn assert_no_import(package: &str, part: &str, other: &str) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(package).join("src");
    let (parent, name) =
        other.rsplit_once("::").map_or((String::new(), other), |(parent, name)| (format!("{parent}::"), name));
    for file in sources(&root.join(part)) {
        let text = fs::read_to_string(&file).unwrap_or_default();
        let code: String = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        // From a file, this many `super`s lead to the module that holds `part`.
        let holder = root.join(part).parent().unwrap().components().count();
        let depth = file.components().count() - holder - usize::from(file.ends_with("mod.rs"));
        for start in [format!("crate::{parent}"), "super::".repeat(depth)] {
            let imports = code.split(&start).skip(1).filter(|rest| !rest.starts_with("super"));
            let is_it = |rest: &&str| imported_names(rest).any(|imported| imported == name);
            assert_eq!(imports.into_iter().find(is_it).map(|_| other), None, "{} must not import it", file.display());
        }
    }
}

/// The first name of each path in what follows a `::`, which may be a list in braces.
fn imported_names(rest: &str) -> impl Iterator<Item = &str> {
    let list = rest.strip_prefix('{').and_then(|list| list.split('}').next());
    let paths: Vec<&str> = list.map_or(vec![rest], |list| list.split(',').collect());
    paths.into_iter().filter_map(|path| path.trim().split(|sign: char| !sign.is_alphanumeric() && sign != '_').next())
}

/// Each part may import only those before it, and the list must have every part in the folder.
fn assert_layered(package: &str, folder: &str, parts: &[&str]) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(package).join("src").join(folder);
    let stem = |entry: fs::DirEntry| entry.path().file_stem().unwrap().to_string_lossy().into_owned();
    let mut found: Vec<String> = fs::read_dir(root).unwrap().flatten().map(stem).collect();
    found.retain(|name| !["lib", "main", "mod"].contains(&name.as_str()));
    assert_eq!(BTreeSet::from_iter(found.iter().map(String::as_str)), BTreeSet::from_iter(parts.iter().copied()));
    let within =
        |part: &str, separator: &str| if folder.is_empty() { part.to_owned() } else { [folder, part].join(separator) };
    for (index, part) in parts.iter().enumerate() {
        for later in &parts[index + 1..] {
            assert_no_import(package, &within(part, "/"), &within(later, "::"));
        }
    }
}

#[test]
fn a_package_without_a_harness_has_no_unit_tests_since_none_would_run() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let workspace = fs::read_to_string(root.join("Cargo.toml")).unwrap();
    let members = workspace.split_once("members = [").and_then(|(_, rest)| rest.split_once(']')).unwrap().0;
    for package in members.split('"').skip(1).step_by(2).map(|member| root.join(member)) {
        if !fs::read_to_string(package.join("Cargo.toml")).unwrap().contains("\ntest = false") {
            continue;
        }
        for file in sources(&package.join("src")) {
            let text = fs::read_to_string(&file).unwrap_or_default();
            assert!(!text.lines().any(|line| line.trim() == "#[test]"), "{} would never run", file.display());
        }
    }
}

#[test]
fn the_runtime_is_layered() {
    assert_layered("bindings", "runtime", &RUNTIME);
    for (part, independent) in [("json", "xml"), ("validate", "xml"), ("validate", "json")] {
        assert_no_import("bindings", &format!("runtime/{part}"), &format!("runtime::{independent}"));
    }
}

#[test]
fn the_transport_and_the_command_are_layered() {
    assert_layered("transport", "", &TRANSPORT);
    assert_layered("cli", "", &CLI);
    for file in sources(Path::new("../transport/src/connection")) {
        let text = fs::read_to_string(&file).unwrap();
        let services = ["shipping", "label", "pricing", "tracking"].map(|name| format!("tnt_bindings::{name}"));
        assert_eq!(services.iter().find(|service| text.contains(*service)), None, "{}", file.display());
    }
}

#[test]
fn nothing_knows_a_service_but_itself_and_shipping() {
    let folders = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../schemas")).unwrap();
    let parts: Vec<String> = folders.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    for part in &parts {
        assert_no_import("bindings", "runtime", part);
        assert_no_import("bindings", part, "services");
        let may_know = |other: &String| other == part || other == "common" || (other == "shipping" && part != "common");
        parts.iter().filter(|other| !may_know(other)).for_each(|other| assert_no_import("bindings", part, other));
    }
}

#[test]
fn the_journal_decides_without_io_and_its_stores_know_no_record() {
    for (part, unknown) in [
        ("rule", &["async ", "Store", "Client", "::now()"][..]),
        ("answer", &["async ", "Client", "::now()"]),
        ("store", &["order::", "shipping::"]),
    ] {
        for file in sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../transport/src/journal").join(part)) {
            let text = fs::read_to_string(&file).unwrap();
            assert_eq!(unknown.iter().find(|word| text.contains(**word)), None, "{}", file.display());
        }
    }
}
