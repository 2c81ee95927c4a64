//! Why generation stopped.

use std::fmt::Display;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// One or more faults, each on a line with its file, its place and what to do.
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
