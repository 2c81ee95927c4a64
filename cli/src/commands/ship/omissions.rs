//! The findings about a part of the file that is not sent. The journal does not see that part, so it may replay the
//! rest as a success.

use tnt_bindings::Finding;

use crate::input::Checked;

const RULES: [&str; 4] = ["unused-consignment", "unused-number", "left-out-of-activity", "group-codes-differ"];

pub fn of(checked: &Checked<'_>) -> Vec<Finding> {
    checked.findings().iter().filter(|finding| RULES.contains(&finding.rule)).cloned().collect()
}
