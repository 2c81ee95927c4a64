//! Opt-in ASCII for a request.

use super::Request;
use crate::Path;

impl Request {
    /// Rewrites all text but the login by [`to_ascii`](super::to_ascii), and returns the places that
    /// changed. Text with no ASCII spelling stays as it is, and validation still warns of it.
    pub fn transliterate(&mut self) -> Vec<Path> {
        crate::transliterate::transliterate(self)
    }
}
