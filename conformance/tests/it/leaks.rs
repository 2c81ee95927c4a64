//! A password stays out of errors and saved replies, and a waiting connection stays alive.

use std::net::TcpListener;

use tnt_bindings::ServiceError;
use tnt_transport::{Client, Error};

use crate::mock::{self, Mock};
use crate::setup::{builder, request, valid};

const PASSWORD: &str = "sandbox-secret";

#[test]
fn a_proxy_password_with_reserved_characters_is_not_shown() {
    let closed = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let sandbox = tnt_sandbox::Sandbox::start().unwrap();
    for password in ["p@ssXYZ", "12/XYZ", "a#XYZ", "a?b@c@XYZ"] {
        let builder = Client::builder(sandbox.url()).no_system_roots().add_roots(sandbox.ca_pem()).retries(0);
        let client = builder.proxy(format!("http://user:{password}@{closed}")).build_blocking().unwrap();
        let text = client.submit(&valid(request())).unwrap_err().text();
        assert!(text.contains(&format!("proxy {closed}")) && !text.contains("XYZ"), "{text}");
    }
}

#[test]
fn a_reply_that_echoes_the_password_is_masked() {
    let ship = |to_submit: &str, to_fetch: &str| {
        let server = Mock::replying(mock::ok(to_submit), mock::ok(to_fetch));
        builder(&server.url()).build_blocking().unwrap().ship(&valid(request()))
    };
    let page = ship(&format!("<html>xml_in=%3CPASSWORD%3E{PASSWORD}%3C</html>"), "").unwrap_err();
    let refusal = format!("<parse_error><error_srcText>{PASSWORD}</error_srcText></parse_error>");
    let Err(Error::Refused(refusal)) = ship(&refusal, "") else { panic!("it was not refused") };
    let result = format!("<document><ERROR><CODE>3</CODE><DESCRIPTION>Bad {PASSWORD}</DESCRIPTION></ERROR></document>");
    let result = ship("COMPLETE:12345678", &result).unwrap().result;
    for bytes in [page.cause().unwrap().reply().unwrap(), refusal.reply(), result.bytes()] {
        let text = String::from_utf8_lossy(bytes);
        assert!(text.contains("***") && !text.contains(PASSWORD), "{text}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_waiting_submit_has_a_keepalive_timer() {
    use std::io::Read;

    const KEEPALIVE_TIMER: &str = "02:";
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let client = builder(&format!("http://{}/", listener.local_addr().unwrap())).build_blocking().unwrap();
    let submit = std::thread::spawn(move || client.submit(&valid(request())));
    let (mut stream, from) = listener.accept().unwrap();
    assert!(stream.read(&mut [0; 64]).unwrap() > 0);
    let has_timer = || {
        std::thread::sleep(std::time::Duration::from_millis(50));
        let sockets = std::fs::read_to_string("/proc/self/net/tcp").unwrap();
        let mut rows = sockets.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
        rows.any(|row| row[1].ends_with(&format!(":{:04X}", from.port())) && row[5].starts_with(KEEPALIVE_TIMER))
    };
    assert!((0..40).any(|_| has_timer()));
    drop(stream);
    assert!(submit.join().unwrap().is_err());
}
