//! Output folders rebuild a journal that was lost.

use std::fs;
use std::time::Duration;

use tnt_bindings::prelude::*;
use tnt_conformance::exchange::SHIP_DATE;
use tnt_sandbox::{Fault, Step};
use tnt_transport::blocking::Journal;
use tnt_transport::journal::{COPIES, Event, MemoryStore, Options, Resolution, State, Verdict};

use super::{NEXT_DAY, Shop, numbered, on, one};
use crate::setup::valid;

const LEASE: Duration = Duration::from_millis(100);

#[tokio::test]
async fn the_copies_hold_every_state_and_resolution() {
    let (mut shop, parent) = (Shop::new(), tempfile::tempdir().unwrap());
    let restore = async |shop: &Shop| shop.journal.as_async().restore_all(parent.path(), None).await.unwrap().orders;
    let options = |number: usize| {
        let folder = parent.path().join(number.to_string());
        Options::default().folder(folder.to_str().unwrap()).copy_to(folder)
    };
    assert_eq!(restore(&shop).await, 0);
    shop.ship_with(&numbered(1), &options(1), Verdict::Done);
    for (number, fault, verdict) in [(2, Fault::DropAfter, Verdict::Unknown), (3, Fault::FailBook, Verdict::Failed)] {
        shop.sandbox.inject(Step::Submit, fault);
        shop.ship_with(&numbered(number), &options(number), verdict);
    }
    let backup = Journal::new(shop.journal.client().clone(), MemoryStore::default());
    backup.as_async().import_store(&shop.store).await.unwrap();
    shop.journal.resolve(&shop.journal.list().unwrap()[2].id, Resolution::Abandon).unwrap();
    assert_eq!((restore(&shop).await, shop.states()), (0, vec![State::Done, State::InDoubt, State::Abandoned]));

    let expected = shop.journal.list().unwrap();
    for (journal, lacking) in [(Journal::new(backup.client().clone(), MemoryStore::default()), 3), (backup, 1)] {
        shop.journal = journal;
        assert_eq!((restore(&shop).await, restore(&shop).await), (lacking, 0));
        assert_eq!(shop.journal.list().unwrap(), expected);
        assert_eq!(shop.ship(&numbered(1), Verdict::Done).documents("order-0").len(), 4);
    }
    assert_eq!(shop.submits(), 3);
}

#[test]
fn nothing_is_sent_if_the_copy_cannot_be_written() {
    let (shop, file) = (Shop::new(), tempfile::NamedTempFile::new().unwrap());
    assert!(shop.journal.ship_with(&valid(numbered(1)), &Options::default().copy_to(file.path())).is_err());
    assert_eq!((shop.submits(), shop.states()), (0, vec![State::Incomplete]));
}

#[tokio::test]
async fn a_backup_with_only_the_latest_order_does_not_count_as_complete() {
    let (mut shop, parent) = (Shop::new(), tempfile::tempdir().unwrap());
    let new_journal = |shop: &Shop| Journal::new(shop.journal.client().clone(), MemoryStore::default());
    let restore = async |shop: &Shop| shop.journal.as_async().restore_all(parent.path(), None).await.unwrap().orders;
    restore(&shop).await;
    for number in [1, 2] {
        let options = Options::default().copy_to(parent.path().join(number.to_string()));
        shop.ship_with(&numbered(number), &options, Verdict::Done);
    }
    // As if it was made while a lost journal was being rebuilt.
    let backup = new_journal(&shop);
    backup.as_async().import(&parent.path().join("2")).await.unwrap();
    shop.journal = new_journal(&shop);
    assert_eq!(restore(&shop).await, 2);
    shop.journal = backup;
    assert_eq!(restore(&shop).await, 1);
}

/// The journal never got the result, in which BOOK failed. TNT then books it by telephone, perhaps for a day so early that
/// the number fails its check.
#[tokio::test]
async fn a_result_that_turns_up_after_a_resolution_books_nothing_again() {
    for (day, verdict) in [(NEXT_DAY, Verdict::Done), (SHIP_DATE, Verdict::Unknown)] {
        let (mut shop, request) = (Shop::new(), on(NEXT_DAY, one()));
        shop.journal = shop.journal.lease(LEASE);
        let [whole, interrupted] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let [from, to] = [&whole, &interrupted].map(|folder| folder.path().join(COPIES));
        let options = Options::default().copy_to(whole.path()).observe(move |event| {
            if let Event::Submitting(submission) = event {
                let name = format!("{}.json", submission.id);
                fs::create_dir(&to).and_then(|()| fs::copy(from.join(&name), to.join(&name))).unwrap();
            }
        });
        shop.sandbox.inject(Step::Submit, Fault::FailBook);
        let failed = shop.ship_with(&request, &options, Verdict::Failed);
        let number = failed.order("order-0").unwrap().number.clone().unwrap();
        let mut by_telephone = on(day, one());
        by_telephone.batch.consignments.clear();
        by_telephone.activity = Activity::book_and_ship(Selection::by_number([&number]));
        by_telephone.activity.ship = None;
        shop.journal.client().ship(&valid(by_telephone)).unwrap();

        shop.journal = Journal::new(shop.journal.client().clone(), MemoryStore::default()).lease(LEASE);
        shop.journal.as_async().import(interrupted.path()).await.unwrap();
        shop.resolve(&shop.ship(&request, Verdict::Unknown), "order-0", Resolution::Booked(number));
        shop.ship(&request, verdict);
        shop.journal.as_async().import(whole.path()).await.unwrap();
        shop.ship(&request, Verdict::Done);
        assert_eq!(shop.vans(), [(1, 1)], "booked for {day}");
    }
}
