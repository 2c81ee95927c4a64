//! Opt-in ASCII for a request.

use super::Request;
use crate::runtime::path::Path;

impl Request {
    /// Rewrites all text but the login by [`to_ascii`](super::to_ascii), and returns the places that
    /// changed. Text with no ASCII spelling stays as it is, and validation still warns of it.
    pub fn transliterate(&mut self) -> Vec<Path> {
        crate::runtime::transliterate::transliterate(self)
    }
}
