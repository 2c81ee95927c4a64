//! Validation: the trait that the derive implements, and the rule functions that it calls.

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
mod valid;

pub(crate) use causes::remove_consequences;
pub(crate) use context::PathSet;
pub use context::{Context, Rule};
pub(crate) use cross_field::{texts_where, unique_by};
pub use field::{Pattern, check_text};
pub use policy::Policy;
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
}

pub(crate) const NON_ASCII: &str = "non-ascii";
const UNKNOWN_RULE: &str = "unknown-rule";

#[allow(missing_docs)]
pub trait Check {
    fn check(&self, cx: &mut Context<'_>);

    fn is_blank(&self) -> bool {
        false
    }

    fn collect_rules(_: &mut Vec<&'static Rule>) {}
}

pub(crate) fn run<T: Record + Check>(value: &T, policy: &Policy, unread: &PathSet) -> (Vec<Finding>, HashSet<Path>) {
    let mut cx = Context::new(value, policy, unread);
    value.check(&mut cx);
    cx.finish()
}
