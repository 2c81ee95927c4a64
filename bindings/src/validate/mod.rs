//! Validation: the traits that the derive implements, and the rule functions that it calls.

#[allow(missing_docs)]
mod across;
mod causes;
#[allow(missing_docs)]
mod context;
#[allow(missing_docs)]
mod field;
#[allow(missing_docs)]
mod number;
mod policy;
mod valid;

pub(crate) use across::{texts_where, unique_by};
pub(crate) use causes::keep_causes;
pub(crate) use context::Unread;
pub use context::{Context, Rule};
pub use field::{Pattern, check_text};
pub use policy::Policy;
pub use valid::Valid;

use std::collections::HashSet;

use crate::{Element, Finding, Findings, Path};

/// One function for each rule that `#[validate]` names.
pub mod rules {
    pub use super::across::*;
    pub use super::field::*;
    pub use super::number::*;
}

/// A value that cannot be written. No policy waives it, so a [`Valid`] value can always be sent.
pub(crate) const UNWRITABLE: &str = "unwritable-value";
const NON_ASCII: &str = "non-ascii";

#[allow(missing_docs)]
pub trait Check {
    fn check(&self, cx: &mut Context<'_>);

    fn is_blank(&self) -> bool {
        false
    }

    fn collect_rules(_: &mut Vec<&'static Rule>) {}
}

/// Offline validation, by the rules in the constraints table.
pub trait Validate: Element + Check {
    /// Every error and warning that `policy` does not waive.
    fn findings(&self, policy: &Policy) -> Vec<Finding> {
        let (mut findings, _) = run(self, policy, &Unread::default());
        keep_causes(self, &mut findings);
        findings
    }

    /// Proves the value valid, or lists all that is wrong with it. To keep an invalid value, call
    /// [`findings`](Self::findings) first.
    fn validate(self, policy: &Policy) -> Result<Valid<Self>, Findings> {
        let findings = self.findings(policy);
        Valid::judge(self, findings, policy)
    }

    /// The names that [`Policy::allow_rule`] can waive, sorted.
    fn rule_names() -> Vec<&'static str> {
        let mut rules = Vec::new();
        Self::collect_rules(&mut rules);
        let built_in = crate::read::rule::CORRECTIONS.into_iter().chain([NON_ASCII]);
        let mut names: Vec<_> = rules.iter().map(|rule| rule.name).chain(built_in).collect();
        names.sort_unstable();
        names.dedup();
        names
    }
}

pub(crate) fn run<T: Validate>(value: &T, policy: &Policy, unread: &Unread) -> (Vec<Finding>, HashSet<Path>) {
    let mut cx = Context::new(value, policy, unread);
    value.check(&mut cx);
    cx.finish()
}
