//! Adjusts values that Shipping accepts but ExpressLabel does not. The limits come from the validation findings.

use rust_decimal::Decimal;

use super::{Consignment, PieceLine};
use crate::runtime::finding::Finding;

/// Truncates the text that the finding reports as too long, but only if the text is not needed for delivery.
pub(super) fn shorten(consignment: &mut Consignment, finding: &Finding) -> Option<()> {
    let limit: usize = finding.limit.as_deref()?.parse().ok()?;
    let text = match (finding.rule, finding.path.steps().get(2)?.name()) {
        ("address.name.max-length", "sender") => &mut consignment.sender.name,
        ("address.name.max-length", _) => &mut consignment.delivery.name,
        ("contact.name.max-length", _) => consignment.contact.as_mut()?.name.as_mut()?,
        ("piece-line.description.max-length", _) => &mut line_of(consignment, finding)?.description,
        _ => return None,
    };
    *text = text.chars().take(limit).collect::<String>().trim_end().to_owned();
    Some(())
}

/// Raises the size or weight that the finding reports as too small. Returns a message that describes the change.
pub(super) fn raise_to_minimum(consignment: &mut Consignment, finding: &Finding) -> Option<String> {
    let least: Decimal = finding.limit.as_deref()?.parse().ok()?;
    let name = finding.rule.strip_prefix("measurements.")?.strip_suffix(".min")?;
    let size = &mut line_of(consignment, finding)?.measurements;
    let value = match name {
        "length" => &mut size.length,
        "width" => &mut size.width,
        "height" => &mut size.height,
        "weight" => &mut size.weight,
        _ => return None,
    };
    if *value <= Decimal::ZERO {
        return None;
    }
    let own = std::mem::replace(value, least);
    Some(format!(
        "a parcel's {name} is {own}, so its label is requested with {least}, the minimum that ExpressLabel accepts"
    ))
}

fn line_of<'a>(consignment: &'a mut Consignment, finding: &Finding) -> Option<&'a mut PieceLine> {
    consignment.piece_lines.get_mut(finding.path.steps().get(2)?.index()? - 1)
}
