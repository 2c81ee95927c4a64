//! What TNT sends back.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use bytes::Bytes;
use tnt_bindings::shipping::report::{Answer, Report, Task};
use tnt_bindings::shipping::{DocumentKind, Message, PrintDocument, Request, ShipmentResult, codes};
use tnt_bindings::{Secret, mask_passwords};

use crate::builder::ConfigError;
use crate::connection::cause::{Cause, CauseKind};
use crate::services::shipping::error::Refusal;

/// Fetches a submission's result and documents. It needs no login, so it is a secret: `Debug` hides
/// it, and it has no `Display`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct AccessKey(Secret);

/// A typed reply with TNT's bytes. It derefs to the value.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Reply<T> {
    pub(crate) value: T,
    pub(crate) bytes: Bytes,
}

/// The fetched documents, by kind.
pub type Documents = BTreeMap<DocumentKind, Reply<PrintDocument>>;

/// Everything that one submit produced. Ask for its [`report`](Self::report): the result may hold errors,
/// or pass over what was asked.
///
/// Serialised, it holds the access key.
#[derive(Debug, Clone, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Shipment {
    /// Fetches it all again, for 26 days.
    pub key: AccessKey,
    /// What TNT did.
    pub result: Reply<ShipmentResult>,
    /// Each document that the result marks CREATED.
    pub documents: Documents,
}

impl Shipment {
    /// What became of each thing that `request` asks for. A document counts only if it is here.
    pub fn report(&self, request: &Request) -> Report {
        let mut report = request.report(&self.result);
        for (task, answer) in report.lines.iter_mut().flat_map(|line| &mut line.answers) {
            if matches!(task, Task::Print(kind) if !self.documents.contains_key(kind)) && *answer == Answer::Done {
                *answer = Answer::NotAnswered;
            }
        }
        report
    }
}

impl AccessKey {
    /// The digits, for storing. Keep them out of logs.
    pub fn expose(&self) -> &str {
        self.0.expose()
    }

    /// Reads a submit's reply, which the guide spells in two ways.
    pub(crate) fn from_reply(reply: &[u8]) -> Option<Self> {
        let (word, key) = std::str::from_utf8(reply).ok()?.trim_start_matches('\u{FEFF}').split_once(':')?;
        matches!(word.trim(), "COMPLETE" | "COMPLETED").then(|| key.parse().ok())?
    }
}

impl FromStr for AccessKey {
    type Err = ConfigError;

    fn from_str(text: &str) -> Result<Self, ConfigError> {
        match text.trim() {
            key if !key.is_empty() && key.bytes().all(|byte| byte.is_ascii_digit()) => Ok(Self(key.into())),
            _ => Err(ConfigError("an access key is digits only".to_owned())),
        }
    }
}

impl<T> Reply<T> {
    /// The reply exactly as it came.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The typed value alone.
    pub fn into_value(self) -> T {
        self.value
    }
}

impl<T> std::ops::Deref for Reply<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: fmt::Debug> fmt::Debug for Reply<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reply").field("value", &self.value).finish_non_exhaustive()
    }
}

/// A key is whole only with its line end, since any of its beginnings looks like a key too.
pub(crate) fn is_whole(reply: &[u8]) -> bool {
    match AccessKey::from_reply(reply) {
        Some(_) => reply[reply.trim_ascii_end().len()..].iter().any(|byte| matches!(byte, b'\r' | b'\n')),
        None => reply.trim_ascii_end().ends_with(b">") && Message::from_xml(reply).is_ok(),
    }
}

/// A reply other than the one hoped for.
pub(crate) enum WrongReply {
    /// TNT says that it created nothing.
    Refused(Refusal),
    Failed(Cause),
}

pub(crate) fn without_secrets(text: &str, secrets: &[&str]) -> String {
    let secrets = secrets.iter().map(|secret| secret.trim()).filter(|secret| !secret.is_empty());
    secrets.fold(mask_passwords(text), |text, secret| text.replace(secret, "***")).replace(char::is_control, " ")
}

/// Reads a reply, and hands a message that is no error to `expected`. TNT's text is cleared of
/// `secrets`, because its errors quote what they were sent.
pub(crate) fn read<T>(
    reply: Bytes,
    secrets: &[&str],
    expected: fn(Message) -> Option<T>,
) -> Result<Reply<T>, WrongReply> {
    let clear = |text: &str| without_secrets(text, secrets);
    let cause = match Message::from_xml(&reply) {
        Ok(Message::ParseError(error)) => {
            let place = error.line.zip(error.column).map(|(line, column)| format!(" (line {line}, column {column})"));
            let message = clear(error.reason.as_deref().unwrap_or("no reason given")) + &place.unwrap_or_default();
            return Err(WrongReply::Refused(Refusal { code: codes::MALFORMED_REQUEST, message, reply }));
        }
        Ok(Message::RuntimeError(error)) if error.code() != codes::REQUEST_FAILED => {
            return Err(WrongReply::Refused(Refusal {
                code: error.code(),
                message: clear(&error.root_reason()),
                reply,
            }));
        }
        Ok(Message::RuntimeError(error)) => {
            let detail =
                error.source_text.as_ref().map(|text| format!(" ({})", clear(text.expose()))).unwrap_or_default();
            Cause::new(
                CauseKind::Service(error.code()),
                format!("TNT reported: {}{detail}", clear(&error.root_reason())),
            )
        }
        Ok(message) => match expected(message) {
            Some(value) => return Ok(Reply { value, bytes: reply }),
            None => Cause::new(CauseKind::Unreadable, "the reply is another kind of message than was asked for"),
        },
        Err(findings) => {
            let cause = Cause::new(CauseKind::Unreadable, "the reply is not a TNT message");
            let text = findings.to_string();
            let quotes_secret = secrets.iter().any(|secret| !secret.trim().is_empty() && text.contains(secret.trim()));
            if quotes_secret { cause.because(clear(&text)) } else { cause.because(findings) }
        }
    };
    Err(WrongReply::Failed(cause.with_reply(reply)))
}
