//! Calls to the Shipping service: submit, then fetch. This module also decides which failures are safe to retry.

pub(crate) mod access_key;
pub(crate) mod error;
mod read;
pub(crate) mod shipment;

use std::time::Duration;

use futures_util::future::join_all;
use tnt_bindings::shipping::{DocumentKind, Message, PrintDocument, Request, ShipmentResult, Target, codes};
use tnt_bindings::{Element, Valid};
use tracing::Instrument;

use crate::client::{BASE_TIMEOUT, Client};
use crate::connection::cause::{Cause, CauseKind};
use crate::connection::http::Failure;
use crate::connection::post::Post;
use crate::connection::retry::Next;
use crate::services::masking::Secrets;
use crate::services::reply::Reply;
use crate::services::shipping::access_key::AccessKey;
use crate::services::shipping::error::{Error, Incomplete};
use crate::services::shipping::read::{WrongReply, is_whole, read};
use crate::services::shipping::shipment::{Documents, Shipment};

const TIME_PER_CONSIGNMENT: Duration = Duration::from_secs(10);
const TIME_PER_GROUP: Duration = Duration::from_secs(600);

impl Client {
    /// [`submit`](Self::submit), then [`fetch`](Self::fetch).
    ///
    /// If this future is dropped or the process crashes, the access key is lost. Calling this again makes a second
    /// booking. A [`Journal`](crate::Journal) prevents both problems.
    pub async fn ship(&self, request: &Valid<Request>) -> Result<Shipment, Error> {
        let key = self.submit(request).await?;
        self.fetch(&key).await
    }

    /// Sends a request. An access key means that TNT has stored the request, not that TNT found it valid.
    ///
    /// The request is retried only after a failure to connect, or when TNT says that it received no data.
    pub async fn submit(&self, request: &Valid<Request>) -> Result<AccessKey, Error> {
        self.submit_part(request).await
    }

    /// Sends a request that was derived from a validated request.
    pub(crate) async fn submit_part(&self, request: &Request) -> Result<AccessKey, Error> {
        self.hide(&request.login.password);
        let span = tracing::info_span!(
            "tnt.submit",
            endpoint = self.http.uri().host(),
            consignments = request.batch.consignments.len()
        );
        let unwritable = |findings| {
            Error::NotSent(Cause::new(CauseKind::Unreadable, "the request cannot be written").because(findings))
        };
        let secrets = Secrets {
            passwords: vec![request.login.password.clone()],
            key: None,
            is_submit: true,
            submission: self.submission.clone(),
        };
        let post = Post {
            may_reuse_connection: false,
            timeout: self.limits.timeout.unwrap_or_else(|| default_timeout(request)),
            ..self.shipping_post("submit", request.to_xml().map_err(unwritable)?, &secrets)
        };
        let next = |error: &Error| match error {
            Error::NotSent(cause) if cause.is_temporary() => Next::Retry(None),
            Error::Refused(refusal) if refusal.code() == codes::NO_DATA => Next::Retry(None),
            _ => Next::Stop,
        };
        self.limits.retries.run(|attempt| self.submit_once(&post, attempt, &secrets), next).instrument(span).await
    }

    async fn submit_once(&self, post: &Post, attempt: u32, secrets: &Secrets) -> Result<AccessKey, Error> {
        let reply = self.http.post(post, attempt).await.map_err(|failure| match failure {
            Failure::BeforeSending(cause) => Error::NotSent(cause),
            Failure::AfterSending(cause) => {
                Error::OutcomeUnknown(cause.map_replies(|reply| secrets.without_passwords(reply)))
            }
        })?;
        if let Some(key) = AccessKey::from_reply(&reply) {
            return Ok(key);
        }
        read(reply, secrets, |_| None).map(Reply::into_value).map_err(|wrong| match wrong {
            WrongReply::Refused(refusal) => Error::Refused(refusal),
            WrongReply::Failed(cause) => Error::OutcomeUnknown(cause),
        })
    }

    /// Fetches the result, then every document that it marks CREATED, concurrently.
    pub async fn fetch(&self, key: &AccessKey) -> Result<Shipment, Error> {
        let result = self.get_result(key).await.map_err(|wrong| match wrong {
            WrongReply::Refused(refusal) => Error::Refused(refusal),
            WrongReply::Failed(cause) => incomplete(key, None, cause).into(),
        })?;
        let mut documents = Documents::new();
        match self.fetch_documents(key, &result.created_documents(), &mut documents).await {
            Ok(()) => Ok(Shipment { key: key.clone(), result, documents }),
            Err(failure) => Err(Incomplete { result: Some(result), documents, ..*failure }.into()),
        }
    }

    /// Fetches the result. If the request did not match TNT's schema, this returns [`Error::Refused`].
    pub async fn result(&self, key: &AccessKey) -> Result<Reply<ShipmentResult>, Error> {
        self.get_result(key).await.map_err(|wrong| match wrong {
            WrongReply::Refused(refusal) => Error::Refused(refusal),
            WrongReply::Failed(cause) => single_fetch_error(incomplete(key, None, cause)),
        })
    }

