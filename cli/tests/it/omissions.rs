//! A file that gains a part which its activities leave out, after the rest of it was shipped.

use tnt_bindings::prelude::*;

use crate::depot::Depot;

const ALREADY_SENT: &str = "TNT already has order-1042";

fn update_activities(depot: &Depot) {
    let Request { login, batch, .. } = Request::from_xml(depot.desk.read("request.xml")).unwrap();
    depot.desk.write("request.xml", &Request::ship_everything(login, batch).to_xml_pretty().unwrap());
}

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
    for (town, flags, status) in [("Basel", "--strict", 1), ("", "", 1), ("Basel", "", 1)] {
        let depot = with_pasted_order(town);
        let line = depot.ship(&format!("{flags} --json")).expect(status, &["\"pasted\" is never created"]).json();
        assert!(line["findings"].to_string().contains("unused-consignment"), "{line}");
        assert_eq!(depot.vans(), [(1, 1)]);
    }
}

#[test]
fn the_fixed_file_sends_only_the_pasted_order() {
    let depot = with_pasted_order("Basel");
    depot.ship("--strict").expect(1, &["run the same command again", ALREADY_SENT]);
    update_activities(&depot);
    depot.ship("--strict").expect(0, &[]);
    assert_eq!(depot.vans(), [(1, 1); 2]);
}

#[test]
fn other_warnings_do_not_fail_a_finished_order() {
    let depot = Depot::new();
    depot.edit("<TOTALWEIGHT>11.5", "<TOTALWEIGHT>11");
    depot.ship("").expect(0, &["totals-weight"]);
    depot.ship("").expect(0, &["submitted before"]);
}

#[test]
fn a_pasted_order_with_no_conref_of_its_own_is_not_hidden() {
    for (reference, cause) in [("order-1042", "error[114]"), ("", "CONREF")] {
        let depot = with_pasted_order("Bern");
        depot.edit("pasted", reference);
        depot.ship("").expect(1, &[cause]);
    }
}

#[test]
fn the_advice_to_choose_a_later_date_names_what_is_sent_already() {
    let depot = with_pasted_order("Basel");
    update_activities(&depot);
    depot.ship_at("2027-01-02T08:00", "--out out").expect(1, &["has passed", ALREADY_SENT]);
    assert_eq!(depot.vans(), [(1, 1)]);
}
