//! Optional conversion of a request's text to ASCII.

use super::Request;
use crate::runtime::path::Path;

impl Request {
    /// Converts all text except the login with [`to_ascii`](super::to_ascii), and returns the paths that changed. Text
    /// with no ASCII equivalent is not changed, and validation still warns about it.
    pub fn transliterate(&mut self) -> Vec<Path> {
        crate::runtime::transliterate::transliterate(self).into_iter().map(|change| change.path).collect()
    }
}
