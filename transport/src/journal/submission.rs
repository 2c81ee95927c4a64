//! One request that was sent, and its outcome.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use tnt_bindings::Element;
use tnt_bindings::jiff::Timestamp;
use tnt_bindings::jiff::civil::Date;
use tnt_bindings::shipping::report::{Answer, Report};
use tnt_bindings::shipping::{DocumentKind, Request, ShipmentResult};

use super::records::{StoredStage, SubmissionRecord, names};
use crate::client::Client;
use crate::services::reply::Reply;
use crate::services::shipping::access_key::AccessKey;
use crate::services::shipping::error::Error;
use crate::services::shipping::shipment::Documents;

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
    /// Whether it was sent without the journal. If so, its failed activities may have been repeated without the journal
    /// too.
    #[serde(skip)]
    pub(super) is_adopted: bool,
    /// `Preparing` or `Withdrawn` if the submission was never committed, and otherwise `None`.
    #[serde(skip)]
    pub(super) uncommitted: Option<StoredStage>,
    #[serde(skip)]
    pub(super) in_doubt_since: Option<Timestamp>,
    /// The IDs of its orders. Format 1 did not keep them.
    #[serde(skip)]
    pub(super) orders: Vec<String>,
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

/// The known facts about a submit that was made without the journal; see [`Journal::adopt`](super::Journal::adopt). If
/// it has neither an access key nor a result, its outcome is unknown.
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

impl Submission {
    /// Whether TNT certainly did nothing with it.
    pub fn created_nothing(&self) -> bool {
        let is_refusal =
            |result: &Reply<ShipmentResult>| result.changed_nothing() && result.created_documents().is_empty();
        self.stage == Stage::NothingCreated || self.result.as_ref().is_some_and(is_refusal)
    }

    pub(super) fn new(request: &Request) -> Self {
        let request = request.without_password();
        Self {
            id: names::new_id(),
            submitted_at: Timestamp::now(),
            replayed: false,
            report: request.report(&ShipmentResult::default()),
            request,
            stage: Stage::Submitting,
            key: None,
            result: None,
            documents: Documents::new(),
            folder: None,
            is_adopted: false,
            uncommitted: None,
            in_doubt_since: None,
            orders: Vec::new(),
        }
    }

    pub(super) fn adopted(request: &Request, earlier: &Earlier) -> Self {
        let mut submission = Self { is_adopted: true, ..Self::new(request) };
        submission.submitted_at = earlier.submitted_at.unwrap_or(submission.submitted_at);
        if let Some(key) = earlier.key.clone() {
            submission.accept(key);
        }
        if let Some(result) = earlier.result.clone().and_then(read_reply) {
            submission.set_result(result);
        }
        submission.documents =
            earlier.documents.iter().filter_map(|(&kind, xml)| Some((kind, read_reply(xml.clone())?))).collect();
        submission
    }

    /// `None` if the record is damaged.
    pub(super) fn from_record(id: &str, record: SubmissionRecord) -> Option<Self> {
        let mut submission = Self {
            id: id.to_owned(),
            submitted_at: record.submitted_at,
            replayed: true,
            key: record.key.map(|key| key.parse()).transpose().ok()?,
            folder: record.folder,
            is_adopted: record.adopted,
            uncommitted: Some(record.stage)
                .filter(|stage| matches!(stage, StoredStage::Preparing | StoredStage::Withdrawn)),
            in_doubt_since: record.in_doubt_since,
            orders: record.orders,
            ..Self::new(&Request::from_xml(record.request).ok()?)
        };
        match record.stage {
            StoredStage::Preparing | StoredStage::Withdrawn | StoredStage::NothingCreated => submission.refuse(),
            StoredStage::Submitting => {}
            StoredStage::Accepted => submission.stage = Stage::Accepted,
        }
        Some(submission)
    }

    pub(super) fn to_record(&self) -> std::io::Result<SubmissionRecord> {
        Ok(SubmissionRecord {
            submitted_at: self.submitted_at,
            request: self.request.to_xml().map_err(std::io::Error::other)?,
            stage: match self.stage {
                Stage::Submitting => StoredStage::Submitting,
                Stage::NothingCreated => StoredStage::NothingCreated,
                Stage::Accepted => StoredStage::Accepted,
            },
            key: self.key.as_ref().map(|key| key.expose().to_owned()),
            adopted: self.is_adopted,
            in_doubt_since: self.in_doubt_since,
            orders: self.orders.clone(),
            folder: self.folder.clone(),
        })
    }

    pub(super) fn accept(&mut self, key: AccessKey) {
        self.key = Some(key);
        self.stage = Stage::Accepted;
    }

    pub(super) fn refuse(&mut self) {
        self.stage = Stage::NothingCreated;
        for (_, answer) in self.report.lines.iter_mut().flat_map(|line| &mut line.answers) {
            *answer = Answer::Failed;
        }
    }

    pub(super) fn set_result(&mut self, result: Reply<ShipmentResult>) {
        self.report = self.request.report(&result);
        self.result = Some(result);
    }

    pub(super) fn ship_date(&self) -> Date {
        self.request.batch.sender.collection.ship_date
    }

    /// Whether the submission has an access key, but no result yet.
    pub(super) fn awaits_result(&self) -> bool {
        self.stage == Stage::Accepted && self.result.is_none()
    }

    pub(super) fn missing_documents(&self) -> Vec<DocumentKind> {
        let created = self.result.iter().flat_map(|result| result.created_documents());
        created.filter(|kind| !self.documents.contains_key(kind)).collect()
    }

    /// Fetches the result if there is none yet. A stored result is never replaced.
    pub(super) async fn fetch_result(&mut self, client: &Client) -> Result<(), Error> {
        let Some(key) = self.key.as_ref().filter(|_| self.result.is_none()) else { return Ok(()) };
        match client.for_submission(&self.id).result(key).await {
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

    pub(super) async fn fetch_documents(&mut self, client: &Client) -> Result<(), Error> {
        let Some(key) = &self.key else { return Ok(()) };
        let client = client.for_submission(&self.id);
        let Err(mut failure) = client.fetch_documents(key, &self.missing_documents(), &mut self.documents).await else {
            return Ok(());
        };
        // A document fetch fails in the same way for an outage and for an expired access key. Fetching the result shows
        // which it is.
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

/// Parses a stored reply. Returns `None` if it is damaged, so that the reply is fetched again.
pub(super) fn read_reply<T: Element>(bytes: Vec<u8>) -> Option<Reply<T>> {
    Some(Reply { value: T::from_xml(&bytes).ok()?, bytes: bytes.into() })
}

impl fmt::Debug for Earlier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Earlier").field("submitted_at", &self.submitted_at).finish_non_exhaustive()
    }
}
