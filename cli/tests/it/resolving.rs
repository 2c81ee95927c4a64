//! What follows `tnt journal resolve --booked`, also on a later day.

use serde_json::Value;
use tnt_bindings::shipping::DocumentKind;
use tnt_sandbox::{Fault, Step};

use crate::NOW;
use crate::depot::{ALL_FILES, Depot};
use crate::reruns::write_three;

/// The day after the samples' ship date.
const LATER: &str = "2026-12-31T08:00";
const NEXT_WEEK: &str = "2027-01-06T08:00";
const FIRST: &str = "GE700000013NL";
const SECOND: &str = "GE700000027NL";
const THIRD: &str = "GE700000035NL";
const COLLECTION_ADDRESS: &str = "<COLLECTION><COLLECTIONADDRESS><COMPANYNAME>Depot</COMPANYNAME>\
    <STREETADDRESS1>Havenweg 1</STREETADDRESS1><CITY>Rotterdam</CITY><POSTCODE>3012 AB</POSTCODE><COUNTRY>NL</COUNTRY>\
    <CONTACTNAME>Gate</CONTACTNAME><CONTACTDIALCODE>010</CONTACTDIALCODE><CONTACTTELEPHONE>5550124</CONTACTTELEPHONE>\
    </COLLECTIONADDRESS>";

/// Ships with a lost reply, and resolves the first orders with these numbers.
fn lose_and_resolve(depot: &Depot, more: &str, numbers: &[&str]) {
    depot.sandbox.inject(Step::Submit, Fault::DropAfter);
    resolve(depot, &depot.ship_at(NOW, &format!("{more} --json")).expect(4, &[]).json(), numbers);
}

fn resolve(depot: &Depot, summary: &Value, numbers: &[&str]) {
    for (entry, number) in summary["to_resolve"].as_array().unwrap().iter().zip(numbers) {
        let resolve = format!("journal resolve {} --booked {number}", entry["id"].as_str().unwrap());
        depot.desk.run(&resolve).expect(0, &["--date 2026-12-30"]);
    }
}

fn drop_papers(depot: &Depot) {
    for (from, to) in [("<PRINT>", "<?skip "), ("</PRINT>", "?>"), ("<RATE>", "<?skip "), ("</RATE>", "?>")] {
        depot.edit(from, to);
    }
}

#[test]
fn the_documents_are_fetched_after_the_ship_date_too() {
    let depot = Depot::new();
    lose_and_resolve(&depot, "", &[FIRST]);
    assert!(!depot.ship_at(LATER, "").expect(0, &[FIRST, ALL_FILES]).err.contains("error"));
    assert_eq!(depot.vans(), [(1, 1)]);
}

#[test]
fn a_strict_run_asks_for_no_documents_while_the_file_has_a_warning() {
    for (written, rule) in [(("<CONTYPE>N", "<CONTYPE>n"), "code-case"), (("Basel", "Bâle"), "non-ascii")] {
        let depot = Depot::new();
        depot.edit(written.0, written.1);
        lose_and_resolve(&depot, "", &[FIRST]);
        depot.ship_at(LATER, "--strict").expect(1, &[rule, "TNT already has"]);
        let invoice = Step::Document(DocumentKind::Invoice);
        assert!(depot.sandbox.received().iter().all(|call| call.step != invoice));
        depot.ship_at(LATER, &format!("--strict --allow {rule}")).expect(0, &[FIRST, ALL_FILES]);
    }
}

#[test]
fn a_new_date_is_a_conflict_that_names_the_date_to_give() {
    for date in ["--date next", "--date 2027-01-04"] {
        let depot = Depot::new();
        lose_and_resolve(&depot, "--date next", &[FIRST]);
        depot.ship_at(LATER, date).expect(1, &["in conflict", "--date 2026-12-30"]);
        depot.ship_at(LATER, "--date 2026-12-30").expect(0, &[FIRST, ALL_FILES]);
        assert_eq!(depot.vans(), [(1, 1)]);
    }
}

