//! Limits the number of findings, because a finding takes far more memory than the text that causes it.

use crate::runtime::finding::{Finding, Severity};
use crate::runtime::path::Path;

/// The maximum number of errors that reading or validation lists. The same limit applies separately to warnings.
pub const MAX_FINDINGS: usize = 20_000;

pub(crate) const LIMIT_RULE: &str = "input-limit";

/// Counts findings, including those beyond the limit.
#[derive(Default)]
pub(crate) struct Tally {
    warnings: usize,
    errors: usize,
}

impl Tally {
    /// Counts one finding, and returns whether it is within the limit.
    pub(crate) fn admits(&mut self, severity: Severity) -> bool {
        let count = if severity == Severity::Error { &mut self.errors } else { &mut self.warnings };
        *count += 1;
        *count <= MAX_FINDINGS
    }

    /// Whether the limit has been exceeded. If so, the caller need not build another finding of this severity.
    pub(crate) fn is_past_limit(&self, severity: Severity) -> bool {
        (if severity == Severity::Error { self.errors } else { self.warnings }) > MAX_FINDINGS
    }

    /// One finding for each severity that exceeded the limit, to say that the list is incomplete.
    pub(crate) fn notices(&self) -> impl Iterator<Item = Finding> {
        [Severity::Warning, Severity::Error].into_iter().filter(|&severity| self.is_past_limit(severity)).map(
            |severity| {
                let message = format!("only the first {MAX_FINDINGS} {severity}s are listed, which is the limit");
                Finding { severity, ..Finding::error(LIMIT_RULE, Path::default(), message) }
            },
        )
    }
}
