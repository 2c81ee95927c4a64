//! Tracking's errors, as a [`ServiceError`].

use super::{ReplyError, codes};
use crate::runtime::code::Code;
use crate::runtime::service_error::{NO_REASON, ServiceError};

impl ServiceError for ReplyError {
    fn code(&self) -> Option<Code> {
        ReplyError::code(self)
    }

    fn text(&self) -> String {
        self.message.as_deref().unwrap_or(NO_REASON).to_owned()
    }

    fn is_retryable(&self) -> bool {
        self.code() == Some(codes::SERVER_FAILED)
    }
}
