//! Listing, resolving and pruning, and what a backend gets from a call.

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use tnt_bindings::prelude::*;
use tnt_conformance::exchange::SHIP_DATE;
use tnt_sandbox::{Fault, Step};
use tnt_transport::journal::{Options, Query, Receipt, Resolution, ResolveError, State, StoreError, Verdict};

use super::{NEXT_DAY, NEXT_WEEK, Shop, heavier, numbered, on, one, second_refused, three, with};
use crate::setup::{builder_for, valid};

#[test]
fn list_has_one_entry_for_each_consignment_in_each_state() {
    let shop = Shop::new();
    shop.ship(&numbered(1), Verdict::Done);
    shop.ship_into(Fault::DropAfter, &numbered(2), Verdict::Unknown);
    shop.ship_into(Fault::FailBook, &numbered(3), Verdict::Failed);
    shop.resolve(&shop.ship_into(Fault::FailBook, &numbered(4), Verdict::Failed), "order-0", Resolution::Abandon);
    assert_eq!(shop.states(), [State::Done, State::InDoubt, State::Incomplete, State::Abandoned]);
    let first = shop.journal.list().unwrap().remove(0);
    assert_eq!(first.to_string(), "order-0 (GE700000013NL) to Sample Cycles & Repairs AG, for 2027-03-02");
    assert_eq!(first.customer_reference.as_deref(), Some("PO-1"));
}

#[test]
fn an_order_that_is_resolved_as_booked_gets_only_its_documents() {
    let shop = Shop::new();
    let lost = shop.ship_into(Fault::DropAfter, &one(), Verdict::Unknown);
    assert_eq!(shop.resolve(&lost, "order-0", Resolution::Booked("GE700000013NL".into())), State::Done);
    assert_eq!(shop.ship(&one(), Verdict::Done).documents("order-0").len(), DocumentKind::ALL.len());
    assert_eq!(shop.vans(), [(1, 1)]);
}

#[test]
fn an_order_that_is_resolved_as_not_sent_is_sent() {
    let shop = Shop::new();
    let lost = shop.ship_into(Fault::DropBefore, &one(), Verdict::Unknown);
    assert_eq!(shop.resolve(&lost, "order-0", Resolution::NotSent), State::Incomplete);
    shop.ship(&one(), Verdict::Done);
    assert_eq!((shop.vans(), shop.states()), (vec![(1, 1)], vec![State::Done]));
}

#[test]
fn a_resolution_that_cannot_be_true_changes_nothing() {
    let shop = Shop::new();
    let done = shop.ship(&numbered(1), Verdict::Done).orders[0].id.clone().unwrap();
    let lost = shop.ship_into(Fault::DropAfter, &numbered(2), Verdict::Unknown).to_resolve[0].id.clone();
    let booked = |number: &str| Resolution::Booked(number.into());
    for (id, resolution) in [
        (&done, Resolution::NotSent),
        (&done, booked("GE700000027NL")),
        (&lost, booked("GE700000013NL")),
        (&lost, booked("no number")),
    ] {
        assert!(matches!(shop.journal.resolve(id, resolution), Err(ResolveError::Contradicted(_))));
    }
    assert!(matches!(shop.journal.resolve("../other", Resolution::Abandon), Err(ResolveError::NoSuchEntry(_))));
    assert_eq!(shop.states(), [State::Done, State::InDoubt]);
}

#[test]
fn prune_keeps_the_last_week_what_is_open_and_that_an_id_has_shipped() {
    let (shop, identified) = (Shop::new(), Options::default().identify("order-0", "1042"));
    let first = shop.ship_with(&numbered(1), &identified, Verdict::Done);
    let failed = shop.ship(&second_refused(three()), Verdict::Failed);
    assert!(matches!(shop.journal.prune(NEXT_DAY, NEXT_WEEK), Err(StoreError::Usage(_))));
    let prune = || shop.journal.prune(NEXT_DAY, date(2027, 3, 10)).map(|pruned| (pruned.deleted, pruned.kept)).unwrap();
    let is_stored = |receipt: &Receipt| shop.journal.submission(&receipt.submissions[0].id).unwrap().is_some();
    assert_eq!((prune(), is_stored(&first), is_stored(&failed)), ((3, 1), false, true));
    shop.resolve(&failed, "order-1", Resolution::Abandon);
    assert_eq!((prune(), is_stored(&failed), shop.states()), ((1, 0), false, vec![]));
    shop.conflict(&on(NEXT_WEEK, numbered(1)), &identified);
}

