//! The access key for a submission's result and documents.

use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use tnt_bindings::Secret;

use crate::connection::config_error::ConfigError;

/// The key that fetches a submission's result and documents. It works without a login, so it is a secret: `Debug` hides
/// it, and it has no `Display`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct AccessKey(Secret);

impl AccessKey {
    /// The digits, for storing. Keep them out of logs.
    pub fn expose(&self) -> &str {
        self.0.expose()
    }

    /// Reads the reply to a submit. TNT's guide shows both `COMPLETE` and `COMPLETED`.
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

/// Writes the digits without masking them.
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
