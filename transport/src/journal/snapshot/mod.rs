//! The records that a call has read, and the state of each order. This module has no I/O.
//!
//! An order's state is not saved. It is worked out from the order's attempts, in three steps:
//!
//! 1. `evidence` finds TNT's answers for one consignment in one attempt.
//! 2. `progress` merges the evidence of all attempts. `group` does the same for the members of a group.
//! 3. [`Snapshot::state_of`] turns that progress into a state.

mod evidence;
mod group;
mod progress;

use std::collections::BTreeMap;

use tnt_bindings::jiff::tz::TimeZone;
use tnt_bindings::shipping::report::{Answer, Task};
use tnt_bindings::shipping::{ConsignmentNumber, GroupCode, codes};

pub(super) use group::GroupProgress;
pub(super) use progress::{Doubt, Progress, merge};

use super::content::{Content, Grouping};
use super::decide::EarlierOrder;
use super::receipt::Entry;
use super::records::{BatchRecord, Booking, Ending, IndexRecord, OrderKind, OrderRecord, names};
use super::state::OrderState;
use super::submission::Submission;

/// The records that one call has read. For each order in it, it also contains all of that order's submissions.
#[derive(Default)]
pub(super) struct Snapshot {
    /// The names of the scope. New records are saved under the first.
    pub scopes: Vec<String>,
    pub orders: BTreeMap<String, OrderRecord>,
    pub submissions: BTreeMap<String, Submission>,
    pub batches: BTreeMap<String, BatchRecord>,
    pub indexes: BTreeMap<String, IndexRecord>,
}

impl Snapshot {
    /// The orders that these indexes list.
    pub(super) fn listed(&self, indexes: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<&OrderRecord> {
        let indexes = indexes.into_iter().filter_map(|name| self.indexes.get(name.as_ref()));
        indexes.flat_map(|index| &index.orders).filter_map(|id| self.orders.get(id)).collect()
    }

    /// The submission with this ID, or `None` if it was stopped before its request could be sent.
    pub(super) fn committed(&self, submission: &str) -> Option<&Submission> {
        self.submissions.get(submission).filter(|submission| submission.uncommitted.is_none())
    }

    /// The name of an index, once for each name of the scope.
    pub(super) fn in_scopes(&self, name: impl Fn(&str) -> String) -> Vec<String> {
        self.scopes.iter().map(|scope| name(scope)).collect()
    }

    pub(super) fn number_keys(&self, number: &ConsignmentNumber) -> Vec<String> {
        self.in_scopes(|scope| names::collection(scope, &names::number_subject(number)))
    }

    pub(super) fn group_keys(&self, code: &GroupCode) -> Vec<String> {
        self.in_scopes(|scope| names::collection(scope, &names::group_subject(code)))
    }

    /// The order that created the consignment with this number, if the journal created it.
    pub(super) fn creator_of(&self, number: &ConsignmentNumber) -> Option<&OrderRecord> {
        let linked = self.listed(self.in_scopes(|scope| names::origin_of_number(scope, number)));
        let has_number = |order: &&OrderRecord| self.number_of(order).is_some_and(|own| own.is_same_as(number));
        linked.into_iter().find(has_number)
    }

    pub(super) fn number_of(&self, order: &OrderRecord) -> Option<ConsignmentNumber> {
        evidence::creation(self, order)?.line.subject.number
    }

    /// The consignment's number and the position of its attempt, if the number comes only from the caller's resolution.
    /// `None` if TNT's result has the number, or if a later attempt has used it for a binding task.
    pub(super) fn given_number(&self, order: &OrderRecord) -> Option<(usize, ConsignmentNumber)> {
        let creation = evidence::creation(self, order).filter(|creation| creation.submission.result.is_none())?;
        let position = order.attempts.iter().position(|attempt| attempt == creation.attempt)?;
        let has_booked = |later: &evidence::Evidence<'_>| later.line.answers.iter().any(|(task, _)| task.is_binding());
        let has_later_binding_attempt = evidence::of_consignment(self, order)
            .iter()
            .skip_while(|other| other.attempt != creation.attempt)
            .skip(1)
            .any(has_booked);
        Some((position, creation.line.subject.number?)).filter(|_| !has_later_binding_attempt)
    }

    /// The submission that created a consignment, or last tried to, and the consignment's CONREF in it. That
    /// submission's request has the consignment's details.
    pub(super) fn creation_of<'a>(&'a self, order: &'a OrderRecord) -> Option<(&'a Submission, &'a str)> {
        let creation = evidence::creation(self, order)?;
        Some((creation.submission, creation.attempt.reference.as_deref()?))
    }

    pub(super) fn grouping_of<'a>(&'a self, order: &'a OrderRecord) -> Grouping<'a> {
        let Some((submission, _)) = self.creation_of(order) else { return Grouping::None };
        Grouping::of(&submission.request, submission.report.group_code.as_ref())
    }

    pub(super) fn group_of<'a>(&'a self, order: &'a OrderRecord) -> Option<&'a GroupCode> {
        match (&order.kind, self.grouping_of(order)) {
            (OrderKind::Group(code), _) | (_, Grouping::In(code)) => Some(code),
            _ => None,
        }
    }

    /// The progress of an order in the tasks that were requested for it.
    pub(super) fn progress_of(&self, order: &OrderRecord) -> Progress {
        match &order.kind {
            OrderKind::Consignment => Progress::of_consignment(self, order),
            OrderKind::Number(number) => Progress::of_number(self, number, None),
            OrderKind::Group(code) => GroupProgress::of(self, code, &[]).overall,
            OrderKind::Paperwork => Progress::default(),
        }
    }

