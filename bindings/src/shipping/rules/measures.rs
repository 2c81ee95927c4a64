//! Counts, weights and volumes that must agree.

use rust_decimal::{Decimal, RoundingStrategy};

use crate::runtime::exact;
use crate::runtime::finding::Finding;
use crate::runtime::path::Step;
use crate::runtime::validate::{Context, Rule};
use crate::shipping::totals::{exceeds, rounded_up};
use crate::shipping::{Details, Package, Totals};

fn parcels(details: &Details) -> u64 {
    details.packages.iter().map(|package| u64::from(package.items)).sum()
}

pub fn parcel_count(details: &Details, cx: &mut Context<'_>, rule: &Rule, limit: u64) {
    let parcels = parcels(details);
    if parcels > limit {
        let message =
            format!("the package lines contain {parcels} parcels; split them into consignments of at most {limit}");
        cx.report(rule, message).limit(limit).actual(parcels);
    }
}

/// ITEMS is checked only if there are no package lines. Otherwise TNT counts the parcels in the lines.
pub fn stated_parcel_count(details: &Details, cx: &mut Context<'_>, rule: &Rule, limit: u32) {
    let items = details.items;
    if items > limit && details.packages.is_empty() {
        let message = format!(
            "ITEMS is {items}, and TNT may refuse more than {limit} parcels; count the parcels and not their contents, or split the consignment"
        );
        cx.report(rule, message).limit(limit).actual(items);
    }
}

pub fn items_match_packages(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    let (parcels, items) = (parcels(details), details.items);
    if !details.packages.is_empty() && parcels != u64::from(items) {
        let message = format!(
            "ITEMS is {items}, but the package lines contain {parcels} parcels, and each parcel gets a label; write {parcels}, or correct the lines"
        );
        cx.report(rule, message).limit(parcels).suggest(Some(parcels)).actual(items);
    }
}

/// A difference up to `slight`, or a twentieth of the sum, costs little, so it is only a warning.
fn graded(rule: &Rule, total: Decimal, sum: Decimal, slight: Decimal) -> Rule {
    let is_slight = total.saturating_sub(sum).abs() <= slight.max(sum / Decimal::from(20));
    if is_slight { rule.as_warning() } else { *rule }
}

pub fn total_weight(details: &Details, cx: &mut Context<'_>, rule: &Rule, factor: Decimal, slight: Decimal) {
    let total = details.total_weight;
    let Some(sum) = Totals::weight_of(&details.packages) else { return };
    if exceeds(sum, total) {
        report_low_weight(details, sum, cx, &graded(rule, total, sum, slight));
    } else if is_far_above(details, total, sum.ceil(), factor) {
        report_high_total(total, sum, "kg", cx, &graded(rule, total, sum, slight));
    }
}

fn report_low_weight(details: &Details, sum: Decimal, cx: &mut Context<'_>, rule: &Rule) {
    let total = details.total_weight;
    let as_lines = exact::sum(details.packages.iter().map(|package| package.weight));
    if as_lines.is_none_or(|as_lines| exceeds(as_lines, total) || exceeds(total, as_lines)) {
        return report_low_total(total, sum, "kg", cx, rule);
    }
    for (index, package) in details.packages.iter().enumerate() {
        let Some(each) = weight_of_one(package) else { continue };
        let message = format!(
            "WEIGHT is for one parcel, so TNT will charge for {sum} kg where TOTALWEIGHT says {total}; if {} is for all {} parcels, write {each}",
            package.weight, package.items
        );
        let path = cx.trail.path().child(Step::element("PACKAGE", Some(index + 1))).join("WEIGHT");
        cx.report_at(rule, path, message).limit(sum).suggest(Some(each)).actual(package.weight);
    }
}

pub fn total_volume(details: &Details, cx: &mut Context<'_>, rule: &Rule, factor: Decimal, slight: Decimal) {
    let total = details.total_volume;
    let Some(sum) = Totals::volume_of(&details.packages) else { return };
    if exceeds(sum, total) {
        report_low_total(total, sum, "m3", cx, &graded(rule, total, sum, slight));
    } else if is_far_above(details, total, sum.round_dp_with_strategy(2, RoundingStrategy::AwayFromZero), factor) {
        report_high_total(total, sum, "m3", cx, &graded(rule, total, sum, slight));
    }
}

