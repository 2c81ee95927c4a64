//! One call of the journal. Each step of [`Call::ship`] has a module:
//!
//! 1. `load` finds the locks that the request needs, and reads its records.
//! 2. `plan` applies the rules, and builds a request from the tasks that are still to do.
//! 3. `intent` records that this request is about to be sent.
//! 4. `exchange` sends it, and stores TNT's replies. `links` indexes the new numbers.
//! 5. `verify` checks any number that the caller gave in a resolution.
//! 6. `receipt` builds the answer.
//!
//! If another writer changes a record before step 4, the call starts again at step 1.

mod exchange;
mod intent;
mod links;
mod load;
mod plan;
mod receipt;
mod verify;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tnt_bindings::Element;
use tnt_bindings::jiff::Timestamp;
use tnt_bindings::jiff::civil::Date;
use tnt_bindings::jiff::tz::TimeZone;
use tnt_bindings::shipping::report::Subject;
use tnt_bindings::shipping::{ConsignmentNumber, GroupCode, Request};

use links::record_result;
pub(super) use links::{IfTaken, link_order};

use super::decide::{Decision, NewOrder};
use super::error::{RecoverError, StoreError};
use super::item::{Item, items};
use super::options::Options;
use super::receipt::Receipt;
use super::records::{Ending, OrderKind, migration};
use super::session::{Halt, Presence, Session};
use super::store::{DynLock, DynStore};
use super::submission::{Earlier, Submission};
use crate::client::Client;
use crate::services::shipping::error::Error;

/// How many times a call may start again because another writer changed its records.
const MAX_RESTARTS: usize = 20;

/// If taking a lock needs longer than this, another call is assumed to have held it.
const UNCONTESTED_LOCK: Duration = Duration::from_millis(500);

pub(super) struct Call {
    client: Client,
    session: Session,
    lock: Option<DynLock>,
    /// Whether this call had to wait for another call's lock.
    has_waited: bool,
    restarts: usize,
    request: Request,
    /// The request after it is written as XML and read back. Stored requests are in that form, so comparisons use it.
    as_stored: Request,
    options: Options,
    today: Date,
    items: Vec<Item>,
    /// The IDs of the earlier orders that were found under the items' keys, numbers and groups.
    candidates: Vec<String>,
    /// For a resubmit: the submissions that were in doubt before this call took its locks, each with its
    /// `in_doubt_since`.
    doubts_before_call: HashMap<String, Option<Timestamp>>,
    /// The submissions whose result could not be fetched in this call, but may still come.
    delayed: HashSet<String>,
    /// The members that TNT lists for each group. `None` if asking TNT failed.
    discovered: HashMap<GroupCode, Option<Vec<Subject>>>,
    /// The numbers from resolutions that could not be checked, because of `failure`.
    unchecked_numbers: Vec<ConsignmentNumber>,
    /// The numbers from resolutions that TNT cannot be asked about.
    trusted_numbers: Vec<ConsignmentNumber>,
    failure: Option<Error>,
    unsaved: Option<StoreError>,
}

/// The outcome of [`Call::ship`].
pub(super) struct Shipped {
    pub receipt: Receipt,
    /// Whether TNT has just answered that it does not know a consignment's number. A second call will create that
    /// consignment again.
    pub has_forgotten_order: bool,
}

impl Call {
    pub(super) fn new(
        client: Client,
        store: Arc<dyn DynStore>,
        scopes: Vec<String>,
        request: Request,
        options: Options,
    ) -> Result<Self, StoreError> {
        client.hide(&request.login.password);
        let as_stored = request.to_xml().and_then(Request::from_xml).unwrap_or_else(|_| request.clone());
        Ok(Self {
            items: items(&as_stored, &scopes, &options)?,
            today: options.today.unwrap_or_else(|| Timestamp::now().to_zoned_datetime(TimeZone::UTC).date()),
            session: Session::new(store, scopes),
            client,
            lock: None,
            has_waited: false,
            restarts: 0,
            request,
            as_stored,
            options,
            candidates: Vec::new(),
            doubts_before_call: HashMap::new(),
            delayed: HashSet::new(),
            discovered: HashMap::new(),
            unchecked_numbers: Vec::new(),
            trusted_numbers: Vec::new(),
            failure: None,
            unsaved: None,
        })
    }

    /// Takes the call's locks, and reads its records. It is safe to drop this future.
    pub(super) async fn open(mut self) -> Result<Self, StoreError> {
        if self.options.resubmit_before.is_some() {
            self.load_unlocked().await?;
            for doubt in self.doubts(&self.decide()) {
                let since = self.session.snapshot.submissions[&doubt.submission].in_doubt_since;
                self.doubts_before_call.insert(doubt.submission, since);
            }
        }
        self.lock_and_load().await?;
        Ok(self)
    }

