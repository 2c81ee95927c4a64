//! Calls to the services that book nothing. They use Basic authentication, and are always safe to retry.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hyper::header::HeaderValue;
use tnt_bindings::services::AnyMessage;
use tnt_bindings::shipping::Login;
use tnt_bindings::{Code, Element, Secret, ServiceError, Source};
use tracing::Instrument;

use crate::builder::SHIPPING_PATH;
use crate::client::{BASE_TIMEOUT, Client};
use crate::connection::cause::{Cause, CauseKind, with_sources};
use crate::connection::post::Post;
use crate::connection::retry::Next;
use crate::services::masking::Secrets;
use crate::services::reply::Reply;

/// Stands in where TNT reports an error without any text.
pub(super) const NO_REASON: &str = "no reason given";

/// A login for ExpressLabel, Pricing or Tracking. `Debug` hides the password.
///
/// Pricing and Tracking use the same login as Shipping. ExpressLabel has a separate login.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Credentials {
    username: String,
    password: Secret,
}

/// Why a call that books nothing failed. A retry is always safe, and [`is_retryable`](Self::is_retryable) says whether
/// it may succeed. The error's text contains no secret.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum QueryError {
    /// The request cannot be sent as it is.
    #[error("the request was not sent: {0}")]
    Unsendable(String),
    /// TNT answered HTTP 401, or its own code for a bad login.
    #[error("TNT refused the login ({0})")]
    LoginRefused(String),
    /// TNT answered HTTP 406, because it could not read the request. The string is TNT's reason.
    #[error("TNT could not read the request (HTTP 406): {0}")]
    NotAcceptable(String),
    /// TNT refused the whole request.
    #[error("TNT refused the request: {message}")]
    #[non_exhaustive]
    Refused {
        /// TNT's error code, if it gave one.
        code: Option<Code>,
        /// TNT's message.
        message: String,
    },
    /// TNT reported an internal error, and did so again on each retry.
    #[error("TNT failed: {0}")]
    ServiceFailed(String),
    /// No reply arrived, or the reply could not be read.
    #[error("the call failed")]
    Failed(#[source] Cause),
}

/// How one kind of request is sent, and what its reply means.
pub(crate) struct Query<T> {
    pub service: &'static str,
    /// The call's name in tracing spans.
    pub name: &'static str,
    /// The call's name for hooks. It must differ from the names of Shipping's calls.
    pub kind: &'static str,
    /// The call's standard path at TNT.
    pub path: &'static str,
    /// Whether the XML is sent in a form field, instead of as the body itself.
    pub is_form: bool,
    /// Turns a reply into a value or an error. Returns `None` if the reply answers another kind of request.
    pub interpret: fn(AnyMessage) -> Option<Result<T, QueryError>>,
    /// Whether TNT failed on a part of the request, so that a retry may give a better reply.
    pub is_partial: fn(&T) -> bool,
}

impl Credentials {
    /// A user ID and its password.
    pub fn new(username: impl Into<String>, password: impl Into<Secret>) -> Self {
        Self { username: username.into(), password: password.into() }
    }

    fn token(&self) -> Result<Secret, QueryError> {
        if self.username.contains(':') {
            return Err(QueryError::Unsendable("Basic authentication cannot carry a user ID with a colon".to_owned()));
        }
        Ok(STANDARD.encode(format!("{}:{}", self.username, self.password.expose())).into())
    }
}

impl From<&Login> for Credentials {
    fn from(login: &Login) -> Self {
        Self::new(&login.username, &login.password)
    }
}

impl QueryError {
    /// Whether the same call can give another answer later. The client has retried it already.
    pub fn is_retryable(&self) -> bool {
        match self {
            Self::ServiceFailed(_) => true,
            Self::Failed(cause) => cause.is_temporary(),
            _ => false,
        }
    }

    /// How long the server asked you to wait before the next call.
    pub fn retry_after(&self) -> Option<Duration> {
        if let Self::Failed(cause) = self { cause.retry_after() } else { None }
    }

    fn without(self, secrets: &Secrets) -> Self {
        let clear = |text: String| secrets.clear(&text);
        match self {
            Self::NotAcceptable(text) => Self::NotAcceptable(clear(text)),
            Self::Refused { code, message } => Self::Refused { code, message: clear(message) },
            Self::ServiceFailed(text) => Self::ServiceFailed(clear(text)),
            other => other,
        }
    }
}

impl ServiceError for QueryError {
    fn code(&self) -> Option<Code> {
        if let Self::Refused { code, .. } = self { *code } else { None }
    }

    fn text(&self) -> String {
        with_sources(self)
    }

