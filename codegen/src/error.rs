//! The generator's error type.

use std::fmt::Display;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// One or more problems. Each is on its own line, which gives the file, the location and the fix.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0.join("\n"))]
pub struct Error(Vec<String>);

impl Error {
    pub(crate) fn new(file: impl Display, place: &str, cause: impl Display) -> Self {
        let separator = if place.is_empty() { "" } else { ": " };
        Self(vec![format!("{file}: {place}{separator}{cause}")])
    }

    pub(crate) fn lines(&self) -> &[String] {
        &self.0
    }

    /// Fails with all of `errors`, if there are any.
    pub(crate) fn all(errors: impl IntoIterator<Item = Self>) -> Result<()> {
        let joined = Self::joined(errors);
        if joined.0.is_empty() { Ok(()) } else { Err(joined) }
    }

    /// Merges `errors`, and drops duplicate lines.
    pub(crate) fn joined(errors: impl IntoIterator<Item = Self>) -> Self {
        let mut lines: Vec<String> = Vec::new();
        for line in errors.into_iter().flat_map(|error| error.0) {
            if !lines.contains(&line) {
                lines.push(line);
            }
        }
        Self(lines)
    }
}
