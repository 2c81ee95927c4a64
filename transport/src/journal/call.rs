//! One call of the journal, from taking its locks to its receipt.

mod account;
mod record;

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use tnt_bindings::Element;
use tnt_bindings::jiff::Timestamp;
use tnt_bindings::shipping::report::{Order, Task};
use tnt_bindings::shipping::{GroupCode, Request};

use super::item::{Item, items};
use super::ledger::{Ledger, Place, ShipDate, Step};
use super::options::{Event, Options};
use super::progress::Progress;
use super::receipt::Receipt;
use super::store::{Store, StoreError, read_record};
use super::submission::{Earlier, Submission};
use crate::cause::CauseKind;
use crate::client::Client;
use crate::error::Error;

pub(super) struct Call<S: Store> {
    client: Client,
    store: Arc<S>,
    _lock: S::Lock,
    began: Timestamp,
    request: Request,
    /// The request as the journal would read it back, for comparing with those that it holds.
    as_stored: Request,
    options: Options,
    ship_date: ShipDate,
    ledger: Ledger,
    entries: Vec<Entry>,
    /// Oldest first.
    submissions: Vec<Submission>,
    /// The submissions whose result is delayed, as opposed to lost.
    delayed: HashSet<String>,
    failure: Option<Error>,
    unsaved: Option<StoreError>,
}

struct Entry {
    item: Item,
    place: Place,
    /// Whether its number led to a history that another request began.
    is_linked: bool,
    /// Whether its history guarded every date when the call began.
    was_open: bool,
}

impl<S: Store> Call<S> {
    pub(super) async fn open(
        client: Client,
        store: Arc<S>,
        request: Request,
        options: Options,
    ) -> Result<Self, StoreError> {
        let began = Timestamp::now();
        client.hide(&request.login.password);
        let as_stored = request.to_xml().and_then(Request::from_xml).unwrap_or_else(|_| request.clone());
        let mut linked = Vec::new();
        for item in items(&as_stored, &client.url(), &options) {
            let link: Option<Place> = match &item.link {
                Some(name) => read_record(&*store, name).await?,
                None => None,
            };
            linked.push((item, link));
        }
        let names = slot_names(&linked);
        let lock = store.lock(&names).await?;
        let mut ledger = Ledger::load(&*store, &names).await?;
        let ship_date = ShipDate {
            date: request.batch.sender.collection.ship_date.to_string(),
            relative_since: options.relative_since.map(|date| date.to_string()),
        };
        let entries: Vec<_> =
            linked.into_iter().map(|(item, link)| Entry::new(item, link, &mut ledger, &ship_date)).collect();
        let submissions = load_submissions(&*store, &ledger, &entries).await?;
        Ok(Self {
            client,
            store,
            _lock: lock,
            began,
            request,
            as_stored,
            options,
            ship_date,
            ledger,
            entries,
            submissions,
            delayed: HashSet::new(),
            failure: None,
            unsaved: None,
        })
    }

    pub(super) async fn ship(mut self) -> Result<Receipt, StoreError> {
        self.catch_up().await;
        if self.options.resubmits {
            self.write_off_doubts();
        }
        let before = self.progress();
        let parts = self.remaining(&before);
        if self.entries.is_empty() || parts.iter().any(|orders| !orders.is_empty()) {
            let request = self.request_for(&parts);
            let mut submission = Submission::new(&request);
            self.record_intent(&mut submission, &before, &parts).await?;
            self.submit(&request, submission).await;
        }
        self.record_outcome().await;
        Ok(self.into_receipt(&before))
    }

    pub(super) async fn resume(mut self) -> Result<Receipt, StoreError> {
        self.catch_up().await;
        let progress = self.progress();
        if self.remaining(&progress).iter().all(Vec::is_empty) {
            self.record_outcome().await;
        }
        Ok(self.into_receipt(&progress))
    }

