//! A message that has been read but not yet accepted.

use std::collections::HashMap;
use std::fmt;

use super::{Element, Source, Validate, json_names};
use crate::runtime::finding::{Finding, Findings};
use crate::runtime::fix::Fix;
use crate::runtime::model::Trail;
use crate::runtime::path::Path;
use crate::runtime::read::{Syntax, rule};
use crate::runtime::validate;
use crate::runtime::validate::{PathSet, Policy, Valid};

/// The result of [`Source::read`]: a value, which may be incomplete, and the findings.
pub struct Draft<'a, T> {
    pub(super) source: &'a Source<'a>,
    pub(super) value: T,
    pub(super) findings: Vec<Finding>,
    /// The paths that contain a blank, because the text had no readable value there.
    pub(super) unread: Vec<Path>,
}

impl<'a, T: Element> Draft<'a, T> {
    pub(super) fn new(source: &'a Source<'a>, value: T, findings: Vec<Finding>, unread: Vec<Path>) -> Self {
        Self { source, value, findings, unread }
    }

    /// What could not be read (errors) and what was corrected (warnings).
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The value, if all of it could be read.
    pub fn value(&self) -> Option<&T> {
        self.findings.iter().all(|finding| finding.is_safeguard || !finding.is_error()).then_some(&self.value)
    }

    /// The value, or the findings if any is an error.
    pub fn into_value(self) -> Result<T, Findings> {
        if self.findings.iter().any(Finding::is_error) { Err(Findings(self.findings)) } else { Ok(self.value) }
    }

    pub(crate) fn value_mut(&mut self) -> &mut T {
        &mut self.value
    }

    /// Whether the text had no readable value at `path`, such as `/ESHIPPER/LOGIN`.
    pub(crate) fn lacks(&self, path: &str) -> bool {
        self.unread.iter().any(|unread| unread.to_string() == path)
    }

    /// Lets `set` supply the value at `path`, and removes the findings about the value that was in the text.
    pub(crate) fn replace(&mut self, path: &str, set: impl FnOnce(&mut T)) {
        set(self.value_mut());
        let about_value = [rule::MISSING, rule::UNREADABLE, rule::SPELLING, rule::ZONE];
        self.findings.retain(|finding| !about_value.contains(&finding.rule) || finding.path.to_string() != path);
        self.unread.retain(|unread| unread.to_string() != path);
    }

    /// Removes the reader's warnings about values that have been fixed since. Each fix then shows the text as it was.
    pub(crate) fn merge_corrections(&mut self, fixes: &mut [Fix]) {
        let mut by_path: HashMap<Path, &mut Fix> = fixes.iter_mut().map(|fix| (fix.path.clone(), fix)).collect();
        self.findings.retain(|finding| {
            let Some(fix) = by_path.get_mut(&finding.path).filter(|_| !finding.is_error()) else { return true };
            fix.before = finding.actual.clone().unwrap_or_else(|| fix.before.clone());
            false
        });
    }

    /// Converts all text except the login with [`to_ascii`](crate::shipping::to_ascii), and returns each change. Show
    /// them to someone who can check them, because a name can lose its meaning.
    #[cfg(feature = "transliterate")]
    pub fn convert_to_ascii(&mut self) -> Vec<Fix> {
        crate::runtime::transliterate::transliterate(&mut self.value)
    }

    /// Validates everything that could be read, so that one run reports every problem, each with its line. A policy
    /// can waive a correction, but not a value that could not be read.
    pub fn validate(mut self, policy: &Policy) -> Result<Valid<T>, Findings>
    where
        T: Validate,
    {
        let (mut rule_findings, not_required) = validate::run(&self.value, policy, &PathSet::new(&self.unread));
        // The reader reported these missing values with the code of a `required` rule, but that rule does not apply
        // here. The schema still requires the values, so use the code for a malformed message.
        for finding in self
            .findings
            .iter_mut()
            .filter(|finding| finding.rule == rule::MISSING && not_required.contains(&finding.path))
        {
            finding.code = Trail::new(T::type_shape()).malformed();
        }
        if self.source.syntax != Syntax::Xml {
            for finding in &mut rule_findings {
                json_names::translate(finding, T::type_shape());
            }
        }
        self.findings.append(&mut rule_findings);
        self.findings.extend(policy.own_findings(T::rule_names));
        policy.judge(&mut self.findings);
        validate::remove_consequences(&self.value, &mut self.findings);
        self.source.locate::<T>(&mut self.findings);
        self.findings.sort_by_key(|finding| finding.location.map(|location| location.offset));
        Valid::from_findings(self.value, self.findings, policy)
    }
}

impl<T> fmt::Debug for Draft<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Draft").field("findings", &self.findings).finish_non_exhaustive()
    }
}