    /// Fetches one document. TNT answers HTTP 500 if the result does not mark that document as CREATED.
    pub async fn document(&self, key: &AccessKey, kind: DocumentKind) -> Result<Reply<PrintDocument>, Error> {
        self.get_document(key, kind).await.map_err(|cause| single_fetch_error(incomplete(key, Some(kind), cause)))
    }

    /// Adds each fetched document to `documents`, and returns the first failure.
    pub(crate) async fn fetch_documents(
        &self,
        key: &AccessKey,
        kinds: &[DocumentKind],
        documents: &mut Documents,
    ) -> Result<(), Box<Incomplete>> {
        let outcomes = join_all(kinds.iter().map(|&kind| self.get_document(key, kind))).await;
        let mut first_failure = None;
        for (&kind, outcome) in kinds.iter().zip(outcomes) {
            match outcome {
                Ok(document) => {
                    documents.insert(kind, document);
                }
                Err(cause) => {
                    first_failure.get_or_insert_with(|| Box::new(incomplete(key, Some(kind), cause)));
                }
            }
        }
        first_failure.map_or(Ok(()), Err)
    }

    async fn get_result(&self, key: &AccessKey) -> Result<Reply<ShipmentResult>, WrongReply> {
        let expected = |message| if let Message::Result(result) = message { Some(result) } else { None };
        self.get("result", key, expected).await.map_err(|wrong| match wrong {
            // Only a parse error means that TNT refused the submitted request. Any other refusal is about this fetch,
            // and must not suggest that nothing was created.
            WrongReply::Refused(refusal) if refusal.code() == codes::MALFORMED_REQUEST => WrongReply::Refused(refusal),
            wrong => WrongReply::Failed(into_cause(wrong)),
        })
    }

    async fn get_document(&self, key: &AccessKey, kind: DocumentKind) -> Result<Reply<PrintDocument>, Cause> {
        let expected = |message| if let Message::PrintDocument(document) = message { Some(document) } else { None };
        self.get(kind.as_str(), key, expected).await.map_err(into_cause)
    }

    async fn get<T>(
        &self,
        what: &'static str,
        key: &AccessKey,
        expected: fn(Message) -> Option<T>,
    ) -> Result<Reply<T>, WrongReply> {
        let secrets = Secrets {
            passwords: self.passwords(),
            key: Some(key.expose().into()),
            is_submit: false,
            submission: self.submission.clone(),
        };
        let post = self.shipping_post(what, format!("GET_{}:{}", what.to_ascii_uppercase(), key.expose()), &secrets);
        let (post, secrets) = (&post, &secrets);
        let fetch_once = |attempt: u32| async move {
            let reply = self.http.post(post, attempt).await;
            let cleared = |failure: Failure| failure.into_cause().map_replies(|reply| secrets.without_passwords(reply));
            read(reply.map_err(cleared).map_err(WrongReply::Failed)?, secrets, expected)
        };
        let next = |wrong: &WrongReply| match wrong {
            WrongReply::Failed(cause) if cause.is_temporary() => Next::Retry(cause.retry_after()),
            WrongReply::Refused(refusal) if refusal.code() != codes::MALFORMED_REQUEST => Next::Retry(None),
            _ => Next::Stop,
        };
        let span = tracing::info_span!("tnt.fetch", endpoint = self.http.uri().host(), what);
        self.limits.retries.run(fetch_once, next).instrument(span).await
    }

    fn shipping_post(&self, kind: &'static str, payload: String, secrets: &Secrets) -> Post {
        Post {
            service: "shipping",
            kind,
            path: None,
            authorization: None,
            payload: payload.into(),
            is_form: true,
            may_reuse_connection: true,
            timeout: self.limits.timeout.unwrap_or(BASE_TIMEOUT),
            is_whole,
            mask: secrets.for_hooks(),
        }
    }
}

fn into_cause(wrong: WrongReply) -> Cause {
    match wrong {
        WrongReply::Failed(cause) => cause,
        WrongReply::Refused(refusal) => {
            Cause::new(CauseKind::Service(refusal.code), format!("TNT reported: {}", refusal.message))
                .with_reply(refusal.reply)
        }
    }
}

fn single_fetch_error(failure: Incomplete) -> Error {
    if failure.cause.kind() == CauseKind::Unreadable { Error::Unreadable(failure.cause) } else { failure.into() }
}

fn incomplete(key: &AccessKey, failed_document: Option<DocumentKind>, cause: Cause) -> Incomplete {
    Incomplete { key: key.clone(), result: None, documents: Documents::new(), failed_document, cause }
}

fn default_timeout(request: &Request) -> Duration {
    let activity = &request.activity;
    let targets = activity.book.iter().map(|book| &book.target).chain(activity.ship.iter().map(|ship| &ship.target));
    let by_number = targets.clone().filter_map(Target::selection).map(|selection| selection.numbers.len()).max();
    let consignments = u32::try_from(request.batch.consignments.len() + by_number.unwrap_or(0)).unwrap_or(u32::MAX);
    let has_group = targets.into_iter().any(|target| target.selection().is_none());
    BASE_TIMEOUT + TIME_PER_CONSIGNMENT * consignments + TIME_PER_GROUP * u32::from(has_group)
}
