//! The clients of the services that book nothing.

use tnt_bindings::label::{self, Answer};
use tnt_bindings::prelude::*;
use tnt_bindings::pricing::{self, PriceCheck, Scope, TownRequest};
use tnt_bindings::tracking::{self, Search, Summary};
use tnt_conformance::exchange::{NOW, SHIP_DATE};
use tnt_conformance::workload;
use tnt_sandbox::{Fault, Sandbox, Step};
use tnt_transport::{Credentials, QueryError, blocking};

use crate::mock::{Mock, answer, ok};
use crate::setup::{builder, builder_for, count, start, valid};

fn login() -> Credentials {
    Credentials::new("sandbox-user", "sandbox-secret")
}

/// Ships this many, and returns their first label request.
fn labels(client: &blocking::Client, consignments: usize) -> Valid<label::Request> {
    let request = valid(workload::request(consignments, 1).unwrap());
    let report = client.ship(&request).unwrap().report(&request);
    label::Conversion::default().plan(&request, &report, &Policy::at(NOW)).requests.remove(0)
}

fn prices() -> Valid<pricing::Request> {
    let batch = workload::request(2, 1).unwrap().batch;
    let check =
        |consignment| PriceCheck::for_consignment(&batch.sender, consignment, Scope::AllServices, None).unwrap();
    pricing::Request::new(batch.consignments.iter().map(check).collect::<Vec<_>>()).validate(&Policy::at(NOW)).unwrap()
}

fn towns() -> Valid<TownRequest> {
    TownRequest::new("DE", Some("Hamburg"), None).validate(&Policy::at(NOW)).unwrap()
}

fn pages(client: &blocking::Client, search: &Search) -> blocking::Pages {
    client.track(&login(), search.validate(&Policy::at(NOW)).unwrap())
}

/// A server with one reply, and a client that knows only its origin.
fn always(reply: String) -> (Mock, blocking::Client) {
    let mock = Mock::start(move |stream, requests| answer(stream, requests, |_| &reply));
    let client = builder(&format!("http://{}", mock.address)).build_blocking().unwrap();
    (mock, client)
}

fn status(line: &str, body: &str) -> String {
    ok(body).replace("200 OK", line)
}

#[test]
fn each_service_is_called_as_tnt_expects() {
    let labels = labels(&start().1, 1);
    let (mock, client) = always(status("401 Unauthorized", ""));
    let errors = [
        client.label(&login(), &labels).unwrap_err(),
        client.prices(&login(), &prices()).unwrap_err(),
        client.towns(&login(), &towns()).unwrap_err(),
        pages(&client, &Search::references(["a&b=c"])).consignments().unwrap_err(),
    ];
    assert!(errors.iter().all(|error| matches!(error, QueryError::LoginRefused(_)) && !error.is_retryable()));
    let expected = [
        ["POST /expresslabel/documentation/getlabel ", "text/xml; charset=utf-8", "<labelRequest>"],
        ["POST /expressconnect/pricing/getprice ", "text/xml; charset=utf-8", "<priceRequest>"],
        ["POST /expressconnect/pricing/gettownpost ", "text/xml; charset=utf-8", "<townsearch>"],
        ["POST /expressconnect/track.do ", "x-www-form-urlencoded", "a%26amp%3Bb%3Dc"],
    ];
    assert_eq!(mock.requests().len(), expected.len());
    for (request, parts) in mock.requests().iter().zip(expected) {
        assert!(parts.iter().all(|part| request.contains(part)), "{request}");
        assert!(request.contains("authorization: Basic c2FuZGJveC11c2VyOnNhbmRib3gtc2VjcmV0\r\n"), "{request}");
    }
}

