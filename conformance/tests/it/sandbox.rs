//! The sandbox behaves as TNT is known to.

use std::io::{Read, Write};
use std::sync::Arc;

use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use tnt_bindings::Code;
use tnt_bindings::jiff::SignedDuration;
use tnt_bindings::prelude::*;
use tnt_conformance::exchange::NOW;
use tnt_conformance::workload;
use tnt_sandbox::{Fault, Sandbox, Step};
use tnt_transport::{CauseKind, Pin};

use crate::setup::{request, start, valid};

/// Posts any payload, which our client would not. Returns the head and the body.
fn post(sandbox: &Sandbox, payload: &str) -> (String, String) {
    let mut roots = rustls::RootCertStore::empty();
    roots.add(CertificateDer::from_pem_slice(sandbox.ca_pem().as_bytes()).unwrap()).unwrap();
    let config = rustls::ClientConfig::builder_with_provider(rustls::crypto::aws_lc_rs::default_provider().into());
    let config = Arc::new(
        config.with_safe_default_protocol_versions().unwrap().with_root_certificates(roots).with_no_client_auth(),
    );
    let (address, path) = sandbox.url().trim_start_matches("https://").split_once('/').unwrap();
    let connection = rustls::ClientConnection::new(config, "localhost".try_into().unwrap()).unwrap();
    let mut stream = rustls::StreamOwned::new(connection, std::net::TcpStream::connect(address).unwrap());
    let body: String = payload.bytes().map(|byte| format!("%{byte:02X}")).collect();
    let head = format!(
        "POST /{path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nContent-Type: application/x-www-form-urlencoded"
    );
    write!(stream, "{head}\r\nContent-Length: {}\r\n\r\nxml_in={body}", body.len() + 7).unwrap();
    let mut reply = String::new();
    stream.read_to_string(&mut reply).unwrap();
    reply.split_once("\r\n\r\n").map(|(head, body)| (head.to_owned(), body.to_owned())).unwrap()
}

fn result_of(sandbox: &Sandbox, xml: &str) -> Message {
    let (head, body) = post(sandbox, xml);
    assert!(head.contains("content-type: application/x-www-form-urlencoded"));
    let key = body.strip_prefix("COMPLETE:").unwrap();
    assert!(key.parse::<u64>().unwrap() > u32::MAX.into());
    Message::from_xml(post(sandbox, &format!("GET_RESULT:{key}")).1).unwrap()
}

fn errors(result: &ShipmentResult) -> Vec<(Code, Option<&str>)> {
    result.all_errors().iter().map(|linked| (linked.code().unwrap(), linked.error.reference())).collect()
}

/// A request with no consignments of its own.
fn later(activity: Activity) -> Valid<Request> {
    let Request { login, batch, .. } = request();
    valid(Request::new(login, Batch::builder().sender(batch.sender).build(), activity))
}

#[test]
fn what_breaks_the_schema_is_complete_and_then_a_parse_error() {
    let (sandbox, _) = start();
    let xml = request().to_xml().unwrap();
    for broken in [
        xml.replace("<SERVICE>15N</SERVICE>", "").replace("<PACKAGE>", "<SERVICE>15N</SERVICE><PACKAGE>"),
        xml.replace("<COLLINSTRUCTIONS>Loading bay 2</COLLINSTRUCTIONS>", ""),
        xml.replace("&amp;", "&"),
        xml.replace("4.25", "4,25"),
        xml.replace("CITY", "city"),
        format!("\n{xml}"),
        request().to_json().unwrap(),
        xml[..200].to_owned(),
    ] {
        assert!(matches!(result_of(&sandbox, &broken), Message::ParseError(error) if error.line.is_some()), "{broken}");
    }
    assert!(sandbox.consignments().is_empty());
    assert_eq!(RuntimeError::from_xml(post(&sandbox, "").1).unwrap().code(), codes::NO_DATA);
}

#[test]
fn validation_errors_come_in_the_result_and_stop_only_their_consignment() {
    let (sandbox, _) = start();
    let xml = workload::request(2, 1).unwrap().to_xml().unwrap();
    let Message::Result(result) = result_of(&sandbox, &xml.replacen("Basel", "", 1)) else {
        panic!("expected a result")
    };
    assert_eq!(errors(&result), [(codes::RECEIVER_CITY_MISSING, Some("order-0"))]);
    assert_eq!(result.report().line("order-1").unwrap().answer(report::Task::Book), Some(report::Answer::Done));
    let Message::Result(result) = result_of(&sandbox, &xml.replace("02/03/2027", "2027-03-02")) else {
        panic!("expected a result")
    };
    assert_eq!((errors(&result), result.changed_nothing()), (vec![(codes::SHIP_DATE_INVALID, None)], true));
    assert_eq!(sandbox.consignments().len(), 1);
}

#[test]
fn numbers_have_check_digits_and_cannot_be_reused() {
    let (sandbox, client) = start();
    assert!(
        client.ship(&valid(request())).unwrap().result.report().lines[0]
            .subject
            .number
            .clone()
            .unwrap()
            .fits(CheckDigit::Modulus11)
    );
    let mut own = request();
    own.batch.consignments[0].details_mut().unwrap().number = Some("123456782".into());
    assert_eq!(
        client.ship(&valid(own.clone())).unwrap().result.report().lines[0].subject.number.clone().unwrap(),
        "GE123456782NL"
    );
    assert_eq!(errors(&client.ship(&valid(own)).unwrap().result), [(codes::DUPLICATE_NUMBER, Some("order-0"))]);
    assert_eq!(sandbox.consignments().len(), 2);
    assert_ne!(Pin::from_pem(sandbox.ca_pem()).unwrap(), [sandbox.pin().parse().unwrap()]);
}

