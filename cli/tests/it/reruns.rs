//! What `tnt ship` does when it is run again after an edit.

use tnt_bindings::prelude::*;
use tnt_sandbox::{Fault, Step};

use crate::depot::Depot;
use crate::mock::{self, Mock};
use crate::{Desk, NOW, PASSWORD, Ran, sample};

/// Writes the consignments `a`, `b` and `c`. TNT refuses one with no town.
pub fn write_three(desk: &Desk, towns: [&str; 3]) {
    let Request { login, mut batch, .. } = Request::from_xml(std::fs::read(sample("parcel.xml")).unwrap()).unwrap();
    let mut details = batch.consignments.remove(0).details().unwrap().clone();
    for (reference, town) in ["a", "b", "c"].into_iter().zip(towns) {
        details.receiver.address.city = town.to_owned();
        batch.consignments.push(Consignment::new(reference, details.clone()));
    }
    desk.write("request.xml", &Request::ship_everything(login, batch).to_xml_pretty().unwrap());
}

fn ship(depot: &Depot, more: &str) -> Ran {
    depot.ship_at(NOW, more)
}

#[test]
fn a_mended_file_sends_only_the_rest_with_or_without_out() {
    for (out, date) in [("", ""), ("--out out", ""), ("", "--date 2026-12-31"), ("--out out", "--date next")] {
        let depot = Depot::new();
        write_three(&depot.desk, ["Basel", "", "Basel"]);
        depot.sandbox.inject(Step::Submit, Fault::FailShip);
        let first = ship(&depot, &format!("{out} --json")).expect(1, &["b: not created"]).json();
        let folder = first["folder"].as_str().unwrap();
        let label = depot.desk.read(&format!("{folder}/label.xml"));

        write_three(&depot.desk, ["Basel"; 3]);
        let skipped = "skipped what TNT has done already for a (GE700000013NL), c (GE700000027NL)";
        ship(&depot, &format!("{out} {date}")).expect(0, &[skipped, folder, "label.pdf", "label-2.pdf"]);
        assert_eq!(depot.desk.read(&format!("{folder}/label.xml")), label);
        assert!(!depot.desk.path(&format!("{folder}/follow-up.xml")).exists());

        let again = ship(&depot, &format!("{out} {date} --json")).expect(0, &["submitted before, on 20"]).json();
        assert_eq!((&first["replayed"], &again["replayed"]), (&false.into(), &true.into()));
        assert!(again["submitted_at"].as_str().unwrap().ends_with('Z'));
        assert_eq!((depot.vans(), depot.submits()), (vec![(1, 1); 3], 2));
    }
}

#[test]
fn a_weekly_repeat_ships_under_its_batch_name_but_not_into_last_weeks_folder() {
    let depot = Depot::new();
    ship(&depot, "--batch one --out one").expect(0, &["Submitting"]);
    for named in ["--batch two", "--new"] {
        ship(&depot, &format!("--date 2027-01-06 {named} --out one")).expect(2, &["another request"]);
    }
    ship(&depot, "--date 2027-01-06 --batch two").expect(0, &["Submitting"]);
    assert_eq!(depot.submits(), 2);
}

#[test]
fn an_unknown_outcome_outlasts_an_edit_and_another_date() {
    let depot = Depot::new();
    depot.sandbox.inject(Step::Submit, Fault::DropBefore);
    ship(&depot, "").expect(4, &["--resubmit"]);
    depot.desk.write("request.xml", &depot.desk.read("request.xml").replace("Mustergasse", "Musterweg"));
    for date in ["", "--date next", "--date 2027-01-06"] {
        ship(&depot, date).expect(4, &["order-1042", "outcome is unknown"]);
    }
    assert_eq!(depot.submits(), 1);
    ship(&depot, "--resubmit").expect(0, &["created"]);
    assert_eq!(depot.sandbox.consignments()[0].details.receiver.address.street1, "Musterweg 7");
}

