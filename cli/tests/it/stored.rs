//! What users stored with a release. The files in `format-1` were written by it: never change them.

use std::path::{Path, PathBuf};

use crate::Desk;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/it/format-1").join(name)
}

fn copy(desk: &Desk, name: &str, to: &str) {
    std::fs::create_dir_all(desk.path(to).parent().unwrap()).unwrap();
    std::fs::copy(fixture(name), desk.path(to)).unwrap();
}

#[test]
fn a_folder_and_a_result_of_format_1_still_open() {
    let desk = Desk::new();
    copy(&desk, "request.json", "request.json");
    copy(&desk, "record.json", "out/record.json");
    copy(&desk, "result.xml", "out/result.xml");
    copy(&desk, "result.json", "result.json");
    desk.run("ship request.json --sandbox --out out").expect(0, &["submitted before", "GE123456785NL"]);
    assert_eq!(
        desk.run("convert result.json --to xml").expect(0, &["<NEW"]).out,
        desk.run("convert out/result.xml --to xml").out
    );
    desk.write("out/record.json", &desk.read("out/record.json").replace("\"format\": 1", "\"format\": 2"));
    desk.run("ship request.json --sandbox --out out").expect(2, &["newer tnt"]);
}

#[test]
fn the_documents_in_a_folder_of_format_1_still_print() {
    let desk = Desk::new();
    copy(&desk, "uk-request.xml", "request.xml");
    for name in ["record.json", "result.xml", "label.xml", "connote.xml", "manifest.xml"] {
        copy(&desk, &format!("uk-folder/{name}"), &format!("out/{name}"));
    }
    let shown =
        ["submitted before", "tea-2207: 700000013, created, booked", "label.pdf", "connote.pdf", "manifest.pdf"];
    desk.run("ship request.xml --sandbox --now 2030-01-01T08:00 --out out").expect(0, &shown);
}

#[test]
fn every_key_of_a_json_request_of_format_1_still_opens() {
    let desk = Desk::new();
    copy(&desk, "every-field.json", "request.json");
    let stored: serde_json::Value = serde_json::from_str(&desk.read("request.json")).unwrap();
    assert_eq!(desk.run("convert request.json --to json").expect(0, &[]).json(), stored);
}