    pub(super) fn state_of(&self, order: &OrderRecord) -> OrderState {
        let progress = self.progress_of(order);
        if progress.submissions.is_empty() && order.kind != OrderKind::Paperwork {
            return OrderState::Gone;
        }
        let is_unsent = order.kind == OrderKind::Consignment && !progress.has_success();
        let state = if progress.doubts_about(&progress.own_tasks).next().is_some() {
            OrderState::InDoubt
        } else if is_unsent {
            OrderState::Unsent
        } else if progress.is_done(&progress.own_tasks) {
            OrderState::Done
        } else {
            OrderState::Incomplete
        };
        match (order.ending, state) {
            (Some(Ending::Replaced), _) | (Some(Ending::Abandoned), OrderState::Unsent) => OrderState::Gone,
            (Some(Ending::Abandoned), OrderState::InDoubt | OrderState::Incomplete) => OrderState::Abandoned,
            _ => state,
        }
    }

    /// The batches that still have an open order. A pruned order counts as closed.
    pub(super) fn open_batches(&self) -> Vec<&str> {
        let is_open = |id: &String| {
            let order = self.orders.get(id).filter(|order| !matches!(order.kind, OrderKind::Group(_)));
            order.is_some_and(|order| self.state_of(order).is_open())
        };
        self.batches.iter().filter(|(_, batch)| batch.orders.iter().any(is_open)).map(|(id, _)| id.as_str()).collect()
    }

    /// Whether an order is closed and no open batch keeps it relevant. Such an order matters only to a request with one
    /// of its ship dates, so it can move to a day index or be pruned.
    pub(super) fn is_closed(&self, order: &OrderRecord, open_batches: &[&str]) -> bool {
        let state = self.state_of(order);
        let is_in_open_batch =
            state.may_be_at_tnt() && order.batches.iter().any(|batch| open_batches.contains(&batch.as_str()));
        !state.is_open() && (!is_in_open_batch || order.ignores_batches)
    }

    /// Collects the facts that the rules need. `None` if the order is not a consignment, or has no committed attempt.
    pub(super) fn as_earlier_order<'a>(
        &'a self,
        order: &'a OrderRecord,
        open_batches: &[&str],
    ) -> Option<EarlierOrder<'a>> {
        let (creation, reference) = self.creation_of(order)?;
        let (progress, state) = (self.progress_of(order), self.state_of(order));
        let is_batch_open = order.batches.iter().any(|batch| open_batches.contains(&batch.as_str()));
        Some(EarlierOrder {
            record: order,
            content: Content::of(&creation.request, reference),
            grouping: self.grouping_of(order),
            state,
            booking: Booking::of(&self.booked_in(&progress).unwrap_or(creation).request.batch.sender.collection),
            sent_on: order.created_on.unwrap_or_else(|| creation.submitted_at.to_zoned_datetime(TimeZone::UTC).date()),
            done: progress.line.tasks_with(Answer::Done).collect(),
            failed: progress.own_tasks.iter().copied().filter(|&task| !progress.is_done(&[task])).collect(),
            is_unknown_to_tnt: self.is_unknown_to_tnt(order),
            is_batch_complete: !state.is_open() && !is_batch_open,
        })
    }

    /// Whether TNT answered the last attempt with "unknown number". The answer counts only if that attempt used the
    /// login that created the consignment.
    pub(super) fn is_unknown_to_tnt(&self, order: &OrderRecord) -> bool {
        let Some((creation, _)) = self.creation_of(order) else { return false };
        let Some(last) = evidence::of_consignment(self, order).pop() else { return false };
        let names_it = |reference: &str| {
            let line = last.submission.report.line(reference);
            line.is_some_and(|line| line.subject == last.line.subject)
        };
        let mut problems = last.submission.report.problems.iter();
        last.submission.id != creation.id
            && last.submission.request.login.username == creation.request.login.username
            && last.line.answers.iter().all(|&(task, answer)| !task.is_binding() || answer == Answer::Failed)
            && problems.any(|problem| {
                problem.linked().code() == Some(codes::UNKNOWN_NUMBER) && problem.error.reference().is_none_or(names_it)
            })
    }

    /// The submission whose ship date TNT uses: the one that did the BOOK, or else the SHIP, or else the CREATE.
    pub(super) fn booked_in(&self, progress: &Progress) -> Option<&Submission> {
        let id = [Task::Book, Task::Ship, Task::Create].iter().find_map(|task| progress.done_in.get(task))?;
        self.submissions.get(id)
    }

    /// The public view of an order. `None` for paperwork, and for an order that was stopped before it could be sent.
    pub(super) fn entry_of(&self, order: &OrderRecord) -> Option<Entry> {
        let mut attempts = order.attempts.iter().filter(|_| order.kind != OrderKind::Paperwork);
        let last = attempts.rfind(|attempt| self.committed(&attempt.submission).is_some())?;
        let latest = self.committed(&last.submission)?;
        let progress = self.progress_of(order);
        let creation = self.creation_of(order);
        let details = creation.and_then(|(submission, reference)| submission.request.details_of(reference));
        let first = creation.map_or(latest, |(submission, _)| submission);
        Some(Entry {
            id: order.id.clone(),
            reference: creation.map(|(_, reference)| reference.to_owned()).or(last.reference.clone()),
            customer_reference: details.and_then(|details| details.customer_reference.clone()),
            number: progress.line.subject.number.clone(),
            ship_date: self.booked_in(&progress).unwrap_or(latest).ship_date(),
            state: self.state_of(order).into(),
            group: self.group_of(order).cloned(),
            receiver: details.map(|details| details.receiver.address.company.clone()),
            origin: first.request.batch.sender.origin().country.clone(),
            destination: details.map(|details| details.destination().country.clone()),
            folder: first.folder.clone(),
            submission: latest.id.clone(),
        })
    }
}
