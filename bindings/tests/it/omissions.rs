//! Activities that leave out a part of the batch.

use tnt_bindings::prelude::*;
use tnt_bindings::shipping::{Print, Selection};

use crate::edit::{NOW, findings_after, request, rules};

const OLD: &str = "<CONNUMBER>GE123456785NL</CONNUMBER>";
const EXISTING: &str = "!DETAILS|+CONSIGNMENT=<CONNUMBER>700000013</CONNUMBER>|!CREATE|!RATE|!BOOK|!SHIP";

#[test]
fn each_activity_that_leaves_out_a_new_consignment_is_named() {
    for tag in ["BOOK", "SHIP", "LABEL", "CONNOTE", "MANIFEST"] {
        let findings = findings_after(&format!("{tag}={OLD}"));
        assert_eq!(rules(&findings), ["left-out-of-activity"], "{tag}");
        assert!(findings[0].message.contains(&format!("is created, but is left out of {tag};")), "{findings:?}");
        assert_eq!(findings_after(&format!("+{tag}={OLD}")), [], "{tag}");
    }
    assert_eq!(rules(&findings_after(&format!("INVOICE={OLD}"))), ["invoice-missing"]);
    let findings = findings_after(&format!("BOOK={OLD}|SHIP=<GROUPCODE>7</GROUPCODE>"));
    assert!(matches!(&findings[..], [only] if only.message.contains("of BOOK, SHIP;")), "{findings:?}");
}

#[test]
fn the_advice_for_an_activity_that_names_a_group_is_to_join_it() {
    let findings = findings_after("BOOK=<GROUPCODE>7</GROUPCODE>");
    assert!(matches!(&findings[..], [only] if only.message.contains("the batch the same GROUPCODE")), "{findings:?}");
}

#[test]
fn only_the_consignment_that_is_left_out_is_reported() {
    let Request { login, mut batch, .. } = request();
    let details = batch.consignments[0].details().unwrap().clone();
    batch.consignments.push(Consignment::new("second", details));
    let mut request = Request::ship_everything(login, batch);
    request.activity.print = Some(Print::all(Selection::by_reference(["order-1042"])));
    let findings = request.findings(&Policy::at(NOW));
    let fields: Vec<&str> = findings.iter().map(|finding| finding.field.as_str()).collect();
    assert_eq!(fields, ["batch.consignments[1].reference"]);
}

#[test]
fn a_consignment_may_be_covered_in_another_way_or_not_need_the_activity() {
    for edits in [
        "CONSIGNMENTBATCH/GROUPCODE=7|BOOK=<GROUPCODE>7</GROUPCODE>|MANIFEST=<GROUPCODE>7</GROUPCODE>".to_owned(),
        format!("LABEL={OLD}|PRINT/REQUIRED=<CONREF>order-1042</CONREF>"),
        format!("+DETAILS={OLD}|BOOK={OLD}"),
        format!("RATE={OLD}"),
        format!("DELIVERY/COUNTRY=BE|INVOICE={OLD}"),
        "!BOOK|!LABEL".to_owned(),
        format!("{EXISTING}|PRINT=<LABEL><CONNUMBER>GE700000013NL</CONNUMBER></LABEL>"),
        format!("{EXISTING}|PRINT=<MANIFEST><GROUPCODE>7</GROUPCODE></MANIFEST>"),
    ] {
        assert_eq!(findings_after(&edits), [], "after {edits}");
    }
}

#[test]
fn a_number_or_a_group_that_was_changed_in_only_one_place_is_reported() {
    let group = |tag: &str, code: u8| format!("{tag}=<GROUPCODE>{code}</GROUPCODE>");
    let closing = format!("!CONSIGNMENT|!CREATE|!RATE|!PRINT|{}", group("BOOK", 7));
    for (edits, rule) in [
        (format!("{EXISTING}|PRINT=<LABEL>{OLD}</LABEL>"), "unused-number"),
        (format!("CONSIGNMENTBATCH/GROUPCODE=8|{}", group("BOOK", 7)), "group-codes-differ"),
        (format!("CONSIGNMENTBATCH/GROUPCODE=8|{closing}|{}", group("SHIP", 7)), "group-codes-differ"),
        (format!("{closing}|{}", group("SHIP", 8)), "group-codes-differ"),
    ] {
        assert_eq!(rules(&findings_after(&edits)), [rule], "after {edits}");
    }
}
