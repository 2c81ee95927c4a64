//! Measures the throughput of many workers on PostgreSQL, while the sandbox replies slowly.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use tnt_bindings::prelude::*;
use tnt_conformance::exchange::NOW;
use tnt_conformance::stores::{AnyStore, Kind, Scratch};
use tnt_conformance::timing::{median, print_heading, print_row};
use tnt_conformance::workload;
use tnt_sandbox::{Fault, Sandbox, Step};
use tnt_transport::{Client, Journal};
use tokio::task::JoinSet;

const WORKERS: usize = 32;
const DELAY: Duration = Duration::from_millis(200);
const TURN: Duration = Duration::from_secs(5);
const ROUNDS: usize = 5;

pub async fn print() -> Result<()> {
    let scratch = Scratch::new(Kind::Postgres)?;
    let store = scratch.location.open().await?;
    let columns = ["Bare client", "Journal on PostgreSQL", "Ratio"];
    print_heading(&format!("Orders a second, with {WORKERS} workers"), columns.map(str::to_owned).into());
    for (name, delays_all) in [("every reply delayed", true), ("only the submit's reply delayed", false)] {
        let mut rounds = Vec::new();
        for _ in 0..ROUNDS {
            let sandbox = Sandbox::builder().time(NOW).start()?;
            sandbox.script(move |step| {
                (step == Step::Submit || (delays_all && step != Step::Connect)).then_some(Fault::Stall(DELAY))
            });
            let client = crate::client(&sandbox)?;
            let journal = Journal::new(client.clone(), store.clone());
            let (bare, journalled) = (rate(&client, None).await?, rate(&client, Some(journal)).await?);
            rounds.push([bare, journalled, 100.0 * journalled / bare]);
        }
        let cell = |(column, unit): (usize, &str)| {
            median(rounds.iter().map(|round| round[column])).map(|value| format!("{value:.1}{unit}"))
        };
        print_row(name, ["", "", "%"].into_iter().enumerate().map(cell));
    }
    Ok(())
}

async fn rate(client: &Client, journal: Option<Journal<AnyStore>>) -> Result<f64> {
    let (template, mut workers) = (Arc::new(workload::request(1, 1)?), JoinSet::new());
    for worker in 0..WORKERS {
        let (template, client, journal) = (template.clone(), client.clone(), journal.clone());
        workers.spawn(async move {
            // Stagger the starts, because real workers are not synchronised.
            tokio::time::sleep(DELAY.mul_f64(worker as f64 / WORKERS as f64)).await;
            let (began, mut orders) = (Instant::now(), 0.0);
            while began.elapsed() < TURN {
                let request = crate::order(&template, fastrand::u64(..).to_string()).validate(&Policy::at(NOW))?;
                let is_done = match &journal {
                    Some(journal) => journal.ship(&request).await?.is_success(),
                    None => client.ship(&request).await?.report(&request).is_success(),
                };
                ensure!(is_done, "an order failed");
                orders += 1.0;
            }
            Ok(orders / began.elapsed().as_secs_f64())
        });
    }
    workers.join_all().await.into_iter().sum()
}
