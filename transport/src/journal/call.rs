//! One call of the journal.
//!
//! 1. One short transaction reads the matches, decides, and claims the tasks. If an earlier submit is unfinished, the call
//!    first waits for it or fetches its replies, and then decides again.
//! 2. The request is sent. No lock is held, but a lease tells other calls to wait.
//! 3. The access key is stored, and then the replies.

use std::collections::{BTreeSet, HashSet};
use std::time::Duration;

use futures_util::future::join;
use tnt_bindings::jiff::Timestamp;
use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{Answer, Task};
use tokio::sync::oneshot;
use tokio::time::{Instant, sleep, timeout};

use super::answer::{self, Ending};
use super::claim::Claim;
use super::demand::Demand;
use super::engine::Engine;
use super::error::StoreError;
use super::ledger::{self, MOST_TRIES};
use super::options::{Event, Options};
use super::plan::{Plan, awaits_check};
use super::receipt::Receipt;
use super::store::Access;
use super::submission::{Stage, Submission};
use super::{copies, inquiry};

/// After a submit, a store that fails is tried again for this long.
const PATIENCE: Duration = Duration::from_secs(3);

pub(super) struct Call {
    engine: Engine,
    demand: Demand,
    /// Whether it may create, book and ship.
    may_bind: bool,
    began: Timestamp,
    plan: Plan,
    /// The submissions and orders that this call has asked TNT about, or waited for.
    tried: HashSet<String>,
    /// This call's own submissions, as it knows them even if the store does not.
    sent: Vec<Submission>,
    ending: Ending,
}

impl Call {
    pub(super) fn new(
        engine: Engine,
        request: &Request,
        options: &Options,
        may_bind: bool,
    ) -> Result<Self, StoreError> {
        engine.client.hide(&request.login.password);
        let demand = Demand::new(request, options, engine.place())?;
        let (plan, tried, sent, ending) = Default::default();
        Ok(Self { engine, demand, may_bind, began: Timestamp::now(), plan, tried, sent, ending })
    }

    pub(super) async fn preview(self) -> Result<Receipt, StoreError> {
        let plan = Plan::read(&mut *self.engine.store.begin(Access::Read).await?, &self.demand).await?;
        Ok(answer::receipt(plan, &self.demand, self.ending))
    }

    pub(super) async fn run(mut self) -> Result<Receipt, StoreError> {
        if self.may_bind {
            inquiry::add_members(&self.engine.client, &mut self.demand, &mut self.ending).await;
        }
        if let Some(claim) = self.prepare().await? {
            self.send(claim).await?;
            // TNT has just answered that it no longer knows a number, so that order is created again.
            let is_forgotten = |row| self.plan.own(row).is_some_and(|order| order.progress.is_unknown_to_tnt);
            if self.ending.unsaved.is_none() && self.plan.rows.iter().any(is_forgotten) {
                self.ending.unsaved = self.send_again().await.err();
            }
        }
        copies::add_missing(&self.demand.options, &self.plan.ledger).await;
        Ok(answer::receipt(self.plan, &self.demand, self.ending))
    }

    async fn send_again(&mut self) -> Result<(), StoreError> {
        match self.prepare().await? {
            Some(claim) => self.send(claim).await,
            None => Ok(()),
        }
    }

