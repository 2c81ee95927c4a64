//! One request that was sent, and what came of it.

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

/// One submit, as the journal knows it. Serialised, it holds the access key.
#[derive(Debug, Clone, Serialize, Deserialize)]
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
    /// What its caller gave to [`Options::folder`](super::Options::folder).
    pub folder: Option<String>,
    /// Its failed activities may have been repeated without the journal.
    #[serde(skip)]
    pub(super) is_adopted: bool,
    /// How far it had got when it was read, if it was never committed to be sent.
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

    /// Whether it has a key that has not yet given its result.
    pub(super) fn awaits_result(&self) -> bool {
        self.stage == Stage::Accepted && self.result.is_none()
    }

    pub(super) fn missing_documents(&self) -> Vec<DocumentKind> {
        let created = self.result.iter().flat_map(|result| result.created_documents());
        created.filter(|kind| !self.documents.contains_key(kind)).collect()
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

    pub(super) async fn fetch_documents(&mut self, client: &Client) -> Result<(), Error> {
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

/// `None` if it is damaged. It is then fetched again.
pub(super) fn read_reply<T: Element>(bytes: Vec<u8>) -> Option<Reply<T>> {
    Some(Reply { value: T::from_xml(&bytes).ok()?, bytes: bytes.into() })
}

impl fmt::Debug for Earlier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Earlier").field("submitted_at", &self.submitted_at).finish_non_exhaustive()
    }
}
