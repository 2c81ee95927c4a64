//! Numbers, values, insurance and packages.

use crate::Decimal;
use crate::model::Record;
use crate::shipping::{ConsignmentKind, ConsignmentNumber, Country, Currency, Details, Request, Totals, number};
use crate::validate::{Context, Rule, unique_by};

pub fn check_digit(number: &ConsignmentNumber, cx: &mut Context<'_>, rule: &Rule) {
    if let Err(error) = number.verify() {
        cx.report(rule, error.to_string()).actual(number);
    }
}

/// TNT may issue numbers of other forms, so only the usual one is judged.
pub fn plausible_number(number: &ConsignmentNumber, cx: &mut Context<'_>, rule: &Rule) {
    if number.digits().is_some() {
        check_digit(number, cx, rule);
    }
}

pub fn unique_numbers(record: &dyn Record, cx: &mut Context<'_>, rule: &Rule, path: &str) {
    unique_by(record, cx, rule, path, number::identity);
}

pub fn is_goods(details: &Details) -> bool {
    !is_documents(details)
}

pub fn is_documents(details: &Details) -> bool {
    details.kind == ConsignmentKind::Documents
}

fn currency(currency: &Option<Currency>) -> Option<&str> {
    currency.as_ref().map(|currency| currency.as_str().trim()).filter(|text| !text.is_empty())
}

pub fn has_currency(details: &Details) -> bool {
    currency(&details.currency).is_some()
}

pub fn has_no_currency(details: &Details) -> bool {
    !has_currency(details)
}

/// TNT falls back on the currency of the goods.
fn insured_in(details: &Details) -> Option<&str> {
    currency(&details.insurance_currency).or(currency(&details.currency))
}

pub fn goods_insured_in_own_currency(details: &Details) -> bool {
    is_goods(details) && has_currency(details) && insured_in(details) == currency(&details.currency)
}

pub fn insurance_cap(details: &Details, cx: &mut Context<'_>, rule: &Rule, cap: Decimal, currency: &str) {
    if let Some(value) = details.insurance_value.filter(|value| *value > cap && insured_in(details) == Some(currency)) {
        let cap = cap.normalize();
        cx.report(
            rule,
            format!("INSURANCEVALUE is {value} {currency}, above the most that TNT insures; lower it to {cap}"),
        )
        .limit(cap)
        .actual(value);
    }
}

/// Insurance takes one of the places for options.
pub fn options_with_insurance(details: &Details, cx: &mut Context<'_>, rule: &Rule, places: usize) {
    if details.insurance_value.is_some() && details.options.len() == places {
        cx.report(
            rule,
            format!("insurance takes the place of an option, so {places} options may be too many; remove one"),
        )
        .limit(places - 1)
        .actual(places);
    }
}

pub fn division_from_version(details: &Details, cx: &mut Context<'_>, rule: &Rule, from: Decimal) {
    let version = cx.root::<Request>().and_then(|request| request.login.version);
    if details.division.is_none() && version.is_some_and(|version| version >= from) {
        cx.report(rule, format!("interface version {from} is reported to need DIVISION; set it"));
    }
}

/// The two countries, if the consignment has no package and leaves or enters the EU.
fn unpacked_outside_eu<'a>(details: &'a Details, cx: &Context<'a>) -> Option<(&'a Country, &'a Country)> {
    let (origin, destination) = (&cx.root::<Request>()?.batch.sender.origin().country, &details.destination().country);
    let applies = details.packages.is_empty()
        && origin.is_known()
        && destination.is_known()
        && !(origin.is_in_eu() && destination.is_in_eu());
    applies.then_some((origin, destination))
}

pub fn package_for_customs(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    if let Some((origin, destination)) =
        unpacked_outside_eu(details, cx).filter(|(origin, destination)| origin != destination)
    {
        let message = format!(
            "a consignment from {origin} to {destination} is not within the EU, so it needs a PACKAGE; add one"
        );
        cx.report(rule, message).limit(1).actual(0);
    }
}

pub fn package_for_domestic(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    if let Some((country, _)) = unpacked_outside_eu(details, cx).filter(|(origin, destination)| origin == destination) {
        let message = format!("{country} is outside the EU, so TNT may demand a PACKAGE; add one");
        cx.report(rule, message).limit(1).actual(0);
    }
}

fn parcels(details: &Details) -> u64 {
    details.packages.iter().map(|package| u64::from(package.items)).sum()
}

pub fn parcel_count(details: &Details, cx: &mut Context<'_>, rule: &Rule, limit: u64) {
    let parcels = parcels(details);
    if parcels > limit {
        cx.report(
            rule,
            format!("the package lines hold {parcels} parcels; split them into consignments of at most {limit}"),
        )
        .limit(limit)
        .actual(parcels);
    }
}

pub fn items_match_packages(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    let (parcels, items) = (parcels(details), details.items);
    if !details.packages.is_empty() && parcels != u64::from(items) {
        cx.report(rule, format!("ITEMS is {items}, but the package lines hold {parcels} parcels; make them agree"))
            .limit(parcels)
            .actual(items);
    }
}

pub fn weight_covers_packages(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    if let Some(weight) = Totals::weight_of(&details.packages) {
        covers(details.total_weight, weight, "kg", cx, rule);
    }
}

pub fn volume_covers_packages(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    if let Some(volume) = Totals::volume_of(&details.packages) {
        covers(details.total_volume, volume, "m3", cx, rule);
    }
}

fn covers(total: Decimal, sum: Decimal, unit: &str, cx: &mut Context<'_>, rule: &Rule) {
    if sum > total && total > Decimal::ZERO {
        let message = format!(
            "{} is {total}, but the packages add up to {sum} {unit}, which TNT will charge for; make them agree",
            rule.at
        );
        cx.report(rule, message).limit(sum).actual(total);
    }
}
