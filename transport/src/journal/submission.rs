//! One request that was sent, and what came of it.

use std::collections::{BTreeMap, BTreeSet};
use std::{fmt, io};

use serde::{Deserialize, Serialize};
use tnt_bindings::Element;
use tnt_bindings::jiff::Timestamp;
use tnt_bindings::shipping::report::{Answer, Report};
use tnt_bindings::shipping::{DocumentKind, Request, ShipmentResult};

use super::store::{Store, StoreError, encode, new_id, read_record, write_patiently};
use crate::client::Client;
use crate::error::Error;
use crate::reply::{AccessKey, Documents, Reply};

const RECORD: &str = "record";
const RESULT: &str = "result";

/// One submit, as the journal knows it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Submission {
    /// Its name in the journal.
    pub id: String,
    /// When it was sent.
    pub submitted_at: Timestamp,
    /// Whether an earlier call sent it.
    pub replayed: bool,
    /// What was sent, without the password.
    pub request: Request,
    /// How far it got.
    pub stage: Stage,
    /// Fetches it all again, for 26 days.
    pub key: Option<AccessKey>,
    /// What TNT did.
    pub result: Option<Reply<ShipmentResult>>,
    /// The documents that came.
    pub documents: Documents,
    /// Its failed activities may have been repeated without the journal.
    pub(super) is_adopted: bool,
    pub(super) report: Report,
    /// The parts that the store has as they are here.
    saved: BTreeSet<&'static str>,
}

/// How far a submit got.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Stage {
    /// It began. Found later, this means that its outcome is unknown.
    Submitting,
    /// It was not sent, or was refused without a result.
    NothingCreated,
    /// TNT gave an access key.
    Accepted,
}

/// What is known of a submit that was made without the journal; see
/// [`Journal::adopt`](super::Journal::adopt). With neither key nor result, its outcome is unknown.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Earlier {
    /// When it was sent. The default is now.
    pub submitted_at: Option<Timestamp>,
    /// Its access key.
    pub key: Option<AccessKey>,
    /// Its result, as XML.
    pub result: Option<Vec<u8>>,
    /// Its documents, as XML.
    pub documents: BTreeMap<DocumentKind, Vec<u8>>,
}

#[derive(Serialize, Deserialize)]
struct Record {
    submitted_at: String,
    request: String,
    stage: Stage,
    key: Option<String>,
    adopted: bool,
}

impl Submission {
    pub(super) fn new(request: &Request) -> Self {
        let request = request.without_password();
        Self {
            id: new_id(),
            submitted_at: Timestamp::now(),
            replayed: false,
            report: request.report(&ShipmentResult::default()),
            request,
            stage: Stage::Submitting,
            key: None,
            result: None,
            documents: Documents::new(),
            is_adopted: false,
            saved: BTreeSet::new(),
        }
    }

    pub(super) fn adopted(request: &Request, earlier: Earlier) -> Self {
        let mut submission = Self { is_adopted: true, ..Self::new(request) };
        submission.submitted_at = earlier.submitted_at.unwrap_or(submission.submitted_at);
        if let Some(key) = earlier.key {
            submission.accept(key);
        }
        if let Some(result) = earlier.result.and_then(reply) {
            submission.set_result(result);
        }
        submission.documents =
            earlier.documents.into_iter().filter_map(|(kind, xml)| Some((kind, reply(xml)?))).collect();
        submission
    }

    /// `None` if it was never recorded, and so never sent. A reply that is damaged is fetched again.
    pub(super) async fn load(store: &impl Store, id: &str) -> Result<Option<Self>, StoreError> {
        let name = part_name(id, RECORD);
        let Some(record) = read_record::<Record>(store, &name).await? else { return Ok(None) };
        let mut submission = Self::from_record(id, record).ok_or(StoreError::Damaged(name))?;
        let Some(result) = store.read(&part_name(id, RESULT)).await?.and_then(reply) else {
            return Ok(Some(submission));
        };
        submission.set_result(result);
        submission.saved.insert(RESULT);
        for kind in submission.missing_documents() {
            if let Some(document) = store.read(&part_name(id, kind.as_str())).await?.and_then(reply) {
                submission.documents.insert(kind, document);
                submission.saved.insert(kind.as_str());
            }
        }
        Ok(Some(submission))
    }

    fn from_record(id: &str, record: Record) -> Option<Self> {
        let mut submission = Self {
            id: id.to_owned(),
            submitted_at: record.submitted_at.parse().ok()?,
            replayed: true,
            stage: record.stage,
            key: record.key.map(|key| key.parse()).transpose().ok()?,
            is_adopted: record.adopted,
            ..Self::new(&Request::from_xml(record.request).ok()?)
        };
        if record.stage == Stage::NothingCreated {
            submission.refuse();
        }
        submission.saved.insert(RECORD);
        Some(submission)
    }