    fn is_retryable(&self) -> bool {
        QueryError::is_retryable(self)
    }
}

impl Client {
    pub(crate) async fn query<T>(
        &self,
        query: &Query<T>,
        credentials: &Credentials,
        request: &impl Element,
    ) -> Result<Reply<T>, QueryError> {
        let xml = request.to_xml().map_err(|findings| QueryError::Unsendable(findings.to_string()))?;
        let token = credentials.token()?;
        let secrets = Secrets { passwords: vec![credentials.password.clone(), token.clone()], ..Secrets::default() };
        let post = self.post_for(query, xml, &token, &secrets)?;
        // Keep a partly successful reply, and return it if the retries end in an error.
        let partial = Mutex::new(None);
        let (post, secrets, kept) = (&post, &secrets, &partial);
        let ask = |attempt: u32| async move {
            let reply = self.ask_once(query, post, attempt, secrets).await?;
            if !(query.is_partial)(&reply) {
                return Ok(reply);
            }
            *kept.lock().unwrap_or_else(PoisonError::into_inner) = Some(reply);
            Err(QueryError::ServiceFailed(String::new()))
        };
        let next =
            |error: &QueryError| if error.is_retryable() { Next::Retry(error.retry_after()) } else { Next::Stop };
        let span = tracing::info_span!("tnt.query", endpoint = self.http.uri().host(), what = query.name);
        let outcome = self.limits.retries.run(ask, next).instrument(span).await;
        outcome.or_else(|error| partial.into_inner().unwrap_or_else(PoisonError::into_inner).ok_or(error))
    }

    fn post_for<T>(
        &self,
        query: &Query<T>,
        xml: String,
        token: &Secret,
        secrets: &Secrets,
    ) -> Result<Post, QueryError> {
        let mut authorization = HeaderValue::try_from(format!("Basic {}", token.expose()))
            .map_err(|_| QueryError::Unsendable("the login cannot be put in a header".to_owned()))?;
        authorization.set_sensitive(true);
        Ok(Post {
            service: query.service,
            kind: query.kind,
            path: ["/", SHIPPING_PATH].contains(&self.http.uri().path()).then_some(query.path),
            authorization: Some(authorization),
            payload: xml.into(),
            is_form: query.is_form,
            may_reuse_connection: true,
            timeout: self.limits.timeout.unwrap_or(BASE_TIMEOUT),
            is_whole,
            mask: secrets.for_hooks(),
        })
    }

    async fn ask_once<T>(
        &self,
        query: &Query<T>,
        post: &Post,
        attempt: u32,
        secrets: &Secrets,
    ) -> Result<Reply<T>, QueryError> {
        let (outcome, clear) = (self.http.post(post, attempt).await, |reply| secrets.without_passwords(reply));
        let bytes = outcome.map_err(|failure| by_status(failure.into_cause().map_replies(clear)).without(secrets))?;
        let cause = match read(&bytes).map(query.interpret) {
            Ok(Some(Ok(value))) => return Ok(Reply { value, bytes }),
            Ok(Some(Err(error))) => return Err(error.without(secrets)),
            Ok(None) => Cause::new(CauseKind::Unreadable, "the reply is another kind of message than was asked for"),
            Err(findings) => Cause::new(CauseKind::Unreadable, "the reply is not a TNT message")
                .because(secrets.clear(&findings.to_string())),
        };
        Err(QueryError::Failed(cause.with_reply(clear(bytes))))
    }
}

fn read(bytes: &[u8]) -> Result<AnyMessage, tnt_bindings::Findings> {
    let message = Source::new(bytes).and_then(|source| AnyMessage::read(&source)).map(|(message, _)| message);
    #[cfg(feature = "tracking")]
    let message = message.or_else(|findings| super::damaged_reply::read_damaged(bytes).ok_or(findings));
    message
}

fn is_whole(reply: &[u8]) -> bool {
    reply.trim_ascii_end().ends_with(b">") && read(reply).is_ok()
}

fn by_status(cause: Cause) -> QueryError {
    /// TNT's reason is one line. A longer body is a web page.
    const LONGEST_REASON: usize = 1000;
    match cause.kind() {
        CauseKind::Status(401) => QueryError::LoginRefused("HTTP 401".to_owned()),
        CauseKind::Status(406) => {
            let reason = cause.reply().filter(|reply| !reply.is_empty() && reply.len() <= LONGEST_REASON);
            let reason = String::from_utf8_lossy(reason.unwrap_or(NO_REASON.as_bytes()));
            QueryError::NotAcceptable(reason.trim().trim_start_matches("Error 406:").trim().to_owned())
        }
        _ => QueryError::Failed(cause),
    }
}
