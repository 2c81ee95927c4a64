//! Builds the piece lines that cover every parcel of a Shipping consignment.

use rust_decimal::{Decimal, RoundingStrategy};

use super::{Measurements, PieceLine, Pieces};
use crate::common::ConsignmentKind;
use crate::common::rules::given;
use crate::runtime::finding::{Finding, Findings, refusal};
use crate::runtime::source::Validate;
use crate::runtime::validate::Policy;
use crate::shipping::{Details, Package, Totals};

/// This limit only bounds memory use. Validation reports the real limit, which is far lower.
const MOST_LISTED: u32 = 100_000;
const WEIGHT_PLACES: u32 = 3;

/// Returns the piece lines and the number of parcels. Parcels are numbered across the whole consignment. `size` is used
/// for each parcel that no PACKAGE describes.
pub(super) fn piece_lines(
    details: &Details,
    size: Option<[Decimal; 3]>,
    policy: &Policy,
) -> Result<(Vec<PieceLine>, u32), Findings> {
    let others = other_parcels(details, size)?;
    // Shipping never sees this size, so nothing else holds it to the limits for a package.
    let mut oversized: Vec<Finding> = others.iter().flat_map(|package| package.findings(policy)).collect();
    oversized.retain(|finding| finding.is_error() && ["length", "width", "height"].contains(&finding.field.as_str()));
    if !oversized.is_empty() {
        oversized.iter_mut().for_each(|finding| finding.message.insert_str(0, "in the given parcel size, "));
        return Err(Findings(oversized));
    }
    let (mut lines, mut listed) = (Vec::new(), 0u32);
    for (package, identifier) in details.packages.iter().chain(&others).zip(1..) {
        let last = listed.checked_add(package.items).filter(|&last| last <= MOST_LISTED).ok_or_else(too_many)?;
        let numbers: Vec<String> = (listed + 1..=last).map(|number| number.to_string()).collect();
        listed = last;
        let size = Measurements::builder().length(package.length).width(package.width).height(package.height);
        let line = PieceLine::builder()
            .identifier(identifier)
            .description(&package.description)
            .measurements(size.weight(package.weight).build())
            .pieces([Pieces::builder().sequence_numbers(numbers.join(",")).build()]);
        lines.push(line.build());
    }
    Ok((lines, listed))
}

/// The parcels that ITEMS counts but no PACKAGE describes. The remaining weight is divided equally between them.
fn other_parcels(details: &Details, size: Option<[Decimal; 3]>) -> Result<Option<Package>, Findings> {
    let packed = Totals::of(&details.packages).map_err(|_| too_many())?;
    let count = details.items.saturating_sub(packed.items);
    let weight = details.total_weight.saturating_sub(packed.weight);
    let (items, listed) = (details.items, packed.items);
    let [length, width, height] = match size {
        _ if count == 0 && listed > 0 => return Ok(None),
        Some(size) if count > 0 && weight > Decimal::ZERO => size,
        _ if count > 0 && weight <= Decimal::ZERO => {
            let message = format!(
                "ITEMS is {items}, but the PACKAGE lines contain {listed}, and TOTALWEIGHT leaves no weight for the others; correct ITEMS, TOTALWEIGHT or the lines"
            );
            return Err(refusal("parcels-without-weight", message));
        }
        _ if listed == 0 => {
            return Err(refusal("no-packages", "it has no PACKAGE, and a label needs each parcel's size and weight"));
        }
        _ => {
            let message = format!(
                "ITEMS is {items}, but the PACKAGE lines contain {listed}, and a label needs each parcel's size and weight"
            );
            return Err(refusal("parcels-without-package", message));
        }
    };
    let each = (weight / Decimal::from(count)).round_dp_with_strategy(WEIGHT_PLACES, RoundingStrategy::AwayFromZero);
    let kind = if details.kind == ConsignmentKind::Documents { "Documents" } else { "Goods" };
    let package = Package::builder().items(count).description(given(&details.description).unwrap_or(kind));
    Ok(Some(package.length(length).width(width).height(height).weight(each.normalize()).build()))
}

fn too_many() -> Findings {
    refusal("parcel-count", "it has far too many parcels to label; check ITEMS")
}
