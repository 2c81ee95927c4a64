//! Orders that `tnt ship` could mistake for earlier ones.

use std::time::Duration;

use serde_json::json;
use tnt_bindings::prelude::*;
use tnt_sandbox::{Fault, Step};

use crate::depot::{ALL_FILES, Depot};
use crate::reruns::write_three;
use crate::{NOW, Ran, at_once};

#[test]
fn the_live_run_after_a_rehearsal_is_a_conflict_and_new_sends_it_once() {
    for out in ["", "--out out"] {
        let depot = Depot::new();
        depot.ship_at(NOW, out).expect(0, &[]);
        depot.edit("sandbox-user", "live-user");
        let named = ["GE700000013NL", "2026-12-30", "saved in", "login.username", "leave it out", "--new"];
        let ran = depot.ship_at(NOW, &format!("{out} --json")).expect(1, &named);
        assert!(!ran.err.contains("cancel") && !ran.err.contains("--out"), "{}", ran.err);
        let (line, conflict) = (ran.json(), &ran.json()["consignments"][0]["conflict"]);
        assert_eq!((&conflict["number"], &conflict["fields"]), (&json!("GE700000013NL"), &json!(["login.username"])));
        assert_eq!(line["files"], json!([]), "the rehearsal's label is not this order's");
        for _ in 0..2 {
            let line = depot.ship_at(NOW, &format!("{out} --new --json")).expect(0, &[]).json();
            let label = line["files"]
                .as_array()
                .unwrap()
                .iter()
                .find_map(|name| name.as_str().filter(|name| name.starts_with("label")));
            let label = depot.desk.read(&format!("{}/{}", line["folder"].as_str().unwrap(), label.unwrap()));
            assert!(label.contains("GE700000027NL") && line["consignments"][0]["conflict"].is_null());
        }
        assert_eq!(depot.vans(), [(1, 1); 2]);
    }
}

#[test]
fn one_file_on_five_mornings_is_five_orders_or_a_conflict() {
    let depot = Depot::new();
    depot.ship_at("2027-01-04T08:00", "--date next").expect(0, &["Submitting"]);
    for day in 5..=8 {
        let now = format!("2027-01-0{day}T08:00");
        depot.ship_at(&now, "--date next").expect(1, &["in conflict", &format!("--date 2027-01-0{day}")]);
        depot.ship_at(&now, "--date next --new").expect(0, &["Submitting"]);
        depot.ship_at(&now, "--date next").expect(0, &["submitted before"]);
    }
    assert_eq!(depot.vans(), [(1, 1); 5]);
}

#[test]
fn a_batch_name_replays_on_a_later_day_and_another_name_ships() {
    let depot = Depot::new();
    depot.ship_at(NOW, "--date next --batch one").expect(0, &[]);
    for now in ["2026-12-30T08:00", "2027-06-01T08:00"] {
        depot.ship_at(now, "--date next --batch one").expect(0, &["already booked for 2026-12-30"]);
        depot.ship_at(now, "--date next").expect(1, &["give --batch one"]);
    }
    depot.ship_at("2027-06-01T08:00", "--date next --batch two").expect(0, &["Submitting"]);
    assert_eq!(depot.vans(), [(1, 1); 2]);
}

#[test]
fn nothing_is_booked_twice_with_no_option_set() {
    let depot = Depot::new();
    depot.ship_at(NOW, "").expect(0, &["starting a journal in"]);
    depot.ship("").expect(0, &["submitted before", ALL_FILES]);
    std::fs::create_dir(depot.desk.path("elsewhere")).unwrap();
    let mut command =
        depot.desk.command(&format!("ship ../request.xml {} --now {NOW}", depot.target.replace("ca.pem", "../ca.pem")));
    Ran::from(command.current_dir(depot.desk.path("elsewhere")).output().unwrap()).expect(0, &["submitted before"]);
    depot.ship_at(NOW, "--date 2026-12-31").expect(1, &["in conflict", "give --date 2026-12-30"]);
    let other_host = depot.target.replace("127.0.0.1", "localhost");
    depot.desk.run(&format!("ship request.xml {other_host} --now {NOW}")).expect(1, &["differ: endpoint", "--scope"]);
    depot.edit("order-1042", "a8f3c1");
    depot.ship_at(NOW, "").expect(1, &["in conflict", "the same receiver, parcels and values"]);
    assert_eq!(depot.submits(), 1);
}

#[test]
fn a_journal_that_is_restored_or_lost_is_rebuilt_from_the_output_folders() {
    let depot = Depot::new();
    let [journal, backup] = ["data/tnt/journal.sqlite", "backup"].map(|name| depot.desk.path(name));
    depot.ship_at(NOW, "").expect(0, &[]);
    std::fs::copy(&journal, &backup).unwrap();
    depot.edit("PO-77310", "PO-2");
    depot.ship_at(NOW, "").expect(0, &["Submitting"]);
    std::fs::copy(&backup, &journal).unwrap();
    depot.ship_at(NOW, "--date 2026-12-31").expect(1, &["added 1 earlier order", "in conflict"]);
    std::fs::remove_file(&journal).unwrap();
    depot.ship("").expect(0, &["added 2 earlier order", "submitted before"]);
    assert_eq!(depot.submits(), 2);
}

