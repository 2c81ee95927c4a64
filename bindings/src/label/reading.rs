//! Accepts input that existing clients send. ExpressLabel is less strict than its XSD.

use super::Request;
use crate::runtime::finding::Findings;
use crate::runtime::read::rule;
use crate::runtime::source::Draft;

pub fn after_reading(draft: &mut Draft<'_, Request>) -> Result<(), Findings> {
    draft.correct(|request, finding| {
        let is_keyless = finding.rule == rule::MISSING && finding.is_at(&["consignment", "key"]);
        let position = finding.path.steps().get(1)?.index().filter(|_| is_keyless)?;
        request.consignments.get_mut(position - 1)?.key = position.to_string();
        Some((rule::SUPPLIED, format!("key is missing, so the consignment's position, {position}, was added")))
    });
    draft.guard_dates(|request, index| Some(&request.consignments.get(index)?.sender.country));
    Ok(())
}
