//! The errors of the Shipping service.

use std::fmt;

use bytes::Bytes;
use tnt_bindings::shipping::{DocumentKind, ShipmentResult, codes};
use tnt_bindings::{Code, ServiceError};

use crate::connection::cause::{Cause, CauseKind, with_sources};
use crate::services::reply::Reply;
use crate::services::shipping::access_key::AccessKey;
use crate::services::shipping::shipment::Documents;

/// A failed call. The variant says how far the call got. TNT cannot cancel a booking or recognise a repeated one, so
/// check [`Error::may_resubmit`] before you send a request again.
///
/// This type does not include errors that TNT reports inside a result; see [`ShipmentResult::all_errors`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The request was certainly not sent.
    #[error("the request was not sent")]
    NotSent(#[source] Cause),
    /// TNT may have acted on the request. Ask TNT before you send it again.
    #[error("the request may have reached TNT, and its outcome is unknown")]
    OutcomeUnknown(#[source] Cause),
    /// TNT refused the request and created nothing.
    #[error(transparent)]
    Refused(Refusal),
    /// TNT accepted the request, but a fetch failed. Resume with [`Client::fetch`](crate::Client::fetch).
    #[error(transparent)]
    Incomplete(Box<Incomplete>),
    /// The reply to [`Client::result`](crate::Client::result) or
    /// [`Client::document`](crate::Client::document) could not be read. [`Cause::reply`] has its bytes.
    #[error("TNT's reply could not be read")]
    Unreadable(#[source] Cause),
}

impl Error {
    /// Whether nothing was created, so that sending the request again cannot book twice.
    pub fn may_resubmit(&self) -> bool {
        matches!(self, Self::NotSent(_) | Self::Refused(_))
    }

    /// Whether a later retry is safe and may succeed. After [`Error::Incomplete`], the call to retry is
    /// [`Client::fetch`](crate::Client::fetch).
    ///
    /// This is false for an unknown outcome. It is also false if you must fix something first: the request, the login
    /// or the trust settings. TNT answers alike for a result that is not ready and for an access key that is mistyped
    /// or has expired, so it is true for all three.
    pub fn is_retryable(&self) -> bool {
        match self {
            Self::OutcomeUnknown(_) => false,
            Self::Refused(refusal) => refusal.is_retryable(),
            _ => self.cause().is_some_and(Cause::is_temporary),
        }
    }

    /// The underlying cause. `None` for a refusal.
    pub fn cause(&self) -> Option<&Cause> {
        match self {
            Self::NotSent(cause) | Self::OutcomeUnknown(cause) | Self::Unreadable(cause) => Some(cause),
            Self::Incomplete(incomplete) => Some(&incomplete.cause),
            Self::Refused(_) => None,
        }
    }
}

impl Cause {
    /// Whether the same call could give another answer later.
    pub(crate) fn is_temporary(&self) -> bool {
        match self.kind() {
            CauseKind::Tls | CauseKind::PinMismatch | CauseKind::TooLarge => false,
            CauseKind::Status(status) => status >= 500 || matches!(status, 408 | 429),
            _ => true,
        }
    }
}

/// A submission that TNT accepted, but for which a fetch failed. It contains the replies that were fetched.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub struct Incomplete {
    /// The access key, which can fetch the missing replies for 26 days.
    pub key: AccessKey,
    /// The result, if it was fetched.
    pub result: Option<Reply<ShipmentResult>>,
    /// The documents that were fetched.
    pub documents: Documents,
    /// The document whose fetch failed. `None` if fetching the result failed.
    pub failed_document: Option<DocumentKind>,
    /// The first failure.
    #[source]
    pub cause: Cause,
}

impl From<Incomplete> for Error {
    fn from(incomplete: Incomplete) -> Self {
        Self::Incomplete(Box::new(incomplete))
    }
}

impl fmt::Display for Incomplete {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.failed_document, self.cause.kind()) {
            (Some(kind), _) => write!(f, "TNT accepted the request, but fetching the {kind} failed"),
            (None, CauseKind::Service(codes::NO_DATA)) => f.write_str(
                "TNT has no result for this access key: it is not ready, or the key is mistyped or has expired",
            ),
            (None, CauseKind::Service(codes::LOGIN_REFUSED)) => f.write_str("TNT refuses to give the result"),
            (None, _) => f.write_str("TNT accepted the request, but fetching its outcome failed"),
        }
    }
}

/// TNT's reason for refusing a request.
#[derive(thiserror::Error)]
#[error("TNT refused the request with error {code}: {message}")]
pub struct Refusal {
    pub(crate) code: Code,
    pub(crate) message: String,
    pub(crate) reply: Bytes,
}

impl Refusal {
    /// The shipping error code for this reason.
    pub fn code(&self) -> Code {
        self.code
    }

    /// TNT's own message, with secrets masked. If TNT nested it in another error, this is the inner message.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The reply's bytes, with any password masked.
    pub fn reply(&self) -> &[u8] {
        &self.reply
    }
}

impl fmt::Debug for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Refusal").field("code", &self.code).field("message", &self.message).finish_non_exhaustive()
    }
}

impl ServiceError for Error {
    fn code(&self) -> Option<Code> {
        match (self, self.cause().map(Cause::kind)) {
            (Self::Refused(refusal), _) => Some(refusal.code),
            (_, Some(CauseKind::Service(code))) => Some(code),
            _ => None,
        }
    }

    fn text(&self) -> String {
        with_sources(self)
    }

    /// After [`Error::Incomplete`], only the fetch may be repeated. So this is false there, although
    /// [`Error::is_retryable`] can be true.
    fn is_retryable(&self) -> bool {
        self.may_resubmit() && Error::is_retryable(self)
    }
}

impl ServiceError for Refusal {
    fn code(&self) -> Option<Code> {
        Some(self.code)
    }

    fn text(&self) -> String {
        self.message.clone()
    }

    fn is_retryable(&self) -> bool {
        self.code == codes::NO_DATA
    }
}
