//! Shops that call `dispatch` again until it succeeds, with late orders, held orders, faults and crashes.

use std::collections::HashMap;
use std::time::Duration;

use anyhow::Result;
use tnt_bindings::prelude::*;
use tnt_dispatch::{Carriage, Dispatched, Order, Settings, Stop};
use tnt_sandbox::Sandbox;
use tnt_transport::Journal;
use tokio::task::JoinSet;

use super::audit::{Promise, Tally};
use super::driver::Doubt;
use super::flaky_store::{Faults, Flaky};
use super::library::{LEASE, runtime};
use super::tnt::{Tnt, is_collected};
use super::{CALM_ROUNDS, start_faults};
use crate::client::builder_for;
use crate::exchange::NOW;
use crate::stores::Location;
use crate::workload;

const SHOPS: usize = 4;
const ROUNDS_WITH_FAULTS: usize = 10;
const LONGEST_LIFE: Duration = Duration::from_millis(800);

struct Shop {
    settings: Settings,
    orders: Vec<Order>,
    /// The answer to its last call, if that was a success and held nothing.
    done: Option<Dispatched>,
}

/// Runs one day of several shops that share a journal.
pub(super) fn day(mut location: Location, mut random: fastrand::Rng) -> Result<Tally> {
    let (sandbox, output) = (Sandbox::builder().time(NOW).start()?, tempfile::tempdir()?);
    let (mut tnt, mut tally) = (Tnt::new(&sandbox, NOW)?, Tally::default());
    let faults = std::sync::Arc::new(std::sync::Mutex::new((random.fork(), Tally::default())));
    let shop = |position: usize| {
        let mut settings = workload::dispatch_settings(NOW);
        (settings.account, settings.routing_labels) = (format!("20030040{position}"), position.is_multiple_of(2));
        settings.folder = Some(output.path().join(position.to_string()));
        Shop { settings, orders: Vec::new(), done: None }
    };
    let mut shops = Vec::from_iter((0..SHOPS).map(shop));
    runtime()?.block_on(location.wipe())?;
    for round in 0..ROUNDS_WITH_FAULTS + CALM_ROUNDS {
        let has_faults = round < ROUNDS_WITH_FAULTS;
        for (position, shop) in shops.iter_mut().enumerate() {
            shop.settings.stop = (has_faults && random.usize(..4) == 0).then_some(Stop::Hold);
            for _ in 0..if has_faults { random.usize(1..4) } else { 0 } {
                let mut order = workload::dispatch_order(&format!("{position}-{}", shop.orders.len()));
                order.service = if random.bool() { Carriage::Cheapest } else { "15N".into() };
                shop.orders.push(order);
                shop.done = None;
            }
        }
        if shops.iter().all(|shop| shop.done.is_some()) {
            break;
        }
        if has_faults {
            start_faults(&sandbox, random.fork());
        }
        let life = if has_faults && random.bool() { LONGEST_LIFE.mul_f64(random.f64()) } else { Duration::MAX };
        let client = || builder_for(&sandbox).retries(1).backoff(Duration::from_millis(1)).build();
        let answers = runtime()?.block_on(async {
            let store = Flaky(location.open().await?, Faults(has_faults.then(|| faults.clone())));
            anyhow::Ok(call_all(Journal::new(client()?, store).lease(LEASE), &shops, life).await)
        })?;
        tnt.refresh()?;
        sandbox.script(|_| None);
        tally.count("dispatch calls cut off or failed by the store", SHOPS - answers.len());
        for (position, answer) in answers {
            for entry in &answer.to_resolve {
                let doubt = Doubt::from(entry.clone());
                let resolution = tnt.resolution(&doubt)?;
                runtime()?.block_on(async {
                    anyhow::Ok(Journal::new(client()?, location.open().await?).resolve(&doubt.id, resolution).await?)
                })?;
                tally.count("dispatch doubts resolved after asking TNT", 1);
            }
            let shop = &mut shops[position];
            shop.done = Some(answer).filter(|answer| answer.is_success() && shop.settings.stop.is_none());
        }
    }
    audit(&shops, &sandbox, &mut tally);
    Ok(tally)
}

/// The calls that outlast `life` end with their runtime, as in a crash.
async fn call_all<S: Send + Sync + 'static>(
    journal: Journal<S>,
    shops: &[Shop],
    life: Duration,
) -> Vec<(usize, Dispatched)> {
    let (mut calls, mut answers) = (JoinSet::new(), Vec::new());
    for (position, shop) in shops.iter().enumerate() {
        let (journal, settings, orders) = (journal.without_store_type(), shop.settings.clone(), shop.orders.clone());
        calls.spawn(async move { Some((position, tnt_dispatch::dispatch(&journal, &settings, &orders).await.ok()?)) });
    }
    let collect = async {
        while let Some(ended) = calls.join_next().await {
            answers.extend(ended.unwrap_or_else(|error| std::panic::resume_unwind(error.into_panic())));
        }
    };
    tokio::time::timeout(life, collect).await.ok();
    answers
}

fn audit(shops: &[Shop], sandbox: &Sandbox, tally: &mut Tally) {
    let mut collected: HashMap<String, Vec<ConsignmentNumber>> = HashMap::new();
    for stored in sandbox.consignments().into_iter().filter(is_collected) {
        let times = stored.times_booked.max(stored.times_shipped) as usize;
        collected.entry(stored.reference).or_default().extend(std::iter::repeat_n(stored.number, times));
    }
    for shop in shops {
        tally.count("dispatched orders", shop.orders.len());
        let Some(done) = &shop.done else {
            tally.note_broken(Promise::NeverStuck, format!("dispatch never finished for {}", shop.settings.account));
            continue;
        };
        for outcome in &done.outcomes {
            match collected.get(&outcome.order).map_or(&[][..], Vec::as_slice) {
                [number] if outcome.number.as_ref() == Some(number) => {}
                [] | [_] => tally.note_broken(Promise::NeverDropped, format!("TNT does not collect {outcome:?}")),
                _ => tally.note_broken(Promise::NeverTwice, format!("dispatch doubled {outcome:?}")),
            }
        }
    }
}