    pub(super) async fn ship(mut self) -> Result<Shipped, StoreError> {
        let (decisions, mut skipped, outgoing) = loop {
            match self.prepare().await {
                Ok(prepared) => break prepared,
                Err(halt) => self.restart(halt).await?,
            }
        };
        if let Some((request, id)) = &outgoing {
            self.submit(request, id).await;
        }
        self.verify_given_numbers(&decisions, &mut skipped).await;
        let snapshot = &self.session.snapshot;
        let mut orders = decisions.iter().filter_map(|decision| snapshot.orders.get(decision.own_order()?));
        let has_forgotten_order = outgoing.is_some() && orders.any(|order| snapshot.is_unknown_to_tnt(order));
        self.mark_doubts(&decisions).await;
        Ok(Shipped { receipt: self.into_receipt(&decisions, skipped), has_forgotten_order })
    }

    pub(super) async fn resume(mut self) -> Result<Receipt, StoreError> {
        self.options.resubmit_before = None;
        let decisions = loop {
            match self.catch_up_and_save().await {
                Ok(decisions) => break decisions,
                Err(halt) => self.restart(halt).await?,
            }
        };
        let mut skipped = self.skipped(&decisions);
        self.verify_given_numbers(&decisions, &mut skipped).await;
        Ok(self.into_receipt(&decisions, skipped))
    }

    pub(super) async fn preview(mut self) -> Result<Receipt, StoreError> {
        self.load_unlocked().await?;
        let decisions = self.decide();
        self.load_documents(&self.source_submissions(&decisions)).await?;
        let skipped = self.skipped(&decisions);
        Ok(self.into_receipt(&decisions, skipped))
    }

    pub(super) async fn history(mut self) -> Result<Vec<Submission>, StoreError> {
        self.load_unlocked().await?;
        let decisions = self.decide();
        let snapshot = &self.session.snapshot;
        let mut ids = BTreeSet::from_iter(self.source_submissions(&decisions));
        for (_, decision) in self.consignments(&decisions) {
            let attempts = decision.earlier_order().into_iter().flat_map(|id| &snapshot.orders[id].attempts);
            ids.extend(attempts.filter_map(|attempt| Some(snapshot.committed(&attempt.submission)?.id.clone())));
        }
        let ids = Vec::from_iter(ids);
        self.load_documents(&ids).await?;
        Ok(ids.iter().filter_map(|id| self.session.snapshot.submissions.remove(id)).collect())
    }

    pub(super) async fn settle(mut self) -> Result<(), StoreError> {
        loop {
            for id in self.decide().iter().filter_map(Decision::earlier_order) {
                let is_open = self.session.snapshot.state_of(&self.session.snapshot.orders[id]).is_open();
                self.session.change_order(id, |order| {
                    order.ignores_batches = true;
                    order.ending = order.ending.or(is_open.then_some(Ending::Abandoned));
                });
            }
            match self.session.save().await {
                Ok(()) => return Ok(()),
                Err(halt) => self.restart(halt).await?,
            }
        }
    }

    pub(super) async fn adopt(mut self, earlier: Earlier) -> Result<(), StoreError> {
        loop {
            match self.try_to_adopt(&earlier).await {
                Ok(()) => return Ok(()),
                Err(halt) => self.restart(halt).await?,
            }
        }
    }

    /// Stores the access key, result and documents that were recovered for a submission of this call's request.
    pub(super) async fn record_recovered(mut self, submission: Submission) -> Result<(), RecoverError> {
        let created = submission.result.iter().flat_map(|result| &result.create);
        let numbers: Vec<_> = created.filter_map(|entry| entry.number.clone()).collect();
        while let Err(halt) = self.load_for_recovery(&submission, &numbers).await {
            self.restart(halt).await?;
        }
        let id = submission.id.clone();
        let snapshot = &self.session.snapshot;
        let creations = numbers.iter().filter_map(|number| snapshot.creation_of(snapshot.creator_of(number)?));
        let is_taken = creations.into_iter().any(|(other, _)| other.id != id && other.key == submission.key);
        let mut scopes = submission.orders.iter().filter_map(|order| snapshot.orders.get(order)?.scope.as_ref());
        if is_taken || scopes.any(|scope| !snapshot.scopes.contains(scope)) {
            return Err(RecoverError::Mismatch);
        }
        self.session.snapshot.submissions.insert(id.clone(), submission);
        exchange::save_stage(&mut self.session, &id).await?;
        record_result(&self.session, &id).await?;
        Ok(exchange::save_documents(&self.session, &id, &[]).await?)
    }

    async fn load_for_recovery(&mut self, submission: &Submission, numbers: &[ConsignmentNumber]) -> Result<(), Halt> {
        self.session.load_submissions(std::slice::from_ref(&submission.id), Presence::Required).await?;
        self.session.load_orders(&submission.orders, Presence::Optional).await?;
        self.session.load_numbers(numbers).await.map(drop)
    }

