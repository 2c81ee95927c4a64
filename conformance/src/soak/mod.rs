//! Shipments through the journal and the sandbox, with everything going wrong that can.
//!
//! A shipment is a request of one to three consignments. The seed fixes the shipments and the stream
//! of faults; which call meets which fault depends on timing.

mod clerk;
mod flaky_store;

use std::collections::{BTreeMap, HashMap};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use tnt_bindings::prelude::*;
use tnt_sandbox::{Fault, Sandbox, StoredConsignment};
use tnt_transport::journal::{Journal, Receipt, Store};
use tnt_transport::{Client, ClientBuilder};
use tokio::task::JoinSet;

use crate::exchange::NOW;
use crate::workload;
use clerk::{Clerk, State};
use flaky_store::FlakyStore;

/// A sandbox remembers every call, so a long run changes to a new one after this many shipments.
const PER_SANDBOX: usize = 250;
const AT_A_TIME: usize = 64;
/// After this many, the faults stop, and whatever is still unfinished is given a few more.
const STORMY_ROUNDS: usize = 6;
const CALM_ROUNDS: usize = 4;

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
    // Only a little longer than the timeout: a stalled handshake cannot notice that its client has gone.
    Fault::Stall(Duration::from_secs(2)),
];

/// How often each thing happened.
pub type Tally = BTreeMap<&'static str, usize>;

/// Whether the clerks keep their journal. Without it, the run must fail.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Memory {
    /// The store survives a restart.
    Kept,
    /// Every restart empties the store.
    Lost,
}

/// Fails if any consignment is doubled, or is at the sandbox without its clerk having been told.
pub fn run(shipments: usize, seed: u64, memory: Memory) -> Result<Tally> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut tally = Tally::new();
    let template = workload::request(1, 1)?;
    for first in (0..shipments).step_by(PER_SANDBOX) {
        let numbers = first..shipments.min(first + PER_SANDBOX);
        let clerks = numbers.map(|number| Clerk::new(number, &template, random.fork())).collect();
        let sandbox = Sandbox::builder().time(NOW).start()?;
        let mut wave =
            Wave { sandbox, clerks, store: FlakyStore::new(random.fork()), random: random.fork(), tally: &mut tally };
        wave.run(memory)?;
    }
    Ok(tally)
}

struct Wave<'a> {
    sandbox: Sandbox,
    clerks: Vec<Clerk>,
    store: FlakyStore,
    random: fastrand::Rng,
    tally: &'a mut Tally,
}

/// A clerk's position, and what its call said if it waited for that.
type Heard = (usize, Option<Receipt>);

