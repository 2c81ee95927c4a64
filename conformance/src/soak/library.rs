//! The shops' calls, through `Journal`.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use anyhow::Result;
use tempfile::TempDir;
use tnt_bindings::prelude::*;
use tnt_sandbox::Sandbox;
use tnt_transport::journal::{Journal, MemoryStore, Options, OrderReceipt, Receipt, Resolution, Verdict};
use tokio::runtime::Runtime;
use tokio::task::JoinSet;

use super::driver::{Answer, Call, Clash, DONE, Doubt, Driver, FAILED, Refusal, Round, Row, TRY_AGAIN, UNKNOWN};
use super::flaky_store::{Faults, Flaky};
use super::{Memory, SHOPS_PER_SANDBOX, Tally};
use crate::client::builder_for;
use crate::stores::{AnyStore, Location};

const USUAL_CALL: Duration = Duration::from_millis(60);
const AT_A_TIME: usize = 16;
const ROUNDS_PER_HARM: usize = 12;
/// Short, because every crash leaves leases to wait for.
pub(super) const LEASE: Duration = Duration::from_millis(600);

pub(super) struct Library<'a> {
    sandbox: &'a Sandbox,
    location: Location,
    backup: MemoryStore,
    /// Has a folder for each shop, with a folder for each of its calls.
    output: TempDir,
    memory: Memory,
    faults: Arc<Mutex<(fastrand::Rng, Tally)>>,
}

type FlakyJournal = Journal<Flaky<AnyStore>>;

impl<'a> Library<'a> {
    pub fn new(sandbox: &'a Sandbox, location: &Location, memory: Memory, random: fastrand::Rng) -> Result<Self> {
        let (location, faults) = (location.clone(), Arc::new(Mutex::new((random, Tally::default()))));
        let mut library =
            Self { sandbox, location, backup: MemoryStore::default(), output: tempfile::tempdir()?, memory, faults };
        library.wipe().map(|()| library)
    }

    fn wipe(&mut self) -> Result<()> {
        runtime()?.block_on(self.location.wipe())
    }

    fn folder(&self, shop: usize) -> PathBuf {
        self.output.path().join(shop.to_string())
    }

    /// Runs `work` as if in its own process. Any tasks that are still running afterwards are cancelled.
    fn in_simulated_process<T>(
        &self,
        round: Option<Round>,
        work: impl AsyncFnOnce(FlakyJournal) -> Result<T>,
    ) -> Result<T> {
        let client = builder_for(self.sandbox);
        let client = round.into_iter().fold(client, |client, round| client.timeout(round.timeout()));
        let faults = Faults(round.filter(|round| round.has_faults).map(|_| self.faults.clone()));
        runtime()?.block_on(async {
            let client = client.retries(1).backoff(Duration::from_millis(1)).build()?;
            work(Journal::new(client, Flaky(self.location.open().await?, faults)).lease(LEASE)).await
        })
    }
}

pub(super) fn runtime() -> Result<Runtime> {
    Ok(tokio::runtime::Builder::new_current_thread().enable_all().build()?)
}

impl Driver for Library<'_> {
    fn ship(&mut self, calls: &[Call], round: Round) -> Result<Vec<Option<Answer>>> {
        if self.memory == Memory::Lost {
            self.output = tempfile::tempdir()?;
            self.wipe()?;
        }
        self.in_simulated_process(Some(round), async |journal| {
            let mut answers: Vec<Option<Answer>> = calls.iter().map(|_| None).collect();
            let (mut waiting, mut running) = (calls.iter().cloned().enumerate(), JoinSet::new());
            for _ in 0..round.crash_after.unwrap_or(calls.len()) {
                for (position, call) in waiting.by_ref().take(AT_A_TIME - running.len()) {
                    let (journal, folder) = (journal.clone(), self.folder(call.shop));
                    running.spawn(async move { (position, make(call, journal, folder, round.now).await) });
                }
                let Some(ended) = running.join_next().await else { break };
                let (position, answer) = ended?;
                answers[position] = answer;
            }
            Ok(answers)
        })
    }

    fn resolve(&mut self, resolutions: &[(usize, String, Resolution)]) -> Result<Vec<Option<String>>> {
        self.in_simulated_process(None, async |journal| {
            let mut refusals = Vec::new();
            for (_, id, resolution) in resolutions {
                refusals.push(journal.resolve(id, resolution.clone()).await.err().map(|error| error.to_string()));
            }
            Ok(refusals)
        })
    }

    fn harm_journal(&mut self) -> Result<Vec<(usize, &'static str)>> {
        let draw = self.faults.lock().unwrap_or_else(PoisonError::into_inner).0.usize(..ROUNDS_PER_HARM);
        let Some(&what) = ["backups made", "backups restored", "journals lost"].get(draw) else {
            return Ok(Vec::new());
        };
        self.faults.lock().unwrap_or_else(PoisonError::into_inner).1.count(what, 1);
        if draw > 0 {
            self.wipe()?;
        }
        self.in_simulated_process(None, async |journal| {
            match draw {
                0 => {
                    Journal::new(journal.client().clone(), self.backup.clone())
                        .import_store(&self.location.open().await?)
                        .await?
                }
                1 => journal.import_store(&self.backup).await?,
                _ => return Ok(()),
            };
            Ok(())
        })?;
        Ok((0..SHOPS_PER_SANDBOX).map(|shop| (shop, what)).collect())
    }

    fn tally(&mut self) -> Tally {
        std::mem::take(&mut self.faults.lock().unwrap_or_else(PoisonError::into_inner).1)
    }
}

async fn make(call: Call, journal: FlakyJournal, parent: PathBuf, now: DateTime) -> Option<Answer> {
    journal.restore_all(&parent, None).await.ok()?;
    let folder = parent.join(fastrand::u64(..).to_string());
    if call.is_raced {
        tokio::spawn(ship(call.clone(), journal.clone(), folder.clone(), now));
    }
    let patience = call.patience.map_or(Duration::MAX, |part| USUAL_CALL.mul_f64(part));
    tokio::time::timeout(patience, ship(call, journal, folder, now)).await.ok()?.map(answer)
}

/// `None` if the store failed.
async fn ship(call: Call, journal: FlakyJournal, folder: PathBuf, now: DateTime) -> Option<Receipt> {
    let options = Options::default().today(now.date()).folder(folder.to_string_lossy()).copy_to(folder);
    let mut options = call.resubmit.into_iter().fold(options, Options::resubmit_before);
    if call.sends_conflicts {
        options = options.new_orders();
    }
    match call.request.clone().validate(&Policy::at(now)) {
        Ok(valid) => journal.ship_with(&valid, &options).await.ok(),
        Err(_) => journal.resume(&call.request, &options).await.ok(),
    }
}

fn answer(receipt: Receipt) -> Answer {
    let row = |OrderReceipt { reference, id, number, state, conflict, .. }| Row {
        reference,
        id,
        number,
        state: Some(state),
        conflict: conflict.map(|own| Clash { reason: own.reason }),
    };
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
        to_resolve: receipt.to_resolve.into_iter().map(Doubt::from).collect(),
        group_code: receipt.report.group_code,
        message: receipt.failure.map(|error| error.to_string()),
    }
}