    /// Does every step before the submit. Returns the decisions, the skipped subjects and, if anything is left to send,
    /// the request with its submission's ID.
    async fn prepare(&mut self) -> Result<(Vec<Decision>, Vec<Subject>, Option<(Request, String)>), Halt> {
        let mut decisions = self.catch_up().await?;
        self.discover_members().await?;
        let skipped = self.skipped(&decisions);
        let parts = self.parts(&decisions);
        if !self.items.is_empty() && parts.iter().all(Vec::is_empty) {
            self.note_rebookings(&decisions, &parts);
            self.save_changes().await?;
            return Ok((decisions, skipped, None));
        }
        let request = self.request_for(&decisions, &parts);
        let submission = Submission::new(&request);
        let id = submission.id.clone();
        self.record_intent(submission, &mut decisions, &parts).await?;
        Ok((decisions, skipped, Some((request, id))))
    }

    async fn catch_up_and_save(&mut self) -> Result<Vec<Decision>, Halt> {
        let decisions = self.catch_up().await?;
        self.save_changes().await?;
        Ok(decisions)
    }

    /// Fetches the results and documents that earlier calls did not get, and returns a decision for each item.
    async fn catch_up(&mut self) -> Result<Vec<Decision>, Halt> {
        self.record_disputed_dates();
        if self.fetch_missing_results().await {
            self.load().await?;
        }
        let mut decisions = self.decide();
        if self.resolve_doubts_as_not_sent(&decisions) {
            decisions = self.decide();
        }
        let sources = self.source_submissions(&decisions);
        self.load_documents(&sources).await?;
        for id in sources {
            self.fetch_documents(&id).await;
        }
        self.repair_links(&decisions).await?;
        Ok(decisions)
    }

    async fn try_to_adopt(&mut self, earlier: &Earlier) -> Result<(), Halt> {
        let mut decisions = self.decide();
        let mut parts = Vec::new();
        for (index, item) in self.items.iter().enumerate() {
            let progress = self.progress(item, &decisions[index]);
            let is_known = match (&item.kind, &decisions[index]) {
                (OrderKind::Consignment, decision) => matches!(decision, Decision::Same(_)),
                _ => progress.missing(&item.order.tasks) != item.order.tasks || !progress.doubts.is_empty(),
            };
            if item.kind == OrderKind::Consignment && !matches!(decisions[index], Decision::Same(_) | Decision::New(_))
            {
                decisions[index] = Decision::New(NewOrder::default());
            }
            parts.push(if is_known { Vec::new() } else { vec![item.order.clone()] });
        }
        if !self.items.is_empty() && parts.iter().all(Vec::is_empty) {
            return Ok(());
        }
        let submission = Submission::adopted(&self.request, earlier);
        let id = submission.id.clone();
        self.record_intent(submission, &mut decisions, &parts).await?;
        Ok(links::link_numbers(&self.session, &id).await?)
    }

    async fn load_documents(&mut self, submissions: &[String]) -> Result<(), StoreError> {
        for id in submissions {
            self.session.load_documents(id).await?;
        }
        Ok(())
    }

    async fn load_unlocked(&mut self) -> Result<(), StoreError> {
        while let Err(halt) = self.load().await {
            self.clear(halt).await?;
        }
        Ok(())
    }

    /// Takes locks and reads records until the locks cover all that was read, since the records show which locks are
    /// needed. A store may lock more names than it is given, so nested locks could deadlock. The call therefore
    /// releases its locks, and takes the larger set at once.
    async fn lock_and_load(&mut self) -> Result<(), StoreError> {
        let mut names = self.lock_names();
        loop {
            self.lock = None;
            self.session.reset();
            let asked = Instant::now();
            self.lock = Some(self.session.store.lock(&Vec::from_iter(names.iter().cloned())).await?);
            self.has_waited |= asked.elapsed() > UNCONTESTED_LOCK;
            match self.load().await {
                Ok(()) if self.lock_names().is_subset(&names) => return Ok(()),
                Ok(()) => names.extend(self.lock_names()),
                Err(halt) => self.clear(halt).await?,
            }
        }
    }

    async fn restart(&mut self, halt: Halt) -> Result<(), StoreError> {
        self.clear(halt).await?;
        self.delayed.clear();
        (self.failure, self.unsaved) = (None, None);
        self.lock_and_load().await
    }

    /// Releases the locks, discards the records that were read, and migrates a record if that caused the halt. Returns
    /// an error if the call cannot start again.
    async fn clear(&mut self, halt: Halt) -> Result<(), StoreError> {
        self.lock = None;
        self.candidates.clear();
        self.session.reset();
        match halt {
            Halt::Failed(error) => Err(error),
            Halt::NeedsMigration(name) => {
                migration::migrate(&*self.session.store, &name, &self.session.snapshot.scopes).await
            }
            Halt::ConcurrentWrite if self.restarts < MAX_RESTARTS => {
                self.restarts += 1;
                Ok(())
            }
            Halt::ConcurrentWrite => Err(io::Error::other("other calls keep changing the same records").into()),
        }
    }

    /// The items that ask to create a consignment, each with its decision.
    fn consignments<'a>(&'a self, decisions: &'a [Decision]) -> impl Iterator<Item = (&'a Item, &'a Decision)> {
        self.items.iter().zip(decisions).filter(|(item, _)| item.kind == OrderKind::Consignment)
    }
}