impl Wave<'_> {
    fn run(&mut self, memory: Memory) -> Result<()> {
        let mut random = self.random.fork();
        // A stall costs a whole timeout, so it is rarer than the others.
        self.sandbox.script(move |_| {
            let fault = FAULTS.get(random.usize(..FAULTS.len() * 8)).copied();
            fault.filter(|fault| !matches!(fault, Fault::Stall(_)) || random.usize(..100) == 0)
        });
        for round in 0..STORMY_ROUNDS + CALM_ROUNDS {
            let is_stormy = round < STORMY_ROUNDS;
            if round == STORMY_ROUNDS {
                self.sandbox.script(|_| None);
                self.store.calm_down();
            }
            if memory == Memory::Lost {
                self.store.forget();
            }
            let heard = self.round(is_stormy)?;
            let at_tnt = self.consignments_once_idle()?;
            for (position, receipt) in heard {
                if let Some(event) = self.clerks[position].hear(receipt, &at_tnt) {
                    self.count(event, 1);
                }
            }
        }
        self.audit()
    }

    /// One life of the process. A stormy one may end in a crash, which drops every task where it is.
    fn round(&mut self, is_stormy: bool) -> Result<Vec<Heard>> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let journal = Journal::new(self.client(is_stormy).build()?, self.store.clone());
        let mut waiting: Vec<usize> =
            (0..self.clerks.len()).filter(|&at| self.clerks[at].state == State::Working).collect();
        let crashes = is_stormy && !waiting.is_empty() && self.random.bool();
        let lasts = if crashes { self.random.usize(..waiting.len()) } else { usize::MAX };
        self.count("restarts after a crash", usize::from(crashes));
        let mut heard = Vec::new();
        runtime.block_on(async {
            let mut calls = JoinSet::new();
            while heard.len() < lasts {
                while calls.len() < AT_A_TIME
                    && let Some(position) = waiting.pop()
                {
                    self.call(position, &journal, is_stormy, &mut calls)?;
                }
                let Some(answer) = calls.join_next().await else { break };
                heard.push(answer?);
            }
            anyhow::Ok(())
        })?;
        Ok(heard)
    }

    fn call(
        &mut self,
        position: usize,
        journal: &Journal<impl Store>,
        is_stormy: bool,
        calls: &mut JoinSet<Heard>,
    ) -> Result<()> {
        let (request, options, resubmits) = self.clerks[position].next_call()?;
        // Only one caller at a time can know that TNT lacks a consignment.
        let races = is_stormy && !resubmits && self.random.usize(..8) == 0;
        let is_dropped = is_stormy && self.random.usize(..8) == 0;
        let patience = if is_dropped { Duration::from_millis(self.random.u64(..30)) } else { Duration::from_secs(600) };
        self.count("calls", 1);
        self.count("racing calls", usize::from(races));
        self.count("impatient calls", usize::from(is_dropped));
        let journal = journal.clone();
        calls.spawn(async move {
            if races {
                let (journal, request, options) = (journal.clone(), request.clone(), options.clone());
                tokio::spawn(async move { journal.ship_with(&request, &options).await });
            }
            let answer = tokio::time::timeout(patience, journal.ship_with(&request, &options)).await;
            // What a racer does next is not heard, so this answer may be out of date.
            (position, answer.ok().and_then(Result::ok).filter(|receipt| !races || receipt.is_success()))
        });
        Ok(())
    }

    fn client(&self, is_stormy: bool) -> ClientBuilder {
        let client = Client::builder(self.sandbox.url()).add_roots(self.sandbox.ca_pem()).no_proxy();
        let timeout = Duration::from_secs(if is_stormy { 1 } else { 120 });
        client.retries(1).backoff(Duration::from_millis(1)).timeout(timeout)
    }

    fn consignments_once_idle(&self) -> Result<HashMap<String, Vec<StoredConsignment>>> {
        let began = Instant::now();
        while self.sandbox.open_connections() > 0 {
            ensure!(began.elapsed() < Duration::from_secs(60), "the sandbox still has connections");
            std::thread::sleep(Duration::from_millis(1));
        }
        let mut by_reference: HashMap<_, Vec<_>> = HashMap::new();
        for stored in self.sandbox.consignments() {
            by_reference.entry(stored.reference.clone()).or_default().push(stored);
        }
        Ok(by_reference)
    }

    fn audit(&mut self) -> Result<()> {
        let at_tnt = self.consignments_once_idle()?;
        for (reference, copies) in &at_tnt {
            let is_single = matches!(&copies[..], [only] if only.times_booked <= 1 && only.times_shipped <= 1);
            ensure!(is_single, "{reference} was doubled");
        }
        for clerk in &self.clerks {
            *self.tally.entry(clerk.account_for(&at_tnt)?).or_default() += 1;
        }
        self.count("shipments", self.clerks.len());
        self.count("consignments at the sandbox", at_tnt.len());
        self.count("faults met by calls", self.sandbox.received().iter().filter(|call| call.fault.is_some()).count());
        self.count("faults of the store", self.store.faults());
        Ok(())
    }

    fn count(&mut self, what: &'static str, times: usize) {
        *self.tally.entry(what).or_default() += times;
    }
}

/// The policy under which a clerk's mistake gets as far as the sandbox.
fn policy() -> Policy {
    Policy::at(NOW).allow_code(codes::RECEIVER_CITY_MISSING)
}
