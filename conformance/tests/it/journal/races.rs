//! Calls that overlap.

use std::io;
use std::time::Duration;

use tnt_bindings::prelude::*;
use tnt_conformance::stores::{Kind, Scratch};
use tnt_conformance::workload;
use tnt_sandbox::{Fault, Sandbox, Step};
use tnt_transport::journal::{Journal, MemoryStore, Options, Store, Verdict};
use tokio::task::JoinHandle;

use super::{NEXT_DAY, numbered, on, one, vans, with};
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

/// Every lock is lost at once. It yields, so that calls take turns at each step.
struct Lockless(MemoryStore);

impl Store for Lockless {
    type Lock = ();

    async fn lock(&self, _: &[String]) -> io::Result<()> {
        Ok(())
    }

    async fn read(&self, name: &str) -> io::Result<Option<Vec<u8>>> {
        tokio::task::yield_now().await;
        self.0.read(name).await
    }

    async fn write(&self, name: &str, value: &[u8]) -> io::Result<()> {
        self.0.write(name, value).await
    }

    async fn write_if(&self, name: &str, expected: Option<&[u8]>, value: &[u8]) -> io::Result<bool> {
        tokio::task::yield_now().await;
        self.0.write_if(name, expected, value).await
    }
}

#[tokio::test]
async fn a_writer_that_has_lost_its_lock_erases_nothing() {
    let to = |customer: &str| {
        with(one(), 0, |details| {
            details.customer_reference = None;
            let address = &mut details.receiver.address;
            (address.company, address.street1, address.postcode) =
                (customer.into(), customer.into(), Some(customer.into()));
        })
    };
    let (sandbox, _) = start();
    let journal = journal(&sandbox, Lockless(MemoryStore::default()));
    let stale = submit_slowly(&sandbox, &journal, to("4051"), Duration::from_secs(2)).await;
    assert_eq!(spawn(&journal, to("4052"), Options::default()).await.unwrap(), Verdict::Done);
    assert_eq!(stale.await.unwrap(), Verdict::Done);
    for customer in ["4051", "4052"] {
        assert!(journal.ship(&valid(to(customer))).await.unwrap().is_replayed());
    }
}

#[tokio::test]
async fn calls_that_race_without_locks_submit_once() {
    let (sandbox, _) = start();
    let journal = journal(&sandbox, Lockless(MemoryStore::default()));
    for request in [one(), on(NEXT_DAY, one())] {
        let mut verdicts = Vec::new();
        for call in [(); 3].map(|()| spawn(&journal, request.clone(), Options::default())) {
            verdicts.push(call.await.unwrap());
        }
        assert!(verdicts.contains(&Verdict::Done), "{verdicts:?}");
    }
    assert_eq!(vans(&sandbox), [(1, 1); 2]);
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
async fn unrelated_orders_never_wait() {
    for kind in [Kind::Memory, Kind::Folder, Kind::Sqlite] {
        unrelated_orders_pass_a_slow_batch(kind).await;
    }
}
