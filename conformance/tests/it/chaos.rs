//! A thousand shipments, with faults at every step.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use tnt_bindings::prelude::*;
use tnt_sandbox::{Fault, Step};
use tnt_transport::{AccessKey, Client, Error};

use crate::setup::{builder_for, request, start, valid};

const SHIPMENTS: usize = 1000;
const AT_A_TIME: usize = 32;
const SEED: u64 = 7;

const FAULTS: [Fault; 10] = [
    Fault::DropBefore,
    Fault::DropAfter,
    Fault::Truncate,
    Fault::Http500,
    Fault::HtmlPage,
    Fault::NoData,
    Fault::StorageError,
    Fault::FailBook,
    Fault::FailShip,
    Fault::Stall(Duration::from_secs(600)),
];

#[derive(Debug)]
enum Told {
    Returned(ConsignmentNumber),
    Resumable(AccessKey),
    Unknown,
    NothingCreated,
}

/// Does what a careful caller would: sends once more if the error allows it.
async fn ship(client: &Client, reference: &str) -> Told {
    let Request { login, mut batch, .. } = request();
    batch.consignments[0].reference = reference.to_owned();
    let request = valid(Request::ship_everything(login, batch));
    let outcome = match client.ship(&request).await {
        Err(error) if error.may_resubmit() => client.ship(&request).await,
        outcome => outcome,
    };
    match outcome {
        Ok(shipment) => {
            Told::Returned(shipment.result.report().line(reference).unwrap().subject.number.clone().unwrap())
        }
        Err(Error::Incomplete(partial)) => Told::Resumable(partial.key),
        Err(error) if error.may_resubmit() => Told::NothingCreated,
        Err(_) => Told::Unknown,
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn nothing_is_created_twice_and_nothing_is_lost() {
    let (sandbox, _) = start();
    let mut random = fastrand::Rng::with_seed(SEED);
    // A stall costs a whole timeout, so it is rarer than the others.
    sandbox.script(move |_| {
        FAULTS
            .get(random.usize(..40))
            .copied()
            .filter(|fault| !matches!(fault, Fault::Stall(_)) || random.usize(..3) == 0)
    });
    let client = builder_for(&sandbox).retries(1).timeout(Duration::from_secs(2)).build().unwrap();
    let next = Arc::new(AtomicUsize::new(0));
    let mut workers = tokio::task::JoinSet::new();
    for _ in 0..AT_A_TIME {
        let (client, next) = (client.clone(), next.clone());
        workers.spawn(async move {
            let mut told = Vec::new();
            while let index @ ..SHIPMENTS = next.fetch_add(1, Ordering::Relaxed) {
                told.push((index.to_string(), ship(&client, &index.to_string()).await));
            }
            told
        });
    }
    let told: BTreeMap<String, Told> = workers.join_all().await.into_iter().flatten().collect();
    assert_eq!(told.len(), SHIPMENTS);

    sandbox.script(|_| None);
    let calm = builder_for(&sandbox).build().unwrap();
    let mut seen = HashSet::new();
    for stored in sandbox.consignments() {
        assert!(seen.insert(stored.reference.clone()) && stored.times_booked <= 1, "{} was doubled", stored.reference);
        match &told[&stored.reference] {
            Told::Returned(number) => assert_eq!(*number, stored.number),
            Told::Resumable(key) => {
                assert_eq!(
                    calm.fetch(key).await.unwrap().result.report().lines[0].subject.number.as_ref(),
                    Some(&stored.number)
                )
            }
            Told::Unknown => {}
            Told::NothingCreated => panic!("{} exists, but the caller was told otherwise", stored.reference),
        }
    }
    let count = |is_kind: fn(&Told) -> bool| told.values().filter(|told| is_kind(told)).count();
    let counts = [
        count(|told| matches!(told, Told::Returned(_))),
        count(|told| matches!(told, Told::Resumable(_))),
        count(|told| matches!(told, Told::Unknown)),
    ];
    println!("created {}; returned, resumable, unknown: {counts:?}", seen.len());
    assert!(counts.iter().all(|&count| count >= 20));
    let met: HashSet<_> = sandbox.received().iter().filter_map(|call| Some((call.step, call.fault?))).collect();
    let steps = [Step::Submit, Step::Result].into_iter().chain(DocumentKind::ALL.iter().copied().map(Step::Document));
    steps.for_each(|step| {
        assert!(FAULTS[..9].iter().all(|&fault| met.contains(&(step, fault))), "{step:?} missed a fault")
    });
}