#[test]
fn a_query_selects_by_date_reference_and_state() {
    let shop = Shop::new();
    shop.ship_with(&numbered(1), &Options::default().identify("order-0", "A-17"), Verdict::Done);
    shop.ship_into(Fault::FailBook, &on(NEXT_DAY, numbered(2)), Verdict::Failed);
    let found = |query: Query| {
        let entries = shop.journal.search(query).unwrap().into_iter();
        entries.filter_map(|entry| entry.customer_reference).collect::<Vec<_>>().join(" ")
    };
    let any = Query::default;
    let queries = [
        any().to(SHIP_DATE),
        any().from(NEXT_DAY),
        any().open(),
        any().reference(" a-17"),
        any().reference("po-2"),
        any().reference("order-0"),
    ];
    assert_eq!(queries.map(found), ["PO-1", "PO-2", "PO-2", "PO-1", "PO-2", "PO-1 PO-2"]);
    let entry = shop.journal.list().unwrap().remove(0);
    assert_eq!(
        (entry.weight, entry.price.is_some(), entry.endpoint.as_deref()),
        (one().details_of("order-0").map(|own| own.total_weight), true, Some(shop.sandbox.url()))
    );
}

#[test]
fn a_receipt_survives_json_and_gives_each_order_its_own_documents() {
    let shop = Shop::new();
    shop.ship(&one(), Verdict::Done);
    shop.sandbox.script(|step| (step == Step::Document(DocumentKind::Invoice)).then_some(Fault::Http500));
    let other = |details: &mut Details| details.customer_reference = Some("other".into());
    let receipt = shop.ship(&with(with(heavier(three()), 1, other), 2, other), Verdict::TryAgain);
    let json = serde_json::to_string(&*receipt).unwrap();
    let read: Receipt = serde_json::from_str(&json).unwrap();
    assert_eq!(
        (&read.orders, &read.report, serde_json::to_string(&read).unwrap()),
        (&receipt.orders, &receipt.report, json.clone())
    );
    assert!(read.failure.as_ref().unwrap().is_retryable() && !json.contains("sandbox-secret"));
    let labels = &read.documents("order-2")[&DocumentKind::Label].consignments;
    assert_eq!(labels.iter().map(|label| &label.number).collect::<Vec<_>>(), [&read.order("order-2").unwrap().number]);
    assert!(read.documents("order-0").is_empty());
}

#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<u8>>>);

