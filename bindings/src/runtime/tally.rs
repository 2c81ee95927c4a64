//! The limit on findings, which take far more memory than the text that causes them.

use crate::runtime::finding::{Finding, Severity};
use crate::runtime::path::Path;

/// The most errors, and the most warnings, that reading or validation lists.
pub const MAX_FINDINGS: usize = 20_000;

pub(crate) const LIMIT_RULE: &str = "input-limit";

/// How many findings there were, with those beyond the limit.
#[derive(Default)]
pub(crate) struct Tally {
    warnings: usize,
    errors: usize,
}

impl Tally {
    /// Counts one, and says whether it may be listed.
    pub(crate) fn admits(&mut self, severity: Severity) -> bool {
        let count = if severity == Severity::Error { &mut self.errors } else { &mut self.warnings };
        *count += 1;
        *count <= MAX_FINDINGS
    }

    /// Whether another would change nothing, so that it need not be made.
    pub(crate) fn is_past_limit(&self, severity: Severity) -> bool {
        (if severity == Severity::Error { self.errors } else { self.warnings }) > MAX_FINDINGS
    }

    /// A finding for each severity of which some are not listed.
    pub(crate) fn notices(&self) -> impl Iterator<Item = Finding> {
        [Severity::Warning, Severity::Error].into_iter().filter(|&severity| self.is_past_limit(severity)).map(
            |severity| {
                let message = format!("only the first {MAX_FINDINGS} {severity}s are listed, which is the limit");
                Finding { severity, ..Finding::error(LIMIT_RULE, Path::default(), message) }
            },
        )
    }
}
