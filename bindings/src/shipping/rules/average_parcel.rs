//! Applies the limits for a package to a consignment that has only totals.

use rust_decimal::Decimal;

use crate::runtime::code::Code;
use crate::runtime::exact;
use crate::runtime::source::Validate;
use crate::runtime::validate::{Context, Rule};
use crate::shipping::{Details, Package, codes};

pub fn average_parcel_weight(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    if details.packages.is_empty() {
        let [limit] = package_limits([codes::PACKAGE_WEIGHT_ABOVE_MAXIMUM], cx);
        check_average(details.total_weight, details.items, limit, "kg", cx, rule);
    }
}

pub fn average_parcel_volume(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    if details.packages.is_empty() {
        let sides = [
            codes::PACKAGE_LENGTH_ABOVE_MAXIMUM,
            codes::PACKAGE_HEIGHT_ABOVE_MAXIMUM,
            codes::PACKAGE_WIDTH_ABOVE_MAXIMUM,
        ];
        let [Some(length), Some(height), Some(width)] = package_limits(sides, cx) else { return };
        check_average(details.total_volume, details.items, exact::product([length, height, width]), "m3", cx, rule);
    }
}

fn check_average(total: Decimal, items: u32, limit: Option<Decimal>, unit: &str, cx: &mut Context<'_>, rule: &Rule) {
    let Some(limit) = limit.map(|limit| limit.normalize()) else { return };
    let Some(most) = limit.checked_mul(items.into()).filter(|&most| total > most) else { return };
    if !cx.has_finding_for(rule) {
        let message = format!(
            "{} is {total} {unit} and ITEMS is {items}, so a parcel is over the limit of {limit} {unit}; check the unit and the count, or agree a higher limit with TNT",
            rule.at
        );
        cx.report(rule, message).limit(most).actual(total);
    }
}

/// Validates a package that is far too large, so that the table's limits, agreed limits and waivers all apply.
fn package_limits<const N: usize>(codes: [Code; N], cx: &Context<'_>) -> [Option<Decimal>; N] {
    let huge = Decimal::from(999_999);
    let package = Package::builder().items(1).description("huge").length(huge).height(huge).width(huge).weight(huge);
    let findings = package.build().findings(cx.policy);
    codes.map(|code| findings.iter().find(|finding| finding.code == Some(code))?.limit.as_ref()?.parse().ok())
}
