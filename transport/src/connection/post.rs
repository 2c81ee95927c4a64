//! What a service asks the connection to send.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use hyper::header::HeaderValue;

use super::body::IsWhole;

/// Takes the secrets out of a payload and its reply, for the hooks.
pub(crate) type Mask = Arc<dyn Fn(&str, &[u8]) -> (String, String) + Send + Sync>;

#[derive(Clone)]
pub(crate) struct Post {
    pub service: &'static str,
    pub kind: &'static str,
    /// `None` is the endpoint's own.
    pub path: Option<&'static str>,
    pub authorization: Option<HeaderValue>,
    pub payload: Arc<str>,
    /// Whether the payload goes in a form field, and not bare.
    pub is_form: bool,
    /// An idle connection may have died unnoticed, which would make a submit's outcome unknown.
    pub may_reuse_connection: bool,
    pub timeout: Duration,
    pub is_whole: IsWhole,
    pub mask: Mask,
}

/// The content type and the body for a payload.
pub(crate) fn encode(payload: &str, is_form: bool) -> (&'static str, String) {
    if !is_form {
        return ("text/xml; charset=utf-8", payload.to_owned());
    }
    let form = form_urlencoded::Serializer::new(String::new()).append_pair("xml_in", payload).finish();
    ("application/x-www-form-urlencoded", form)
}

impl Post {
    pub(super) fn encoded(&self) -> (&'static str, Bytes) {
        let (content_type, body) = encode(&self.payload, self.is_form);
        (content_type, body.into())
    }
}
