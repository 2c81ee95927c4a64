//! Schema updates from end to end, in a copy of the workspace that is regenerated and compiled.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

const REQUEST_XSD: &str = "ShipmentRequestIN.xsd";

struct Workspace(TempDir);

fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn copy(from: &Path, to: &Path) {
    if from.is_dir() {
        fs::create_dir_all(to).unwrap();
        fs::read_dir(from).unwrap().flatten().for_each(|entry| copy(&entry.path(), &to.join(entry.file_name())));
    } else {
        // Not `fs::copy`: Cargo must see these files as new.
        fs::write(to, fs::read(from).unwrap()).unwrap();
    }
}

#[track_caller]
fn expect(output: std::io::Result<Output>, succeeds: bool, parts: &[&str]) {
    let output = output.unwrap();
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert_eq!(output.status.success(), succeeds, "{printed}");
    parts.iter().for_each(|part| assert!(printed.contains(part), "{part:?} is not in {printed}"));
}

impl Workspace {
    /// The bindings and their sources, and the vendor's next XSDs in `vendor`.
    fn new() -> Self {
        let workspace = Self(tempfile::tempdir().unwrap());
        for name in ["schemas", "bindings", "codegen/derive", "docs", "Cargo.toml", "Cargo.lock", "rustfmt.toml"] {
            copy(&checkout().join(name), &workspace.path(name));
        }
        let manifest = workspace.read("Cargo.toml");
        let shared = &manifest[manifest.find("[workspace.package]").unwrap()..];
        fs::write(
            workspace.path("Cargo.toml"),
            format!("[workspace]\nresolver = \"3\"\nmembers = [\"bindings\"]\n\n{shared}"),
        )
        .unwrap();
        fs::create_dir(workspace.path("vendor")).unwrap();
        for name in [REQUEST_XSD, "ShipmentResponseOUT.xsd", "commonDefinitions.xsd"] {
            copy(&workspace.path("schemas/shipping").join(name), &workspace.path("vendor").join(name));
        }
        workspace
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn edit(&self, name: &str, from: &str, to: &str) {
        assert!(self.read(name).contains(from), "{name} lacks {from}");
        fs::write(self.path(name), self.read(name).replacen(from, to, 1)).unwrap();
    }

    /// Gives a string element of the vendor's request some facets.
    fn restrict(&self, name: &str, occurs: &str, facets: &str) {
        let restricted =
            format!(r#"<xs:simpleType><xs:restriction base="xs:string">{facets}</xs:restriction></xs:simpleType>"#);
        let (from, to) = (
            format!(r#"name="{name}" type="xs:string"{occurs}/>"#),
            format!(r#"name="{name}"{occurs}>{restricted}</xs:element>"#),
        );
        self.edit(&format!("vendor/{REQUEST_XSD}"), &from, &to);
    }

    fn xtask(&self, arguments: &str) -> std::io::Result<Output> {
        Command::new(env!("CARGO_BIN_EXE_xtask"))
            .args(arguments.split(' '))
            .args(["--root", "."])
            .current_dir(self.path(""))
            .output()
    }

    fn cargo_test(&self, arguments: &[&str]) -> std::io::Result<Output> {
        let mut command = Command::new(env!("CARGO"));
        command.args(["test", "--offline", "--target-dir", concat!(env!("CARGO_TARGET_TMPDIR"), "/schema-update")]);
        command.args(arguments).current_dir(self.path("")).output()
    }
}

#[test]
fn a_grown_schema_is_enforced_and_old_programs_still_build() {
    let workspace = Workspace::new();
    expect(workspace.xtask("schema-diff vendor"), true, &["No differences"]);
    let anchor = r#"<xs:element name="SERVICE""#;
    workspace.edit(
        &format!("vendor/{REQUEST_XSD}"),
        anchor,
        &format!(r#"<xs:element name="CARBON_OFFSET" type="xs:decimal" minOccurs="0"/>{anchor}"#),
    );
    workspace.restrict("HTS", "", r#"<xs:maxLength value="10"/>"#);
    workspace.restrict(
        "PACKINGGROUP",
        r#" minOccurs="0""#,
        r#"<xs:enumeration value="I"/><xs:enumeration value="II"/>"#,
    );
    let listed = [
        "compatible  ESHIPPER/CONSIGNMENTBATCH/CONSIGNMENT/DETAILS/CARBON_OFFSET: added",
        "ARTICLE/HTS: max_length is 10",
        "PACKINGGROUP: allows I, II",
    ];
    expect(workspace.xtask("schema-diff vendor"), false, &listed);
    expect(workspace.xtask("codegen --check --xsd vendor"), false, &["+    pub carbon_offset: Option<Decimal>,"]);
    expect(
        workspace.xtask("schema-update vendor"),
        true,
        &["notice: ESHIPPER/CONSIGNMENTBATCH/CONSIGNMENT/DETAILS/CARBON_OFFSET has no row"],
    );
    expect(workspace.xtask("codegen --check"), true, &[]);

    // The crate's own helpers and tests are the programs written against the old bindings.
    copy(&checkout().join("xtask/tests/schema_update/updated.rs"), &workspace.path("bindings/tests/updated.rs"));
    expect(workspace.cargo_test(&["--test", "updated"]), true, &["1 passed"]);
    expect(
        workspace.cargo_test(&["--test", "it", "--", "helpers", "reading", "error_codes"]),
        true,
        &["each_code_is_raised"],
    );

    // The same tests go red when a limit in the table is off by one.
    workspace.edit("schemas/shipping/constraints.toml", "limit = 78, code = 613", "limit = 79, code = 613");
    expect(workspace.xtask("codegen"), true, &[]);
    expect(workspace.cargo_test(&["--test", "it", "each_code_is_raised"]), false, &["code 613 after"]);
}

#[test]
fn an_update_that_needs_attention_changes_nothing() {
    let fixed = (
        "ShipmentResponseOUT.xsd",
        r#"type="GroupCode"/>"#,
        r#"type="GroupCode" minOccurs="0"/>"#,
        "document/GROUPCODE is optional in the XSD now",
    );
    let gone = (
        REQUEST_XSD,
        r#"<xs:element name="EMRN" type="xs:string" minOccurs="0"/>"#,
        "",
        "type.Article.field.EMRN: this row matches nothing",
    );
    for (file, from, to, advice) in [fixed, gone] {
        let workspace = Workspace::new();
        workspace.edit(&format!("vendor/{file}"), from, to);
        expect(workspace.xtask("schema-update vendor"), false, &[advice, "nothing was changed"]);
        expect(workspace.xtask("codegen --check"), true, &[]);
        expect(workspace.xtask("schema-diff vendor"), false, &[]);
    }
}
