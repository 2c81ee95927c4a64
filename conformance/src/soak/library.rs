//! The shops' calls, through `Journal`.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use anyhow::Result;
use tnt_bindings::prelude::*;
use tnt_sandbox::Sandbox;
use tnt_transport::journal::{Entry, Journal, MemoryStore, Options, OrderReceipt, Receipt, Resolution, Verdict};
use tokio::task::JoinSet;

use super::driver::{Answer, Call, DONE, Doubt, Driver, FAILED, Refusal, Round, Row, TRY_AGAIN, UNKNOWN};
use super::flaky_store::FlakyStore;
use super::{Memory, Tally};
use crate::client::builder_for;
use crate::stores::Location;

const USUAL_CALL: Duration = Duration::from_millis(60);
const AT_A_TIME: usize = 16;

pub(super) struct Library<'a> {
    sandbox: &'a Sandbox,
    location: Location,
    memory: Memory,
    /// A store may serve several sandboxes, and a later one may get the same port.
    scope: String,
    faults: Arc<Mutex<(fastrand::Rng, Tally)>>,
}

impl<'a> Library<'a> {
    pub fn new(sandbox: &'a Sandbox, location: &Location, memory: Memory, mut random: fastrand::Rng) -> Self {
        let is_in_memory = matches!(location, Location::Memory(_));
        let location = if is_in_memory { Location::Memory(MemoryStore::default()) } else { location.clone() };
        let scope = random.u64(..).to_string();
        Self { sandbox, location, memory, scope, faults: Arc::new(Mutex::new((random, Tally::default()))) }
    }

    /// Runs `work` as if in its own process. Any tasks that are still running afterwards are cancelled.
    fn in_simulated_process<T>(
        &self,
        round: Option<Round>,
        work: impl AsyncFnOnce(Journal<FlakyStore>) -> Result<T>,
    ) -> Result<T> {
        let client = builder_for(self.sandbox);
        let client = round.into_iter().fold(client, |client, round| client.timeout(round.timeout()));
        let faults = round.filter(|round| round.has_faults).map(|_| self.faults.clone());
        tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
            let store = FlakyStore { inner: self.location.open().await?, faults };
            let client = client.retries(1).backoff(Duration::from_millis(1)).build()?;
            work(Journal::new(client, store).scope(&self.scope)).await
        })
    }
}

impl Driver for Library<'_> {
    fn ship(&mut self, calls: &[Call], round: Round) -> Result<Vec<Option<Answer>>> {
        if self.memory == Memory::Lost {
            self.location = Location::Memory(MemoryStore::default());
        }
        self.in_simulated_process(Some(round), async |journal| {
            let mut answers: Vec<Option<Answer>> = calls.iter().map(|_| None).collect();
            let (mut waiting, mut running) = (calls.iter().cloned().enumerate(), JoinSet::new());
            for _ in 0..round.crash_after.unwrap_or(calls.len()) {
                for (position, call) in waiting.by_ref().take(AT_A_TIME - running.len()) {
                    let journal = journal.clone();
                    running.spawn(async move { (position, make(call, journal, round.now).await) });
                }
                let Some(ended) = running.join_next().await else { break };
                let (position, answer) = ended?;
                answers[position] = answer;
            }
            Ok(answers)
        })
    }

    fn resolve(&mut self, resolutions: &[(usize, String, Resolution)]) -> Result<Vec<String>> {
        self.in_simulated_process(None, async |journal| {
            let mut refusals = Vec::new();
            for (_, id, resolution) in resolutions {
                refusals.extend(journal.resolve(id, resolution.clone()).await.err().map(|error| error.to_string()));
            }
            Ok(refusals)
        })
    }

    fn tally(&mut self) -> Tally {
        std::mem::take(&mut self.faults.lock().unwrap_or_else(PoisonError::into_inner).1)
    }
}

async fn make(call: Call, journal: Journal<FlakyStore>, now: DateTime) -> Option<Answer> {
    if call.is_raced {
        tokio::spawn(ship(call.clone(), journal.clone(), now));
    }
    let patience = call.patience.map_or(Duration::MAX, |part| USUAL_CALL.mul_f64(part));
    tokio::time::timeout(patience, ship(call, journal, now)).await.ok()?.map(answer)
}

/// `None` if the store failed.
async fn ship(call: Call, journal: Journal<FlakyStore>, now: DateTime) -> Option<Receipt> {
    let mut options = call.resubmit.into_iter().fold(Options::default().today(now.date()), Options::resubmit_before);
    if call.sends_conflicts {
        options = options.new_orders();
    }
    match call.request.clone().validate(&Policy::at(now).as_tnt()) {
        Ok(valid) => journal.ship_with(&valid, &options).await.ok(),
        Err(_) => journal.resume(&call.request, &options).await.ok(),
    }
}

fn answer(receipt: Receipt) -> Answer {
    let row = |OrderReceipt { reference, id, number, state, .. }| Row { reference, id, number, state: Some(state) };
    let doubt = |Entry { id, reference, number, group, .. }| Doubt { id, reference, number, group_code: group };
    let problems = receipt.report.problems.iter();
    Answer {
        exit: match receipt.verdict {
            Verdict::Done => DONE,
            Verdict::TryAgain => TRY_AGAIN,
            Verdict::Unknown => UNKNOWN,
            _ => FAILED,
        },
        errors: problems.map(|problem| Refusal { reference: problem.error.reference().map(str::to_owned) }).collect(),
        consignments: receipt.orders.into_iter().map(row).collect(),
        to_resolve: receipt.to_resolve.into_iter().map(doubt).collect(),
        group_code: receipt.report.group_code,
        message: receipt.failure.map(|error| error.to_string()),
    }
}