#[test]
fn a_follow_up_finishes_a_failed_activity_without_doubling_the_other() {
    for fault in [Fault::FailBook, Fault::FailShip] {
        let (sandbox, client) = start();
        sandbox.inject(Step::Submit, fault);
        let first = client.ship(&valid(request())).unwrap().result;
        assert!(!first.report().is_success());
        assert!(
            client.ship(&valid(request().follow_up(&first).unwrap().unwrap())).unwrap().result.report().is_success()
        );
        assert_eq!(
            sandbox.consignments().iter().map(|stored| (stored.times_booked, stored.times_shipped)).collect::<Vec<_>>(),
            [(1, 1)]
        );
    }
}

#[test]
fn a_group_is_booked_and_listed_together() {
    let (sandbox, client) = start();
    let mut first = request();
    first.activity = Activity::create(&first.batch).and_start_group();
    let group = client.ship(&valid(first.clone())).unwrap().result.group_code.clone().unwrap();
    (first.activity, first.batch.group_code) = (Activity::create(&first.batch), Some(group.clone()));
    assert_eq!(
        errors(&client.ship(&valid(first.clone())).unwrap().result),
        [(codes::DUPLICATE_REFERENCE_IN_GROUP, Some("order-0"))]
    );
    first.batch.consignments[0].reference = "order-1".to_owned();
    first.activity = Activity::create(&first.batch);
    client.ship(&valid(first)).unwrap();

    let shipment =
        client.ship(&later(Activity::book_and_ship(group.clone()).and_print(Print::manifest(group.clone())))).unwrap();
    let manifest = &shipment.documents[&DocumentKind::Manifest];
    assert_eq!(
        (manifest.layout(), manifest.consignments.len(), &manifest.group_code),
        (Some(Layout::SummaryManifest), 2, &Some(group))
    );
    assert!(sandbox.consignments().iter().all(|stored| (stored.times_booked, stored.times_shipped) == (1, 1)));
    assert_eq!(
        errors(&client.ship(&later(Activity::book_and_ship(GroupCode::new("1")))).unwrap().result),
        [(codes::UNKNOWN_GROUP, None)]
    );
}

#[test]
fn required_prints_what_the_route_needs_and_the_rest_is_http_500() {
    let (_sandbox, client) = start();
    let mut within_eu = request();
    within_eu.batch.consignments[0].details_mut().unwrap().receiver.address.country = "AT".into();
    within_eu.activity.print = Some(Print::builder().required(Selection::by_reference(["order-0"])).build());
    let shipment = client.ship(&valid(within_eu)).unwrap();
    assert_eq!(shipment.documents.into_keys().collect::<Vec<_>>(), [DocumentKind::Label, DocumentKind::Manifest]);
    assert_eq!(
        client.document(&shipment.key, DocumentKind::Invoice).unwrap_err().cause().unwrap().kind(),
        CauseKind::Status(500)
    );
}

#[test]
fn uk_domestic_has_its_own_rates_and_documents() {
    let (_sandbox, client) = start();
    let mut request = Request::from_xml(include_str!("../../../cli/samples/uk-domestic.xml")).unwrap();
    request.batch.sender.collection.ship_date = tnt_conformance::exchange::SHIP_DATE;
    let shipment = client.ship(&valid(request)).unwrap();
    let (outcome, quote) =
        (&shipment.result.report().lines[0], &shipment.result.rate.as_ref().unwrap().domestic_quotes[0]);
    assert_eq!(
        (outcome.price.as_ref().map(|price| price.value), outcome.booking_reference.as_deref()),
        (quote.services().next().unwrap().charge, None)
    );
    assert!(quote.quote_comment.as_ref().unwrap().contains("invented"));
    let note = &shipment.documents[&DocumentKind::ConsignmentNote].consignments[0];
    assert!(note.is_uk_domestic() && note.pdf417_data.is_some() && note.wrapped_packages.is_some());
}

#[test]
fn consignments_and_replies_expire() {
    let (sandbox, client) = start();
    let shipment = client.ship(&valid(request())).unwrap();
    let number = shipment.result.report().lines[0].subject.number.clone().unwrap();
    let mut rating = later(Activity::builder().rate(Selection::by_number([number])).build()).into_inner();
    rating.batch.sender.collection.ship_date = date(2027, 3, 10);
    let after = |days: i64, seconds: i64| sandbox.set_time(NOW + SignedDuration::from_secs(days * 86_400 + seconds));
    after(7, 0);
    assert!(client.ship(&valid(rating.clone())).unwrap().result.report().lines[0].price.is_some());
    after(7, 1);
    assert_eq!(errors(&client.ship(&valid(rating)).unwrap().result), [(codes::UNKNOWN_NUMBER, None)]);
    after(26, 0);
    assert_eq!(client.fetch(&shipment.key).unwrap(), shipment);
    after(26, 1);
    assert!(client.fetch(&shipment.key).is_err());
}

#[test]
fn under_version_2_0_booking_ships_too() {
    let (sandbox, client) = start();
    let mut old = request();
    (old.login.version, old.activity.ship) = (Some(dec!(2.0)), None);
    assert!(client.ship(&valid(old)).unwrap().result.report().lines[0].first_time_trader);
    assert_eq!(sandbox.consignments()[0].times_shipped, 1);
    assert!(!client.ship(&valid(request())).unwrap().result.report().lines[0].first_time_trader);
}
