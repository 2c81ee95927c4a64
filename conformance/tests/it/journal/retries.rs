//! Calls that are made again, after a failure, a race or an edit.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{Answer, Task};
use tnt_conformance::exchange::SHIP_DATE;
use tnt_sandbox::{Fault, Step};
use tnt_transport::blocking::Journal;
use tnt_transport::journal::{
    Event, FolderStore, MemoryStore, Options, Receipt, RecoverError, Store, StoreError, Verdict,
};

use super::{NEXT_WEEK, Shop, on, only, second_refused, three, with};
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
fn a_mended_batch_sends_only_the_rest_on_any_date_and_then_guards_both() {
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
    for day in [SHIP_DATE, later] {
        assert!(shop.ship(&on(day, three()), Verdict::Done).is_replayed());
    }
    assert_eq!(shop.vans(), [(1, 1); 3]);
    shop.ship(&on(NEXT_WEEK, three()), Verdict::Done);
    assert_eq!(shop.vans(), [(1, 1); 6]);
}

#[test]
fn a_run_is_settled_when_its_refused_consignment_ships_alone() {
    let shop = Shop::new();
    shop.ship(&second_refused(three()), Verdict::Failed);
    shop.ship(&only(1, three()), Verdict::Done);
    assert!(shop.ship(&three(), Verdict::Done).is_replayed());
    shop.ship(&on(NEXT_WEEK, three()), Verdict::Done);
    assert_eq!(shop.vans(), [(1, 1); 6]);
}

#[test]
fn a_refused_row_that_another_file_has_sent_no_longer_makes_its_old_batch_a_correction() {
    let shop = Shop::new();
    shop.ship(&second_refused(three()), Verdict::Failed);
    let later = SHIP_DATE.tomorrow().unwrap();
    shop.ship_into(Fault::FailBook, &on(later, only(1, three())), Verdict::Failed);
    let receipt = shop.ship(&on(later, three()), Verdict::Failed);
    assert_eq!(receipt.changed.len(), 2, "rows 0 and 2 are not booked for this date, so they are not done");
}

#[test]
fn a_run_that_created_nothing_guards_no_date() {
    let shop = Shop::new();
    shop.sandbox.script(|_| Some(Fault::DropBefore));
    shop.ship(&on(NEXT_WEEK, request()), Verdict::TryAgain);
    shop.sandbox.script(|_| None);
    shop.ship(&request(), Verdict::Done);
    shop.ship(&on(NEXT_WEEK, request()), Verdict::Done);
    assert_eq!(shop.vans(), [(1, 1); 2]);
}

#[test]
fn an_unknown_outcome_holds_through_edits_and_dates_until_it_is_settled() {
    let shop = Shop::new();
    shop.sandbox.inject(Step::Submit, Fault::DropAfter);
    shop.ship(&request(), Verdict::Unknown);
    let edited = on(NEXT_WEEK, with(request(), 0, |details| details.receiver.address.street1.push('a')));
    assert_eq!(shop.ship(&edited, Verdict::Unknown).in_doubt[0].to_string(), "order-0");
    assert_eq!(shop.submits(), 1);
    shop.journal.settle(&request(), &Options::default()).unwrap();
    shop.ship(&request(), Verdict::Unknown);
    shop.ship(&on(date(2027, 3, 10), request()), Verdict::Done);
}