    pub(super) async fn adopt(mut self, earlier: Earlier) -> Result<(), StoreError> {
        if self.submissions.iter().any(|submission| !submission.created_nothing() && self.concerns(submission)) {
            return Ok(());
        }
        let mut submission = Submission::adopted(&self.request, earlier);
        let everything: Vec<_> = self.entries.iter().map(|entry| vec![entry.item.order.clone()]).collect();
        self.record_intent(&mut submission, &self.progress(), &everything).await?;
        submission.save(&*self.store).await?;
        self.submissions.push(submission);
        self.record_outcome().await;
        self.unsaved.map_or(Ok(()), Err)
    }

    async fn catch_up(&mut self) {
        for index in 0..self.submissions.len() {
            self.fetch(index).await;
        }
    }

    async fn submit(&mut self, request: &Request, mut submission: Submission) {
        self.options.announce(Event::Submitting(&submission));
        match self.client.submit_part(request).await {
            Ok(key) => submission.accept(key),
            Err(error) => {
                if error.may_resubmit() {
                    submission.refuse();
                }
                self.failure = Some(error);
            }
        }
        let saved = submission.save(&*self.store).await;
        self.options.announce(match (&submission.key, &saved) {
            (Some(_), Ok(())) => Event::Accepted(&submission),
            (Some(_), Err(_)) => Event::KeyNotStored(&submission),
            (None, _) => Event::NotAccepted(&submission),
        });
        self.unsaved = saved.err().map(StoreError::from);
        self.submissions.push(submission);
        self.fetch(self.submissions.len() - 1).await;
    }

    async fn fetch(&mut self, index: usize) {
        if !self.submissions[index].has_more_to_fetch() || self.is_written_off(&self.submissions[index]) {
            return;
        }
        let submission = &mut self.submissions[index];
        self.options.announce(Event::Fetching(submission));
        let mut fetched = submission.fetch_result(&self.client).await;
        if fetched.as_ref().is_err_and(|error| !is_lost(error)) {
            self.delayed.insert(submission.id.clone());
        }
        let mut saved = submission.save(&*self.store).await;
        if fetched.is_ok() && submission.has_more_to_fetch() {
            fetched = submission.fetch_missing(&self.client).await;
            if saved.is_ok() {
                saved = submission.save(&*self.store).await;
            }
        }
        if !submission.replayed || self.unsaved.is_none() {
            self.unsaved = saved.err().map(StoreError::from);
        }
        // That an earlier request was refused is no failure of this one.
        if let Err(error) = fetched
            && !(submission.replayed && error.may_resubmit())
        {
            self.failure = Some(error);
        }
    }

    /// The caller can only have asked TNT about what was sent before this call.
    fn write_off_doubts(&mut self) {
        let is_vouched_for = |submission: &&Submission| {
            (submission.submitted_at <= self.began || submission.is_adopted) && !self.delayed.contains(&submission.id)
        };
        let lost: HashSet<String> =
            self.submissions.iter().filter(is_vouched_for).map(|submission| submission.id.clone()).collect();
        let progress = self.progress();
        for (entry, progress) in self.entries.iter().zip(progress) {
            for step in &mut self.ledger.history_mut(&entry.place).steps {
                step.is_written_off |= lost.contains(&step.submission) && progress.doubts.contains(&step.submission);
            }
        }
        let is_given_up = |submission: &Submission| !submission.has_more_to_fetch() || self.is_written_off(submission);
        if self.submissions.iter().all(is_given_up) {
            self.failure = None;
        }
    }

    fn is_written_off(&self, submission: &Submission) -> bool {
        let steps = self.entries.iter().flat_map(|entry| &self.ledger.history(&entry.place).steps);
        let mut own = steps.filter(|step| step.submission == submission.id).peekable();
        submission.result.is_none() && own.peek().is_some() && own.all(|step| step.is_written_off)
    }

    fn past(&self, entry: &Entry) -> Vec<(&Step, &Submission)> {
        let steps = self.ledger.history(&entry.place).steps.iter();
        steps.filter_map(|step| Some((step, self.submissions.iter().find(|one| one.id == step.submission)?))).collect()
    }

    /// For each entry.
    fn progress(&self) -> Vec<Progress> {
        let of = |entry: &Entry| Progress::of(&entry.item.order, &self.past(entry), &self.as_stored, entry.is_linked);
        self.entries.iter().map(of).collect()
    }

