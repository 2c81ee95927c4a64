//! `serde` for what a backend stores.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use tnt_bindings::Element;

use crate::connection::pin::Pin;
use crate::services::reply::{AccessKey, Reply};

/// The digits, in the clear.
impl Serialize for AccessKey {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.expose())
    }
}

impl<'de> Deserialize<'de> for AccessKey {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}

impl Serialize for Pin {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Pin {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredReply {
    Xml(String),
    /// For bytes that are not UTF-8.
    Base64(String),
}

/// TNT's bytes, which are read again on loading.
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
