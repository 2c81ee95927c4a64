//! What users stored with a release. The files in `format-1` were written by it: never change them.

use std::path::{Path, PathBuf};

use tnt_bindings::prelude::*;
use tnt_sandbox::{Fault, Step};
use tnt_transport::journal::fingerprint::{dated, undated};

use crate::depot::{ALL_FILES, Depot};
use crate::reruns::write_three;
use crate::{Desk, NOW, Ran, at_once};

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

/// The hashes are those that the release of format 1 wrote.
#[test]
fn a_request_with_every_field_keeps_its_hashes() {
    let request = Request::from_json(include_str!("format-1/every-field.json")).unwrap();
    assert_eq!(dated(&request, "sandbox"), "579bd4e22dc35a7875426883901cf9ad0b6e54d05e27b572cd19987fab3a763a");
    assert_eq!(undated(&request, "sandbox"), "6ec346acc0e843ac97060b0c4dc655a03ee016815b184324c971bd4ed7ffee68");
}

/// Leaves a folder as the release wrote it: with no journal, and only the keys that its record had.
fn strip_journal(desk: &Desk, folder: &str) {
    let name = format!("{folder}/record.json");
    let mut record: serde_json::Map<String, serde_json::Value> = serde_json::from_str(&desk.read(&name)).unwrap();
    for name in ["data".to_owned(), format!("{folder}/.orders")] {
        std::fs::remove_dir_all(desk.path(&name)).unwrap();
    }
    drop(std::fs::remove_file(desk.path("shipments/.latest-order")));
    let released: serde_json::Value = serde_json::from_slice(&std::fs::read(fixture("record.json")).unwrap()).unwrap();
    record.retain(|key, _| released.get(key).is_some());
    desk.write(&name, &serde_json::to_string(&record).unwrap());
}

#[test]
fn a_folder_with_no_journal_guards_in_every_state() {
    let states = [
        (Step::Submit, Fault::Stall(std::time::Duration::ZERO), 0, 0, ALL_FILES),
        (Step::Result, Fault::Http500, 3, 0, ALL_FILES),
        (Step::Result, Fault::StorageError, 3, 0, ALL_FILES),
        (Step::Submit, Fault::DropAfter, 4, 4, "outcome is unknown"),
        // Its follow-up may have been shipped since.
        (Step::Submit, Fault::FailBook, 1, 4, "--resubmit"),
    ];
    at_once(states, |(step, fault, before, after, shown)| {
        let depot = Depot::new();
        depot.sandbox.script(move |now| (now == step).then_some(fault));
        depot.ship("").expect(before, &[]);
        depot.sandbox.script(|_| None);
        strip_journal(&depot.desk, "out");
        for _ in 0..2 {
            depot.ship("").expect(after, &[shown]);
        }
        assert_eq!(depot.submits(), 1, "{fault:?}");
    });
}

#[test]
fn a_folder_with_no_journal_guards_against_its_mended_file() {
    for out in ["", "--out out"] {
        let depot = Depot::new();
        let ship =
            || depot.desk.run(&format!("ship request.xml {} --now {NOW} --allow 303 --json {out}", depot.target));
        write_three(&depot.desk, ["Basel", "", "Basel"]);
        let folder = ship().expect(1, &[]).json()["folder"].as_str().unwrap().to_owned();
        strip_journal(&depot.desk, &folder);
        write_three(&depot.desk, ["Basel"; 3]);
        for _ in 0..2 {
            ship().expect(0, &[&folder, "label.pdf", "label-2.pdf"]);
        }
        assert_eq!(depot.vans(), [(1, 1); 3]);
    }
}

#[test]
fn a_folder_with_no_journal_is_not_taken_for_another_customers() {
    let depot = Depot::new();
    write_three(&depot.desk, ["Basel", "", "Basel"]);
    depot.edit("<CUSTOMERREF>PO-77310</CUSTOMERREF>", "");
    strip_journal(&depot.desk, depot.ship_at(NOW, "--json").expect(1, &[]).json()["folder"].as_str().unwrap());
    write_three(&depot.desk, ["Bern"; 3]);
    for (from, to) in
        [("<CUSTOMERREF>PO-77310</CUSTOMERREF>", ""), ("Sample", "Other"), ("Mustergasse", "Weg"), ("4051", "3011")]
    {
        depot.edit(from, to);
    }
    depot.ship_at(NOW, "").expect(0, &[]);
    assert_eq!(depot.vans(), [(1, 1); 5]);
}