#[test]
fn what_makes_two_consignments_the_same() {
    fn unreferenced(edit: fn(&mut Address)) -> Request {
        with(request(), 0, |details| {
            details.customer_reference = None;
            edit(&mut details.receiver.address);
        })
    }
    let shop = Shop::new();
    shop.ship(&unreferenced(|_| {}), Verdict::Done);
    assert_eq!(shop.ship(&unreferenced(|to| to.company.push('x')), Verdict::Failed).changed.len(), 1);
    shop.ship(&unreferenced(|to| to.postcode = Some("4052".into())), Verdict::Failed);
    assert_eq!(shop.submits(), 1);
    shop.ship(
        &unreferenced(|to| {
            *to = Address::builder().company("B").street1("C").city("Bern").postcode("3011").country("CH").build()
        }),
        Verdict::Done,
    );
    shop.ship(&request(), Verdict::Done);
    let mut other_account = request();
    other_account.batch.sender.account = Some("1".into());
    shop.ship(&other_account, Verdict::Done);
    assert_eq!(shop.submits(), 4);

    let mut renamed = request();
    renamed.batch.consignments[0].reference = "other".into();
    let renamed = Request::ship_everything(renamed.login, renamed.batch);
    shop.ship_with(&request(), &Options::default().identify("order-0", "id-1"), Verdict::Done);
    assert!(shop.ship_with(&renamed, &Options::default().identify("other", "id-1"), Verdict::Done).is_replayed());
    assert_eq!(shop.submits(), 5);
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
fn a_quote_is_booked_by_number_and_a_manifest_is_made_anew() {
    let shop = Shop::new();
    let mut quote = three();
    quote.activity = Activity::quote(&quote.batch);
    shop.ship(&quote, Verdict::Done);
    let booked = shop.ship(&three(), Verdict::Done);
    assert_eq!(shop.vans(), [(1, 1); 3]);
    let numbers = booked.report.lines.iter().filter_map(|line| line.subject.number.clone());
    let activity = Activity::default().and_print(Print::manifest(Selection::by_number(numbers)));
    let manifest = Request::new(quote.login, Batch::builder().sender(quote.batch.sender).build(), activity);
    assert_eq!([(); 2].map(|()| shop.ship(&manifest, Verdict::Done).is_replayed()), [false, true]);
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
    let journal =
        || tnt_transport::Journal::new(builder_for(&sandbox).build().unwrap(), FolderStore::new(folder.path()));
    let ship =
        |journal: tnt_transport::Journal<FolderStore>| async move { journal.ship(&valid(three())).await.unwrap() };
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
        assert!(!std::fs::read_to_string(file.path()).unwrap().contains("sandbox-secret"));
    }
}

/// It has only the methods that the first `Store` had.
#[derive(Clone, Default)]
struct Disk {
    inner: MemoryStore,
    is_full: Arc<AtomicBool>,
}

impl Store for Disk {
    type Lock = <MemoryStore as Store>::Lock;

    async fn lock(&self, names: &[String]) -> io::Result<Self::Lock> {
        self.inner.lock(names).await
    }

    async fn read(&self, name: &str) -> io::Result<Option<Vec<u8>>> {
        self.inner.read(name).await
    }

    async fn write(&self, name: &str, value: &[u8]) -> io::Result<()> {
        if self.is_full.load(Ordering::SeqCst) {
            Err(io::ErrorKind::StorageFull.into())
        } else {
            self.inner.write(name, value).await
        }
    }
}

#[test]
fn a_full_store_sends_nothing_or_hands_over_the_key() {
    let ((sandbox, client), disk) = (start(), Disk::default());
    let (journal, is_full) = (Journal::new(client.clone(), disk.clone()), disk.is_full.clone());
    is_full.store(true, Ordering::SeqCst);
    assert!(matches!(journal.ship(&valid(request())), Err(StoreError::Io(_))) && sandbox.received().is_empty());

    is_full.store(false, Ordering::SeqCst);
    let filling = Options::default().observe(move |event| {
        is_full.fetch_or(matches!(event, Event::Submitting(_)), Ordering::SeqCst);
    });
    let receipt = journal.ship_with(&valid(request()), &filling).unwrap();
    assert!(receipt.is_success() && receipt.unsaved.is_some());

    disk.is_full.store(false, Ordering::SeqCst);
    assert_eq!(journal.ship(&valid(request())).unwrap().verdict, Verdict::Unknown);
    let (id, key) = (&receipt.submissions[0].id, receipt.submissions[0].key.as_ref().unwrap());
    let foreign = client.submit(&valid(three())).unwrap();
    assert!(matches!(journal.recover(id, &foreign), Err(RecoverError::Mismatch)));
    journal.recover(id, key).unwrap();
    assert_eq!(journal.ship(&valid(request())).unwrap().report, receipt.report);
}