    /// The first write, after which the request may leave.
    pub(super) async fn save_intent(&mut self, store: &impl Store) -> io::Result<()> {
        store.write(&part_name(&self.id, RECORD), &self.record()?).await?;
        self.saved.insert(RECORD);
        Ok(())
    }

    /// Writes what is new. The record goes first, so that no result stands beside a stale one.
    pub(super) async fn save(&mut self, store: &impl Store) -> io::Result<()> {
        let record = if self.saved.contains(RECORD) { Vec::new() } else { self.record()? };
        let result = self.result.iter().map(|result| (RESULT, result.bytes()));
        let documents = self.documents.iter().map(|(kind, document)| (kind.as_str(), document.bytes()));
        let parts: Vec<_> = [(RECORD, record.as_slice())].into_iter().chain(result).chain(documents).collect();
        for (part, bytes) in parts {
            if !self.saved.contains(part) {
                write_patiently(store, &part_name(&self.id, part), bytes).await?;
                self.saved.insert(part);
            }
        }
        Ok(())
    }

    fn record(&self) -> io::Result<Vec<u8>> {
        encode(&Record {
            submitted_at: self.submitted_at.to_string(),
            request: self.request.to_xml().map_err(io::Error::other)?,
            stage: self.stage,
            key: self.key.as_ref().map(|key| key.expose().to_owned()),
            adopted: self.is_adopted,
        })
    }

    pub(super) fn accept(&mut self, key: AccessKey) {
        self.key = Some(key);
        self.stage = Stage::Accepted;
        self.saved.remove(RECORD);
    }

    pub(super) fn refuse(&mut self) {
        self.stage = Stage::NothingCreated;
        self.saved.remove(RECORD);
        for (_, answer) in self.report.lines.iter_mut().flat_map(|line| &mut line.answers) {
            *answer = Answer::Failed;
        }
    }

    pub(super) fn set_result(&mut self, result: Reply<ShipmentResult>) {
        self.report = self.request.report(&result);
        self.result = Some(result);
    }

    /// Whether TNT certainly did nothing with it.
    pub fn created_nothing(&self) -> bool {
        let is_refusal =
            |result: &Reply<ShipmentResult>| result.changed_nothing() && result.created_documents().is_empty();
        self.stage == Stage::NothingCreated || self.result.as_ref().is_some_and(is_refusal)
    }

    /// Whether a result names some of this submission's consignments, and creates no others.
    pub(super) fn is_answered_by(&self, result: &ShipmentResult) -> bool {
        let orders = self.request.orders();
        let is_ours = |reference: Option<&str>| {
            reference.is_some() && orders.iter().any(|order| order.subject.reference.as_deref() == reference)
        };
        let report = self.request.report(result);
        let has_success =
            report.lines[..orders.len()].iter().any(|line| line.tasks_with(Answer::Done).any(|task| task.is_binding()));
        let names_ours = result.consignments().iter().any(|outcome| is_ours(outcome.reference));
        (has_success || names_ours) && result.create.iter().all(|entry| is_ours(entry.reference.as_deref()))
    }

    pub(super) fn missing_documents(&self) -> Vec<DocumentKind> {
        let created = self.result.iter().flat_map(|result| result.created_documents());
        created.filter(|kind| !self.documents.contains_key(kind)).collect()
    }

    pub(super) fn has_more_to_fetch(&self) -> bool {
        self.stage == Stage::Accepted && (self.result.is_none() || !self.missing_documents().is_empty())
    }

    /// Fetches the result unless there is one: a later answer never replaces it.
    pub(super) async fn fetch_result(&mut self, client: &Client) -> Result<(), Error> {
        let Some(key) = self.key.as_ref().filter(|_| self.result.is_none()) else { return Ok(()) };
        match client.result(key).await {
            Ok(result) => self.set_result(result),
            Err(error) => {
                if error.may_resubmit() {
                    self.refuse();
                }
                return Err(error);
            }
        }
        Ok(())
    }

    pub(super) async fn fetch_missing(&mut self, client: &Client) -> Result<(), Error> {
        let Some(key) = &self.key else { return Ok(()) };
        let Err(mut failure) = client.fetch_documents(key, &self.missing_documents(), &mut self.documents).await else {
            return Ok(());
        };
        // A document fails in the same way whether TNT is unwell or the key has expired.
        if self.replayed
            && let Err(error @ Error::Incomplete(_)) = client.result(key).await
            && !error.is_retryable()
        {
            return Err(error);
        }
        failure.result.clone_from(&self.result);
        failure.documents.clone_from(&self.documents);
        Err(Error::Incomplete(failure))
    }
}

fn part_name(id: &str, part: &str) -> String {
    format!("submission-{id}-{part}")
}

fn reply<T: Element>(bytes: Vec<u8>) -> Option<Reply<T>> {
    Some(Reply { value: T::from_xml(&bytes).ok()?, bytes: bytes.into() })
}

impl fmt::Debug for Earlier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Earlier").field("submitted_at", &self.submitted_at).finish_non_exhaustive()
    }
}