    /// What can safely be sent for each entry.
    fn remaining(&self, progress: &[Progress]) -> Vec<Vec<Order>> {
        let own = |(entry, progress): (&Entry, &Progress)| {
            let is_delayed = self
                .past(entry)
                .iter()
                .any(|(_, submission)| self.delayed.contains(&submission.id) && !submission.created_nothing());
            if is_delayed { Vec::new() } else { progress.remaining(&entry.item.order) }
        };
        let mut parts: Vec<_> = self.entries.iter().zip(progress).map(own).collect();
        for (index, progress) in progress.iter().enumerate() {
            self.bring_newcomers_along(index, progress, &mut parts);
        }
        parts
    }

    /// A consignment that joins a group after the group was booked is booked by itself.
    fn bring_newcomers_along(&self, index: usize, group: &Progress, parts: &mut [Vec<Order>]) {
        let order = &self.entries[index].item.order;
        if order.subject.group.is_none() || order.subject.group != self.request.batch.group_code {
            return;
        }
        let is_newcomer = |order: &Order| order.tasks.contains(&Task::Create);
        if !group.doubts.is_empty() {
            return parts.iter_mut().for_each(|orders| orders.retain(|order| !is_newcomer(order)));
        }
        let tasks: Vec<Task> = order.tasks.iter().copied().filter(|&task| group.is_begun_for_members(task)).collect();
        let newcomers = parts.iter().flatten().filter(|order| is_newcomer(order) && !tasks.is_empty());
        let extra: Vec<Order> = newcomers.map(|order| Order::new(order.subject.clone(), tasks.clone())).collect();
        parts[index].extend(extra);
    }

    fn request_for(&self, parts: &[Vec<Order>]) -> Request {
        let is_whole = |(entry, orders): (&Entry, &Vec<Order>)| orders[..] == [entry.item.order.clone()];
        if self.entries.iter().zip(parts).all(is_whole) {
            return self.request.clone();
        }
        let mut request = self.request.with_orders(&account::joined(parts));
        if let Some(code) = self.started_group().filter(|_| request.activity.show_group_code.is_some()) {
            request.activity.show_group_code = None;
            request.batch.group_code = Some(code);
        }
        request
    }

    fn started_group(&self) -> Option<GroupCode> {
        let mut effective = self.submissions.iter().filter(|submission| !submission.created_nothing());
        effective.find_map(|submission| submission.report.group_code.clone())
    }
}

impl Entry {
    fn new(item: Item, link: Option<Place>, ledger: &mut Ledger, ship_date: &ShipDate) -> Self {
        let link = link.filter(|place| ledger.guards(place, ship_date));
        let is_linked = link.is_some();
        let place = link.unwrap_or_else(|| ledger.place_of(&item, ship_date));
        Self { was_open: ledger.history(&place).is_open(), item, place, is_linked }
    }
}

fn slot_names(items: &[(Item, Option<Place>)]) -> Vec<String> {
    let own = items.iter().map(|(item, _)| item.slot.clone());
    let linked = items.iter().filter_map(|(_, link)| Some(link.as_ref()?.slot.clone()));
    own.chain(linked).collect::<BTreeSet<_>>().into_iter().collect()
}

async fn load_submissions(
    store: &impl Store,
    ledger: &Ledger,
    entries: &[Entry],
) -> Result<Vec<Submission>, StoreError> {
    let steps = entries.iter().flat_map(|entry| &ledger.history(&entry.place).steps);
    let ids: BTreeSet<String> = steps.map(|step| step.submission.clone()).collect();
    let mut submissions = Vec::new();
    for id in ids {
        submissions.extend(Submission::load(store, &id).await?);
    }
    Ok(submissions)
}

/// Whether TNT answered a fetch of the result, and could not say what became of the request.
fn is_lost(error: &Error) -> bool {
    match error.cause().map(|cause| cause.kind()) {
        Some(CauseKind::Service(_)) => true,
        Some(CauseKind::Status(status)) => status != 407 && !error.is_retryable(),
        _ => false,
    }
}