#[test]
fn an_edit_after_the_success_of_a_folder_with_no_journal_is_a_conflict() {
    for (from, to) in [("<TOTALWEIGHT>11.5", "<TOTALWEIGHT>12"), ("Mustergasse", "Musterweg")] {
        let depot = Depot::new();
        strip_journal(&depot.desk, depot.ship_at(NOW, "--json").expect(0, &[]).json()["folder"].as_str().unwrap());
        depot.edit(from, to);
        depot.ship_at(NOW, "").expect(1, &["in conflict", "GE700000013NL"]);
        depot.edit(to, from);
        depot.ship_at(NOW, "").expect(0, &["submitted before", ALL_FILES]);
        assert_eq!(depot.submits(), 1);
    }
}

#[test]
fn another_orders_key_does_not_finish_a_folder_with_no_journal() {
    let depot = Depot::new();
    depot.ship("").expect(0, &[]);
    let key = depot.key();
    depot.edit("Sample Cycles", "Other Cycles");
    depot.sandbox.inject(Step::Submit, Fault::DropBefore);
    depot.ship_at(NOW, "--out lost --new").expect(4, &[]);
    strip_journal(&depot.desk, "lost");
    depot.desk.run(&format!("fetch {key} {} --out lost", depot.target)).expect(0, &[]);
    depot.ship_at(NOW, "--out lost").expect(4, &["outcome is unknown"]);
    let files = depot.ship_at(NOW, "--out lost --resubmit --new --json").expect(0, &[]).json()["files"].to_string();
    assert!(files.contains("label-2.pdf") && !files.contains("label.pdf"), "{files}");
}

/// A desk with the folders and the journal in `journal-1/{name}`, and the options that open them.
fn with_journal_1(name: &str) -> (Depot, &'static str) {
    (with_files_of(&format!("journal-1/{name}")), "--scope https://127.0.0.1:47811/expressconnect/shipping/ship")
}

