//! Binary data, as in XML Schema's `base64Binary`.

use super::{Buffer, Correction, Fault, Format, Kind, Value, ValueError, parse_text};

/// Well-formed Base64 text. To get the bytes, decode [`as_str`](Self::as_str) with the `base64` crate's standard
/// engine. To create a value, encode the bytes with that engine and `parse` the result.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Base64(String);

impl Base64 {
    /// The text, with its padding and without whitespace.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl std::str::FromStr for Base64 {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        parse_text(Self::default(), text)
    }
}

impl Value for Base64 {
    fn kind(&self) -> Kind {
        Kind::Binary
    }

    fn parse(&mut self, text: &str, _: Format) -> Result<Option<Correction>, Fault> {
        let text: String = text.split_ascii_whitespace().collect();
        let digits = text.trim_end_matches('=');
        let is_digit = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'/');
        if !text.len().is_multiple_of(4) || text.len() - digits.len() > 2 || !digits.bytes().all(is_digit) {
            return Err(Fault::invalid("is not Base64; encode it with the standard alphabet and padding"));
        }
        self.0 = text;
        Ok(None)
    }

    fn spell<'a>(&'a self, _: Format, _: &'a mut Buffer) -> Result<&'a str, Fault> {
        Ok(&self.0)
    }
}
