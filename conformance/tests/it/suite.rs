//! The property tests, briefly, and proof that they can fail.

use std::collections::BTreeSet;

use tnt_bindings::services::Api;
use tnt_conformance::{Run, agreement, exchange, oracle, round_trip};

const QUICK: Run = Run { cases: 128, seed: 1 };

#[test]
fn every_type_round_trips_and_the_whole_schema_is_covered() {
    let report = round_trip::check(QUICK, None).unwrap();
    // The paths come from the XSDs here, so a field that the generator dropped would show.
    let paths: Vec<_> = Api::ALL.iter().flat_map(|&api| oracle::schemas_of(api).unwrap().paths().unwrap()).collect();
    // A prime marks the second element of a name.
    let paths: Vec<_> = paths.iter().map(|path| path.replace('\'', "")).collect();
    assert_eq!(report.coverage.paths().collect::<BTreeSet<_>>(), paths.iter().map(String::as_str).collect());
}

#[test]
fn valid_requests_survive_the_exchange() {
    exchange::check(Run { cases: 24, ..QUICK }).unwrap();
}

#[test]
fn papers_labels_and_price_requests_agree_with_their_shipment() {
    agreement::check(Run { cases: 24, ..QUICK }).unwrap();
}

#[test]
fn every_shipping_field_has_a_row_that_says_where_it_goes() {
    let table = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/fields.md")).unwrap();
    let mut fields = oracle::schemas_of(Api::Shipping).unwrap().fields_of("ESHIPPER").unwrap();
    if let Err(error) = agreement::fields::check(&fields, &table) {
        panic!("{error}");
    }
    fields.insert("DETAILS/NOT_YET_KNOWN".to_owned());
    assert!(agreement::fields::check(&fields, &table).unwrap_err().to_string().contains("| `DETAILS/NOT_YET_KNOWN` |"));
}

/// Splits `xml` around the first `name` element that has content.
fn split<'a>(xml: &'a str, name: &str) -> Option<[&'a str; 3]> {
    let start = xml.find(&format!("<{name}>"))?;
    let end = xml.find(&format!("</{name}>"))? + name.len() + 3;
    Some([&xml[..start], &xml[start..end], &xml[end..]])
}

fn failure(cases: u32, sabotage: Option<round_trip::Sabotage>) -> String {
    round_trip::check(Run { cases, ..QUICK }, sabotage).unwrap_err().to_string()
}

#[test]
fn elements_out_of_order_fail_the_suite() {
    let misorder = |xml: String| match split(&xml, "PASSWORD") {
        Some([before, password, after]) => before.replacen("<COMPANY>", &format!("{password}<COMPANY>"), 1) + after,
        None => xml,
    };
    assert!(failure(8, Some(misorder)).contains("COMPANY belongs before PASSWORD"));
}

#[test]
fn a_dropped_field_fails_the_suite() {
    let drop_host =
        |xml: String| split(&xml, "HOST").map_or(xml.clone(), |[before, _, after]| format!("{before}{after}"));
    assert!(failure(8, Some(drop_host)).contains("quick-xml read another value"));
}

#[test]
fn too_few_cases_fail_for_coverage() {
    assert!(failure(1, None).contains("did not cover the schema"));
}