#[test]
fn a_consignment_that_changed_is_not_sent_but_the_rest_is() {
    let depot = Depot::new();
    write_three(&depot.desk, ["Basel", "", "Basel"]);
    ship(&depot, "").expect(1, &[]);
    write_three(&depot.desk, ["Basel"; 3]);
    depot
        .desk
        .write("request.xml", &depot.desk.read("request.xml").replacen("<TOTALWEIGHT>11.5", "<TOTALWEIGHT>12", 1));
    let file = depot.desk.read("request.xml");
    let second = file.match_indices("PO-77310").nth(1).unwrap().0;
    depot.desk.write("request.xml", &format!("{}2{}", &file[..second], &file[second..]));
    for more in ["", "--resubmit"] {
        ship(&depot, more).expect(1, &["a was not sent", "a (GE700000013NL)", "cannot amend"]);
    }
    assert_eq!(depot.vans(), [(1, 1); 3]);
}

#[test]
fn the_in_process_sandbox_ships_an_edited_file_again() {
    let desk = Desk::with_request(&[]);
    let ship = || desk.run(&format!("ship request.xml --sandbox --now {NOW} --out out"));
    ship().expect(0, &["Submitting"]);
    ship().expect(0, &["submitted before"]);
    desk.write("request.xml", &desk.read("request.xml").replace("Basel", "Riehen"));
    ship().expect(0, &["Submitting"]);
    assert!(desk.read("out/label.xml").contains("Riehen") && !desk.path("out/label-2.xml").exists());
    write_three(&desk, ["Basel"; 3]);
    ship().expect(2, &["another request"]);
}

#[test]
fn paper_is_heeded_on_a_rerun_and_kept_after_it() {
    let depot = Depot::new();
    let label_after = |more: &str| {
        depot.ship(more).expect(0, &[]);
        std::fs::read(depot.desk.path("out/label.pdf")).unwrap()
    };
    let [thermal, a4, kept] = ["", "--paper a4", ""].map(label_after);
    assert!(thermal != a4 && a4 == kept);
}

#[test]
fn a_follow_up_is_not_deleted_from_its_own_output_folder() {
    for folder in ["out", "elsewhere"] {
        let depot = Depot::new();
        depot.sandbox.inject(Step::Submit, Fault::FailBook);
        depot.ship("").expect(1, &[]);
        let follow_up = depot.desk.read("out/follow-up.xml");
        std::fs::create_dir_all(depot.desk.path(folder)).unwrap();
        depot.desk.write(&format!("{folder}/follow-up.xml"), &follow_up);
        let target = depot.target.replace("ca.pem", "../ca.pem");
        let mut command = depot.desk.command(&format!("ship follow-up.xml {target} --now {NOW} --out ."));
        let output = command.current_dir(depot.desk.path(folder)).env("TNT_PASSWORD", PASSWORD).output().unwrap();
        Ran::from(output).expect(0, &["booked"]);
        assert_eq!(depot.desk.read(&format!("{folder}/follow-up.xml")), follow_up);
        assert!(depot.desk.read("out/result.xml").contains("<CREATE>"));
    }
}

#[test]
fn documents_that_were_not_made_are_named_and_asked_for_again() {
    let (desk, server) = (Desk::with_request(&[]), Mock::start());
    let ship = || desk.run(&format!("ship request.xml {} --now {NOW} --out out", server.target));
    server.reply("GET_RESULT", &mock::result("<CONNOTE>N</CONNOTE><LABEL>N</LABEL>"));
    ship().expect(1, &["price 30.00", "no label, connote, manifest, invoice", "run the same command again"]);
    let follow_up = Request::from_xml(desk.read("out/follow-up.xml")).unwrap();
    assert_eq!(follow_up.activity, Activity::default().and_print(Print::all(Selection::by_number(["GE123456785NL"]))));

    let stored = desk.read("out/result.xml");
    server.reply("GET_RESULT", "<parse_error><error_reason>No.</error_reason></parse_error>");
    ship().expect(1, &["created, booked, shipped"]);
    assert_eq!(desk.read("out/result.xml"), stored);
}