fn with_files_of(name: &str) -> Depot {
    fn copy_all(from: &Path, to: &Path) {
        std::fs::create_dir_all(to).unwrap();
        for entry in from.read_dir().unwrap().map(Result::unwrap) {
            match entry.path().is_dir() {
                true => copy_all(&entry.path(), &to.join(entry.file_name())),
                false => drop(std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
            }
        }
    }
    let depot = Depot::new();
    copy_all(&fixture("..").join(name), &depot.desk.path(""));
    depot
}

#[test]
fn a_success_in_a_journal_of_format_1_still_guards() {
    let (depot, scope) = with_journal_1("success");
    depot.ship_at(NOW, scope).expect(0, &["submitted before", "label.pdf"]);
    depot.edit("Mustergasse", "Musterweg");
    depot.ship_at(NOW, scope).expect(1, &["in conflict"]);
    depot.desk.run("journal list").expect(0, &["order-1042", "done"]);

    let (later, scope) = with_journal_1("next-day");
    later.ship_at("2027-01-05T08:00", &format!("{scope} --out out --date next")).expect(1, &["give --date 2026-12-30"]);
    assert_eq!((depot.submits(), later.submits()), (0, 0));
}

#[test]
fn what_is_unfinished_in_a_journal_of_format_1_is_finished() {
    let (depot, scope) = with_journal_1("unknown");
    depot.ship(scope).expect(4, &["outcome is unknown"]);
    depot.ship(&format!("{scope} --resubmit")).expect(0, &[ALL_FILES]);

    let (depot, scope) = with_journal_1("partly-failed");
    write_three(&depot.desk, ["Basel"; 3]);
    depot.ship_at(NOW, scope).expect(0, &["skipped", "label-2.pdf"]);
    assert_eq!(depot.sandbox.consignments().iter().map(|stored| &stored.reference).collect::<Vec<_>>(), ["b"]);
}

/// Ships one of the requests that the journals of format 2 were written with, to the same scope.
fn ship_stored(depot: &Depot, name: &str, more: &str) -> Ran {
    std::fs::copy(fixture(&format!("../journal-2/requests/{name}.xml")), depot.desk.path("request.xml")).unwrap();
    let scope = if more.contains("--scope") { String::new() } else { format!("--scope {}", depot.desk.read("url")) };
    depot.ship_at(NOW, &format!("{more} {scope}"))
}

fn states(depot: &Depot, more: &str) -> String {
    let listed = depot.desk.run(&format!("journal list --json {more}")).expect(0, &[]).json();
    let entries = listed["entries"].as_array().unwrap().iter();
    entries.map(|entry| entry["state"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn every_kind_of_folder_journal_of_format_2_still_guards() {
    at_once(
        [
            ("default", "", "shipments/.journal"),
            ("out", "--out NAME", "done/.journal"),
            ("scope", "--scope tnt --journal books", "books"),
        ],
        |(name, options, journal)| {
            let depot = with_files_of(&format!("journal-2/{name}"));
            let ship = |file: &str| ship_stored(&depot, file, &options.replace("NAME", file));
            ship("done").expect(0, &["submitted before", "label.pdf"]);
            ship("in-doubt").expect(4, &["outcome is unknown"]);
            assert!(depot.sandbox.received().is_empty() && depot.desk.path(journal).join("locks").is_file(), "{name}");
            ship("refused").expect(1, &["b: not created"]);
        },
    );
}

#[test]
fn a_folder_that_out_named_in_format_2_guards_a_run_that_names_none() {
    let depot = with_files_of("journal-2/out");
    ship_stored(&depot, "done", "").expect(0, &["submitted before"]);
    ship_stored(&depot, "in-doubt", "").expect(4, &["outcome is unknown"]);
    assert!(depot.sandbox.received().is_empty());
}

#[test]
fn import_reads_the_states_of_format_2_and_can_be_repeated() {
    for (name, path, expected) in [
        ("default", "shipments", "done incomplete in_doubt done incomplete"),
        ("out", "done refused in-doubt", "done incomplete in_doubt"),
        ("scope", "books", "done incomplete in_doubt"),
        ("group", "shipments/.journal", "done incomplete unbooked in_doubt"),
        ("sqlite", "shop.sqlite", "done incomplete in_doubt done"),
    ] {
        let depot = with_files_of(&format!("journal-2/{name}"));
        for count in [expected.split(' ').count(), 0] {
            depot
                .desk
                .run(&format!("journal import {path} --journal new"))
                .expect(0, &[&format!("Imported {count} order")]);
            assert_eq!(states(&depot, "--journal new"), expected, "{name}");
        }
    }
}

#[test]
fn a_folder_of_format_2_guards_without_its_journal() {
    let depot = with_files_of("journal-2/default");
    std::fs::remove_dir_all(depot.desk.path("shipments/.journal")).unwrap();
    assert_eq!(states(&depot, ""), "done in_doubt");
    ship_stored(&depot, "done", "--date 2026-12-31").expect(1, &["in conflict", "GE700000013NL"]);
    assert!(depot.sandbox.received().is_empty());
}

#[test]
fn a_damaged_record_stops_a_run_only_if_no_journal_has_its_orders() {
    for (has_journal, status) in [(true, 1), (false, 4)] {
        let depot = with_files_of("journal-2/default");
        if !has_journal {
            std::fs::remove_dir_all(depot.desk.path("shipments/.journal")).unwrap();
        }
        let folders = depot.desk.path("shipments").read_dir().unwrap().map(|entry| entry.unwrap().path());
        let records = folders.map(|folder| folder.join("record.json")).filter(|record| record.exists());
        records.for_each(|record| std::fs::write(record, "{").unwrap());
        ship_stored(&depot, "done", "--date 2026-12-31").expect(status, &[]);
        assert!(depot.sandbox.received().is_empty());
    }
}

#[test]
fn a_group_of_format_2_books_only_its_late_member() {
    let depot = with_files_of("journal-2/group");
    for (file, group) in [("start", ""), ("late-member", "--group 4000001")] {
        std::fs::copy(fixture(&format!("../journal-2/requests/{file}.xml")), depot.desk.path(file)).unwrap();
        let elsewhere = Desk::new();
        let target = depot.target.replace("ca.pem", depot.desk.path("ca.pem").to_str().unwrap());
        elsewhere.run(&format!("ship {} {target} --now {NOW} {group}", depot.desk.path(file).display())).expect(0, &[]);
    }
    ship_stored(&depot, "close", "--group 4000001").expect(4, &["in doubt: i "]);
    assert_eq!(depot.vans(), [(0, 0), (1, 1)]);
}