impl io::Write for Log {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn the_work_stays_in_the_callers_span_and_trouble_is_a_warning_that_names_the_order() {
    let (shop, log) = (Shop::new(), Log::default());
    let writer = log.clone();
    let subscriber =
        tracing_subscriber::fmt().with_max_level(tracing::Level::DEBUG).with_writer(move || writer.clone());
    // With only one subscriber, tracing disables each event that another test's thread reaches first.
    let _second = tracing::Dispatch::new(tracing::subscriber::NoSubscriber::new());
    tracing::subscriber::with_default(subscriber.finish(), || {
        let _span = tracing::info_span!("checkout").entered();
        shop.ship(&numbered(1), Verdict::Done);
        shop.conflict(&heavier(numbered(1)), &Options::default());
        shop.ship_into(Fault::DropAfter, &numbered(2), Verdict::Unknown);
    });
    let log = String::from_utf8(log.0.lock().unwrap().clone()).unwrap();
    let has_line = |parts: &[&str]| log.lines().any(|line| parts.iter().all(|part| line.contains(part)));
    assert!(has_line(&["checkout:tnt.submit"]), "{log}");
    assert!(has_line(&["WARN checkout", "in conflict", "order-0", "PO-1"]), "{log}");
    assert!(has_line(&["WARN checkout", "unknown", "order-0", "PO-2"]), "{log}");
}

const OTHER_RECEIVER: &str = "show another order, with another receiver or CUSTOMERREF";

fn without_papers(mut request: Request) -> Request {
    (request.activity.print, request.activity.rate) = (None, None);
    request
}

#[test]
fn a_given_number_is_checked_even_if_the_request_asks_for_no_document() {
    let (shop, request) = (Shop::new(), without_papers(one()));
    builder_for(&shop.sandbox).build_blocking().unwrap().ship(&valid(numbered(2))).unwrap();
    let lost = shop.ship_into(Fault::DropAfter, &request, Verdict::Unknown);
    for (number, cause) in [("GE700000013NL", OTHER_RECEIVER), ("GE123456785NL", "does not know it")] {
        shop.resolve(&lost, "order-0", Resolution::Booked(number.into()));
        let unchecked = shop.ship_into(Fault::DropBefore, &request, Verdict::TryAgain);
        assert_eq!(unchecked.orders[0].number, None, "no label may be made from it");
        assert_eq!(unchecked.orders[0].state, State::InDoubt);
        let receipt = shop.ship(&request, Verdict::Unknown);
        assert!(serde_json::to_string(&receipt.failure).unwrap().contains(cause), "{:?}", receipt.failure);
        assert_eq!(shop.states(), [State::InDoubt]);
    }
    shop.resolve(&lost, "order-0", Resolution::Booked("GE700000027NL".into()));
    shop.sandbox.script(|step| matches!(step, Step::Document(_)).then_some(Fault::HtmlPage));
    shop.ship(&request, Verdict::TryAgain);
    shop.sandbox.script(|_| None);
    shop.ship(&request, Verdict::Done);
    let submits = shop.submits();
    shop.ship(&request, Verdict::Done);
    assert_eq!((shop.submits(), shop.vans()), (submits, vec![(1, 1); 2]));
}

/// Gives the order the number of a copy that went to the sandbox, which then prints the copy's values.
fn with_number_of(copy: Request, order: &Request) -> Shop {
    let shop = Shop::new();
    builder_for(&shop.sandbox).build_blocking().unwrap().ship(&valid(copy)).unwrap();
    let lost = shop.ship_into(Fault::DropBefore, order, Verdict::Unknown);
    shop.resolve(&lost, "order-0", Resolution::Booked("GE700000013NL".into()));
    shop
}

#[test]
fn a_given_number_is_right_if_tnt_rounds_the_goods_value() {
    let worth = |value: Decimal| with(one(), 0, |details| details.goods_value = Some(value));
    let order = worth(dec!(840.60));
    for (printed, verdict) in [(dec!(840), Verdict::Done), (dec!(841), Verdict::Done), (dec!(842), Verdict::Unknown)] {
        with_number_of(worth(printed), &order).ship(&order, verdict);
    }
}

#[test]
fn a_given_number_is_right_if_tnt_prints_the_conref_of_the_request_for_the_label() {
    let order = without_papers(one());
    for (printed, verdict) in [("GE700000013NL", Verdict::Done), ("order-7", Verdict::Unknown)] {
        let mut copy = order.clone();
        copy.batch.consignments[0].reference = printed.to_owned();
        with_number_of(Request::ship_everything(copy.login, copy.batch), &order).ship(&order, verdict);
    }
}

#[test]
fn a_given_number_is_checked_after_the_ship_date_too() {
    let (shop, request) = (Shop::new(), without_papers(one()));
    let lost = shop.ship_into(Fault::DropAfter, &request, Verdict::Unknown);
    shop.wait_until(NEXT_DAY);
    let resume = || shop.journal.resume(&request, &Options::default().today(NEXT_DAY)).unwrap().verdict;
    shop.resolve(&lost, "order-0", Resolution::Booked("GE123456785NL".into()));
    assert_eq!((resume(), shop.states()), (Verdict::Unknown, vec![State::InDoubt]));
    shop.resolve(&lost, "order-0", Resolution::Booked("GE700000013NL".into()));
    assert_eq!((resume(), shop.vans()), (Verdict::Done, vec![(1, 1)]));
}

#[test]
fn a_wrong_number_does_not_hide_why_another_is_unchecked() {
    let (shop, request) = (Shop::new(), without_papers(three()));
    let lost = shop.ship_into(Fault::DropAfter, &request, Verdict::Unknown);
    shop.resolve(&lost, "order-0", Resolution::Booked("GE123456785NL".into()));
    shop.resolve(&lost, "order-1", Resolution::Booked("GE700000027NL".into()));
    let second_submit = shop.submits() + 1;
    let submits = AtomicUsize::new(shop.submits());
    shop.sandbox.script(move |step| {
        (step == Step::Submit && submits.fetch_add(1, Ordering::SeqCst) == second_submit).then_some(Fault::Http500)
    });
    let failure = serde_json::to_string(&shop.ship(&request, Verdict::Unknown).failure).unwrap();
    for part in ["GE123456785NL, which was given for an order, is wrong", "GE700000027NL could not be checked", "500"] {
        assert!(failure.contains(part), "{failure}");
    }
}

#[test]
fn a_given_number_that_tnt_has_forgotten_is_trusted_and_not_sent_again() {
    let (shop, request) = (Shop::new(), without_papers(on(date(2027, 3, 10), one())));
    let lost = shop.ship_into(Fault::DropAfter, &request, Verdict::Unknown);
    shop.wait_until(NEXT_WEEK);
    shop.resolve(&lost, "order-0", Resolution::Booked("GE700000013NL".into()));
    shop.ship(&request, Verdict::Done);
    assert_eq!(shop.submits(), 1);
}

#[test]
fn every_wrong_number_of_a_batch_is_found_by_one_call() {
    for request in [three(), without_papers(three())] {
        let shop = Shop::new();
        let mut request = request;
        for (index, consignment) in request.batch.consignments.iter_mut().enumerate() {
            consignment.details_mut().unwrap().customer_reference = Some(format!("PO-{index}"));
        }
        let lost = shop.ship_into(Fault::DropAfter, &request, Verdict::Unknown);
        let created = shop.sandbox.consignments();
        for (reference, index) in [("order-0", 1), ("order-1", 0), ("order-2", 2)] {
            shop.resolve(&lost, reference, Resolution::Booked(created[index].number.clone()));
        }
        shop.ship(&request, Verdict::Unknown);
        assert_eq!(shop.states(), [State::InDoubt, State::InDoubt, State::Done]);
    }
}

#[test]
fn a_wrong_number_puts_the_order_back_in_doubt_and_gives_no_documents() {
    let shop = Shop::new();
    builder_for(&shop.sandbox).build_blocking().unwrap().ship(&valid(numbered(2))).unwrap();
    let lost = shop.ship_into(Fault::DropAfter, &one(), Verdict::Unknown);
    for (number, cause) in [("GE700000013NL", OTHER_RECEIVER), ("GE123456785NL", "does not know it")] {
        shop.resolve(&lost, "order-0", Resolution::Booked(number.into()));
        let receipt = shop.ship(&one(), Verdict::Unknown);
        assert!(serde_json::to_string(&receipt.failure).unwrap().contains(cause), "{:?}", receipt.failure);
        assert!(
            receipt.skipped.is_empty() && receipt.submissions.iter().all(|submission| submission.documents.is_empty())
        );
        assert_eq!(shop.states(), [State::InDoubt]);
    }
    for number in ["GE700000013NL", "GE700000027NL"] {
        shop.resolve(&lost, "order-0", Resolution::Booked(number.into()));
    }
    assert_eq!(shop.ship(&one(), Verdict::Done).orders[0].number, Some("GE700000027NL".into()));
    assert_eq!(shop.vans(), [(1, 1); 2]);
}
