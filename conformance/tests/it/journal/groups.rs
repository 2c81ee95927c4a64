//! Requests that start, join and close a group.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};

use tnt_bindings::prelude::*;
use tnt_sandbox::{Fault, Step};
use tnt_transport::blocking::Journal;
use tnt_transport::journal::{MemoryStore, Options, Store, Verdict};

use super::{Shop, numbered, one, only, second_refused, three, with};
use crate::setup::{start, valid};

fn starting_group(mut request: Request) -> Request {
    request.activity = Activity::create(&request.batch).and_start_group();
    request
}

/// A request without rows that books and ships the group.
fn closing(group: GroupCode) -> Request {
    let mut request = one();
    request.batch.consignments.clear();
    request.batch.group_code = Some(group.clone());
    request.activity = Activity::book_and_ship(group);
    request
}

#[test]
fn a_group_is_booked_once_and_a_mended_member_joins_it() {
    let shop = Shop::new();
    let mut opening = second_refused(three());
    opening.activity = Activity::create(&opening.batch).and_start_group();
    let group = shop.ship(&opening, Verdict::Failed).report.group_code.clone().unwrap();
    shop.ship(&with(opening.clone(), 1, |details| details.receiver.address.city = "Basel".into()), Verdict::Done);
    assert!(shop.sandbox.consignments().iter().all(|stored| stored.group_code.as_ref() == Some(&group)));

    let mut closing = three();
    closing.batch.group_code = Some(group.clone());
    for consignment in &mut closing.batch.consignments {
        consignment.reference.push('x');
    }
    closing.activity = Activity::book_and_ship(group);
    closing.activity.create = Activity::create(&closing.batch).create;
    shop.sandbox.inject(Step::Submit, Fault::FailShip);
    shop.ship(&second_refused(closing.clone()), Verdict::Failed);
    shop.ship(&closing, Verdict::Done);
    assert!(shop.ship(&closing, Verdict::Done).is_replayed());
    assert_eq!(shop.vans(), [(1, 1); 6]);
}

#[test]
fn a_refused_member_that_is_sent_again_alone_has_left_its_group() {
    let shop = Shop::new();
    let created = |mut request: Request, group: Option<&GroupCode>| {
        request.batch.group_code = group.cloned();
        request.activity = Activity::create(&request.batch);
        request
    };
    let without_rows = |activity: Activity, group: Option<&GroupCode>| {
        let mut request = created(one(), group);
        request.batch.consignments.clear();
        request.activity = activity;
        request
    };
    let mut opening = numbered(1);
    opening.batch.consignments[0].reference = "first".to_owned();
    opening.activity = Activity::create(&opening.batch).and_start_group();
    let group = shop.ship(&opening, Verdict::Done).report.group_code.clone().unwrap();
    let refused = with(one(), 0, |details| details.receiver.address.city.clear());
    shop.ship(&created(refused, Some(&group)), Verdict::Failed);
    let alone = shop.ship(&created(one(), None), Verdict::Done).order("order-0").unwrap().number.clone().unwrap();

    shop.ship(&without_rows(Activity::book_and_ship(group.clone()), Some(&group)), Verdict::Done);
    assert_eq!(shop.vans(), [(1, 1), (0, 0)]);
    shop.ship(&without_rows(Activity::book_and_ship(Selection::by_number([alone])), None), Verdict::Done);
    assert_eq!(shop.vans(), [(1, 1); 2]);
}

#[test]
fn new_rows_wait_while_the_row_that_may_have_started_their_group_is_in_doubt() {
    let shop = Shop::new();
    shop.ship_into(Fault::DropAfter, &starting_group(only(1, three())), Verdict::Unknown);
    let receipt = shop.ship(&starting_group(three()), Verdict::Unknown);
    assert_eq!((shop.submits(), receipt.to_resolve.len()), (1, 1));

    shop.ship_with(&starting_group(three()), &Options::default().resubmit(), Verdict::Done);
    let groups: Vec<_> = shop.sandbox.consignments().into_iter().skip(1).map(|stored| stored.group_code).collect();
    assert!(groups[0].is_some());
    assert_eq!(groups, vec![groups[0].clone(); 3]);
}

#[test]
fn a_call_with_one_row_that_fetches_a_late_result_finds_every_member() {
    let shop = Shop::new();
    shop.sandbox.script(|step| (step == Step::Result).then_some(Fault::Http500));
    shop.ship(&starting_group(three()), Verdict::TryAgain);
    shop.sandbox.script(|_| None);
    let group = shop.ship(&starting_group(only(0, three())), Verdict::Done).report.group_code.clone().unwrap();
    assert_eq!(shop.ship(&closing(group), Verdict::Done).orders.len(), 3);
}

/// Fails the first time that a group's members are read.
#[derive(Default)]
struct FailsOnce {
    inner: MemoryStore,
    has_failed: AtomicBool,
}

impl Store for FailsOnce {
    type Lock = <MemoryStore as Store>::Lock;

    async fn lock(&self, names: &[String]) -> io::Result<Self::Lock> {
        self.inner.lock(names).await
    }

    async fn read(&self, name: &str) -> io::Result<Option<Vec<u8>>> {
        if name.starts_with("members-") && !self.has_failed.swap(true, Ordering::SeqCst) {
            return Err(io::ErrorKind::TimedOut.into());
        }
        self.inner.read(name).await
    }

    async fn write(&self, name: &str, value: &[u8]) -> io::Result<()> {
        self.inner.write(name, value).await
    }
}

#[test]
fn one_failed_read_after_the_submit_loses_no_member() {
    let (_sandbox, client) = start();
    let journal = Journal::new(client, FailsOnce::default());
    let opened = journal.ship(&valid(starting_group(three()))).unwrap();
    assert_eq!(journal.ship(&valid(closing(opened.report.group_code.unwrap()))).unwrap().orders.len(), 3);
    assert!(opened.unsaved.is_none());
}
