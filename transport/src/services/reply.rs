//! A typed reply, with the bytes that it came from.

use std::fmt;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bytes::Bytes;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use tnt_bindings::Element;

/// A typed reply, with the original bytes from TNT. It dereferences to the typed value.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Reply<T> {
    pub(crate) value: T,
    pub(crate) bytes: Bytes,
}

impl<T> Reply<T> {
    /// The reply as it was received. If a result quotes the password, that is masked.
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

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredReply {
    Xml(String),
    /// For bytes that are not UTF-8.
    Base64(String),
}

/// Writes TNT's original bytes. Deserialising parses them again.
impl<T> Serialize for Reply<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = match std::str::from_utf8(self.bytes()) {
            Ok(xml) => StoredReply::Xml(xml.to_owned()),
            Err(_) => StoredReply::Base64(STANDARD.encode(self.bytes())),
        };
        stored.serialize(serializer)
    }
}

impl<'de, T: Element> Deserialize<'de> for Reply<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let bytes = match StoredReply::deserialize(deserializer)? {
            StoredReply::Xml(xml) => xml.into_bytes(),
            StoredReply::Base64(text) => STANDARD.decode(text).map_err(de::Error::custom)?,
        };
        Ok(Self { value: T::from_xml(&bytes).map_err(de::Error::custom)?, bytes: bytes.into() })
    }
}
