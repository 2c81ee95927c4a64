//! Accepts input that existing clients send, although TNT's XSD does not allow it.

use crate::runtime::finding::Findings;
use crate::runtime::read::rule;
use crate::runtime::source::Draft;
use crate::shipping::Request;

/// One existing client has sent these elements empty for years.
const CHARGES: [&str; 4] = ["DISCOUNT", "INSURANCECHARGES", "FREIGHTCHARGES", "OTHERCHARGES"];

pub fn after_reading(draft: &mut Draft<'_, Request>) -> Result<(), Findings> {
    draft.correct(|_, finding| {
        let name = CHARGES.into_iter().find(|name| finding.rule == rule::DROPPED && finding.is_at(&[name]))?;
        Some((rule::DROPPED, format!("{name} is empty, so it was left out")))
    });
    draft.note_refusals();
    Ok(())
}
