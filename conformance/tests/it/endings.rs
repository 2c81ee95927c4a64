//! Replies that end badly, and errors that say whether to try again.

use std::io::Write;
use std::time::{Duration, Instant};

use tnt_bindings::prelude::*;
use tnt_sandbox::{Fault, Step};
use tnt_transport::{AccessKey, CauseKind, Error, blocking};

use crate::mock::{self, Mock};
use crate::setup::{builder, request, start, valid};
use crate::tls::Chain;

const UNFRAMED: &str = "HTTP/1.0 200 OK\r\n\r\n";
const RESULT: &str = "<document><GROUPCODE>7</GROUPCODE></document>";

/// The ways for a body to lack its end: no close_notify, no last chunk, and a length too great.
fn unended(body: &str) -> [String; 3] {
    [
        format!("{UNFRAMED}{body}"),
        format!("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n{:x}\r\n{body}\r\n", body.len()),
        format!("HTTP/1.1 200 OK\r\nContent-Length: 999\r\n\r\n{body}"),
    ]
}

/// A client of a TLS server that sends `reply`, waits, and closes the socket with no close_notify.
fn client_of(reply: String, wait: Duration, timeout: Duration) -> blocking::Client {
    let chain = Chain::good("a");
    let server = chain.serve_reply(&[], reply, wait);
    let settings = builder(&format!("https://{}/", server.address)).add_roots(chain.root.pem());
    settings.retries(0).timeout(timeout).build_blocking().unwrap()
}

fn key() -> AccessKey {
    "1".parse().unwrap()
}

#[test]
fn a_whole_reply_counts_however_the_socket_closes() {
    let client = |reply: String| client_of(reply, Duration::ZERO, Duration::from_secs(60));
    for reply in unended("COMPLETE:5544332211\r\n") {
        assert_eq!(client(reply).submit(&valid(request())).unwrap().expose(), "5544332211");
    }
    for reply in unended(RESULT) {
        assert_eq!(client(reply).result(&key()).unwrap().bytes(), RESULT.as_bytes());
    }
}

#[test]
fn a_reply_that_may_be_cut_short_is_kept_as_partial() {
    let client = |reply: String| client_of(reply, Duration::ZERO, Duration::from_secs(60));
    for reply in unended("COMPLETE:55443") {
        let Err(Error::OutcomeUnknown(cause)) = client(reply).submit(&valid(request())) else { panic!("no doubt") };
        assert_eq!((cause.partial_reply(), cause.reply()), (Some(&b"COMPLETE:55443"[..]), None));
    }
    let cut = RESULT.trim_end_matches("</document>");
    for reply in unended(cut) {
        assert_eq!(client(reply).result(&key()).unwrap_err().cause().unwrap().partial_reply(), Some(cut.as_bytes()));
    }
}

#[test]
fn a_reply_that_stalls_counts_only_after_its_end() {
    let (began, stall) = (Instant::now(), Duration::from_secs(600));
    let whole = client_of(format!("{UNFRAMED}COMPLETE:7\n"), stall, stall).submit(&valid(request()));
    assert_eq!(whole.unwrap().expose(), "7");
    assert!(began.elapsed() < stall);
    let cut = client_of(format!("{UNFRAMED}COMPLETE:7"), stall, Duration::from_secs(3)).submit(&valid(request()));
    let Err(Error::OutcomeUnknown(cause)) = cut else { panic!("no doubt") };
    assert_eq!((cause.kind(), cause.partial_reply()), (CauseKind::Timeout, Some(&b"COMPLETE:7"[..])));
}

#[test]
fn an_error_says_whether_trying_again_can_help() {
    let (sandbox, client) = start();
    let unknown = client.fetch(&key()).unwrap_err();
    assert!(unknown.is_retryable() && unknown.to_string().contains("mistyped or has expired"));

    sandbox.script(|step| (step == Step::Document(DocumentKind::Invoice)).then_some(Fault::Http500));
    let partial = client.ship(&valid(request())).unwrap_err();
    assert!(partial.is_retryable() && partial.to_string().contains("fetching the invoice failed"));

    sandbox.inject(Step::Submit, Fault::DropAfter);
    assert!(!client.submit(&valid(request())).unwrap_err().is_retryable());

    let refusal = "<runtime_error><error_reason>login details not recognised</error_reason></runtime_error>";
    let server = Mock::replying(String::new(), mock::ok(refusal));
    let refused = builder(&server.url()).build_blocking().unwrap().fetch(&key()).unwrap_err();
    assert!(refused.is_retryable() && !refused.to_string().contains("accepted"));
}

#[test]
fn a_fetch_does_not_repeat_the_password_of_an_earlier_submit() {
    let quoting = "<runtime_error><error_reason>bad sandbox-secret</error_reason></runtime_error>";
    let server = Mock::replying(mock::ok("COMPLETE:1"), mock::ok(quoting));
    let client = builder(&server.url()).build_blocking().unwrap();
    let key = client.submit(&valid(request())).unwrap();
    assert_eq!(client.fetch(&key).unwrap_err().cause().unwrap().to_string(), "TNT reported: bad ***");
}

#[test]
fn an_error_hides_a_short_or_numeric_password_inside_another_word() {
    for password in ["k9z", "48151623"] {
        let quoting = format!("<parse_error><error_reason>bad login user7{password}0</error_reason></parse_error>");
        let server = Mock::replying(mock::ok(&quoting), String::new());
        let mut request = request();
        request.login.password = password.into();
        let error = builder(&server.url()).build_blocking().unwrap().submit(&valid(request)).unwrap_err();
        assert!(error.to_string().contains("bad login user7***0"), "{error}");
    }
}

#[test]
fn a_proxy_that_fails_is_named_and_its_407_is_not_retried() {
    let through = |proxy: &Mock| {
        let settings = builder("https://localhost:1/").add_roots(Chain::good("a").root.pem());
        let client = settings.proxy(format!("http://u:hunter2@{}", proxy.address)).build_blocking().unwrap();
        client.submit(&valid(request())).unwrap_err()
    };
    let dead = Mock::start(|mut stream, _| stream.flush());
    assert_eq!(
        through(&dead).cause().unwrap().to_string(),
        format!("could not connect through the proxy {}", dead.address)
    );

    let demanding = Mock::replying("HTTP/1.1 407 Login\r\n\r\n".to_owned(), String::new());
    let error = through(&demanding);
    assert_eq!((error.cause().unwrap().kind(), demanding.requests().len()), (CauseKind::Status(407), 1));
    assert!(error.may_resubmit() && !error.is_retryable() && !format!("{error:?}").contains("hunter2"));
}
