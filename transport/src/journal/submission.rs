//! One request that was sent, and its outcome.

use std::collections::HashMap;
use std::io;

use serde::{Deserialize, Serialize};
use tnt_bindings::jiff::Timestamp;
use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{Answer, Line, Report, Subject, Task};

use super::ledger::Ledger;
use super::order::{Condition, Order, REPLY_DAYS, days_between, digits};
use super::store::SubmissionRow;
use crate::client::Client;
use crate::services::reply::Reply;
use crate::services::shipping::access_key::AccessKey;
use crate::services::shipping::error::Error;
use crate::services::shipping::shipment::Documents;

pub(super) const RESULT: &str = "result";

/// The journal's record of one submit. A serialised submission contains the access key.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Submission {
    /// Its ID in the journal.
    pub id: String,
    /// When it was sent.
    pub submitted_at: Timestamp,
    /// Whether an earlier call sent it.
    pub replayed: bool,
    /// What was sent, without the password.
    pub request: Request,
    /// How far it got.
    pub stage: Stage,
    /// The access key, which can fetch the result and documents again for 26 days.
    pub key: Option<AccessKey>,
    /// What TNT did.
    pub result: Option<Reply<ShipmentResult>>,
    /// The documents that have been fetched.
    pub documents: Documents,
    /// The value that the caller gave to [`Options::folder`](super::Options::folder).
    pub folder: Option<String>,
    /// The sender's date.
    #[serde(skip)]
    pub(super) sent_on: Date,
    /// While the submit runs, its sender keeps this in the future. Afterwards, it is when the submit ended.
    #[serde(skip)]
    pub(super) lease_until: Timestamp,
    #[serde(skip)]
    pub(super) parts: Vec<Part>,
    #[serde(skip)]
    pub(super) report: Report,
}

/// How far a submit got.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Stage {
    /// The submit has started. If a later call finds this stage, the outcome is unknown.
    Submitting,
    /// It was not sent, or was refused without a result.
    NothingCreated,
    /// TNT gave an access key.
    Accepted,
}

/// An order's ID, and how the request names it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Part {
    pub order: String,
    pub subject: Subject,
}

/// The stored form of what never changes.
#[derive(Serialize, Deserialize)]
struct Body {
    submitted_at: Timestamp,
    sent_on: Date,
    /// As XML.
    request: String,
    folder: Option<String>,
    parts: Vec<Part>,
}

impl Submission {
    /// Whether TNT certainly did nothing with it.
    pub fn created_nothing(&self) -> bool {
        let is_refusal =
            |result: &Reply<ShipmentResult>| result.changed_nothing() && result.created_documents().is_empty();
        self.stage == Stage::NothingCreated || self.result.as_ref().is_some_and(is_refusal)
    }

    pub(super) fn new(id: String, request: &Request, submitted_at: Timestamp, sent_on: Date) -> Self {
        Self {
            id,
            submitted_at,
            replayed: true,
            request: request.without_password(),
            stage: Stage::Submitting,
            key: None,
            result: None,
            documents: Documents::new(),
            folder: None,
            sent_on,
            lease_until: submitted_at,
            parts: Vec::new(),
            report: Report::default(),
        }
    }

    /// `None` if the row is damaged.
    pub(super) fn from_row(row: SubmissionRow) -> Option<Self> {
        let Body { submitted_at, sent_on, request, folder, parts } = serde_json::from_slice(&row.body).ok()?;
        let new = Self::new(row.id, &Request::from_xml(request).ok()?, submitted_at, sent_on);
        let mut submission = Self { folder, parts, lease_until: row.lease_until, ..new };
        row.access_key.and_then(|key| key.parse().ok()).into_iter().for_each(|key| submission.accept(key));
        if row.is_refused {
            submission.stage = Stage::NothingCreated;
        }
        row.replies.into_iter().for_each(|(kind, bytes)| submission.add_reply(&kind, bytes));
        Some(submission)
    }

    pub(super) fn to_row(&self) -> io::Result<SubmissionRow> {
        let body = Body {
            submitted_at: self.submitted_at,
            sent_on: self.sent_on,
            request: self.request.to_xml().map_err(io::Error::other)?,
            folder: self.folder.clone(),
            parts: self.parts.clone(),
        };
        let result = self.result.iter().map(|result| (RESULT, result.bytes()));
        let replies = result.chain(self.documents.iter().map(|(kind, document)| (kind.as_str(), document.bytes())));
        Ok(SubmissionRow {
            id: self.id.clone(),
            access_key: self.key.as_ref().map(|key| key.expose().to_owned()),
            is_refused: self.stage == Stage::NothingCreated,
            lease_until: self.lease_until,
            body: serde_json::to_vec(&body)?,
            replies: replies.map(|(kind, bytes)| (kind.to_owned(), bytes.to_vec())).collect(),
        })
    }

    /// A reply that is damaged is left out, so that it is fetched again.
    pub(super) fn add_reply(&mut self, kind: &str, bytes: Vec<u8>) {
        fn read<T: Element>(bytes: Vec<u8>) -> Option<Reply<T>> {
            Some(Reply { value: T::from_xml(&bytes).ok()?, bytes: bytes.into() })
        }
        match DocumentKind::ALL.iter().find(|known| known.as_str() == kind) {
            Some(&kind) => self.documents.extend(read(bytes).map(|document| (kind, document))),
            None => read(bytes).into_iter().for_each(|result| self.set_result(result)),
        }
    }

    pub(super) fn accept(&mut self, key: AccessKey) {
        (self.key, self.stage) = (Some(key), Stage::Accepted);
    }

