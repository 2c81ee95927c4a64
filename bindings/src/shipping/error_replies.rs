//! Finds the reason for a `runtime_error`, and a code for it. TNT gives no code.

use super::{RuntimeError, codes};
use crate::runtime::code::Code;
use crate::runtime::value::Secret;

impl RuntimeError {
    /// The innermost reason, on one line. TNT nests the real reason, such as a refused login, as raw markup in the
    /// source text.
    pub fn root_reason(&self) -> String {
        let nested = self.source_text.as_ref().map(Secret::expose).and_then(|text| text.rsplit_once("<error_reason>"));
        let reason = nested.and_then(|(_, rest)| rest.split("</").next()).or(self.reason.as_deref());
        reason.unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// The shipping code that matches the reason. An unrecognised reason gives [`codes::REQUEST_FAILED`], and then the
    /// shipment may or may not exist.
    pub fn code(&self) -> Code {
        match self.root_reason().to_ascii_lowercase() {
            reason if reason.starts_with("no data received") => codes::NO_DATA,
            reason if reason.starts_with("login details not recogni") => codes::LOGIN_REFUSED,
            _ => codes::REQUEST_FAILED,
        }
    }
}
