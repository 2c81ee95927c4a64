//! ExpressLabel's errors, as a [`ServiceError`].

use super::{BrokenRule, Fault};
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
        false
    }
}

impl ServiceError for Fault {
    fn code(&self) -> Option<Code> {
        None
    }

    fn text(&self) -> String {
        "TNT failed to make the label".to_owned()
    }

    fn is_retryable(&self) -> bool {
        true
    }
}
