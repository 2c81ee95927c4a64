//! What the client retries, and what it says about how far a call got.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tnt_bindings::prelude::*;
use tnt_conformance::exchange::NOW;
use tnt_sandbox::{Fault, Sandbox, Step};
use tnt_transport::{CauseKind, Client, Error};

use crate::mock::{self, Mock};
use crate::setup::{builder, builder_for, count, request, start, valid};

const LABEL: Step = Step::Document(DocumentKind::Label);

#[test]
fn a_submit_that_may_have_been_acted_on_is_never_repeated() {
    for (fault, kind) in [
        (Fault::DropBefore, CauseKind::Interrupted),
        (Fault::DropAfter, CauseKind::Interrupted),
        (Fault::Truncate, CauseKind::Interrupted),
        (Fault::Http500, CauseKind::Status(500)),
        (Fault::HtmlPage, CauseKind::Unreadable),
        (Fault::StorageError, CauseKind::Service(codes::REQUEST_FAILED)),
        (Fault::Stall(Duration::from_secs(600)), CauseKind::Timeout),
    ] {
        let (sandbox, _) = start();
        sandbox.inject(Step::Submit, fault);
        let error = builder_for(&sandbox)
            .timeout(Duration::from_secs(3))
            .build_blocking()
            .unwrap()
            .ship(&valid(request()))
            .unwrap_err();
        assert!(
            matches!(&error, Error::OutcomeUnknown(cause) if cause.kind() == kind) && !error.may_resubmit(),
            "{fault:?}: {error:?}"
        );
        assert_eq!(sandbox.received().len(), 1, "{fault:?}");
    }
}

#[test]
fn a_submit_that_certainly_was_not_is_repeated_within_bounds() {
    let (sandbox, client) = start();
    sandbox.inject(Step::Connect, Fault::DropBefore);
    sandbox.inject(Step::Submit, Fault::NoData);
    assert!(client.ship(&valid(request())).unwrap().report(&request()).is_success());
    assert_eq!((count(&sandbox, Step::Submit), sandbox.consignments().len()), (2, 1));

    sandbox.script(|step| (step == Step::Submit).then_some(Fault::NoData));
    assert!(
        matches!(client.submit(&valid(request())), Err(Error::Refused(refusal)) if refusal.code() == codes::NO_DATA)
    );
    assert_eq!(count(&sandbox, Step::Submit), 2 + 4);

    sandbox.script(|_| Some(Fault::Stall(Duration::from_secs(600))));
    let error = builder_for(&sandbox)
        .connect_timeout(Duration::from_millis(50))
        .build_blocking()
        .unwrap()
        .submit(&valid(request()))
        .unwrap_err();
    assert!(matches!(&error, Error::NotSent(cause) if cause.kind() == CauseKind::Timeout) && error.may_resubmit());
}

#[test]
fn a_failed_fetch_keeps_the_key_and_what_came() {
    let (sandbox, client) = start();
    [Fault::DropAfter, Fault::Truncate, Fault::HtmlPage]
        .into_iter()
        .for_each(|fault| sandbox.inject(Step::Result, fault));
    (0..4).for_each(|_| sandbox.inject(LABEL, Fault::Http500));
    let Err(Error::Incomplete(partial)) = client.ship(&valid(request())) else {
        panic!("expected an incomplete shipment")
    };
    assert!(request().report(&partial.result.unwrap()).is_success());
    assert_eq!((partial.documents.len(), partial.cause.kind()), (3, CauseKind::Status(500)));
    assert_eq!(client.fetch(&partial.key).unwrap().documents.len(), 4);
    assert_eq!(count(&sandbox, Step::Submit), 1);

    sandbox.script(|step| (step == Step::Result).then_some(Fault::HtmlPage));
    assert!(
        matches!(client.result(&partial.key), Err(Error::Unreadable(cause)) if cause.reply().unwrap().starts_with(b"<!DOCTYPE html>"))
    );
    sandbox.script(|step| (step == Step::Result).then_some(Fault::NoData));
    assert!(!client.ship(&valid(request())).unwrap_err().may_resubmit());
}

#[test]
fn only_created_documents_are_fetched() {
    let (sandbox, client) = start();
    let mut request = request();
    request.activity.print = Some(Print::manifest(Selection::by_reference(["order-0"])));
    let shipment = client.ship(&valid(request)).unwrap();
    let calls = sandbox.received();
    assert_eq!(
        calls.iter().map(|call| call.step).collect::<Vec<_>>(),
        [Step::Submit, Step::Result, Step::Document(DocumentKind::Manifest)]
    );
    assert_eq!(ShipmentResult::from_xml(shipment.result.bytes()).unwrap(), *shipment.result);
    assert_eq!(calls.iter().map(|call| call.connection).collect::<BTreeSet<_>>().len(), 1);
}

#[tokio::test]
async fn documents_are_fetched_at_once_by_a_shareable_client() {
    let (sandbox, _) = start();
    // No document is answered, so all four can only arrive if none waits for another.
    sandbox.script(|step| matches!(step, Step::Document(_)).then_some(Fault::Stall(Duration::from_secs(600))));
    let client: Arc<Client> = Arc::new(builder_for(&sandbox).build().unwrap());
    let shipping = tokio::spawn(async move { Client::clone(&client).ship(&valid(request())).await });
    let all_arrived = async {
        while sandbox.received().len() < 6 {
            tokio::time::sleep(Duration::from_millis(5)).await;
        }
    };
    tokio::time::timeout(Duration::from_secs(30), all_arrived).await.unwrap();
    assert!(!shipping.is_finished());
}