#[test]
fn a_refusal_is_named_and_holds_no_secret() {
    let (mock, client) = always(status("406 Not Acceptable", "Error 406: sandbox-secret is no date"));
    let error = client.label(&login(), &labels(&start().1, 1)).unwrap_err();
    assert!(matches!(&error, QueryError::NotAcceptable(reason) if reason.ends_with("is no date")), "{error}");
    assert!(!format!("{error} {error:?} {:?}", login()).contains("sandbox-secret"));
    assert_eq!(mock.requests().len(), 1);
    let sandbox = Sandbox::builder().login("sandbox-user", "another").start().unwrap();
    let client = builder_for(&sandbox).build_blocking().unwrap();
    assert!(matches!(client.towns(&login(), &towns()), Err(QueryError::LoginRefused(_))));
}

#[test]
fn a_services_own_code_for_a_bad_login_counts_as_one() {
    let rule = "<brokenRule><messageType>E</messageType><code>P999</code></brokenRule>";
    let (_mock, client) = always(ok(&format!("<document><errors>{rule}</errors></document>")));
    assert!(matches!(client.prices(&login(), &prices()), Err(QueryError::LoginRefused(_))));
    let (_mock, client) = always(ok("<TrackResponse><Error><Code>9000</Code></Error></TrackResponse>"));
    assert!(matches!(pages(&client, &Search::numbers(["1"])).consignments(), Err(QueryError::LoginRefused(_))));
}

#[test]
fn every_failure_that_may_pass_is_retried() {
    let (sandbox, client) = start();
    let labels = labels(&client, 1);
    for fault in [Fault::ServiceFailure, Fault::Http500, Fault::DropAfter, Fault::Truncate] {
        for step in [Step::Label, Step::Price, Step::Towns, Step::Track] {
            sandbox.inject(step, fault);
        }
        assert_eq!(client.label(&login(), &labels).unwrap().consignments.len(), 1, "{fault:?}");
        assert!(client.prices(&login(), &prices()).unwrap().find_answer("order-1").unwrap().is_success(), "{fault:?}");
        assert_eq!(client.towns(&login(), &towns()).unwrap().towns.len(), 2, "{fault:?}");
        assert!(pages(&client, &Search::numbers(["111111111"])).consignments().unwrap()[0].is_delivered());
    }
    assert_eq!([Step::Label, Step::Price, Step::Towns, Step::Track].map(|step| count(&sandbox, step)), [8; 4]);
}

#[test]
fn retries_are_bounded_and_keep_the_good_half_of_a_batch() {
    let (sandbox, _) = start();
    let client = builder_for(&sandbox).retries(2).build_blocking().unwrap();
    let labels = labels(&client, 2);
    sandbox.script(|step| (step != Step::Connect).then_some(Fault::ServiceFailure));
    let outcomes = labels.outcomes(&client.label(&login(), &labels).unwrap());
    assert_eq!([&outcomes[0].answer, &outcomes[1].answer], [&Answer::Fault, &Answer::Labelled]);
    assert!(client.prices(&login(), &prices()).unwrap_err().is_retryable());
    assert_eq!([Step::Label, Step::Price].map(|step| count(&sandbox, step)), [3, 3]);
}

#[test]
fn a_broken_rule_fails_only_its_own_part_and_is_not_retried() {
    let (sandbox, client) = start();
    let labels = labels(&client, 2);
    sandbox.inject(Step::Label, Fault::BrokenRule(9200));
    let outcomes = labels.outcomes(&client.label(&login(), &labels).unwrap());
    assert!(matches!([&outcomes[0].answer, &outcomes[1].answer], [Answer::Refused(_), Answer::Labelled]));
    sandbox.inject(Step::Price, Fault::BrokenRule(203));
    let reply = client.prices(&login(), &prices()).unwrap();
    assert_eq!(["order-0", "order-1"].map(|rate_id| reply.find_answer(rate_id).unwrap().is_success()), [false, true]);
    sandbox.inject(Step::Label, Fault::TestLabel);
    assert_eq!(labels.outcomes(&client.label(&login(), &labels).unwrap())[0].answer, Answer::TestLabel);
}

#[test]
fn pages_are_followed_lazily() {
    let (sandbox, client) = start();
    client.ship(&valid(workload::request(25, 1).unwrap())).unwrap();
    let mut pages = pages(&client, &Search::account("200300400", "NL", SHIP_DATE, SHIP_DATE));
    assert_eq!(count(&sandbox, Step::Track), 0);
    assert_eq!((pages.next().unwrap().unwrap().consignments.len(), count(&sandbox, Step::Track)), (10, 1));
    assert_eq!((pages.consignments().unwrap().len(), count(&sandbox, Step::Track)), (15, 3));
}

