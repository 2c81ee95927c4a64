//! Calls that are made again, after a failure, a race or an edit.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{Answer, Task};
use tnt_conformance::exchange::SHIP_DATE;
use tnt_sandbox::{Fault, Step};
use tnt_stores::SqliteStore;
use tnt_transport::blocking::Journal;
use tnt_transport::journal::store::{Access, Transaction, Work};
use tnt_transport::journal::{Event, MemoryStore, Options, Receipt, RecoverError, Store, StoreError, Verdict};

use super::{NEXT_WEEK, Shop, on, second_refused, three, with};
use crate::mock::{self, Mock};
use crate::setup::{builder, builder_for, count, request, start, valid};

#[test]
fn a_second_call_gives_the_same_answer_without_a_word_to_tnt() {
    let shop = Shop::new();
    let first = shop.ship(&three(), Verdict::Done);
    let calls = shop.sandbox.received().len();
    let second = shop.ship(&three(), Verdict::Done);
    assert_eq!((&second.report, &second.submissions[0].documents), (&first.report, &first.submissions[0].documents));
    assert_eq!((first.is_replayed(), second.is_replayed(), shop.sandbox.received().len()), (false, true, calls));
    assert_eq!(second.submissions[0].submitted_at, first.submissions[0].submitted_at);
}

#[test]
fn a_mended_batch_sends_only_the_rest_on_any_date_and_is_then_replayed() {
    let shop = Shop::new();
    shop.sandbox.inject(Step::Submit, Fault::FailShip);
    shop.ship(&second_refused(three()), Verdict::Failed);
    let later = SHIP_DATE.tomorrow().unwrap();
    let mended = shop.ship(&on(later, three()), Verdict::Done);
    assert_eq!(
        mended.skipped.iter().map(ToString::to_string).collect::<Vec<_>>(),
        ["order-0 (GE700000013NL)", "order-2 (GE700000027NL)"]
    );
    assert_eq!((mended.submissions.len(), mended.report.problems.len()), (2, 0));
    assert!(shop.ship(&on(later, three()), Verdict::Done).is_replayed());
    assert_eq!(shop.vans(), [(1, 1); 3]);
    assert_eq!(shop.ship(&on(NEXT_WEEK, three()), Verdict::Failed).changed.len(), 3);
}

#[test]
fn a_run_that_created_nothing_is_no_conflict() {
    let shop = Shop::new();
    shop.sandbox.script(|_| Some(Fault::DropBefore));
    shop.ship(&on(NEXT_WEEK, request()), Verdict::TryAgain);
    shop.sandbox.script(|_| None);
    shop.ship(&request(), Verdict::Done);
    assert_eq!(shop.vans(), [(1, 1)]);
}

#[test]
fn an_unknown_outcome_holds_through_edits_and_dates() {
    let shop = Shop::new();
    shop.sandbox.inject(Step::Submit, Fault::DropAfter);
    shop.ship(&request(), Verdict::Unknown);
    let edited = on(NEXT_WEEK, with(request(), 0, |details| details.receiver.address.street1.push('a')));
    assert_eq!(shop.ship(&edited, Verdict::Unknown).in_doubt[0].to_string(), "order-0");
    assert_eq!(shop.submits(), 1);
}

#[test]
fn a_follow_up_and_its_original_guard_each_other() {
    for follow_up_goes_first in [true, false] {
        let shop = Shop::new();
        shop.sandbox.inject(Step::Submit, Fault::FailBook);
        let first = shop.ship(&request(), Verdict::Failed);
        let mut calls = [request().with_orders(&first.remaining), request()];
        calls.rotate_left(usize::from(!follow_up_goes_first));
        assert_eq!(calls.map(|call| shop.ship(&call, Verdict::Done).is_replayed()), [false, true]);
        assert_eq!(shop.vans(), [(1, 1)]);
    }
}

#[test]
fn a_quote_is_booked_by_number_and_keeps_its_manifest() {
    let shop = Shop::new();
    let mut quote = three();
    quote.activity = Activity::quote(&quote.batch);
    shop.ship(&quote, Verdict::Done);
    let booked = shop.ship(&three(), Verdict::Done);
    assert_eq!(shop.vans(), [(1, 1); 3]);
    let numbers = booked.report.lines.iter().filter_map(|line| line.subject.number.clone());
    let activity = Activity::default().and_print(Print::manifest(Selection::by_number(numbers)));
    let manifest = Request::new(quote.login, Batch::builder().sender(quote.batch.sender).build(), activity);
    assert_eq!([(); 2].map(|()| shop.ship(&manifest, Verdict::Done).is_replayed()), [true, true]);
}