#[tokio::test]
async fn the_blocking_client_works_inside_a_runtime() {
    let (_sandbox, client) = start();
    assert!(client.ship(&valid(request())).unwrap().report(&request()).is_success());
}

#[test]
fn a_refused_login_gives_the_nested_reason() {
    let sandbox = Sandbox::builder().time(NOW).login("sandbox-user", "another").start().unwrap();
    let Err(Error::Refused(refusal)) = builder_for(&sandbox).build_blocking().unwrap().ship(&valid(request())) else {
        panic!("expected a refusal")
    };
    assert_eq!((refusal.code(), refusal.message()), (codes::LOGIN_REFUSED, "login details not recognised"));
    assert_eq!((sandbox.received().len(), sandbox.consignments().len()), (1, 0));
}

#[test]
fn the_key_is_read_in_both_spellings_and_kept_as_text() {
    for (reply, key) in [
        ("COMPLETE:0012345678901234567890123\r\n", Some("0012345678901234567890123")),
        (" COMPLETED: 7", Some("7")),
        ("COMPLETE:", None),
        ("COMPLETE:1x", None),
    ] {
        let server = Mock::replying(mock::ok(reply), String::new());
        match builder(&server.url()).build_blocking().unwrap().submit(&valid(request())) {
            Ok(found) => assert_eq!(Some(found.expose()), key),
            Err(error) => assert!(
                key.is_none()
                    && matches!(error, Error::OutcomeUnknown(cause) if cause.reply() == Some(reply.as_bytes()))
            ),
        }
        assert!(server.requests()[0].contains("content-type: application/x-www-form-urlencoded\r\n"));
    }
}

#[test]
fn redirects_are_not_followed_and_replies_are_capped() {
    let elsewhere = Mock::replying(mock::ok("COMPLETE:1"), String::new());
    let redirect = format!("HTTP/1.1 307 Moved\r\nLocation: {}\r\nContent-Length: 0\r\n\r\n", elsewhere.url());
    for (reply, kind) in [(redirect, CauseKind::Status(307)), (mock::ok(&"1".repeat(101)), CauseKind::TooLarge)] {
        let server = Mock::replying(reply, String::new());
        let error = builder(&server.url())
            .max_reply_bytes(100)
            .build_blocking()
            .unwrap()
            .submit(&valid(request()))
            .unwrap_err();
        assert_eq!((error.cause().unwrap().kind(), server.requests().len()), (kind, 1));
    }
    assert!(elsewhere.requests().is_empty());
}

#[derive(Clone, Default)]
struct Captured(Arc<Mutex<Vec<u8>>>);

impl std::io::Write for Captured {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[test]
fn secrets_stay_out_of_logs_and_errors_even_when_tnt_quotes_them() {
    let logs = Captured::default();
    let writer = logs.clone();
    tracing_subscriber::fmt().with_max_level(tracing::Level::TRACE).with_writer(move || writer.clone()).init();
    let quoting = "<error_reason>bad sandbox-secret for 5544332211</error_reason><error_srcText>sandbox-secret 5544332211</error_srcText>";
    let mut shown = String::new();
    for root in ["parse_error", "runtime_error", "document"] {
        let server = Mock::replying(
            mock::ok("COMPLETE:5544332211"),
            mock::ok(&if root == "document" {
                "<document/>".to_owned()
            } else {
                format!("<{root}>{quoting}</{root}>")
            }),
        );
        let outcome = builder(&server.url()).build_blocking().unwrap().ship(&valid(request()));
        assert_eq!(outcome.as_ref().is_err_and(Error::may_resubmit), root == "parse_error");
        shown += &format!("{outcome:?} {:?}", outcome.as_ref().map_err(ToString::to_string));
    }
    shown += &String::from_utf8_lossy(&logs.0.lock().unwrap());
    assert!(shown.contains("tnt.submit") && shown.contains("tnt.fetch") && shown.contains("bad *** for ***"));
    assert!(!shown.contains("sandbox-secret") && !shown.contains("5544332211"));
}

#[test]
fn a_shipment_and_a_pin_can_be_stored() {
    let (sandbox, client) = start();
    let stored = (client.ship(&valid(request())).unwrap(), sandbox.pin().parse::<tnt_transport::Pin>().unwrap());
    assert_eq!(stored, serde_json::from_str(&serde_json::to_string(&stored).unwrap()).unwrap());
}

#[tokio::test(start_paused = true)]
async fn the_default_timeout_grows_with_the_batch() {
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let settings = builder(&format!("http://{}/", silent.local_addr().unwrap()));
    let client = settings.connect_timeout(Duration::from_secs(86_400)).retries(0).build().unwrap();
    let Request { login, mut batch, .. } = request();
    batch.consignments.clear();
    let numbers = |count: u32| {
        let numbers = (0..count).map(|serial| format!("{serial:08}{}", serial % 7));
        Target::from(Selection::by_number(numbers))
    };
    for (target, seconds) in [(numbers(1), 70), (numbers(50), 560), (GroupCode::new("7").into(), 660)] {
        let request = valid(Request::new(login.clone(), batch.clone(), Activity::book_and_ship(target)));
        let began = tokio::time::Instant::now();
        let error = client.submit(&request).await.unwrap_err();
        assert_eq!((error.cause().unwrap().kind(), began.elapsed().as_secs()), (CauseKind::Timeout, seconds));
    }
}