    /// Decides, and claims what is to be sent. The claim is durable when this returns.
    async fn prepare(&mut self) -> Result<Option<Claim>, StoreError> {
        let (store, locks, mut tries) = (self.engine.store.clone(), self.demand.locks(), 0);
        while tries < MOST_TRIES {
            let mut transaction = store.begin(Access::Write(&locks)).await?;
            let mut plan = Plan::read(&mut *transaction, &self.demand).await?;
            plan.ledger.submissions.extend(self.sent.iter().map(|own| (own.id.clone(), own.clone())));
            let (submissions, numbers) = (self.unfinished(&plan), self.unchecked(&plan));
            let must_ask = !submissions.is_empty() || !numbers.is_empty();
            if must_ask || self.lift_doubts(&mut plan) {
                let is_stored = plan.ledger.commit(transaction).await?;
                tries += usize::from(!is_stored);
                // A doubt that shows only now was hidden behind those, so the caller has not asked TNT about it.
                self.demand.options.resubmit_before.take_if(|_| is_stored && !must_ask);
                for id in submissions {
                    self.catch_up(&plan.ledger.submissions[&id]).await?;
                }
                self.tried.extend(numbers.iter().cloned());
                inquiry::check_numbers(&self.engine, &self.demand, &plan, &numbers, &mut self.ending).await?;
                continue;
            }
            plan.adopt_names();
            let claim = self.claim(&mut plan)?;
            match (plan.ledger.commit(transaction).await, claim) {
                (Ok(false), _) => tries += 1,
                (Ok(true), claim) => {
                    self.plan = plan;
                    return Ok(claim);
                }
                (Err(error), claim) => {
                    // The commit may have taken effect.
                    if let Some(Claim { submission, .. }) = claim {
                        drop(self.engine.record(&Submission { stage: Stage::NothingCreated, ..submission }).await);
                    }
                    return Err(error.into());
                }
            }
        }
        Err(ledger::contended())
    }

    /// The earlier submissions that are still running, or whose replies the orders lack.
    fn unfinished(&self, plan: &Plan) -> BTreeSet<String> {
        let orders = plan.rows.iter().filter_map(|row| plan.own(row).or(plan.in_doubt(row)));
        let outcomes = orders.flat_map(|order| &order.progress.outcomes);
        let unanswered: HashSet<&String> =
            outcomes.filter(|own| own.answer == Answer::NotAnswered).map(|own| &own.submission).collect();
        let is_unfinished = |own: &&Submission| {
            let has_news = own.is_running() || own.stage != Stage::Submitting;
            let lacks_documents = own.can_be_fetched(self.demand.today) && !own.missing_documents().is_empty();
            own.replayed
                && !self.tried.contains(&own.id)
                && (lacks_documents || (has_news && unanswered.contains(&own.id)))
        };
        plan.ledger.submissions.values().filter(is_unfinished).map(|own| own.id.clone()).collect()
    }

    fn unchecked(&self, plan: &Plan) -> Vec<String> {
        let orders = plan.rows.iter().filter_map(|row| plan.own(row)).filter(|order| awaits_check(order, &self.demand));
        orders.map(|order| order.id.clone()).filter(|id| !self.tried.contains(id)).collect()
    }

    async fn catch_up(&mut self, earlier: &Submission) -> Result<(), StoreError> {
        if earlier.is_running() {
            // It is read again, unless only its sender's clock is ahead.
            let has_ended = self.engine.wait_for(earlier).await?;
            self.tried.extend((!has_ended).then(|| earlier.id.clone()));
            return Ok(());
        }
        self.tried.insert(earlier.id.clone());
        let mut submission = earlier.clone();
        let lacks_replies = submission.result.is_none() || !submission.missing_documents().is_empty();
        if lacks_replies && submission.can_be_fetched(self.demand.today) {
            self.demand.options.announce(Event::Fetching(&submission));
            // The refusal of an earlier request is not a failure of this call.
            let failure = submission.fetch(&self.engine.client).await.err().filter(|error| !error.may_resubmit());
            self.ending.failure = self.ending.failure.take().or(failure);
        }
        let ledger = self.engine.record(&submission).await?;
        copies::update(&self.demand.options, &submission, &ledger).await;
        Ok(())
    }

    /// For a resubmit, marks as not sent what the caller can have asked TNT about: a submit that had ended before this
    /// call began, and that no access key will explain. Returns whether there was any.
    fn lift_doubts(&self, plan: &mut Plan) -> bool {
        let Some(asked_at) = self.demand.options.resubmit_before.filter(|_| self.may_bind) else { return false };
        let is_covered = |id: &String| {
            let has_ended = |own: &Submission| own.lease_until <= asked_at.min(self.began);
            plan.ledger.submissions.get(id).is_none_or(|own| has_ended(own) && !own.awaits_result(self.demand.today))
        };
        let orders = plan.rows.iter().filter_map(|row| plan.in_doubt(row));
        let covered = orders.filter(|order| order.binding(Answer::NotAnswered).all(|own| is_covered(&own.submission)));
        for id in covered.map(|order| order.id.clone()).collect::<Vec<_>>() {
            plan.ledger.edit(&id, |order| order.resolve_as_not_sent());
        }
        plan.ledger.has_changes()
    }

