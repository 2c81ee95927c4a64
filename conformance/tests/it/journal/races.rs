//! Calls that overlap.

use std::time::Duration;

use tnt_bindings::prelude::*;
use tnt_conformance::stores::{Kind, Location, Scratch};
use tnt_conformance::workload;
use tnt_sandbox::{Fault, Sandbox, Step};
use tnt_transport::journal::{Journal, MemoryStore, Options, Store, Verdict};
use tokio::task::JoinHandle;

use super::{numbered, one, vans};
use crate::setup::{builder_for, count, start, valid};

pub(super) fn journal<S: Store>(sandbox: &Sandbox, store: S) -> Journal<S> {
    Journal::new(builder_for(sandbox).build().unwrap(), store)
}

pub(super) fn spawn(journal: &Journal<impl Store>, request: Request, options: Options) -> JoinHandle<Verdict> {
    let journal = journal.clone();
    tokio::spawn(async move { journal.ship_with(&valid(request), &options).await.unwrap().verdict })
}

/// Starts a call, and returns once TNT has it. Its reply then takes `delay`.
pub(super) async fn submit_slowly(
    sandbox: &Sandbox,
    journal: &Journal<impl Store>,
    request: Request,
    delay: Duration,
) -> JoinHandle<Verdict> {
    let before = count(sandbox, Step::Submit);
    sandbox.inject(Step::Submit, Fault::Stall(delay));
    let call = spawn(journal, request, Options::default());
    while count(sandbox, Step::Submit) == before {
        assert!(!call.is_finished(), "the call ended before its submit");
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
    call
}

#[tokio::test]
async fn two_resubmits_at_once_send_once_even_if_the_reply_is_lost() {
    let (sandbox, _) = start();
    let journal = journal(&sandbox, MemoryStore::default());
    sandbox.inject(Step::Submit, Fault::DropBefore);
    assert_eq!(spawn(&journal, one(), Options::default()).await.unwrap(), Verdict::Unknown);
    sandbox.inject(Step::Submit, Fault::DropAfter);
    for call in [(); 2].map(|()| spawn(&journal, one(), Options::default().resubmit())) {
        assert_eq!(call.await.unwrap(), Verdict::Unknown);
    }
    assert_eq!(vans(&sandbox), [(1, 1)]);
}

#[tokio::test]
async fn a_call_waits_while_the_lease_is_renewed_and_then_shares_the_answer() {
    let (sandbox, _) = start();
    let journal = journal(&sandbox, MemoryStore::default()).lease(Duration::from_millis(1500));
    let slow = submit_slowly(&sandbox, &journal, one(), Duration::from_secs(4)).await;
    assert_eq!(spawn(&journal, one(), Options::default().resubmit()).await.unwrap(), Verdict::Done);
    assert_eq!((slow.await.unwrap(), vans(&sandbox)), (Verdict::Done, vec![(1, 1)]));
}

#[tokio::test]
async fn an_expired_lease_permits_no_send_and_a_late_writer_keeps_its_key() {
    let ((sandbox, _), store) = (start(), MemoryStore::default());
    let (patient, hasty) =
        (journal(&sandbox, store.clone()), journal(&sandbox, store).lease(Duration::from_millis(100)));
    let slow = submit_slowly(&sandbox, &patient, one(), Duration::from_secs(3)).await;
    assert_eq!(spawn(&hasty, one(), Options::default().resubmit()).await.unwrap(), Verdict::Unknown);
    assert_eq!(slow.await.unwrap(), Verdict::Done);
    assert_eq!(
        (spawn(&hasty, one(), Options::default()).await.unwrap(), vans(&sandbox)),
        (Verdict::Done, vec![(1, 1)])
    );
}

/// Each call has its own connections, and its own CONREF, so only the parcels tie them together.
pub(super) async fn twins_that_race_submit_once(location: &Location) {
    let ((sandbox, _), mut journals) = (start(), Vec::new());
    for _ in 0..6 {
        journals.push(journal(&sandbox, location.open().await.unwrap()));
    }
    for number in 100..105 {
        let renamed = |index: usize| {
            let Request { login, mut batch, .. } = numbered(number);
            batch.consignments[0].reference = index.to_string();
            Request::ship_everything(login, batch)
        };
        let calls: Vec<_> =
            journals.iter().enumerate().map(|(index, own)| spawn(own, renamed(index), Options::default())).collect();
        for call in calls {
            assert_ne!(call.await.unwrap(), Verdict::Unknown);
        }
    }
    assert_eq!(vans(&sandbox), [(1, 1); 5]);
}

pub(super) async fn unrelated_orders_pass_a_slow_batch(kind: Kind) {
    let (scratch, (sandbox, _)) = (Scratch::new(kind).unwrap(), start());
    let (first, second) = (scratch.location.open().await.unwrap(), scratch.location.open().await.unwrap());
    let journals = [journal(&sandbox, first), journal(&sandbox, second)];
    let slow = submit_slowly(&sandbox, &journals[0], workload::request(50, 1).unwrap(), Duration::from_secs(600)).await;
    for number in 0..10 {
        assert_eq!(spawn(&journals[number % 2], numbered(number), Options::default()).await.unwrap(), Verdict::Done);
    }
    assert!(!slow.is_finished(), "{kind:?}");
}

#[tokio::test]
async fn unrelated_orders_never_wait_and_related_ones_do() {
    for kind in [Kind::Memory, Kind::Sqlite] {
        unrelated_orders_pass_a_slow_batch(kind).await;
        twins_that_race_submit_once(&Scratch::new(kind).unwrap().location).await;
    }
}
