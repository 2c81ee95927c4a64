//! Validation, for every generated type.

use super::Element;
use crate::runtime::finding::{Finding, Findings};
use crate::runtime::validate::{
    Check, ESCAPED_TWICE, IMPLAUSIBLE_LIMIT, NON_ASCII, PathSet, Policy, Valid, remove_consequences, run,
};

/// The maximum lengths of fields, according to the constraints table. It validates `probe` to find the limits, so those
/// fields of `probe` must be too long.
pub(crate) fn length_limits<const N: usize>(probe: &impl Validate, fields: [&str; N]) -> [usize; N] {
    let findings = probe.findings(&Policy::without_clock());
    fields.map(|field| {
        let errors = findings.iter().filter(|finding| finding.is_error() && finding.field == field);
        errors.filter_map(|finding| finding.limit.as_deref()?.parse().ok()).min().unwrap_or(usize::MAX)
    })
}

/// Offline validation, by the rules in the constraints table.
pub trait Validate: Element + Check {
    /// Every error and warning that `policy` does not waive.
    fn findings(&self, policy: &Policy) -> Vec<Finding> {
        let (mut findings, _) = run(self, policy, &PathSet::default());
        remove_consequences(self, &mut findings);
        findings.extend(policy.own_findings(Self::rule_names));
        policy.judge(&mut findings);
        findings
    }

    /// Returns the value as [`Valid`], or lists all its problems. To keep an invalid value, call
    /// [`findings`](Self::findings) first.
    fn validate(self, policy: &Policy) -> Result<Valid<Self>, Findings> {
        let findings = self.findings(policy);
        Valid::from_findings(self, findings, policy)
    }

    /// The names that [`Policy::allow_rule`] can waive, sorted.
    fn rule_names() -> Vec<&'static str> {
        let mut rules = Vec::new();
        Self::collect_rules(&mut rules);
        let built_in =
            crate::runtime::read::rule::CORRECTIONS.into_iter().chain([NON_ASCII, ESCAPED_TWICE, IMPLAUSIBLE_LIMIT]);
        let mut names: Vec<_> = rules.iter().map(|rule| rule.name).chain(built_in).collect();
        names.sort_unstable();
        names.dedup();
        names
    }
}
