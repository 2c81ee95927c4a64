//! The HAR 1.2 format. The keys that start with `_` are ours, and are part of the stored format.

use hyper::StatusCode;
use serde_json::{Value, json};

use crate::connection::exchange::Exchange;
use crate::connection::post::encode;

/// How every recording of format 1 starts.
pub(super) const START: &str = r#"{"log":{"version":"1.2","_format":1,"#;
/// How every recording ends. A new entry is written over it, and ends with it again.
pub(super) const END: &str = "\n]}}\n";

/// A recording with no entries.
pub(super) fn empty() -> String {
    let creator = json!({ "name": env!("CARGO_PKG_NAME"), "version": env!("CARGO_PKG_VERSION") });
    let comment = "Passwords, access keys and proof-of-delivery links are masked. Names and addresses are not.";
    format!(r#"{START}"creator":{creator},"comment":"{comment}","entries":[{END}"#)
}

pub(super) fn entry(exchange: &Exchange) -> Value {
    let milliseconds = exchange.duration.as_micros() as f64 / 1000.0;
    let mut entry = json!({
        "startedDateTime": exchange.started.strftime("%Y-%m-%dT%H:%M:%S%.3fZ").to_string(),
        "time": milliseconds,
        "request": request(exchange),
        "response": response(exchange),
        "cache": {},
        "timings": { "send": 0, "wait": milliseconds, "receive": 0 },
        "_service": exchange.service,
        "_kind": exchange.kind,
        "_attempt": exchange.attempt,
        "_sent": exchange.was_sent,
        "_complete": exchange.is_complete,
    });
    if let Some(failure) = &exchange.failure {
        entry["comment"] = json!(failure);
    }
    entry
}

fn request(exchange: &Exchange) -> Value {
    let (content_type, body) = encode(&exchange.request, exchange.is_form);
    json!({
        "method": "POST",
        "url": exchange.url,
        "httpVersion": "HTTP/1.1",
        "cookies": [],
        "headers": [header("Content-Type", content_type)],
        "queryString": [],
        "postData": { "mimeType": content_type, "text": body },
        "headersSize": -1,
        // The real size would give away the length of the password.
        "bodySize": -1,
    })
}

/// HAR uses status 0 for a call that got no reply.
fn response(exchange: &Exchange) -> Value {
    let reason = exchange.status.and_then(|status| StatusCode::from_u16(status).ok()?.canonical_reason());
    let content_type = exchange.content_type.as_ref().map(|value| header("Content-Type", value));
    let retry_after = exchange.retry_after.map(|wait| header("Retry-After", &wait.as_secs().to_string()));
    json!({
        "status": exchange.status.unwrap_or(0),
        "statusText": reason.unwrap_or_default(),
        "httpVersion": "HTTP/1.1",
        "cookies": [],
        "headers": content_type.into_iter().chain(retry_after).collect::<Value>(),
        "content": {
            "size": exchange.reply.len(),
            "mimeType": exchange.content_type.as_deref().unwrap_or_default(),
            "text": exchange.reply,
        },
        "redirectURL": "",
        "headersSize": -1,
        "bodySize": -1,
    })
}

fn header(name: &str, value: &str) -> Value {
    json!({ "name": name, "value": value })
}