#[test]
fn an_empty_result_is_no_success_and_is_not_sent_again() {
    let (desk, server) = (Desk::with_request(&[]), Mock::start());
    server.reply("GET_RESULT", "<document/>");
    for _ in 0..2 {
        desk.run(&format!("ship request.xml {} --now {NOW}", server.target))
            .expect(1, &["unknown whether created", "ask TNT"]);
    }
    desk.run(&format!("fetch 1 {} --out fetched", server.target)).expect(1, &["result is empty"]);
    assert_eq!(server.submits(), 1);
}

#[test]
fn a_consignment_that_is_created_again_names_the_number_that_it_replaces() {
    let depot = Depot::new();
    depot.edit("<SHIP>", "<!--");
    depot.edit("</SHIP>", "-->");
    depot.sandbox.inject(Step::Submit, Fault::FailBook);
    ship(&depot, "").expect(1, &["within 7 days"]);
    let refused = depot.ship_at("2027-01-07T08:00", "--json").expect(1, &["has passed", "(GE700000013NL)"]).json();
    assert!(refused["warnings"].to_string().contains("whether it collected"), "{refused}");
    let ran = depot.ship_at("2027-01-07T08:00", "--date next --json");
    let consignment = &ran.expect(0, &["GE700000027NL replaces GE700000013NL"]).json()["consignments"][0];
    assert_eq!(consignment["replaces"], "GE700000013NL");
    assert_eq!(consignment["number_unconfirmed"], false);
}

#[test]
fn the_run_that_finishes_a_replacement_names_the_void_number() {
    let depot = Depot::new();
    depot.edit("<SHIP>", "<!--");
    depot.edit("</SHIP>", "-->");
    depot.sandbox.inject(Step::Submit, Fault::FailBook);
    ship(&depot, "").expect(1, &[]);
    depot.sandbox.script(|step| (step == Step::Result).then_some(Fault::Http500));
    depot.ship_at("2027-01-07T08:00", "--date next").expect(3, &[]);
    depot.sandbox.script(|_| None);
    let ran = depot.ship_at("2027-01-07T08:00", "--date next --json").expect(0, &["replaces GE700000013NL"]);
    assert_eq!(ran.json()["consignments"][0]["replaces"], "GE700000013NL");
}

#[test]
fn adding_or_removing_transliterate_books_nothing_again() {
    let flags = [["", "--transliterate"], ["--transliterate", ""]];
    for (written, [first, second]) in [("PO-77310", flags[0]), ("order-1042", flags[0]), ("PO-77310", flags[1])] {
        for (fault, status) in [(None, 0), (Some(Fault::DropAfter), 4)] {
            let depot = Depot::new();
            depot.edit(written, "Müller-17");
            fault.into_iter().for_each(|fault| depot.sandbox.inject(Step::Submit, fault));
            ship(&depot, first).expect(status, &[]);
            ship(&depot, second).expect(status.max(1), &[]);
            ship(&depot, first).expect(status, &[]);
            assert_eq!(depot.vans(), [(1, 1)]);
        }
    }
}

#[test]
fn transliterate_can_be_added_for_a_refused_or_a_later_order() {
    let depot = Depot::new();
    depot.edit("PO-77310", "Müller-17");
    depot.edit("<CITY>Basel", "<CITY>");
    ship(&depot, "").expect(1, &["NOT created"]);
    depot.edit("<CITY><", "<CITY>Basel<");
    ship(&depot, "--transliterate").expect(0, &["GE700000013NL"]);
    depot.ship_at("2027-01-05T08:00", "--date next --batch later").expect(0, &["GE700000027NL"]);
}
