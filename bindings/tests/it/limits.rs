//! Input that is too large, too deep, or out to do harm.

use tnt_bindings::prelude::*;
use tnt_bindings::{MAX_ATTRIBUTES, MAX_DEPTH, MAX_INPUT_BYTES, Source};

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
