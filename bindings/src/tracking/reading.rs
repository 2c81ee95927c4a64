//! Accepts input that TNT's guide or XSD allows, but that the bindings do not write.

use super::Request;
use crate::runtime::finding::Findings;
use crate::runtime::read::rule;
use crate::runtime::source::Draft;

/// The attributes of `Complete` that are dropped, each with advice on what to use instead.
const LEFT_OUT: [(&str, &str); 2] = [
    ("locale", "for another language, put it on TrackRequest, as in locale=\"de_DE\""),
    ("podImage", "for a proof of delivery, add <POD format=\"URL\"/> after Complete"),
];

pub fn after_reading(draft: &mut Draft<'_, Request>) -> Result<(), Findings> {
    draft.correct(|_, finding| {
        let is_it = |(name, _): &(&str, &str)| finding.rule == rule::UNKNOWN && finding.is_at(&["Complete", name]);
        let (name, advice) = LEFT_OUT.into_iter().find(is_it)?;
        Some((rule::LEFT_OUT, format!("{name} on Complete was left out; {advice}")))
    });
    Ok(())
}
