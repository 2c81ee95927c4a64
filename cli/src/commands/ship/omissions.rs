//! The parts of a file that are not sent. The journal does not see them, so it may replay the rest as a success.

use tnt_bindings::Finding;
use tnt_bindings::shipping::Request;

use crate::input::Checked;

const RULES: [&str; 4] = ["unused-consignment", "unused-number", "left-out-of-activity", "group-codes-differ"];

pub fn findings(checked: &Checked<'_>) -> Vec<Finding> {
    checked.findings().iter().filter(|finding| RULES.contains(&finding.rule)).cloned().collect()
}

/// Also finds a consignment that no activity can name, because its CONREF is empty or repeated.
pub fn has_consignment_without_order(request: &Request) -> bool {
    let ordered = request.orders().iter().filter(|order| order.subject.reference.is_some()).count();
    ordered < request.batch.consignments.len()
}