#[test]
fn a_key_goes_back_unchanged_and_ends_the_pages_when_it_repeats() {
    let (mock, client) =
        always(ok("<TrackResponse><Consignment/><ContinuationKey>a  b</ContinuationKey></TrackResponse>"));
    assert_eq!(pages(&client, &Search::account("1", "NL", SHIP_DATE, SHIP_DATE)).count(), 2);
    let sent = mock.requests()[1].replace("%20", "+");
    assert!(sent.contains("ContinuationKey%3Ea++b%3C"), "{sent}");
}

#[test]
fn the_sandbox_moves_a_consignment_along() {
    let (sandbox, client) = start();
    client.ship(&valid(workload::request(3, 1).unwrap())).unwrap();
    let numbers: Vec<_> = sandbox.consignments().into_iter().map(|stored| stored.number).collect();
    let states = || -> Vec<tracking::Summary> {
        let found = pages(&client, &Search::numbers(numbers.iter().cloned().chain(["5".into()]))).consignments();
        found.unwrap().into_iter().filter_map(|consignment| consignment.summary).collect()
    };
    assert!(sandbox.deliver(&numbers[0]) && sandbox.delay(&numbers[1]) && !sandbox.deliver("5"));
    assert_eq!(states(), [Summary::DELIVERED, Summary::EXCEPTION, Summary::IN_TRANSIT, Summary::NOT_FOUND]);
    sandbox.set_time(date(2027, 3, 9).at(8, 0, 0, 0));
    assert_eq!(states(), [Summary::DELIVERED, Summary::EXCEPTION, Summary::DELIVERED, Summary::NOT_FOUND]);
}

#[test]
fn a_poll_of_ten_thousand_accounts_for_each_while_one_call_in_ten_fails() {
    use tnt_transport::poll::Answer;
    let (sandbox, _) = crate::setup::start();
    let client = crate::setup::builder_for(&sandbox).retries(0).build_blocking().unwrap();
    let mut faults = [Fault::Http500, Fault::Truncate, Fault::DropAfter, Fault::HtmlPage].into_iter().cycle();
    let mut calls = 0;
    sandbox.script(move |step| {
        calls += usize::from(step == Step::Track);
        (step == Step::Track && calls % 10 == 0).then(|| faults.next()).flatten()
    });
    let numbers: Vec<String> = (0..10_000).map(|serial| format!("GE {} NL", 111_110_000 + serial)).collect();
    let poll = client.poll(&login(), &Search::numbers(&numbers), &tracking::Filter::default()).unwrap();
    assert!(poll.answers.iter().map(|(key, _)| key.given()).eq(&numbers));
    for (position, (key, answer)) in poll.answers.iter().enumerate() {
        let is_right = match answer {
            _ if position / 50 % 10 == 9 => matches!(answer, Answer::Unanswered(cause) if cause.is_retryable()),
            Answer::Found(found) => key.given() == "GE 111111111 NL" && found[0].is_delivered(),
            other => key.given() != "GE 111111111 NL" && matches!(other, Answer::NotFound),
        };
        assert!(is_right, "{key:?} {answer:?}");
    }
    assert_eq!((poll.failures.len(), poll.is_complete()), (20, false));
}

#[test]
fn a_poll_does_not_keep_trying_a_refused_login() {
    let (mock, client) = always(status("401 Unauthorized", ""));
    let search = Search::numbers((0..200).map(|serial| (111_110_000 + serial).to_string()));
    let poll = client.poll(&login(), &search, &tracking::Filter::default()).unwrap();
    assert!(poll.answers.iter().all(|(_, answer)| matches!(answer, tnt_transport::poll::Answer::Unanswered(_))));
    assert_eq!((poll.answers.len(), mock.requests().len()), (200, 1));
}
