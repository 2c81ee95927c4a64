//! Validation: the trait that the derive implements, and the rule functions that it calls.
//!
//! The `Validate` derive implements `Check`. Its `check` method visits each field, and calls one function for each
//! declared rule. The function receives the value, the `Context` and a `Rule` with the rule's name, codes and
//! options.
//!
//! A function reports a problem to the `Context`. The context drops the finding if the policy waives it, if it
//! depends on a value that could not be read, or if an earlier error explains it. After the run,
//! `remove_consequences` removes more findings that have the same cause.

mod causes;
#[allow(missing_docs)]
mod context;
#[allow(missing_docs)]
mod cross_field;
#[allow(missing_docs)]
mod field;
#[allow(missing_docs)]
mod number;
mod policy;
#[allow(missing_docs)]
mod text;
mod valid;

pub(crate) use causes::remove_consequences;
pub(crate) use context::PathSet;
pub use context::{Context, Rule};
pub(crate) use cross_field::{texts_where, unique_by};
pub use field::Pattern;
pub use policy::Policy;
pub(crate) use policy::{IMPLAUSIBLE_LIMIT, Ruling};
pub use text::check_text;
#[cfg(feature = "proptest")]
pub(crate) use text::is_printable;
pub(crate) use text::{ESCAPED_TWICE, NON_ASCII};
pub use valid::Valid;

use std::collections::HashSet;

use crate::runtime::finding::Finding;
use crate::runtime::model::Record;
use crate::runtime::path::Path;

/// One function for each rule that `#[validate]` names.
pub mod rules {
    pub use super::cross_field::*;
    pub use super::field::*;
    pub use super::number::*;
    pub use super::text::printable_text;
}

const UNKNOWN_RULE: &str = "unknown-rule";

/// Runs the validation rules of a type.
#[allow(missing_docs)]
pub trait Check {
    /// Checks this value and everything inside it.
    fn check(&self, cx: &mut Context<'_>);

    /// Whether the value is text that is empty or only whitespace.
    fn is_blank(&self) -> bool {
        false
    }

    /// Appends the rules of this type and of the types inside it.
    fn collect_rules(_: &mut Vec<&'static Rule>) {}
}

/// Checks a value. Returns the findings, and the unread paths whose `required` rule does not apply.
pub(crate) fn run<T: Record + Check>(value: &T, policy: &Policy, unread: &PathSet) -> (Vec<Finding>, HashSet<Path>) {
    let mut cx = Context::new(value, policy, unread);
    value.check(&mut cx);
    cx.finish()
}
