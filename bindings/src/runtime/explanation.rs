//! What an error code means.

use crate::runtime::code::Code;

/// The catalogue's entry for one of TNT's error codes.
#[derive(Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Explanation {
    /// The code.
    pub code: Code,
    /// Whether validation catches it.
    pub checked: Checked,
    /// What went wrong.
    pub meaning: &'static str,
    /// What to do.
    pub remedy: &'static str,
}

/// Whether an error can be detected before the request is sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Checked {
    /// Validation raises this code.
    Locally,
    /// Validation detects the same error, but raises this other code.
    LocallyAs(Code),
    /// Only TNT raises it, for this reason.
    OnlyByTnt(&'static str),
    /// TNT no longer raises it.
    Retired,
}

/// Builds an entry of a generated catalogue.
pub const fn explained(code: Code, checked: Checked, meaning: &'static str, remedy: &'static str) -> Explanation {
    Explanation { code, checked, meaning, remedy }
}
