//! The changes that a message's `after_reading` function can make to a draft.

use super::Draft;
use crate::runtime::finding::{Finding, Severity};
use crate::runtime::read::{REFUSED_AS_WRITTEN, Syntax, rule};

impl<T> Draft<'_, T> {
    /// For a service that validates requests against its XSD. If the XSD does not allow the text before a correction,
    /// this adds to the warning that TNT would refuse the file.
    pub(crate) fn note_refusals(&mut self) {
        let is_refused = |finding: &&mut Finding| {
            !finding.is_error() && finding.breaks_schema && !finding.message.ends_with(REFUSED_AS_WRITTEN)
        };
        if self.source.syntax == Syntax::Xml {
            self.findings.iter_mut().filter(is_refused).for_each(|finding| finding.message += REFUSED_AS_WRITTEN);
        }
    }

    /// Calls `correct` for each finding. If `correct` fixes the problem, it returns a rule name and a message that
    /// describes the fix. The finding then becomes a warning with no code.
    pub(crate) fn correct(&mut self, mut correct: impl FnMut(&mut T, &Finding) -> Option<(&'static str, String)>) {
        for finding in &mut self.findings {
            let Some((rule, message)) = correct(&mut self.value, finding) else { continue };
            debug_assert!(rule::CORRECTIONS.contains(&rule), "a policy must be able to waive {rule}");
            (finding.rule, finding.message) = (rule, message);
            (finding.severity, finding.code, finding.breaks_schema) = (Severity::Warning, None, false);
            self.unread.retain(|path| *path != finding.path);
        }
    }

    #[cfg(any(feature = "label", feature = "pricing"))]
    pub(crate) fn parts_mut(&mut self) -> (&mut T, &mut Vec<Finding>) {
        (&mut self.value, &mut self.findings)
    }

    /// The text from a finding's place up to the next tag.
    #[cfg(feature = "pricing")]
    pub(crate) fn text_at(&self, finding: &Finding) -> Option<&str> {
        Some(self.source.expose_text().get(finding.location?.offset..)?.split('<').next()?.trim())
    }
}

impl Finding {
    /// Whether its path ends in these names.
    pub(crate) fn is_at(&self, names: &[&str]) -> bool {
        let last = self.path.steps().iter().rev().take(names.len());
        last.map(|step| step.name()).eq(names.iter().rev().copied())
    }
}
