//! What a hook sees, `Retry-After`, and the limit on concurrent calls.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use tnt_bindings::pricing::TownRequest;
use tnt_bindings::{Policy, ServiceError, Validate};
use tnt_sandbox::{Fault, Step};
use tnt_transport::{CauseKind, ClientBuilder, Credentials, Exchange, QueryError, blocking};

use crate::mock::{self, Mock};
use crate::setup::{builder, builder_for, request, start, valid};

fn watched(builder: ClientBuilder) -> (ClientBuilder, mpsc::Receiver<Exchange>) {
    let (sender, seen) = mpsc::channel();
    (builder.on_exchange(move |exchange| sender.send(exchange.clone()).unwrap()), seen)
}

fn look_up(client: &blocking::Client) -> Result<(), QueryError> {
    let lookup = TownRequest::new("CH", None, Some("4051")).validate(&Policy::without_clock()).unwrap();
    client.towns(&Credentials::new("user", "secret"), &lookup).map(drop)
}

fn busy(retry_after: &str) -> String {
    format!(
        "HTTP/1.1 503 Service Unavailable\r\nRetry-After: {retry_after}\r\nConnection: close\r\nContent-Length: 0\r\n\r\n"
    )
}

#[test]
fn a_hook_sees_every_attempt_and_keys_match_up() {
    let (sandbox, _) = start();
    let (builder, seen) = watched(builder_for(&sandbox));
    let client = builder.build_blocking().unwrap();
    sandbox.inject(Step::Connect, Fault::DropBefore);
    sandbox.inject(Step::Result, Fault::Http500);
    let key = client.submit(&valid(request())).unwrap();
    client.result(&key).unwrap();
    look_up(&client).unwrap();
    let seen: Vec<Exchange> = seen.try_iter().collect();
    let facts: Vec<_> = seen.iter().map(|seen| (seen.kind, seen.attempt, seen.was_sent, seen.status)).collect();
    assert_eq!(
        facts,
        [
            ("submit", 1, false, None),
            ("submit", 2, true, Some(200)),
            ("result", 1, true, Some(500)),
            ("result", 2, true, Some(200)),
            ("towns", 1, true, Some(200))
        ]
    );
    assert!(seen[1].request.contains("<PASSWORD>***</PASSWORD>") && seen[3].reply.contains("order-0"));
    assert_eq!(seen[1].reply.strip_prefix("COMPLETE:"), seen[3].request.strip_prefix("GET_RESULT:"));
    assert!(!format!("{seen:?}").contains(key.expose()));
}

#[test]
fn a_hook_that_panics_or_hangs_cannot_break_a_submit() {
    let (sandbox, _) = start();
    let (release, released) = mpsc::channel::<()>();
    let released = Mutex::new(released);
    let (builder, seen) = watched(builder_for(&sandbox).on_exchange(|_| panic!("a faulty hook")));
    let builder = builder.on_exchange(move |_| released.lock().unwrap().recv().unwrap_or_default());
    let request = valid(request());
    assert!(builder.build_blocking().unwrap().ship(&request).unwrap().report(&request).is_success());
    drop(release);
    assert_eq!(seen.iter().count(), sandbox.received().len());
}

#[tokio::test]
async fn a_hook_sees_a_submit_that_its_caller_dropped() {
    let (sandbox, _) = start();
    let (builder, seen) = watched(builder_for(&sandbox));
    sandbox.inject(Step::Submit, Fault::Stall(Duration::from_secs(60)));
    let (client, request) = (builder.build().unwrap(), valid(request()));
    let has_arrived = async {
        while sandbox.received().is_empty() {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    };
    tokio::select! {
        outcome = client.submit(&request) => panic!("{outcome:?}"),
        () = has_arrived => {}
    }
    let exchange = seen.recv_timeout(Duration::from_secs(60)).unwrap();
    assert_eq!((exchange.was_sent, exchange.failure_kind), (true, Some(CauseKind::Interrupted)));
}

#[test]
fn a_retry_waits_as_long_as_the_server_asks() {
    let server = Mock::replying(busy("1"), String::new());
    let began = Instant::now();
    let error = look_up(&builder(&server.url()).retries(1).build_blocking().unwrap()).unwrap_err();
    assert!(began.elapsed() >= Duration::from_secs(1) && ServiceError::is_retryable(&error));
    assert_eq!(server.requests().len(), 2);
}

#[test]
fn a_long_wait_is_left_to_the_caller_and_a_submit_is_never_repeated() {
    for wait in ["3600", "Fri, 01 Jan 2100 00:00:00 GMT"] {
        let server = Mock::replying(busy(wait), String::new());
        let error = look_up(&builder(&server.url()).build_blocking().unwrap()).unwrap_err();
        assert!(error.retry_after() >= Some(Duration::from_secs(3600)) && server.requests().len() == 1, "{wait}");
    }
    let server = Mock::replying(busy("0"), String::new());
    let error = builder(&server.url()).build_blocking().unwrap().submit(&valid(request())).unwrap_err();
    assert!(!ServiceError::is_retryable(&error) && server.requests().len() == 1);
}

#[test]
fn no_more_calls_run_at_once_than_the_limit() {
    let counts = Arc::new([AtomicUsize::new(0), AtomicUsize::new(0)]);
    let (shared, reply) = (counts.clone(), mock::ok("COMPLETE:1"));
    let server = Mock::start(move |stream, requests| {
        let [running, most] = &*shared;
        mock::answer(stream, requests, |_| {
            most.fetch_max(running.fetch_add(1, Ordering::SeqCst) + 1, Ordering::SeqCst);
            std::thread::sleep(Duration::from_millis(200));
            running.fetch_sub(1, Ordering::SeqCst);
            &reply
        })
    });
    let (client, request) =
        (builder(&server.url()).max_concurrent_calls(2).build_blocking().unwrap(), valid(request()));
    std::thread::scope(|scope| {
        for _ in 0..6 {
            scope.spawn(|| client.submit(&request).unwrap());
        }
    });
    assert_eq!((server.requests().len(), counts[1].load(Ordering::SeqCst)), (6, 2));
    assert!(builder(&server.url()).max_concurrent_calls(0).build().is_err());
}
