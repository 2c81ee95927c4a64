//! Pricing's errors, as a [`ServiceError`].

use super::{BrokenRule, ParseError, RuntimeError, codes};
use crate::runtime::code::Code;
use crate::runtime::service_error::{NO_REASON, ServiceError};

impl ServiceError for BrokenRule {
    fn code(&self) -> Option<Code> {
        BrokenRule::code(self)
    }

    fn text(&self) -> String {
        self.description.as_deref().unwrap_or(NO_REASON).to_owned()
    }

    fn is_retryable(&self) -> bool {
        let is_temporary = matches!(self.code(), Some(codes::SERVER_FAILED | codes::NO_RATES | codes::EMPTY_REQUEST));
        self.is_error() && is_temporary
    }
}

impl ServiceError for RuntimeError {
    fn code(&self) -> Option<Code> {
        None
    }

    fn text(&self) -> String {
        with_detail(&self.reason, &self.source_text)
    }

    fn is_retryable(&self) -> bool {
        true
    }
}

impl ServiceError for ParseError {
    fn code(&self) -> Option<Code> {
        Some(codes::MALFORMED_REQUEST)
    }

    fn text(&self) -> String {
        with_detail(&self.reason, &self.source_text)
    }

    fn is_retryable(&self) -> bool {
        false
    }
}

fn with_detail(reason: &Option<String>, detail: &Option<String>) -> String {
    let detail = detail.as_ref().map(|detail| format!(" ({detail})")).unwrap_or_default();
    format!("{}{detail}", reason.as_deref().unwrap_or(NO_REASON))
}
