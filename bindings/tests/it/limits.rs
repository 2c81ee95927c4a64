//! Input that is too large, too deep, or out to do harm.

use tnt_bindings::prelude::*;
use tnt_bindings::{MAX_ATTRIBUTES, MAX_DEPTH, MAX_FINDINGS, MAX_INPUT_BYTES, Severity, Source};

use crate::edit::{NOW, REQUEST, edited, findings, request, rules};

fn refusal(input: impl AsRef<[u8]>) -> Option<&'static str> {
    Source::new(input.as_ref())
        .and_then(|source| Message::read(&source))
        .err()
        .map(|findings| findings.last().unwrap().rule)
}

#[test]
fn size_depth_and_attributes_are_limited() {
    assert_eq!(refusal(vec![b' '; MAX_INPUT_BYTES + 1]), Some("input-limit"));
    let nested = |depth: usize| format!("<document>{}{}</document>", "<a>".repeat(depth - 1), "</a>".repeat(depth - 1));
    assert_eq!(
        [MAX_DEPTH, MAX_DEPTH + 1, 200_000].map(|depth| refusal(nested(depth))),
        [None, Some("input-limit"), Some("input-limit")]
    );
    let deepest = ShipmentResult::from_xml(nested(MAX_DEPTH)).unwrap();
    assert_eq!(ShipmentResult::from_json(deepest.to_json().unwrap()).unwrap(), deepest);
    assert_eq!(refusal(format!("{{\"login\":{}{}}}", "[".repeat(200_000), "]".repeat(200_000))), Some("input-limit"));
    assert!(yaserde::de::from_str::<ShipmentResult>(&nested(200_000)).unwrap_err().to_string().contains("limits"));
    let attributes =
        |count: usize| format!("<document {}/>", (0..count).map(|index| format!("a{index}='' ")).collect::<String>());
    assert_eq!(
        [MAX_ATTRIBUTES, MAX_ATTRIBUTES + 1].map(|count| refusal(attributes(count))),
        [None, Some("input-limit")]
    );
}

fn flood(before: &str, part: &str, count: usize, after: &str) -> Option<&'static str> {
    refusal([before, &part.repeat(count), after].concat())
}

#[test]
fn small_parts_of_json_cannot_fill_the_memory() {
    let refusals = [
        flood(r#"{"message":"print_document","consignments":["#, "{},", 100_000, "{}]}"),
        flood(r#"{"login":["#, "1,", 2_500_000, "1]}"),
    ];
    assert_eq!(refusals, [Some("input-limit"); 2]);
}

#[test]
fn small_parts_of_xml_cannot_fill_the_memory() {
    let refusals = [
        flood("<CONSIGNMENTBATCH>", "<CONSIGNMENT/>", 100_000, "</CONSIGNMENTBATCH>"),
        flood("", "<?a?>", 1001, "<document/>"),
    ];
    assert_eq!(refusals, [Some("input-limit"); 2]);
    let tracked = format!("<TrackResponse>{}</TrackResponse>", "<Consignment/>".repeat(500_000));
    assert_eq!(tnt_bindings::tracking::Response::from_xml(tracked).unwrap_err()[0].rule, "input-limit");
}

#[test]
fn findings_are_capped_and_only_errors_make_a_request_invalid() {
    let last = |found: Vec<Finding>| found.into_iter().find(|finding| finding.rule == "input-limit").unwrap().severity;
    let mut request = request();
    let ConsignmentContent::Details(details) = &mut request.batch.consignments[0].content else { panic!() };
    let mut article = details.packages[0].articles[0].clone();
    article.description = "é".to_owned();
    details.packages[0].articles = vec![article; MAX_FINDINGS + 1];
    let found = request.findings(&Policy::at(NOW));
    assert_eq!(found.iter().filter(|finding| !finding.is_error()).count(), MAX_FINDINGS + 1);
    assert_eq!(last(found), Severity::Warning);
    let slips = edited(&format!("+LABEL={}", "<conref>order-1042</conref>".repeat(MAX_FINDINGS + 9)));
    let source = Source::new(slips.as_bytes()).unwrap();
    let draft = source.read::<Request>().unwrap();
    assert_eq!((draft.findings().len(), draft.value().is_some()), (MAX_FINDINGS + 1, true));
}

#[test]
fn entities_are_never_expanded() {
    for definition in [r#"<!ENTITY a "text"><!ENTITY b "&a;&a;">"#, r#"<!ENTITY b SYSTEM "request.xml">"#] {
        let xml = REQUEST
            .replace("<ESHIPPER>", &format!("<!DOCTYPE ESHIPPER [{definition}]><ESHIPPER>"))
            .replace("Rotterdam", "&b;");
        assert!(Request::from_xml(xml).unwrap_err().to_string().contains(r#"the entity "&b;" is not expanded"#));
    }
}

#[test]
fn very_many_findings_on_one_line_are_all_placed() {
    const COUNT: usize = 20_000;
    let faults: String = (0..COUNT).map(|index| format!("<CONREF>x{index}</CONREF><NOPE/>")).collect();
    let xml = edited(&format!("+LABEL={faults}")).replace('\n', "");
    let found = findings(&xml, &Policy::at(NOW));
    assert_eq!(rules(&found), ["unknown-reference", "unknown-name"].repeat(COUNT));
    assert_eq!(found.last().unwrap().location.unwrap().column, xml.rfind("<NOPE/>").unwrap() + 1);
}

#[test]
fn every_truncation_is_an_error() {
    for text in [request().to_xml().unwrap(), request().to_json().unwrap()] {
        for length in (0..text.trim_end().len()).step_by(3) {
            assert!(refusal(&text[..length]).is_some(), "{}", &text[..length]);
        }
    }
}
