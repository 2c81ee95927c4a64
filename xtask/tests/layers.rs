//! Imports run one way, as `docs/architecture.md` lays out.

use std::fs;
use std::path::{Path, PathBuf};

/// The runtime's parts. Each may import those before it.
const RUNTIME: [&str; 20] = [
    "exact",
    "list",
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
    "transliterate",
    "unknown_parts",
    "fix",
    "read",
    "xml",
    "json",
    "validate",
    "source",
];

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

/// Fails if code in `part`, a folder or file under `bindings/src`, names `crate::{other}`.
fn assert_ignorant(part: &str, other: &str) {
    for file in sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../bindings/src").join(part)) {
        let text = fs::read_to_string(&file).unwrap_or_default();
        let mut code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
        let names = |line: &&str| ["::", ";"].iter().any(|end| line.contains(&format!("crate::{other}{end}")));
        assert_eq!(code.find(names), None, "{} must not know {other}", file.display());
    }
}

#[test]
fn the_bindings_have_no_unit_tests_since_none_would_run() {
    for file in sources(Path::new("../bindings/src")) {
        assert!(!fs::read_to_string(&file).unwrap_or_default().contains("#[test]"), "{}", file.display());
    }
}

#[test]
fn the_runtime_is_layered() {
    for (index, part) in RUNTIME.iter().enumerate() {
        assert!(sources(&Path::new("../bindings/src/runtime").join(part))[0].exists(), "{part} is gone");
        for above in &RUNTIME[index + 1..] {
            assert_ignorant(&format!("runtime/{part}"), &format!("runtime::{above}"));
        }
    }
}

#[test]
fn nothing_knows_a_service_but_itself_and_shipping() {
    let folders = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../schemas")).unwrap();
    let parts: Vec<String> = folders.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    for part in &parts {
        assert_ignorant("runtime", part);
        assert_ignorant(part, "services");
        let may_know = |other: &String| other == part || other == "common" || (other == "shipping" && part != "common");
        parts.iter().filter(|other| !may_know(other)).for_each(|other| assert_ignorant(part, other));
    }
}

#[test]
fn the_journal_decides_without_io_and_its_stores_know_no_record() {
    for (part, unknown) in [
        ("decide", &["async ", "Store", "Client", "::now()"][..]),
        ("snapshot", &["async ", "Store", "Client", "::now()"]),
        ("session", &["Client"]),
        ("records", &["decide::", "snapshot::"]),
        ("store", &["records::", "tnt_bindings"]),
    ] {
        for file in sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../transport/src/journal").join(part)) {
            let text = fs::read_to_string(&file).unwrap();
            assert_eq!(unknown.iter().find(|word| text.contains(**word)), None, "{}", file.display());
        }
    }
}
