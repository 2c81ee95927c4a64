//! Text, secrets, flags and enumerations.

use std::borrow::Cow;
use std::fmt;
use std::sync::LazyLock;

use secrecy::{ExposeSecret, SecretString};

use super::{Buffer, Correction, Fault, Format, Kind, Value};

/// Text that `Debug` hides and that is wiped from memory when dropped. It has no `Display`.
#[derive(Clone, Default)]
pub struct Secret(SecretString);

impl Secret {
    /// The text. Keep it out of logs.
    pub fn expose(&self) -> &str {
        self.0.expose_secret()
    }
}

impl From<&str> for Secret {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl From<String> for Secret {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl From<&String> for Secret {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl From<&Secret> for Secret {
    fn from(secret: &Secret) -> Self {
        secret.clone()
    }
}

impl std::hash::Hash for Secret {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.expose().hash(state);
    }
}

impl PartialEq for Secret {
    fn eq(&self, other: &Self) -> bool {
        self.expose() == other.expose()
    }
}

impl Eq for Secret {}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("[redacted]")
    }
}

macro_rules! text_value {
    ($type:ty, $kind:expr, $as_str:path) => {
        impl Value for $type {
            fn kind(&self) -> Kind {
                $kind
            }
            fn parse(&mut self, text: &str, _: Format) -> Result<Option<Correction>, Fault> {
                *self = text.into();
                Ok(None)
            }
            fn spell<'a>(&'a self, _: Format, _: &'a mut Buffer) -> Result<&'a str, Fault> {
                Ok($as_str(self))
            }
            fn as_text(&self) -> Option<&str> {
                Some($as_str(self))
            }
        }
    };
}

text_value!(String, Kind::Text, String::as_str);
text_value!(Secret, Kind::Secret, Secret::expose);

impl Value for bool {
    fn kind(&self) -> Kind {
        Kind::Boolean
    }

    fn parse(&mut self, text: &str, format: Format) -> Result<Option<Correction>, Fault> {
        let names: &[&str] = if format == Format::YesNo { &["Y", "N"] } else { &["true", "false", "1", "0"] };
        let (index, correction) = parse_variant(text, names)?;
        *self = index % 2 == 0;
        Ok(correction)
    }

    fn spell<'a>(&'a self, format: Format, _: &'a mut Buffer) -> Result<&'a str, Fault> {
        Ok(match (format, *self) {
            (Format::YesNo, true) => "Y",
            (Format::YesNo, false) => "N",
            (_, true) => "true",
            (_, false) => "false",
        })
    }
}

/// Stores a code's text. Most codes are two capital letters, which are borrowed from a shared table to avoid an
/// allocation.
pub fn code_text(text: &str) -> Cow<'static, str> {
    static PAIRS: LazyLock<String> =
        LazyLock::new(|| ('A'..='Z').flat_map(|first| ('A'..='Z').flat_map(move |second| [first, second])).collect());
    let &[first @ b'A'..=b'Z', second @ b'A'..=b'Z'] = text.as_bytes() else { return text.to_owned().into() };
    let start = 2 * (26 * usize::from(first - b'A') + usize::from(second - b'A'));
    PAIRS[start..start + 2].into()
}

/// Returns the index of `text` in `names`. A difference in case is corrected if only one name matches.
pub fn parse_variant(text: &str, names: &[&str]) -> Result<(usize, Option<Correction>), Fault> {
    if let Some(index) = names.iter().position(|name| *name == text) {
        return Ok((index, None));
    }
    let mut similar = names.iter().enumerate().filter(|(_, name)| name.eq_ignore_ascii_case(text));
    match (similar.next(), similar.next()) {
        (Some((index, _)), None) => Ok((index, Some(Correction::Case))),
        _ => Err(Fault::Invalid(format!("is not allowed; use {}", names.join(" or ")))),
    }
}