#[test]
fn the_advice_names_the_date_and_the_search() {
    let depot = Depot::new();
    lose_and_resolve(&depot, "", &[]);
    depot.ship_at(NOW, "").expect(4, &["run your command again with --date 2026-12-30"]);
    depot
        .ship_at(NEXT_WEEK, "--date next")
        .expect(4, &["again with --date 2026-12-30", "tnt track --reference PO-77310"]);
}

#[test]
fn a_failed_run_with_a_relative_date_names_the_date_that_finishes_it() {
    let depot = Depot::new();
    depot.sandbox.inject(Step::Label, Fault::TestLabel);
    depot.ship_at(NOW, "--date next --routing-label").expect(1, &["booked all the same"]);
    depot.ship_at(LATER, "--date next --routing-label").expect(1, &["give --date 2026-12-30"]);
    let ran = depot.ship_at(LATER, "--date 2026-12-30 --routing-label").expect(0, &[FIRST, "routing-label.pdf"]);
    assert!(depot.vans() == [(1, 1)] && !ran.err.contains("in its place"), "{}", ran.err);
}

#[test]
fn documents_that_tnt_can_no_longer_make_are_not_worth_another_run() {
    let depot = Depot::new();
    lose_and_resolve(&depot, "", &[FIRST]);
    let ran = depot.ship_at(NEXT_WEEK, "").expect(1, &["can no longer make"]);
    assert!(!ran.err.contains("same command again") && !ran.err.contains("or later"), "{}", ran.err);
}

#[test]
fn an_order_whose_number_was_never_checked_is_not_said_to_need_nothing_more() {
    let depot = Depot::new();
    depot.sandbox.inject(Step::Submit, Fault::DropBefore);
    resolve(&depot, &depot.ship_at(NOW, "--json").expect(4, &[]).json(), &[SECOND]);
    let ran = depot.ship_at(NEXT_WEEK, "").expect(1, &["can no longer make", "Ask TNT whether it collected"]);
    assert!(depot.vans().is_empty() && !ran.err.contains("The order needs nothing more"), "{}", ran.err);
}

#[test]
fn a_batch_that_is_resolved_in_two_steps_is_led_to_its_date() {
    let depot = Depot::new();
    write_three(&depot.desk, ["Basel"; 3]);
    lose_and_resolve(&depot, "--date next", &[FIRST]);
    let open = depot.ship_at(LATER, "--date next --json").expect(4, &[]).json();
    resolve(&depot, &open, &[SECOND, THIRD]);
    depot.ship_at(LATER, "--date next").expect(1, &["give --date 2026-12-30 to see it again"]);
    depot.ship_at(LATER, "--date 2026-12-30").expect(0, &[FIRST, SECOND, THIRD]);
    assert_eq!(depot.vans(), [(1, 1); 3]);
}

#[test]
fn swapped_numbers_are_found_even_if_only_the_conref_differs() {
    for has_papers in [true, false] {
        let depot = Depot::new();
        write_three(&depot.desk, ["Basel"; 3]);
        if !has_papers {
            drop_papers(&depot);
        }
        lose_and_resolve(&depot, "", &[SECOND, FIRST, THIRD]);
        let ran = depot
            .ship_at(NOW, "--json")
            .expect(4, &["show another order, with another CONREF", "resolve the order again"]);
        assert_eq!(ran.json()["to_resolve"].as_array().unwrap().len(), 2);
    }
}

#[test]
fn a_number_that_is_too_old_to_check_gets_a_warning() {
    let depot = Depot::new();
    drop_papers(&depot);
    lose_and_resolve(&depot, "", &[SECOND]);
    depot.ship_at(NEXT_WEEK, "").expect(0, &[&format!("{SECOND} could not be checked")]);
    assert_eq!(depot.ship_at(NEXT_WEEK, "--json").json()["consignments"][0]["number_unconfirmed"], true);
}

