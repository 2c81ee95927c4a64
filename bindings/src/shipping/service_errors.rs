//! Shipping's errors, as a [`ServiceError`].

use super::report::Problem;
use super::{LinkedError, ParseError, RuntimeError, codes};
use crate::runtime::code::Code;
use crate::runtime::explanation::Explanation;
use crate::runtime::read::mask_passwords;
use crate::runtime::service_error::{NO_REASON, ServiceError};

/// An error in a result is never retryable, because TNT may have carried out the rest of the request.
impl ServiceError for LinkedError<'_> {
    fn code(&self) -> Option<Code> {
        LinkedError::code(self)
    }

    fn text(&self) -> String {
        mask_passwords(self.error.description.as_deref().unwrap_or(NO_REASON))
    }

    fn explanation(&self) -> Option<&'static Explanation> {
        LinkedError::explanation(self)
    }

    fn is_retryable(&self) -> bool {
        false
    }
}

impl ServiceError for Problem {
    fn code(&self) -> Option<Code> {
        self.linked().code()
    }

    fn text(&self) -> String {
        self.linked().text()
    }

    fn explanation(&self) -> Option<&'static Explanation> {
        self.linked().explanation()
    }

    fn is_retryable(&self) -> bool {
        self.linked().is_retryable()
    }
}

impl ServiceError for RuntimeError {
    fn code(&self) -> Option<Code> {
        Some(RuntimeError::code(self))
    }

    fn text(&self) -> String {
        mask_passwords(&self.root_reason())
    }

    fn is_retryable(&self) -> bool {
        RuntimeError::code(self) == codes::NO_DATA
    }
}

impl ServiceError for ParseError {
    fn code(&self) -> Option<Code> {
        Some(codes::MALFORMED_REQUEST)
    }

    fn text(&self) -> String {
        mask_passwords(self.reason.as_deref().unwrap_or(NO_REASON))
    }

    fn is_retryable(&self) -> bool {
        false
    }
}