    fn claim(&self, plan: &mut Plan) -> Result<Option<Claim>, StoreError> {
        let mut remaining = plan.remaining(&self.demand);
        for tasks in &mut remaining {
            let binds = tasks.iter().any(|task| task.is_binding());
            let is_repeat = !self.sent.is_empty() && !tasks.contains(&Task::Create);
            if is_repeat || (binds && !self.may_bind) || self.ending.are_members_unknown {
                tasks.clear();
            }
        }
        // TNT gives the verdict on a request that names nothing.
        let is_empty = self.demand.request.orders().is_empty() && self.may_bind;
        if remaining.iter().all(Vec::is_empty) && !is_empty {
            return Ok(None);
        }
        let mut claim = plan.claim(&self.demand, &remaining);
        claim.submission.lease_until = self.engine.lease_end();
        plan.ledger.changes.submissions.push(claim.submission.to_row()?);
        Ok(Some(claim))
    }

    async fn send(&mut self, Claim { request, mut submission }: Claim) -> Result<(), StoreError> {
        let options = self.demand.options.clone();
        if let Err(error) = copies::write(&options, &submission, &self.plan.ledger).await {
            submission.stage = Stage::NothingCreated;
            drop(self.engine.record(&submission).await);
            return Err(error.into());
        }
        options.announce(Event::Submitting(&submission));
        let (end, ended) = oneshot::channel();
        let (engine, leased) = (self.engine.clone(), submission.clone());
        let submit = async {
            let outcome = self.engine.client.for_submission(&submission.id).submit_part(&request).await;
            drop(end);
            submission.lease_until = Timestamp::now();
            match outcome {
                Ok(key) => submission.accept(key),
                Err(error) => {
                    submission.stage = if error.may_resubmit() { Stage::NothingCreated } else { Stage::Submitting };
                    self.ending.failure = Some(error);
                }
            }
            self.finish(&mut submission, &options).await;
        };
        join(submit, renew_lease(&engine, leased, ended)).await;
        self.plan.ledger.submissions.insert(submission.id.clone(), submission.clone());
        self.sent.push(submission);
        Ok(())
    }

    /// Stores the access key, fetches the replies, and stores them with what they say about the orders.
    async fn finish(&mut self, submission: &mut Submission, options: &Options) {
        if submission.key.is_some() {
            // The journal comes first, because the next call may not look at this folder.
            let is_saved =
                patiently(&|| Box::pin(ledger::save_submission(&*self.engine.store, submission))).await.is_ok();
            copies::update(options, submission, &self.plan.ledger).await;
            options.announce(if is_saved { Event::Accepted(submission) } else { Event::KeyNotStored(submission) });
            options.announce(Event::Fetching(submission));
            self.ending.failure = submission.fetch(&self.engine.client).await.err().or(self.ending.failure.take());
        }
        match patiently(&|| Box::pin(self.engine.record(submission))).await {
            Ok(saved) => self.plan.ledger.orders.extend(saved.orders),
            Err(error) => {
                submission.apply_to(&mut self.plan.ledger);
                self.ending.unsaved = Some(error);
            }
        }
        copies::update(options, submission, &self.plan.ledger).await;
        if submission.key.is_none() {
            options.announce(Event::NotAccepted(submission));
        }
    }
}

async fn renew_lease(engine: &Engine, mut submission: Submission, mut ended: oneshot::Receiver<()>) {
    while timeout(engine.lease / 3, &mut ended).await.is_err() {
        submission.lease_until = engine.lease_end();
        // Without it, other calls only answer `Unknown` sooner.
        drop(ledger::save_submission(&*engine.store, &submission).await);
    }
}

type Attempt<'a, T> = futures_util::future::BoxFuture<'a, Result<T, StoreError>>;

async fn patiently<'a, T>(attempt: &(dyn Fn() -> Attempt<'a, T> + Sync)) -> Result<T, StoreError> {
    let began = Instant::now();
    loop {
        match attempt().await {
            Err(_) if began.elapsed() < PATIENCE => sleep(PATIENCE / 30).await,
            outcome => return outcome,
        }
    }
}
