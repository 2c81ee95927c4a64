//! What a shop's backend needs beside building and sending requests.

use tnt_bindings::prelude::*;
use tnt_bindings::services::AnyMessage;
use tnt_bindings::{Segment, ServiceError, Source, label, pricing, tracking};

use crate::edit::{NOW, findings_after, request};

#[test]
fn totals_come_from_an_iterator_and_from_a_collection() {
    fn pass_on(details: &Details, packages: Vec<Package>) -> Decimal {
        let builder = Details::builder().receiver(details.receiver.clone()).kind(details.kind).service("15N");
        builder.packages_with_totals(packages).unwrap().build().total_weight
    }
    let request = request();
    let details = request.batch.consignments[0].details().unwrap();
    let builder = Details::builder().receiver(details.receiver.clone()).kind(details.kind).service("15N");
    let from_iterator = builder.packages_with_totals(details.packages.iter().cloned()).unwrap().build();
    assert_eq!(from_iterator.packages, details.packages);
    assert_eq!(pass_on(details, details.packages.clone()), from_iterator.total_weight);
    assert_eq!(pricing::Request::new([]), pricing::Request::new(std::iter::empty()));
}

#[test]
fn a_valid_request_serialises_as_the_request() {
    let json = serde_json::to_string(&request().validate(&Policy::at(NOW)).unwrap()).unwrap();
    assert_eq!(Request::from_json(json).unwrap(), request());
}

#[test]
fn a_findings_field_has_typed_segments() {
    let findings = findings_after("CONSIGNMENT/DETAILS/RECEIVER/CITY=");
    let names = ["details", "receiver", "address", "city"].map(Segment::Name);
    let segments = findings[0].field_segments();
    assert_eq!(segments[..3], [Segment::Name("batch"), Segment::Name("consignments"), Segment::Index(0)]);
    assert!(segments.ends_with(&names), "{segments:?}");
}

#[test]
fn an_unknown_rate_id_differs_from_one_with_no_prices() {
    let priced = "<priceResponse><ratedServices><rateId>a</rateId></ratedServices></priceResponse>";
    let reply = pricing::Response::from_xml(format!("<document>{priced}</document>")).unwrap();
    assert_eq!(reply.find_answer("a").unwrap().quotes, []);
    assert_eq!(reply.find_answer("b"), None);
}

#[test]
fn the_errors_of_all_services_are_read_alike() {
    let result = "<document><ERROR><CODE>301</CODE><DESCRIPTION>Words</DESCRIPTION></ERROR></document>";
    let problem = ShipmentResult::from_xml(result).unwrap().report().problems.remove(0);
    let label = label::BrokenRule::builder().number(3003).description("Words").build();
    let price_code = pricing::codes::SERVER_FAILED.to_string();
    let price = pricing::BrokenRule::builder().code_text(price_code.as_str()).description("Words").build();
    let track_code = tracking::codes::LOGIN_REFUSED.to_string();
    let track = tracking::ReplyError::builder().code_text(track_code.as_str()).message("Words").build();
    let errors: [(&dyn ServiceError, &str, bool); 4] =
        [(&problem, "301", false), (&label, "3003", false), (&price, &price_code, true), (&track, &track_code, false)];
    for (error, code, is_retryable) in errors {
        assert_eq!((error.code().unwrap().to_string().as_str(), error.is_retryable()), (code, is_retryable));
        assert_eq!((error.text().as_str(), error.explanation().map(|entry| entry.code)), ("Words", error.code()));
    }
}

#[test]
fn a_reply_lists_what_the_schema_does_not_know() {
    let unknown = |xml: &str| -> Vec<String> {
        let (message, _) = AnyMessage::read(&Source::new(xml.as_bytes()).unwrap()).unwrap();
        message.unknown_parts().iter().map(ToString::to_string).collect()
    };
    assert_eq!(unknown("<document><CREATE><CONREF>a</CONREF><SUCCESS>Y</SUCCESS></CREATE></document>"), [""; 0]);
    assert_eq!(
        unknown(r#"<document><CREATE><CONREF new="1">a</CONREF><CO2>4</CO2></CREATE></document>"#),
        ["/document/CREATE[1]/CONREF/@new", "/document/CREATE[1]/CO2"]
    );
}