#[test]
fn resubmit_tries_the_key_first() {
    let (shop, resubmit) = (Shop::new(), Options::default().resubmit());
    shop.sandbox.script(|step| (step == Step::Result).then_some(Fault::StorageError));
    shop.ship(&request(), Verdict::TryAgain);
    shop.sandbox.script(|step| (step == Step::Result).then_some(Fault::Http500));
    shop.ship_with(&request(), &resubmit, Verdict::TryAgain);
    shop.sandbox.script(|_| None);
    assert!(shop.ship_with(&request(), &resubmit, Verdict::Done).is_replayed());
    assert_eq!(shop.submits(), 1);
}

#[test]
fn what_a_result_passes_over_is_not_sent_again_unasked() {
    let server = Mock::replying(mock::ok("COMPLETE:1"), mock::ok("<document/>"));
    let journal = Journal::new(builder(&server.url()).build_blocking().unwrap(), MemoryStore::default());
    for _ in 0..2 {
        let receipt = journal.ship(&valid(request())).unwrap();
        assert_eq!(
            (receipt.verdict, receipt.report.lines[0].answer(Task::Create)),
            (Verdict::Unanswered, Some(Answer::NotAnswered))
        );
    }
    assert_eq!(server.requests().len(), 2);
}

#[tokio::test(flavor = "multi_thread")]
async fn racing_tasks_make_one_submit_and_a_dropped_one_keeps_its_key() {
    let (sandbox, _) = start();
    let folder = tempfile::tempdir().unwrap();
    let store = SqliteStore::open_folder(folder.path()).await.unwrap();
    let journal = || tnt_transport::Journal::new(builder_for(&sandbox).build().unwrap(), store.clone());
    let ship =
        |journal: tnt_transport::Journal<SqliteStore>| async move { journal.ship(&valid(three())).await.unwrap() };
    sandbox.inject(Step::Submit, Fault::Stall(Duration::from_millis(500)));
    let dropped = tokio::spawn(ship(journal()));
    while sandbox.received().is_empty() {
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
    dropped.abort();
    let racers: tokio::task::JoinSet<Receipt> = (0..4).map(|_| ship(journal())).collect();
    assert!(racers.join_all().await.iter().all(Receipt::is_success));
    assert_eq!(count(&sandbox, Step::Submit), 1);
    for file in folder.path().read_dir().unwrap().flatten().filter(|file| file.path().is_file()) {
        assert!(!String::from_utf8_lossy(&std::fs::read(file.path()).unwrap()).contains("sandbox-secret"));
    }
}

#[derive(Clone, Default)]
struct Disk {
    inner: MemoryStore,
    is_full: Arc<AtomicBool>,
}

impl Store for Disk {
    fn begin<'a>(&'a self, access: Access<'a>) -> Work<'a, Box<dyn Transaction>> {
        match self.is_full.load(Ordering::SeqCst) {
            true => Box::pin(async { Err(io::ErrorKind::StorageFull.into()) }),
            false => self.inner.begin(access),
        }
    }
}

#[test]
fn a_full_store_sends_nothing_or_hands_over_the_key() {
    let ((sandbox, client), disk) = (start(), Disk::default());
    let (journal, is_full) =
        (Journal::new(client.clone(), disk.clone()).lease(Duration::from_secs(1)), disk.is_full.clone());
    is_full.store(true, Ordering::SeqCst);
    assert!(matches!(journal.ship(&valid(request())), Err(StoreError::Io(_))) && sandbox.received().is_empty());

    is_full.store(false, Ordering::SeqCst);
    let filling = Options::default().observe(move |event| {
        is_full.fetch_or(matches!(event, Event::Submitting(_)), Ordering::SeqCst);
    });
    let receipt = journal.ship_with(&valid(request()), &filling).unwrap();
    assert!(receipt.verdict == Verdict::TryAgain && receipt.report.is_success() && receipt.unsaved.is_some());

    disk.is_full.store(false, Ordering::SeqCst);
    assert_eq!(journal.ship(&valid(request())).unwrap().verdict, Verdict::Unknown);
    let (id, key) = (&receipt.submissions[0].id, receipt.submissions[0].key.as_ref().unwrap());
    let foreign = client.submit(&valid(three())).unwrap();
    assert!(matches!(journal.recover(id, &foreign), Err(RecoverError::Mismatch)));
    journal.recover(id, key).unwrap();
    assert_eq!(journal.ship(&valid(request())).unwrap().report, receipt.report);
}