fn report_low_total(total: Decimal, sum: Decimal, unit: &str, cx: &mut Context<'_>, rule: &Rule) {
    let rounded = rounded_up(sum);
    if total > Decimal::ZERO {
        let message = format!(
            "{} is {total}, but the packages add up to {sum} {unit}, which TNT will charge for; check that each line measures one parcel, and if so write {rounded}",
            rule.at
        );
        cx.report(rule, message).limit(sum).suggest(Some(rounded)).actual(total);
    }
}

/// Parcels that have no package line would explain a high total, and `items_match_packages` reports those.
fn is_far_above(details: &Details, total: Decimal, sum: Decimal, factor: Decimal) -> bool {
    total > sum && sum.checked_mul(factor).is_some_and(|most| total > most) && parcels(details) >= details.items.into()
}

fn report_high_total(total: Decimal, sum: Decimal, unit: &str, cx: &mut Context<'_>, rule: &Rule) {
    // The field's own rule may have suggested another unit.
    if cx.has_finding_for(rule) {
        return;
    }
    let rounded = rounded_up(sum);
    let message = format!(
        "{} is {total} {unit}, which TNT will charge for, but the packages add up to only {sum}; check the unit and each line, and if the lines are right, write {rounded}",
        rule.at
    );
    cx.report(rule, message).limit(sum).suggest(Some(rounded)).actual(total);
}

/// The weight of one parcel, assuming that WEIGHT was given for the whole line.
fn weight_of_one(package: &Package) -> Option<Decimal> {
    package.weight.checked_div(package.items.into()).filter(|_| package.items > 1).map(rounded_up)
}

pub fn advise_on_line_weight(package: &Package, finding: &mut Finding) {
    let limit: Option<Decimal> = finding.limit.as_deref().and_then(|limit| limit.parse().ok());
    let Some(each) = weight_of_one(package).filter(|&each| limit.is_some_and(|limit| each <= limit)) else { return };
    let Package { weight, items, .. } = package;
    if finding.suggestion.is_none() {
        finding.message +=
            &format!(". WEIGHT is for one parcel, so if {weight} is for all {items} parcels, write {each}");
        finding.suggestion = Some(each.to_string());
    }
}

pub fn articles_within_weight(package: &Package, cx: &mut Context<'_>, rule: &Rule) {
    if package.articles.is_empty() {
        return;
    }
    let articles = exact::sum(package.articles.iter().map(|article| article.weight));
    let parcels = exact::product([package.items.into(), package.weight]);
    if let Some((articles, parcels)) = articles.zip(parcels).filter(|&(articles, parcels)| exceeds(articles, parcels)) {
        let message = format!(
            "the articles weigh {articles} kg, more than the {parcels} kg of the parcels that contain them, which customs will query; check both, in kilograms"
        );
        cx.report(rule, message).limit(parcels).actual(articles);
    }
}

/// A wrong unit can leave each measure within its own limit.
pub fn plausible_density(package: &Package, cx: &mut Context<'_>, rule: &Rule, least: u32, most: u32) {
    let Package { length, width, height, weight, .. } = package;
    let density = rough(*weight) / (rough(*length) * rough(*width) * rough(*height));
    if density.is_normal() && density > 0.0 && !(f64::from(least)..=f64::from(most)).contains(&density) {
        let message = format!(
            "no parcel of {length} × {width} × {height} m weighs {weight} kg; check the units of its size and its weight"
        );
        cx.report(rule, message).actual(weight);
    }
}

/// A plausibility check needs no exact arithmetic, and it runs for every package.
fn rough(number: Decimal) -> f64 {
    i64::try_from(number.mantissa()).map_or(f64::NAN, |digits| digits as f64) / 10f64.powi(number.scale() as i32)
}
