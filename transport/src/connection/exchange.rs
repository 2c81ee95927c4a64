//! What a hook sees of one HTTP call.

use std::time::Duration;

use jiff::Timestamp;

use super::cause::CauseKind;

/// One HTTP call and its reply. See [`ClientBuilder::on_exchange`](crate::ClientBuilder::on_exchange).
///
/// Passwords are masked in both bodies. Access keys and proof-of-delivery links are replaced by stand-ins, and
/// the same key gets the same stand-in within one process, or through a journal in any process.
/// The bodies do hold names and addresses.
#[derive(Debug, Clone, PartialEq, Eq, Hash, serde::Serialize)]
#[non_exhaustive]
pub struct Exchange {
    /// `shipping`, `label`, `pricing` or `tracking`.
    pub service: &'static str,
    /// What the call asks for. Shipping has `submit`, `result`, `label`, `connote`, `manifest` and `invoice`.
    /// The other services have `routing-label`, `prices`, `towns` and `track`.
    pub kind: &'static str,
    /// 1 for the first try, 2 for the first retry, and so on.
    pub attempt: u32,
    /// When the call began, after any wait for the limit on concurrent calls.
    pub started: Timestamp,
    /// The time from connecting to the end of the reply.
    pub duration: Duration,
    /// The URL, without its query.
    pub url: String,
    /// The XML or the fetch command that was sent, without form encoding.
    pub request: String,
    /// Whether the request was sent as the form field `xml_in`.
    pub is_form: bool,
    /// Whether any of the request may have reached the server.
    pub was_sent: bool,
    /// The HTTP status, if a reply began. TNT reports most errors with status 200.
    pub status: Option<u16>,
    /// The reply's `Content-Type`.
    pub content_type: Option<String>,
    /// The wait that the reply's `Retry-After` asks for.
    pub retry_after: Option<Duration>,
    /// As much of the reply as came, converted to UTF-8.
    pub reply: String,
    /// Whether the whole reply came.
    pub is_complete: bool,
    /// What kind of failure ended the call. It is `None` for a whole reply with status 200.
    #[serde(skip)]
    pub failure_kind: Option<CauseKind>,
    /// The same failure in words.
    pub failure: Option<String>,
}
