//! Results, error replies and print documents.

use tnt_bindings::Source;
use tnt_bindings::prelude::report::{Answer, Task};
use tnt_bindings::prelude::*;

use crate::edit::request;

pub fn entry(tag: &str, reference: &str, number: &str, success: &str) -> String {
    format!("<{tag}><CONREF>{reference}</CONREF><CONNUMBER>{number}</CONNUMBER><SUCCESS>{success}</SUCCESS></{tag}>")
}

pub fn error(code: u16, reference: &str) -> String {
    format!(
        "<ERROR><CODE>{code}</CODE><DESCRIPTION>No.</DESCRIPTION><SOURCE>Consignment reference: {reference}</SOURCE></ERROR>"
    )
}

pub fn result(content: &[&str]) -> ShipmentResult {
    ShipmentResult::from_xml(format!("<document>{}</document>", content.concat())).unwrap()
}

#[test]
fn a_reply_that_grew_is_written_back_as_it_came() {
    for body in [
        r#"<document v="2"><FIRST>1</FIRST><GROUPCODE kind="day">7<NOTE>n</NOTE></GROUPCODE><A b="c">t<B/>u</A><PRINT><LABEL>LATER</LABEL><SLIP>CREATED</SLIP></PRINT></document>"#,
        "<document><CREATE><CONREF>a</CONREF><SUCCESS>PENDING</SUCCESS><ETA>soon</ETA></CREATE><ERROR><CODE>E-1</CODE><DESCRIPTION/><SOURCE/></ERROR></document>",
        "<document><CREATE><CONREF>a</CONREF><SUCCESS>MAYBE</SUCCESS><SUCCESS>Y</SUCCESS></CREATE></document>",
        "<document><GROUPCODE>1</GROUPCODE><GROUPCODE>2</GROUPCODE>loose text</document>",
        "<document><TRANSITTIMES><PickupDate>2027-03-02T00:00:00 CET</PickupDate></TRANSITTIMES></document>",
        r#"<document><X xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:nil="true"/></document>"#,
        r#"<?xml-stylesheet href="new.xsl"?><CONSIGNMENTBATCH><CONSIGNMENT><TOTALWEIGHT units="kg">1,234</TOTALWEIGHT><CONSIGNMENTTYPE>P</CONSIGNMENTTYPE></CONSIGNMENT></CONSIGNMENTBATCH>"#,
    ] {
        let xml = format!(r#"<?xml version="1.0" encoding="UTF-8"?>{body}"#);
        let message = Message::from_xml(&xml).unwrap();
        assert_eq!(message.to_xml().unwrap(), xml);
        assert_eq!(Message::from_xml(message.to_xml_pretty().unwrap()).unwrap(), message);
        assert_eq!(Message::read(&Source::new(message.to_json().unwrap().as_bytes()).unwrap()).unwrap().0, message);
    }
}

#[test]
fn a_repeated_element_does_not_displace_the_first_when_stored() {
    let first = result(&["<CREATE><SUCCESS>N</SUCCESS><CONREF>a</CONREF><SUCCESS>Y</SUCCESS></CREATE>"]);
    let xml = first.to_xml().unwrap();
    assert!(xml.contains("<SUCCESS>N</SUCCESS><SUCCESS>Y</SUCCESS>"), "{xml}");
    assert_eq!(ShipmentResult::from_xml(xml).unwrap().report().lines[0].answer(Task::Create), Some(Answer::Failed));
}

#[test]
fn untyped_content_from_json_cannot_inject_markup() {
    for extra in [
        r#"{"element": "a><b", "content": []}"#,
        r#"{"attribute": "a=\"\" b", "value": ""}"#,
        r#"{"instruction": "a", "value": "?><b>"}"#,
    ] {
        let result = ShipmentResult::from_json(format!(r#"{{"extras": [{extra}]}}"#)).unwrap();
        assert_eq!(result.to_xml().unwrap_err()[0].rule, "unwritable-value");
    }
}

#[test]
fn a_flat_run_of_surcharges_is_a_list() {
    let run = |code: &str| {
        format!(
            "<category>{code}</category><description>d</description><charge>1.50</charge><vat>{code}</vat><commodityCode/>"
        )
    };
    let service = format!(
        "<ratedService><charge>9.10</charge><surcharges>{}{}</surcharges><accepted>true</accepted></ratedService>",
        run("A"),
        run("B")
    );
    let quote = format!(
        "<RATE><priceResponse><availableDeliveries><ratedServices>{service}</ratedServices></availableDeliveries></priceResponse></RATE>"
    );
    let result = result(&[&entry("CREATE", "a", "1", "Y"), &quote]);
    let surcharges =
        result.rate.as_ref().unwrap().domestic_quotes[0].services().next().unwrap().surcharges.clone().unwrap().items;
    assert_eq!(
        surcharges.iter().map(|item| (item.category.as_deref(), item.extras.text("vat"))).collect::<Vec<_>>(),
        [(Some("A"), Some("A")), (Some("B"), Some("B"))]
    );
    assert!(result.to_xml().unwrap().contains(&(run("A") + &run("B"))));
    assert_eq!(result.report().lines[0].price.as_ref().unwrap().to_string(), "9.10 GBP");
}

#[test]
fn a_result_is_gathered_by_consignment() {
    let price = "<PRICE><RATEID>a</RATEID><CURRENCY>EUR</CURRENCY><RATE>12.30</RATE><RESULT>Y</RESULT></PRICE>";
    let result = result(&[
        &entry("CREATE", "a", "GE123456785NL", "Y"),
        &entry("CREATE", "b", "GE123456782NL", "Y"),
        &format!("<RATE>{}{}{price}</RATE>", error(103, "b"), error(118, "b")),
        &format!("<BOOK>{}{}</BOOK>", entry("CONSIGNMENT", "a", "123456785", "Y"), entry("CONSIGNMENT", "b", "", "N")),
        &format!("<SHIP>{}</SHIP>", entry("CONSIGNMENT", "b", "", "?")),
        &format!("<PRINT><LABEL>CREATED</LABEL><INVOICE>{}</INVOICE></PRINT>", error(103, "c")),
    ]);
    let report = result.report();
    let [a, b, _] = &report.lines[..] else { panic!("expected three consignments") };
    assert_eq!(
        (a.answer(Task::Book), a.answer(Task::Ship), a.price.as_ref().unwrap().value),
        (Some(Answer::Done), None, dec!(12.30))
    );
    assert_eq!(
        (b.subject.number.as_ref().unwrap().as_str(), b.answer(Task::Book), b.answer(Task::Ship)),
        ("GE123456782NL", Some(Answer::Failed), Some(Answer::NotAnswered))
    );
    let errors: Vec<_> =
        report.problems.iter().map(|problem| (problem.error.reference().unwrap(), problem.table)).collect();
    assert_eq!(errors, [("c", CodeTable::Shipping), ("b", CodeTable::Rating), ("b", CodeTable::Shipping)]);
    assert_eq!(
        report.problems[1].linked().explanation(),
        CodeTable::Rating.explain(codes::rating::ORIGIN_CITY_NOT_FOUND)
    );
    assert_eq!(result.created_documents(), [DocumentKind::Label]);
    assert!(!report.is_success());
}

#[test]
fn only_a_plain_refusal_changed_nothing() {
    let created = |success: &str| entry("CREATE", "a", "", success);
    for (content, expected) in [
        (error(227, "a"), true),
        (created("N"), true),
        (created("Y") + &error(227, "b"), false),
        (created("?"), false),
        (error(2, "a"), false),
        (String::new(), false),
    ] {
        assert_eq!(result(&[&content]).changed_nothing(), expected, "{content}");
    }
}

#[test]
fn a_follow_up_repeats_only_what_failed_by_number() {
    let booked = |success: &str| format!("<BOOK>{}</BOOK>", entry("CONSIGNMENT", "order-1042", "", success));
    let created = |number: &str, success: &str| entry("CREATE", "order-1042", number, success);
    let shipped = format!("<SHIP>{}</SHIP>", entry("CONSIGNMENT", "order-1042", "", "Y"));
    let follow_up =
        request().follow_up(&result(&[&created("GE123456785NL", "Y"), &booked("N"), &shipped])).unwrap().unwrap();
    let expected = r#"</SENDER><CONSIGNMENT><CONREF>order-1042</CONREF><CONNUMBER>GE123456785NL</CONNUMBER></CONSIGNMENT></CONSIGNMENTBATCH><ACTIVITY><BOOK ShowBookingRef="Y"><CONNUMBER>GE123456785NL</CONNUMBER></BOOK></ACTIVITY></ESHIPPER>"#;
    assert!(follow_up.to_xml().unwrap().ends_with(expected));
    assert_eq!(follow_up.findings(&Policy::without_clock()), []);
    assert_eq!(follow_up.follow_up(&result(&[&booked("N")])).unwrap(), Some(follow_up.clone()));
    assert_eq!(follow_up.follow_up(&result(&[&booked("?")])).unwrap(), None);
    assert_eq!(request().follow_up(&result(&[&created("", "N"), &booked("N")])).unwrap(), None);
    assert!(request().follow_up(&result(&[&booked("N")])).unwrap_err().to_string().contains("order-1042"));
}

#[test]
fn the_nested_reason_is_dug_out() {
    let nested = "?><runtime_error><error_reason>login details not\nrecognised</error_reason></runtime_error>";
    for text in [
        nested.to_owned(),
        nested.replace('<', "&lt;"),
        format!("<![CDATA[{nested}]]>"),
        nested.replace("</runtime_error>", "<broken"),
    ] {
        let error = RuntimeError::from_xml(format!(
            "<runtime_error><error_reason>Failed</error_reason><error_srcText>{text}</error_srcText></runtime_error>"
        ))
        .unwrap();
        assert_eq!(
            (error.root_reason().as_str(), error.code()),
            ("login details not recognised", codes::LOGIN_REFUSED)
        );
    }
    assert_eq!(RuntimeError::builder().reason("Something new").build().code(), codes::REQUEST_FAILED);
}

#[test]
fn source_text_runs_to_its_last_end_tag() {
    let twice = "one</error_srcText><error_srcText>two";
    let xml = format!(
        "<runtime_error><error_srcText>{twice}</error_srcText><error_srcText2>3</error_srcText2></runtime_error>"
    );
    let error = RuntimeError::from_xml(xml).unwrap();
    assert_eq!((error.source_text.clone(), error.extras.text("error_srcText2")), (Some(twice.into()), Some("3")));
    assert_eq!(RuntimeError::from_xml(error.to_xml().unwrap()).unwrap(), error);
}

#[test]
fn a_print_document_names_its_layout() {
    let mut document =
        PrintDocument::from_xml("<CONSIGNMENTBATCH><BARCODEURL>/b?x=1&y=2&data=</BARCODEURL></CONSIGNMENTBATCH>")
            .unwrap();
    assert_eq!((document.barcode_url.as_deref(), document.layout()), (Some("/b?x=1&y=2&data="), None));
    for layout in
        [Layout::Label, Layout::SummaryManifest, Layout::DetailManifest, Layout::ConsignmentNote, Layout::Invoice]
    {
        document.set_layout(layout);
        assert_eq!(PrintDocument::from_xml(document.to_xml().unwrap()).unwrap().layout(), Some(layout));
    }
}
