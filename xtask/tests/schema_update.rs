//! Schema updates from end to end, in a copy of the workspace that is regenerated and compiled.
//!
//! A real update rewrites our XSDs with no groups, no includes and other type names. So these tests must not rely on
//! any of those.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use tempfile::TempDir;

const REQUEST_XSD: &str = "ShipmentRequestIN.xsd";
const RESULT_XSD: &str = "ShipmentResponseOUT.xsd";
const OUR_OWN_XSD: &str = "PrintDocuments.xsd";
const VENDORS_WORDS: &str = "All rights reserved";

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

fn xsds_in(folder: &Path) -> Vec<String> {
    let names = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names.filter(|name| name.ends_with(".xsd")).collect()
}

/// The text between the first `start` and the next `end`.
fn between<'a>(text: &'a str, start: &str, end: &str) -> Option<&'a str> {
    Some(text.split_once(start)?.1.split_once(end)?.0)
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
        workspace.publish("shipping");
        workspace
    }

    /// Every crate, with no vendor's XSDs yet.
    fn whole() -> Self {
        let workspace = Self(tempfile::tempdir().unwrap());
        let entries = fs::read_dir(checkout()).unwrap().flatten();
        for entry in entries.filter(|entry| !["target", ".git"].iter().any(|name| entry.file_name() == *name)) {
            copy(&entry.path(), &workspace.0.path().join(entry.file_name()));
        }
        workspace
    }

    /// Puts a copy of one service's XSDs in `vendor`.
    fn publish(&self, service: &str) {
        let ours = self.path("schemas").join(service);
        fs::create_dir(self.path("vendor")).unwrap();
        for name in xsds_in(&ours).iter().filter(|name| *name != OUR_OWN_XSD) {
            copy(&ours.join(name), &self.path("vendor").join(name));
        }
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

    /// Gives a string element of the vendor's request some facets, wherever it is declared.
    fn restrict(&self, name: &str, occurs: &str, facets: &str) {
        let restricted =
            format!(r#"<xs:simpleType><xs:restriction base="xs:string">{facets}</xs:restriction></xs:simpleType>"#);
        let (from, to) = (
            format!(r#"name="{name}" type="xs:string"{occurs}/>"#),
            format!(r#"name="{name}"{occurs}>{restricted}</xs:element>"#),
        );
        let request = format!("vendor/{REQUEST_XSD}");
        assert!(self.read(&request).contains(&from), "{request} lacks {from}");
        fs::write(self.path(&request), self.read(&request).replace(&from, &to)).unwrap();
    }

    fn xtask(&self, arguments: &str) -> std::io::Result<Output> {
        Command::new(env!("CARGO_BIN_EXE_xtask"))
            .args(arguments.split(' '))
            .args(["--root", "."])
            .current_dir(self.path(""))
            .output()
    }

    fn cargo_test(&self, arguments: &[&str]) -> std::io::Result<Output> {
        // The copies share a target folder, and with it the names of their test programs.
        static TURN: Mutex<()> = Mutex::new(());
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        // Cargo goes by dates, and would take the other copy's newer build for this one's.
        let root = fs::File::options().append(true).open(self.path("bindings/src/lib.rs"))?;
        root.set_modified(SystemTime::now())?;
        let mut command = Command::new(env!("CARGO"));
        command.args(["test", "--offline", "--target-dir", concat!(env!("CARGO_TARGET_TMPDIR"), "/schema-update")]);
        command.args(arguments).current_dir(self.path("")).output()
    }
}

/// One place of a shared type grows, and new elements have the tags of existing types.
fn grow_in_ways_that_once_failed(workspace: &Workspace) {
    let (request, result) = (format!("vendor/{REQUEST_XSD}"), format!("vendor/{RESULT_XSD}"));
    let text = workspace.read(&request);
    let (before, receiver) = text.split_at(text.find(r#"<xs:complexType name="Receiver">"#).unwrap());
    let address = between(&text, r#"<xs:group name="Address">"#, "</xs:group>").unwrap_or_default();
    let receiver = receiver.replacen(r#"<xs:group ref="Address"/>"#, address, 1);
    let city = r#"<xs:element name="CITY""#;
    let receiver =
        receiver.replacen(city, &format!(r#"<xs:element name="FLOOR" type="xs:string" minOccurs="0"/>{city}"#), 1);
    fs::write(workspace.path(&request), format!("{before}{receiver}<!-- {VENDORS_WORDS} -->")).unwrap();
    let base = between(&text, r#"name="LABEL" type=""#, "\"").unwrap();
    let extension =
        format!(r#"<xs:extension base="{base}"><xs:attribute name="size" type="xs:string"/></xs:extension>"#);
    let label = format!("<xs:complexType><xs:complexContent>{extension}</xs:complexContent></xs:complexType>");
    workspace.edit(
        &request,
        &format!(r#"name="LABEL" type="{base}" minOccurs="0"/>"#),
        &format!(r#"name="LABEL" minOccurs="0">{label}</xs:element>"#),
    );
    let with_value = |tag: &str| {
        format!(
            r#"<xs:element name="{tag}" minOccurs="0"><xs:complexType><xs:attribute name="value"/></xs:complexType></xs:element>"#
        )
    };
    let error = r#"<xs:element name="ERROR" type="Error" minOccurs="0" maxOccurs="unbounded"/>"#;
    let message = r#"<xs:element name="message" type="xs:string" minOccurs="0"/>"#;
    let customs = format!(
        r#"<xs:element name="CUSTOMS" minOccurs="0"><xs:complexType><xs:sequence>{error}</xs:sequence></xs:complexType></xs:element>"#
    );
    let anchor = r#"<xs:element name="GROUPCODE""#;
    workspace.edit(
        &result,
        anchor,
        &format!("{}{}{message}{customs}{anchor}", with_value("TOTALS"), with_value("AMOUNT")),
    );
}

fn move_the_references_type_to_its_own_file(workspace: &Workspace) {
    let request = format!("vendor/{REQUEST_XSD}");
    let text = workspace.read(&request);
    let start_tag = format!("<xs:schema{}>", between(&text, "<xs:schema", ">").unwrap());
    let key = r#"<xs:simpleType name="Key"><xs:restriction base="xs:string"/></xs:simpleType>"#;
    fs::write(workspace.path("vendor/keys.xsd"), format!("{start_tag}{key}</xs:schema>")).unwrap();
    let old_type = between(&text, r#"name="CONREF" type=""#, "\"").unwrap();
    let text = text.replace(&format!(r#"name="CONREF" type="{old_type}""#), r#"name="CONREF" type="Key""#);
    let text = text.replacen(&start_tag, &format!(r#"{start_tag}<xs:include schemaLocation="keys.xsd"/>"#), 1);
    fs::write(workspace.path(&request), text).unwrap();
}

#[test]
fn versioned_files_with_no_difference_change_nothing() {
    let workspace = Workspace::new();
    move_the_references_type_to_its_own_file(&workspace);
    let vendor = workspace.path("vendor");
    for name in xsds_in(&vendor) {
        fs::rename(vendor.join(&name), vendor.join(name.replace(".xsd", "_v3.9.xsd"))).unwrap();
    }
    let ours = || {
        fs::read_dir(workspace.path("schemas/shipping"))
            .unwrap()
            .map(|entry| fs::read(entry.unwrap().path()).unwrap())
            .collect::<Vec<_>>()
    };
    let before = ours();
    expect(workspace.xtask("schema-update vendor"), true, &["No differences"]);
    assert!(ours() == before);
    workspace.edit(
        "vendor/keys_v3.9.xsd",
        r#"base="xs:string"/>"#,
        r#"base="xs:string"><xs:maxLength value="9"/></xs:restriction>"#,
    );
    expect(
        workspace.xtask("schema-update vendor"),
        true,
        &["CONSIGNMENT/CONREF: max_length is 9", "need attention", "bindings/tests/it/request.xml"],
    );
    expect(workspace.xtask("schema-diff vendor"), true, &["No differences"]);
}

#[test]
#[ignore = "it builds the bindings again; `cargo xtask slow-tests` runs it"]
fn edited_tables_of_format_1_still_build() {
    let workspace = Workspace::new();
    copy(&checkout().join("codegen/tests/format-1"), &workspace.path("schemas/shipping"));
    let own = r#"{ name = "NIGHT", text = "29N", doc = "Agreed with our depot." }, { name = "EXPRESS","#;
    workspace.edit("schemas/shipping/constraints.toml", r#"{ name = "EXPRESS","#, own);
    expect(workspace.xtask("codegen"), true, &[]);
    let test = r#"#[test] fn kept() { assert_eq!(tnt_bindings::shipping::Service::NIGHT, "29N"); }"#;
    fs::write(workspace.path("bindings/tests/edited.rs"), test).unwrap();
    expect(workspace.cargo_test(&["--test", "edited"]), true, &["1 passed"]);
}

#[test]
#[ignore = "it builds the bindings again; `cargo xtask slow-tests` runs it"]
fn a_grown_schema_is_enforced_and_old_programs_still_build() {
    let workspace = Workspace::new();
    expect(workspace.xtask("schema-diff vendor"), true, &["No differences"]);
    let anchor = r#"<xs:element name="SERVICE""#;
    workspace.edit(
        &format!("vendor/{REQUEST_XSD}"),
        anchor,
        &format!(r#"<xs:element name="CARBON_OFFSET" type="xs:decimal" minOccurs="0"/>{anchor}"#),
    );
    grow_in_ways_that_once_failed(&workspace);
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
    expect(workspace.xtask("schema-update vendor"), true, &["give the new rows", "docs/fields.md"]);
    expect(workspace.xtask("codegen --check"), true, &[]);
    expect(workspace.xtask("schema-diff vendor"), true, &["No differences"]);
    assert!(!workspace.read(&format!("schemas/shipping/{REQUEST_XSD}")).contains(VENDORS_WORDS));

    // The crate's own helpers and tests are the programs written against the old bindings.
    copy(&checkout().join("xtask/tests/schema_update/updated.rs"), &workspace.path("bindings/tests/updated.rs"));
    expect(workspace.cargo_test(&["--test", "updated"]), true, &["3 passed"]);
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
#[ignore = "it builds the workspace again; `cargo xtask slow-tests` runs it"]
fn new_optional_fields_leave_a_workspace_that_passes_its_tests() {
    let workspace = Workspace::whole();
    let places = [
        ("shipping", REQUEST_XSD, "SERVICE"),
        ("shipping", REQUEST_XSD, "COLLECTION"),
        ("shipping", RESULT_XSD, "SUCCESS"),
        ("label", "LabelRequest.xsd", "termsOfPayment"),
        ("label", "LabelResponse.xsd", "cashAmount"),
        ("pricing", "PriceRequest.xsd", "account"),
        ("pricing", "PriceResponse.xsd", "totalPrice"),
        ("tracking", "TrackResponse.xsd", "CustomerReference"),
    ];
    for (service, file, neighbour) in places {
        workspace.publish(service);
        let anchor = format!(r#"<xs:element name="{neighbour}""#);
        let element = format!(r#"<xs:element name="BEFORE_{neighbour}" type="xs:string" minOccurs="0"/>"#);
        workspace.edit(&format!("vendor/{file}"), &anchor, &format!("{element}{anchor}"));
        expect(workspace.xtask("schema-update vendor"), true, &["The update is complete"]);
        fs::remove_dir_all(workspace.path("vendor")).unwrap();
    }
    expect(workspace.cargo_test(&["--workspace"]), true, &["test a_new_optional_field_gets_its_rows ... ok"]);
}

#[track_caller]
fn expect_no_update(file: &str, from: &str, to: &str, advice: &str) {
    let workspace = Workspace::new();
    workspace.edit(&format!("vendor/{file}"), from, to);
    expect(workspace.xtask("schema-update vendor"), false, &[advice, "nothing was changed"]);
    expect(workspace.xtask("codegen --check"), true, &[]);
    expect(workspace.xtask("schema-diff vendor"), false, &[]);
}

#[test]
fn the_fixtures_of_stored_formats_are_not_listed_for_editing() {
    let workspace = Workspace::new();
    for folder in ["samples", "format-1", "journal-2", "recording-1"] {
        fs::create_dir(workspace.path(folder)).unwrap();
        fs::write(workspace.path(folder).join("mine.xml"), "<ESHIPPER><ARTICLE><EMRN>1</EMRN></ARTICLE>").unwrap();
    }
    fs::write(workspace.path("samples/other-mine.xml"), "<ESHIPPER><ARTICLE><EMRNS>1</EMRNS></ARTICLE>").unwrap();
    workspace.restrict("EMRN", r#" minOccurs="0""#, r#"<xs:maxLength value="9"/>"#);
    let listed = String::from_utf8(workspace.xtask("schema-diff vendor").unwrap().stdout).unwrap();
    let mine: Vec<&str> = listed.lines().filter(|line| line.contains("mine.xml")).collect();
    assert!(matches!(mine[..], [only] if only.contains("samples")), "{listed}");
}

#[test]
fn an_update_that_fixes_an_erratum_is_compatible_and_removes_it() {
    let workspace = Workspace::new();
    let (errata, code) = ("schemas/shipping/errata.toml", "bindings/src/shipping/generated/mod.rs");
    let before = [errata, code].map(|name| workspace.read(name));
    workspace.edit(&format!("vendor/{RESULT_XSD}"), r#"name="GROUPCODE""#, r#"name="GROUPCODE" minOccurs="0""#);
    expect(workspace.xtask("schema-update vendor"), true, &["compatible  document/GROUPCODE"]);
    let listed = |text: &str| text.matches("\"document/GROUPCODE\"").count();
    assert_eq!((listed(&workspace.read(errata)) + 1, &workspace.read(code)), (listed(&before[0]), &before[1]));
    expect(workspace.xtask("codegen --check"), true, &[]);
}

#[test]
fn a_new_optional_field_gets_its_rows() {
    let (workspace, anchor) = (Workspace::new(), r#"<xs:element name="SERVICE""#);
    let element = r#"<xs:element name="TRIAL_FIELD" type="xs:decimal" minOccurs="0"/>"#;
    workspace.edit(&format!("vendor/{REQUEST_XSD}"), anchor, &format!("{element}{anchor}"));
    expect(workspace.xtask("schema-update vendor"), true, &["optional:", "If DETAILS/TRIAL_FIELD"]);
    assert!(workspace.read("schemas/shipping/constraints.toml").contains("[type.Details.field.TRIAL_FIELD]"));
    assert!(workspace.read("docs/fields.md").contains("| `DETAILS/TRIAL_FIELD` |"));
    let checked = workspace.xtask("codegen --check").unwrap();
    assert!(checked.status.success() && !String::from_utf8_lossy(&checked.stderr).contains("TRIAL_FIELD"));
}

#[test]
fn a_new_field_never_takes_the_name_of_another() {
    let (workspace, anchor) = (Workspace::new(), r#"<xs:element name="CONTYPE""#);
    let element = r#"<xs:element name="KIND" type="xs:string" minOccurs="0"/>"#;
    workspace.edit(&format!("vendor/{REQUEST_XSD}"), anchor, &format!("{element}{anchor}"));
    expect(workspace.xtask("schema-update vendor"), true, &["The update is complete"]);
    assert!(workspace.read("schemas/shipping/constraints.toml").contains(r#"name = "kind_value""#));
}

#[test]
fn a_field_that_tnt_takes_over_from_an_erratum_keeps_its_place() {
    let (workspace, code) = (Workspace::new(), "bindings/src/shipping/generated/consignment.rs");
    let (before, request) = (workspace.read(code), format!("vendor/{REQUEST_XSD}"));
    let text = workspace.read(&request);
    let anchor = format!(r#"name="PACKAGE"{}/>"#, between(&text, r#"name="PACKAGE""#, "/>").unwrap());
    let element = r#"<xs:element name="INCOTERMS" type="xs:string" minOccurs="0"/>"#;
    workspace.edit(&request, &anchor, &format!("{anchor}{element}"));
    expect(workspace.xtask("schema-update vendor"), true, &["compatible", "INCOTERMS"]);
    assert!(workspace.read(code) == before);
}

#[test]
fn an_erratum_that_removes_an_attribute_expires_with_it() {
    let (workspace, errata) = (Workspace::new(), "schemas/tracking/errata.toml");
    fs::remove_dir_all(workspace.path("vendor")).unwrap();
    workspace.publish("tracking");
    let text = workspace.read("vendor/TrackRequest.xsd");
    let attribute = text.lines().find(|line| line.contains("podImage")).unwrap();
    workspace.edit("vendor/TrackRequest.xsd", attribute, "");
    expect(workspace.xtask("schema-update vendor"), true, &["The update is complete"]);
    assert!(!workspace.read(errata).contains("podImage") && workspace.read(errata).contains("proof-of-delivery"));
}

#[test]
fn xsds_are_found_in_subfolders_and_missing_ones_are_named() {
    let workspace = Workspace::new();
    move_the_references_type_to_its_own_file(&workspace);
    workspace.restrict("EMRN", r#" minOccurs="0""#, r#"<xs:maxLength value="9"/>"#);
    workspace.edit(&format!("vendor/{REQUEST_XSD}"), "keys.xsd", "../shared%20keys.xsd");
    fs::create_dir(workspace.path("vendor/requests")).unwrap();
    let rename = |from: &str, to: &str| fs::rename(workspace.path("vendor").join(from), workspace.path(to)).unwrap();
    rename(REQUEST_XSD, &format!("vendor/requests/{REQUEST_XSD}"));
    rename("keys.xsd", "vendor/shared keys.xsd");
    rename(RESULT_XSD, "elsewhere.xsd");
    fs::write(workspace.path("vendor/._keys.xsd"), [0, 5, 22, 7, 0xFF]).unwrap();
    expect(workspace.xtask("schema-diff vendor"), false, &["EMRN: max_length is 9", "not compared", RESULT_XSD]);
    copy(&workspace.path("elsewhere.xsd"), &workspace.path("vendor").join(REQUEST_XSD));
    expect(workspace.xtask("schema-diff vendor"), false, &["has the same name"]);
}

#[test]
fn a_message_stays_one_when_another_refers_to_it() {
    let (workspace, anchor) = (Workspace::new(), r#"<xs:element name="GROUPCODE""#);
    let part = r#"<xs:element ref="runtime_error" minOccurs="0"/>"#;
    workspace.edit(&format!("vendor/{RESULT_XSD}"), anchor, &format!("{part}{anchor}"));
    expect(workspace.xtask("schema-update vendor"), true, &["document/runtime_error: added", "The update is complete"]);
}

#[test]
fn a_global_element_that_is_part_of_a_reply_is_no_message() {
    let workspace = Workspace::new();
    fs::remove_file(workspace.path("vendor").join(RESULT_XSD)).unwrap();
    let part = r#"<xs:element name="PRICE" type="xs:string"/></xs:schema>"#;
    workspace.edit(&format!("vendor/{REQUEST_XSD}"), "</xs:schema>", part);
    expect(workspace.xtask("schema-diff vendor"), true, &["No differences"]);
}

#[test]
fn an_update_that_removes_an_element_with_a_row_changes_nothing() {
    let element = r#"<xs:element name="EMRN" type="xs:string" minOccurs="0"/>"#;
    expect_no_update(REQUEST_XSD, element, "", "type.Article.field.EMRN: this row matches nothing");
}

#[test]
fn a_new_message_gets_its_rows() {
    let workspace = Workspace::new();
    let root = r#"<xs:element name="WARNING"><xs:complexType><xs:attribute name="code"/></xs:complexType></xs:element></xs:schema>"#;
    workspace.edit(&format!("vendor/{RESULT_XSD}"), "</xs:schema>", root);
    expect(workspace.xtask("schema-update vendor"), true, &["WARNING: added, as a new message"]);
    expect(workspace.xtask("codegen --check"), true, &[]);
}

#[test]
fn a_folder_with_two_services_is_refused() {
    let workspace = Workspace::new();
    copy(&workspace.path("schemas/tracking/TrackRequest.xsd"), &workspace.path("vendor/TrackRequest.xsd"));
    expect(workspace.xtask("schema-update vendor"), false, &["both shipping and tracking"]);
}

#[test]
fn a_limit_that_the_table_has_already_is_compatible_even_in_utf_16() {
    let workspace = Workspace::new();
    workspace.restrict("CITY", "", r#"<xs:maxLength value="60"/>"#);
    let request = format!("vendor/{REQUEST_XSD}");
    let text = format!("\u{FEFF}{}", workspace.read(&request).replace("UTF-8", "UTF-16"));
    fs::write(workspace.path(&request), Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes))).unwrap();
    let listed = String::from_utf8(workspace.xtask("schema-diff vendor").unwrap().stdout).unwrap();
    assert!(listed.contains("CITY: max_length is 60") && !listed.contains("breaking"), "{listed}");
}
