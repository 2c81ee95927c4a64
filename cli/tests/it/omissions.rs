//! A file that gains a part which its activities leave out, after the rest of it was shipped.

use tnt_bindings::prelude::*;

use crate::depot::Depot;

/// Ships the sample, and then adds a consignment to its batch but not to its activities.
fn with_pasted_order(town: &str) -> Depot {
    let depot = Depot::new();
    depot.ship("--strict").expect(0, &[]);
    let mut request = Request::from_xml(depot.desk.read("request.xml")).unwrap();
    let mut details = request.batch.consignments[0].details().unwrap().clone();
    details.receiver.address.city = town.to_owned();
    request.batch.consignments.push(Consignment::new("pasted", details));
    depot.desk.write("request.xml", &request.to_xml_pretty().unwrap());
    depot
}

#[test]
fn a_replay_does_not_hide_an_order_that_is_not_sent() {
    for (town, flags, status) in [("Basel", "--strict", 1), ("", "", 1), ("Basel", "", 0)] {
        let depot = with_pasted_order(town);
        let line = depot.ship(&format!("{flags} --json")).expect(status, &["\"pasted\" is never created"]).json();
        assert!(line["findings"].to_string().contains("unused-consignment"), "{line}");
        assert_eq!(depot.vans(), [(1, 1)]);
    }
}

#[test]
fn the_fixed_file_sends_only_the_pasted_order() {
    let depot = with_pasted_order("Basel");
    depot.ship("--strict").expect(1, &["keep the ship date 2026-12-30"]);
    let Request { login, batch, .. } = Request::from_xml(depot.desk.read("request.xml")).unwrap();
    depot.desk.write("request.xml", &Request::ship_everything(login, batch).to_xml_pretty().unwrap());
    depot.ship("--strict").expect(0, &[]);
    assert_eq!(depot.vans(), [(1, 1); 2]);
}

#[test]
fn a_late_replay_shows_the_omission_but_does_not_ask_for_another_date() {
    let ran = with_pasted_order("Basel").ship_at("2027-01-02T08:00", "--out out").expect(0, &["is never created"]);
    assert!(!ran.err.contains("has passed"), "{}", ran.err);
}

#[test]
fn other_warnings_do_not_fail_a_finished_order() {
    let depot = Depot::new();
    depot.edit("<TOTALWEIGHT>11.5", "<TOTALWEIGHT>115");
    depot.ship("").expect(0, &["totals-weight"]);
    depot.ship("--strict").expect(0, &["submitted before"]);
}
