//! Turns a file's bytes into text with `\n` line endings.

use std::borrow::Cow;
use std::str::FromStr;

use super::{Fatal, MAX_INPUT_BYTES, count_lines, rule};
use crate::runtime::finding::{Findings, quote};
use crate::runtime::path::Path;
use crate::runtime::syntax::DECLARATION;
use crate::runtime::value::ValueError;

/// A character encoding. Parse it from its name, such as `windows-1250`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = ValueError;

    fn from_str(name: &str) -> Result<Self, ValueError> {
        let unknown = || ValueError(format!("the encoding {} is unknown; give one such as windows-1252", quote(name)));
        encoding_rs::Encoding::for_label_no_replacement(name.as_bytes()).map(Self).ok_or_else(unknown)
    }
}

pub(crate) struct Decoded<'a> {
    /// Bytes that are not valid in the encoding have become `U+FFFD`.
    pub text: Cow<'a, str>,
    /// The encoding's name, if there were such bytes.
    pub invalid_in: Option<&'static str>,
}

/// A byte-order mark names the encoding. Without one, it is `given`, or the XML declaration's, or UTF-8.
pub(crate) fn decode(bytes: &[u8], given: Option<Encoding>) -> Result<Decoded<'_>, Findings> {
    within_limit(bytes, "the input")?;
    let Encoding(named) = given.map_or_else(|| declared(bytes), Ok)?;
    let (text, used, has_errors) = named.decode(bytes);
    if text.bytes().take(2).any(|byte| byte == 0) {
        return Err(refuse(
            "",
            "the input is not text, or is UTF-16 or UTF-32 with no mark that says so; save it as UTF-8",
        ));
    }
    within_limit(text.as_bytes(), "as UTF-8, the input")?;
    let text = match memchr::memchr(b'\r', text.as_bytes()) {
        Some(_) => Cow::Owned(text.replace("\r\n", "\n").replace('\r', "\n")),
        None => text,
    };
    Ok(Decoded { text, invalid_in: has_errors.then(|| used.name()) })
}

impl Decoded<'_> {
    /// Fails at the first byte that was not valid in the encoding.
    pub(crate) fn require_valid(&self) -> Result<(), Findings> {
        let Some(encoding) = self.invalid_in else { return Ok(()) };
        let message = format!(
            "the bytes here are not valid {encoding}, so the file has another encoding or is cut off; save it as UTF-8, or name its encoding, such as windows-1252"
        );
        Err(refuse(self.text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default(), &message))
    }
}

fn within_limit(bytes: &[u8], what: &str) -> Result<(), Findings> {
    if bytes.len() <= MAX_INPUT_BYTES {
        return Ok(());
    }
    let message = format!("{what} is larger than {} MiB, which is the limit", MAX_INPUT_BYTES >> 20);
    Err(Fatal::new(rule::LIMIT, None, message).into_finding(Path::default()).into())
}

fn declared(bytes: &[u8]) -> Result<Encoding, Findings> {
    let Some(name) = declared_name(bytes) else { return Ok(Encoding(encoding_rs::UTF_8)) };
    let Encoding(encoding) = name.parse().map_err(|error: ValueError| refuse("", &error.0))?;
    // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    Ok(Encoding(encoding.output_encoding()))
}

fn declared_name(bytes: &[u8]) -> Option<&str> {
    // The usual declaration names the default.
    let bytes = Some(bytes).filter(|bytes| !bytes.starts_with(DECLARATION.as_bytes()))?;
    let head = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = std::str::from_utf8(&head[..memchr::memchr(b'>', head)?]).ok()?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}

/// An error just after the text that could be decoded.
fn refuse(readable: &str, message: &str) -> Findings {
    let mut findings = vec![Fatal::new(rule::ENCODING, Some(readable.len()), message).into_finding(Path::default())];
    count_lines(readable, &mut findings);
    Findings(findings)
}