#[test]
fn a_corrected_batch_says_on_each_line_for_which_date_it_is_booked() {
    let depot = Depot::new();
    write_three(&depot.desk, ["Basel", "", "Basel"]);
    depot.ship_at(NOW, "--batch day").expect(1, &[]);
    write_three(&depot.desk, ["Basel"; 3]);
    let out = depot.ship_at(NOW, "--batch day --date 2026-12-31").expect(0, &[]).out;
    let has_date = out.lines().take(3).map(|line| line.ends_with("already booked for 2026-12-30, not 2026-12-31"));
    assert_eq!(has_date.collect::<Vec<_>>(), [true, false, true], "{out}");
}

#[test]
fn a_standing_order_ships_again_after_fetch_has_finished_the_last() {
    let depot = Depot::new();
    depot.sandbox.script(|step| (step == Step::Result).then_some(Fault::Http500));
    depot.ship("--journal books").expect(3, &[]);
    depot.sandbox.script(|_| None);
    depot.desk.run(&format!("fetch {} {} --out out", depot.key(), depot.target)).expect(0, &[ALL_FILES]);
    depot.ship_at(NOW, "--journal books --date 2026-12-31 --batch next").expect(0, &["Submitting"]);
}

#[test]
fn fetch_refuses_another_orders_key() {
    let depot = Depot::new();
    depot.ship("").expect(0, &[]);
    depot.edit("Sample Cycles", "Other Cycles");
    depot.sandbox.inject(Step::Submit, Fault::DropBefore);
    depot.ship_at(NOW, "--out lost --new").expect(4, &[]);
    depot.desk.run(&format!("fetch {} {} --out lost", depot.key(), depot.target)).expect(1, &["another submission"]);
    depot.ship_at(NOW, "--out lost").expect(4, &[]);
    assert!(!depot.desk.path("lost/label.xml").exists());
}

#[test]
fn two_resubmits_at_once_send_once_even_if_the_reply_is_lost() {
    at_once(["out", "other"], |second_out| {
        let depot = Depot::new();
        depot.sandbox.inject(Step::Submit, Fault::DropBefore);
        depot.ship("--journal books").expect(4, &[]);
        depot.sandbox.inject(Step::Submit, Fault::Stall(Duration::from_secs(600)));
        let arguments = depot.arguments("--journal books --resubmit --timeout 4");
        let both = [arguments.clone(), arguments.replace("--out out", &format!("--out {second_out}"))];
        for child in both.map(|arguments| depot.desk.command(&arguments).spawn().unwrap()) {
            Ran::from(child.wait_with_output().unwrap()).expect(4, &[]);
        }
        assert_eq!(depot.vans(), [(1, 1)]);
    });
}

#[test]
fn no_message_advises_another_out() {
    let depot = Depot::new();
    write_three(&depot.desk, ["Basel", "", "Basel"]);
    depot.ship_at(NOW, "--out out").expect(1, &[]);
    write_three(&depot.desk, ["Basel"; 3]);
    depot.sandbox.inject(Step::Submit, Fault::DropAfter);
    for _ in 0..2 {
        let ran = depot.ship_at(NOW, "--out out").expect(4, &["tnt journal resolve"]);
        assert!(!ran.err.contains("--out") && !ran.err.contains("another folder"), "{}", ran.err);
    }
}

#[test]
fn going_back_to_the_earlier_date_is_advised_only_where_it_sends_nothing() {
    let depot = Depot::new();
    write_three(&depot.desk, ["Basel"; 3]);
    depot.ship_at(NOW, "--date next").expect(0, &[]);
    depot.edit("<CONREF>c<", "<CONREF>d<");
    let file = depot.desk.read("request.xml");
    let (start, end) = file.rsplit_once("PO-77310").unwrap();
    depot.desk.write("request.xml", &format!("{start}PO-2{end}"));
    let ran = depot.ship_at("2026-12-30T08:00", "--date next").expect(1, &["d: GE", "leave it out"]);
    assert!(!ran.err.contains("give --date") && !ran.err.contains("undo"), "{}", ran.err);
}

#[test]
fn a_conflict_does_not_lead_a_corrected_value_back_to_the_wrong_one() {
    let depot = Depot::new();
    depot.sandbox.inject(Step::Submit, Fault::FailBook);
    depot.ship("").expect(1, &[]);
    depot.edit("640.00", "1640.00");
    depot.edit("840.00", "1840.00");
    let advice = [
        "Its BOOK or SHIP is not done",
        "--abandon",
        "if TNT has the wrong data, do not use that consignment's papers",
    ];
    depot.ship("").expect(1, &advice);
}

#[test]
fn a_conflict_says_when_nobody_will_collect_the_earlier_order() {
    let depot = Depot::new();
    let mut request = Request::from_xml(depot.desk.read("request.xml")).unwrap();
    request.activity = Activity::quote(&request.batch);
    depot.desk.write("quote.xml", &request.to_xml().unwrap());
    depot.desk.run(&depot.arguments("").replace("request.xml", "quote.xml")).expect(0, &[]);
    depot.edit("15N", "48N");
    depot.ship("").expect(1, &["never booked or shipped", "details.service"]);

    request.batch.consignments.clear();
    request.activity = Activity::book_and_ship(Selection::by_number(["GE700000013NL"]));
    depot.desk.write("request.xml", &request.to_xml().unwrap());
    depot.ship("").expect(0, &["booked, shipped"]);
}

#[test]
fn other_collection_instructions_after_the_booking_are_a_conflict() {
    let depot = Depot::new();
    assert!(![(); 2].iter().any(|()| depot.ship("").expect(0, &[]).err.contains("warning")));
    depot.edit("Loading bay 2", "Loading bay 9");
    depot.ship("").expect(1, &["sender.collection.instructions"]);
}
