//! Detects the encoding of a file, and decodes it to text with `\n` line endings.

use std::borrow::Cow;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Fatal, MAX_INPUT_BYTES, count_lines, rule};
use crate::runtime::finding::{Findings, quote};
use crate::runtime::path::Path;

pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Findings> {
    within_limit(bytes, "the input")?;
    let text = match (bytes, Encoding::for_bom(bytes)) {
        ([0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..], _) => {
            return Err(refuse("", "the input is UTF-32 or is not text; save it as UTF-8"));
        }
        (_, Some((encoding, mark))) => transcode(&bytes[mark..], encoding)?,
        ([_, 0, ..], None) => transcode(bytes, UTF_16LE)?,
        ([0, _, ..], None) => transcode(bytes, UTF_16BE)?,
        // Text in a legacy encoding is almost never valid UTF-8 by chance, whereas editors often
        // save as UTF-8 and leave the old declaration.
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) => transcode(bytes, legacy_encoding(bytes)?)?,
        },
    };
    within_limit(text.as_bytes(), "as UTF-8, the input")?;
    Ok(match memchr::memchr(b'\r', text.as_bytes()) {
        Some(_) => Cow::Owned(text.replace("\r\n", "\n").replace('\r', "\n")),
        None => text,
    })
}

fn within_limit(bytes: &[u8], what: &str) -> Result<(), Findings> {
    if bytes.len() <= MAX_INPUT_BYTES {
        return Ok(());
    }
    let message = format!("{what} is larger than {} MiB, which is the limit", MAX_INPUT_BYTES >> 20);
    Err(Fatal::new(rule::LIMIT, None, message).into_finding(Path::default()).into())
}

/// Chooses the encoding for bytes that are not valid UTF-8.
fn legacy_encoding(bytes: &[u8]) -> Result<&'static Encoding, Findings> {
    if let Some(label) = declared_label(bytes) {
        let unknown =
            || refuse("", &format!("the declared encoding {} is unknown; save the file as UTF-8", quote(&label)));
        let declared = Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(unknown)?;
        if ![UTF_8, UTF_16LE, UTF_16BE].contains(&declared) {
            return Ok(declared);
        }
    }
    // If only a part of the text is UTF-8, no single encoding is right. Decoding as UTF-8 then reports the position
    // of the first invalid byte.
    let is_partly_utf8 = bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    // Western text has only a few accented letters. In other scripts, every byte of a word is outside ASCII.
    let foreign = bytes.windows(4).position(|run| run.iter().all(|byte| !byte.is_ascii()));
    match (is_partly_utf8, foreign) {
        (false, None) => Ok(WINDOWS_1252),
        (true, None) => Ok(UTF_8),
        (true, Some(_)) if bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum::<usize>() < 4 => Ok(UTF_8),
        (_, Some(position)) => Err(refuse(
            &String::from_utf8_lossy(&bytes[..position]),
            "this text is in neither UTF-8 nor a Western encoding, and the file declares none; save it as UTF-8",
        )),
    }
}

/// The encoding that the XML declaration names.
fn declared_label(bytes: &[u8]) -> Option<String> {
    let head = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = String::from_utf8_lossy(&head[..memchr::memchr(b'>', head)?]);
    let (_, after) = declaration.split_once("encoding")?;
    after.split(['"', '\'']).nth(1).map(str::to_owned)
}

fn transcode<'a>(bytes: &'a [u8], encoding: &'static Encoding) -> Result<Cow<'a, str>, Findings> {
    if let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        return Ok(text);
    }
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut readable = String::with_capacity(bytes.len() * 3 + 16);
    let (result, _) = decoder.decode_to_string_without_replacement(bytes, &mut readable, false);
    let cause = match result {
        DecoderResult::InputEmpty => "the input ends in the middle of a character: it is truncated".to_owned(),
        _ => format!(
            "the bytes here are not valid {}; retype this character and save the file as UTF-8",
            encoding.name()
        ),
    };
    Err(refuse(&readable, &cause))
}

/// An error just after the text that could be decoded.
fn refuse(readable: &str, message: &str) -> Findings {
    let mut findings = vec![Fatal::new(rule::ENCODING, Some(readable.len()), message).into_finding(Path::default())];
    count_lines(readable, &mut findings);
    Findings(findings)
}
