//! Public-key pins.

use std::fmt;
use std::str::FromStr;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rustls::pki_types::TrustAnchor;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::connection::certificates;
use crate::connection::config_error::ConfigError;

const PREFIX: &str = "sha256//";

/// The SHA-256 hash of a certificate's public key. Its text form is the same as curl's: `sha256//`, followed by Base64.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Pin([u8; 32]);

impl Pin {
    /// The pin of each certificate in PEM text, in order.
    pub fn from_pem(pem: impl AsRef<[u8]>) -> Result<Vec<Self>, ConfigError> {
        let certificates = certificates::from_pem(pem.as_ref())?;
        let pins = certificates.iter().zip(1..).map(|(certificate, position)| {
            let parsed = webpki::anchor_from_trusted_cert(certificate);
            parsed
                .map(|anchor| Self::of_anchor(&anchor))
                .map_err(|error| ConfigError(format!("certificate {position} is malformed: {error}")))
        });
        pins.collect()
    }

    /// `der` is a complete SubjectPublicKeyInfo.
    pub(crate) fn of_key(der: &[u8]) -> Self {
        let mut pin = [0; 32];
        pin.copy_from_slice(aws_lc_rs::digest::digest(&aws_lc_rs::digest::SHA256, der).as_ref());
        Self(pin)
    }

    /// A trust anchor stores its key without the outer DER SEQUENCE. The pin includes that header, so this adds it.
    pub(crate) fn of_anchor(anchor: &TrustAnchor<'_>) -> Self {
        let content = anchor.subject_public_key_info.as_ref();
        let mut length: Vec<u8> = content.len().to_be_bytes().into_iter().skip_while(|&byte| byte == 0).collect();
        if content.len() >= 0x80 {
            length.insert(0, 0x80 | length.len() as u8);
        }
        Self::of_key(&[&[0x30], length.as_slice(), content].concat())
    }
}

impl FromStr for Pin {
    type Err = ConfigError;

    fn from_str(text: &str) -> Result<Self, ConfigError> {
        let digest =
            text.trim().strip_prefix(PREFIX).and_then(|encoded| STANDARD.decode(encoded).ok()?.try_into().ok());
        digest.map(Self).ok_or_else(|| ConfigError(format!("a pin is {PREFIX} and 44 Base64 characters")))
    }
}

impl fmt::Display for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{PREFIX}{}", STANDARD.encode(self.0))
    }
}

impl fmt::Debug for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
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
