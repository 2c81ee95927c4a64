//! Reads a HAR file.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::Deserialize;
use tnt_bindings::MAX_INPUT_BYTES;
use tnt_bindings::jiff::Timestamp;

/// The newest format that can be read. A HAR file from another tool has no format, and is read too.
const FORMAT: u64 = 1;

/// The calls in a HAR 1.2 file, such as one from `tnt_transport::Recorder`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recording {
    /// The calls that reached the server, in order.
    pub calls: Vec<RecordedCall>,
}

/// One call in a [`Recording`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct RecordedCall {
    /// Its place among the file's entries, counting from 1.
    pub entry: usize,
    /// When it was made.
    pub started: Timestamp,
    /// The decoded `xml_in` field, or the bare body.
    pub payload: String,
    /// `None` if no reply came.
    pub reply: Option<RecordedReply>,
}

/// The reply to a [`RecordedCall`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct RecordedReply {
    /// The HTTP status.
    pub status: u16,
    /// The `Content-Type` header.
    pub content_type: Option<String>,
    /// The `Retry-After` header.
    pub retry_after: Option<String>,
    /// The body, or as much of it as came.
    pub body: Vec<u8>,
    /// Whether the whole body came.
    pub is_complete: bool,
}

#[derive(Deserialize)]
struct Har<L> {
    log: L,
}

#[derive(Deserialize)]
struct Version {
    #[serde(rename = "_format")]
    format: Option<u64>,
}

#[derive(Deserialize)]
struct Log {
    entries: Vec<HarEntry>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct HarEntry {
    started_date_time: String,
    request: HarRequest,
    response: HarResponse,
    #[serde(rename = "_sent")]
    was_sent: Option<bool>,
    #[serde(rename = "_complete")]
    is_complete: Option<bool>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct HarRequest {
    post_data: Option<HarBody>,
}

#[derive(Deserialize)]
struct HarResponse {
    status: u16,
    headers: Vec<HarHeader>,
    content: HarBody,
}

#[derive(Deserialize)]
struct HarHeader {
    name: String,
    value: String,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct HarBody {
    mime_type: String,
    text: String,
    encoding: Option<String>,
}

impl Recording {
    /// Reads a file of at most [`MAX_INPUT_BYTES`]. A larger or damaged one is [`io::ErrorKind::InvalidData`].
    pub fn read(path: impl AsRef<Path>) -> io::Result<Self> {
        let mut bytes = Vec::new();
        File::open(path)?.take(MAX_INPUT_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Self::from_har(&bytes)
    }

    /// As [`read`](Self::read), from the file's bytes.
    pub fn from_har(bytes: &[u8]) -> io::Result<Self> {
        if bytes.len() > MAX_INPUT_BYTES {
            return Err(invalid(format!(
                "the recording is larger than {} MiB, which is the limit",
                MAX_INPUT_BYTES >> 20
            )));
        }
        let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
        if let Some(format) = parse::<Version>(bytes)?.format.filter(|&format| format > FORMAT) {
            return Err(invalid(format!("the recording has format {format}, which needs a later release")));
        }
        let mut calls = Vec::new();
        for (entry, number) in parse::<Log>(bytes)?.entries.into_iter().zip(1..) {
            calls.extend(call(entry, number).map_err(|cause| invalid(format!("entry {number} is damaged: {cause}")))?);
        }
        Ok(Self { calls })
    }
}

fn parse<'a, L: Deserialize<'a>>(bytes: &'a [u8]) -> io::Result<L> {
    serde_json::from_slice(bytes).map(|har: Har<L>| har.log).map_err(|error| {
        // serde's own message may quote the file, which may be large or may not be a recording at all.
        let cause = match error.classify() {
            serde_json::error::Category::Eof => "it ends too early",
            serde_json::error::Category::Data => "a key of HAR 1.2 is missing, or has the wrong type",
            _ => "it is not JSON",
        };
        invalid(format!("the recording is damaged at line {}, column {}: {cause}", error.line(), error.column()))
    })
}

/// `None` for an entry that sent nothing.
fn call(entry: HarEntry, number: usize) -> Result<Option<RecordedCall>, &'static str> {
    let Some(sent) = entry.request.post_data.filter(|_| entry.was_sent != Some(false)) else { return Ok(None) };
    let payload = match sent.mime_type.starts_with(crate::server::FORM) {
        true => crate::server::form_field(sent.text.as_bytes()).ok_or("its form has no xml_in field")?,
        false => sent.text,
    };
    let started = entry.started_date_time.parse().map_err(|_| "its startedDateTime is not a time")?;
    let reply = reply(entry.response, entry.is_complete != Some(false))?;
    Ok(Some(RecordedCall { entry: number, started, payload, reply }))
}

fn reply(response: HarResponse, is_complete: bool) -> Result<Option<RecordedReply>, &'static str> {
    let HarResponse { status, headers, content } = response;
    match status {
        0 => return Ok(None),
        200..=999 => {}
        _ => return Err("its status is not that of an HTTP reply"),
    }
    let header = |name: &str| {
        headers.iter().find(|header| header.name.eq_ignore_ascii_case(name)).map(|header| header.value.clone())
    };
    let body = match content.encoding.as_deref() {
        None => content.text.into_bytes(),
        Some("base64") => STANDARD.decode(content.text).map_err(|_| "its reply is not valid Base64")?,
        Some(_) => return Err("its reply has an unknown encoding"),
    };
    let (content_type, retry_after) = (header("Content-Type"), header("Retry-After"));
    Ok(Some(RecordedReply { status, content_type, retry_after, body, is_complete }))
}

fn invalid(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message)
}