/// Each order has its own journal, so `resolve` cannot know that the number is taken.
#[test]
fn the_number_of_the_same_customers_other_order_is_found() {
    let others: [(&[(&str, &str)], &str); 6] = [
        (&[("<COLLECTION>", COLLECTION_ADDRESS)], "another collection address"),
        (&[("EUR", "CHF")], "another goods value or currency"),
        (&[("order-1042", "order-1043")], "another CONREF"),
        (&[("30/12/2026", "31/12/2026")], "an earlier ship date"),
        (&[("840.00", "841.00"), ("640.00", "641.00")], "another goods value or currency"),
        (&[("order-1042", "order-1043"), ("EUR", "CHF")], "another CONREF and another goods value or currency"),
    ];
    for ((edits, difference), has_papers) in others.into_iter().flat_map(|other| [(other, true), (other, false)]) {
        let depot = Depot::new();
        depot.ship_at(NOW, "--out far/away/first --journal other").expect(0, &[FIRST]);
        edits.iter().for_each(|(from, to)| depot.edit(from, to));
        if !has_papers {
            drop_papers(&depot);
        }
        depot.sandbox.inject(Step::Submit, Fault::DropBefore);
        let lost = depot.ship_at(NOW, "--out second --json").expect(4, &[]).json();
        let id = lost["to_resolve"][0]["id"].as_str().unwrap();
        depot.desk.run(&format!("journal resolve {id} --booked {FIRST}")).expect(0, &[]);
        depot.ship_at(NOW, "--out second").expect(4, &[&format!("show another order, with {difference}")]);
        depot.ship_at(NOW, "--out second --resubmit").expect(0, &[SECOND]);
        assert_eq!(depot.vans(), [(1, 1); 2]);
    }
}

#[test]
fn an_order_that_was_not_sent_is_not_called_submitted_after_its_date() {
    let depot = Depot::new();
    depot.sandbox.inject(Step::Submit, Fault::DropBefore);
    let lost = depot.ship_at(NOW, "--json").expect(4, &[]).json();
    depot.ship_at(LATER, "--resubmit").expect(4, &["has passed", "give a new --date, and keep --resubmit"]);
    depot.desk.run(&format!("journal resolve {} --not-sent", lost["to_resolve"][0]["id"].as_str().unwrap()));
    assert!(!depot.ship_at(LATER, "").expect(1, &["has passed"]).err.contains("not sent again"));
    depot.ship_at(LATER, "--date next").expect(0, &[FIRST]);
}

#[test]
fn an_abandoned_order_is_not_called_unsent_by_the_run_that_sends_it() {
    let depot = Depot::new();
    depot.sandbox.inject(Step::Submit, Fault::DropBefore);
    let lost = depot.ship_at(NOW, "--json").expect(4, &["closed the connection"]).json();
    assert!(!lost["message"].as_str().unwrap().contains("close_notify"), "{lost}");
    let resolve =
        |how: &str| depot.desk.run(&format!("journal resolve {} {how}", lost["to_resolve"][0]["id"].as_str().unwrap()));
    resolve("--abandon").expect(0, &[]);
    depot.ship_at(NOW, "--resubmit").expect(1, &["which was abandoned"]);
    let ran = depot.ship_at(NOW, "--new").expect(0, &[FIRST]);
    assert!(!ran.err.contains("not sent"), "{}", ran.err);
    resolve("--not-sent").expect(0, &[": abandoned"]);
}

#[test]
fn a_run_that_books_nothing_does_not_say_that_it_submits() {
    let depot = Depot::new();
    lose_and_resolve(&depot, "", &[FIRST]);
    let ran = depot.ship_at(NOW, "").expect(0, &["for documents or prices..."]);
    assert!(!ran.err.contains("Submitting"), "{}", ran.err);
}