    pub(super) fn set_result(&mut self, result: Reply<ShipmentResult>) {
        self.report = self.request.report(&result);
        self.result = Some(result);
    }

    pub(super) fn order_ids(&self) -> Vec<String> {
        self.parts.iter().map(|part| part.order.clone()).collect()
    }

    /// Whether another call may be waiting for its access key. A lease that has ended never permits a send.
    pub(super) fn is_running(&self) -> bool {
        self.stage == Stage::Submitting && self.result.is_none() && self.lease_until > Timestamp::now()
    }

    pub(super) fn can_be_fetched(&self, today: Date) -> bool {
        self.stage == Stage::Accepted && days_between(self.sent_on, today) <= REPLY_DAYS
    }

    pub(super) fn awaits_result(&self, today: Date) -> bool {
        self.result.is_none() && self.can_be_fetched(today)
    }

    pub(super) fn missing_documents(&self) -> Vec<DocumentKind> {
        let created = self.result.iter().flat_map(|result| result.created_documents());
        created.filter(|kind| !self.documents.contains_key(kind)).collect()
    }

    /// Fetches the result and the documents that are missing. A stored reply is never replaced.
    pub(super) async fn fetch(&mut self, client: &Client) -> Result<(), Error> {
        let Some(key) = self.key.clone().filter(|_| self.stage == Stage::Accepted) else { return Ok(()) };
        let client = client.for_submission(&self.id);
        if self.result.is_none() {
            let refuse =
                |error: &Error| self.stage = if error.may_resubmit() { Stage::NothingCreated } else { self.stage };
            let result = client.result(&key).await.inspect_err(refuse)?;
            self.set_result(result);
        }
        let fetched = client.fetch_documents(&key, &self.missing_documents(), &mut self.documents).await;
        fetched.map_err(|mut failure| {
            (failure.result, failure.documents) = (self.result.clone(), self.documents.clone());
            Error::Incomplete(failure)
        })
    }

    /// Gives each of its orders TNT's answers. Doing that again changes nothing.
    pub(super) fn apply_to(&self, ledger: &mut Ledger) {
        if self.result.is_none() && self.stage != Stage::NothingCreated {
            return;
        }
        let (mut by_number, mut by_reference) = (HashMap::new(), HashMap::new());
        for line in self.report.lines.iter().rev() {
            by_number.extend(line.subject.number.as_ref().map(|number| (digits(number), line)));
            by_reference.extend(line.subject.reference.as_deref().map(|reference| (reference, line)));
        }
        let groups: Vec<&Line> = self.report.lines.iter().filter(|line| line.subject.group.is_some()).collect();
        for Part { order, subject } in &self.parts {
            let named = subject.reference.as_deref().and_then(|reference| by_reference.get(reference));
            let line = match &subject.number {
                // TNT may report a group's failed member by its CONREF alone.
                Some(number) => by_number.get(digits(number)).or(named.filter(|line| line.subject.number.is_none())),
                None => named.or(groups.first().filter(|_| subject.group.is_some())),
            };
            ledger.edit(order, |order| self.answer(order, line.copied(), &groups));
        }
    }

    fn answer(&self, order: &mut Order, line: Option<&Line>, groups: &[&Line]) {
        // A late result may prove the caller right. TNT may since have done what it shows as failed.
        let issued = line.and_then(|line| line.subject.number.as_ref());
        if let Some(number) = order.progress.doubted_number.take_if(|own| issued.is_some_and(|it| it.is_same_as(own))) {
            order.resolve_as_booked(&number);
        }
        let progress = &mut order.progress;
        let mut has_failed = false;
        for outcome in progress.outcomes.iter_mut().filter(|outcome| outcome.submission == self.id) {
            let task = outcome.task;
            let of_group = || groups.iter().find_map(|group| group.answer(task)).filter(|_| !task.is_binding());
            outcome.answer = match line.and_then(|line| line.answer(task)).or_else(of_group) {
                Some(Answer::Done) => Answer::Done,
                // The caller's resolution stands, unless TNT did the task.
                _ if outcome.answer != Answer::NotAnswered => outcome.answer,
                Some(Answer::Failed) => Answer::Failed,
                _ if self.created_nothing() => Answer::Failed,
                _ => Answer::NotAnswered,
            };
            has_failed |= task.is_binding() && outcome.answer == Answer::Failed;
        }
        let Some(line) = line.filter(|_| order.condition != Condition::Damaged) else { return };
        let is_creation = progress.outcomes.iter().any(|own| own.task == Task::Create && own.submission == self.id);
        if is_creation && line.answer(Task::Create) == Some(Answer::Done) {
            (progress.number, progress.is_number_given) = (line.subject.number.clone(), false);
            order.group = order.group.take().or(self.report.group_code.clone());
        }
        progress.price = line.price.clone().or(progress.price.take());
        progress.booking_reference = line.booking_reference.clone().or(progress.booking_reference.take());
        progress.first_time_trader |= line.first_time_trader;
        let says_unknown = self.report.problems.iter().any(|problem| {
            let is_about_it =
                problem.error.reference().is_none_or(|own| Some(own) == line.subject.reference.as_deref());
            is_about_it && problem.linked().code() == Some(codes::UNKNOWN_NUMBER)
        });
        // TNT may not know a number under another login.
        let has_login = self.request.login.username.trim() == order.username;
        let has_success = line.tasks_with(Answer::Done).any(Task::is_binding);
        progress.is_unknown_to_tnt |= says_unknown && has_failed && !has_success && has_login && !is_creation;
    }
}
