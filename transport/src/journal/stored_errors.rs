//! `serde` support for the errors in a receipt. Each error keeps its kind and its text. TNT's replies are left out,
//! because they may quote a password.

use std::io;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use tnt_bindings::shipping::DocumentKind;

use super::error::StoreError;
use crate::connection::cause::{Cause, CauseKind, with_sources};
use crate::services::shipping::access_key::AccessKey;
use crate::services::shipping::error::{Error, Incomplete, Refusal};
use crate::services::shipping::shipment::Documents;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredError {
    NotSent(StoredCause),
    OutcomeUnknown(StoredCause),
    Refused { code: u16, message: String },
    Incomplete { key: AccessKey, failed_document: Option<DocumentKind>, cause: StoredCause },
    Unreadable(StoredCause),
}

#[derive(Serialize, Deserialize)]
struct StoredCause {
    #[serde(with = "StoredKind")]
    kind: CauseKind,
    message: String,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "CauseKind", rename_all = "snake_case")]
enum StoredKind {
    Connect,
    Tls,
    PinMismatch,
    Timeout,
    Interrupted,
    Status(u16),
    TooLarge,
    Unreadable,
    Service(#[serde(with = "shipping_code")] tnt_bindings::Code),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredStoreError {
    Io(String),
    Damaged(String),
    Newer(u64),
    Usage(String),
}

mod shipping_code {
    use serde::{Deserialize, Deserializer, Serializer};
    use tnt_bindings::Code;

    pub fn serialize<S: Serializer>(code: &Code, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u16(code.get())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Code, D::Error> {
        u16::deserialize(deserializer).map(Code::new)
    }
}

impl Serialize for Error {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = match self {
            Self::NotSent(cause) => StoredError::NotSent(cause.into()),
            Self::OutcomeUnknown(cause) => StoredError::OutcomeUnknown(cause.into()),
            Self::Unreadable(cause) => StoredError::Unreadable(cause.into()),
            Self::Refused(refusal) => {
                StoredError::Refused { code: refusal.code.get(), message: refusal.message.clone() }
            }
            Self::Incomplete(incomplete) => StoredError::Incomplete {
                key: incomplete.key.clone(),
                failed_document: incomplete.failed_document,
                cause: (&incomplete.cause).into(),
            },
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Error {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(match StoredError::deserialize(deserializer)? {
            StoredError::NotSent(cause) => Self::NotSent(cause.into()),
            StoredError::OutcomeUnknown(cause) => Self::OutcomeUnknown(cause.into()),
            StoredError::Unreadable(cause) => Self::Unreadable(cause.into()),
            StoredError::Refused { code, message } => {
                Self::Refused(Refusal { code: code.into(), message, reply: bytes::Bytes::new() })
            }
            StoredError::Incomplete { key, failed_document, cause } => {
                Incomplete { key, result: None, documents: Documents::new(), failed_document, cause: cause.into() }
                    .into()
            }
        })
    }
}

impl Serialize for StoreError {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = match self {
            Self::Io(error) => StoredStoreError::Io(with_sources(error)),
            Self::Damaged(name) => StoredStoreError::Damaged(name.clone()),
            Self::Newer(format) => StoredStoreError::Newer(*format),
            Self::Usage(message) => StoredStoreError::Usage(message.clone()),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for StoreError {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(match StoredStoreError::deserialize(deserializer)? {
            StoredStoreError::Io(message) => Self::Io(io::Error::other(message)),
            StoredStoreError::Damaged(name) => Self::Damaged(name),
            StoredStoreError::Newer(format) => Self::Newer(format),
            StoredStoreError::Usage(message) => Self::Usage(message),
        })
    }
}

impl From<&Cause> for StoredCause {
    fn from(cause: &Cause) -> Self {
        Self { kind: cause.kind(), message: with_sources(cause) }
    }
}

impl From<StoredCause> for Cause {
    fn from(stored: StoredCause) -> Self {
        Self::new(stored.kind, stored.message)
    }
}
