//! Numbers, services and insurance.

use rust_decimal::Decimal;

use crate::common::number;
use crate::runtime::model::{Record, XmlPath};
use crate::runtime::path::Step;
use crate::runtime::syntax::scan::trimmed;
use crate::runtime::validate::{Context, Rule, unique_by};
use crate::shipping::{ConsignmentKind, ConsignmentNumber, Currency, Details, Request, Service, ServiceOption};

pub fn check_digit(number: &ConsignmentNumber, cx: &mut Context<'_>, rule: &Rule) {
    if let Err(error) = number.verify() {
        cx.report(rule, error.to_string()).actual(number);
    }
}

/// TNT may issue numbers in other formats, so only numbers in the usual format are checked.
pub fn plausible_number(number: &ConsignmentNumber, cx: &mut Context<'_>, rule: &Rule) {
    if number.digits().is_some() {
        check_digit(number, cx, rule);
    }
}

/// A mistyped number in BOOK or SHIP leaves a parcel behind. Elsewhere it only loses a price or a paper.
pub fn number_to_collect(number: &ConsignmentNumber, cx: &mut Context<'_>, rule: &Rule) {
    let collects = |request: &Request| request.activity.book.is_some() || request.activity.ship.is_some();
    let is_collected = match cx.trail.path().steps().get(2).map(Step::name) {
        Some("CONSIGNMENT") => cx.root::<Request>().is_some_and(collects),
        name => matches!(name, Some("BOOK" | "SHIP")),
    };
    plausible_number(number, cx, &if is_collected { *rule } else { rule.as_warning() });
}

pub fn own_number(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    let Some(number) = details.number.as_ref().filter(|number| !number.as_str().trim().is_empty()) else { return };
    let is_within_uk = cx.root::<Request>().is_none_or(|request| details.is_uk_domestic(&request.batch.sender));
    if !(number.is_uk_domestic() && is_within_uk) {
        check_digit(number, cx, rule);
    }
}

pub fn unique_numbers(record: &dyn Record, cx: &mut Context<'_>, rule: &Rule, path: &XmlPath) {
    unique_by(record, cx, rule, path, number::identity);
}

pub fn is_goods(details: &Details) -> bool {
    !is_documents(details)
}

pub fn is_documents(details: &Details) -> bool {
    details.kind == ConsignmentKind::Documents
}

fn currency(currency: &Option<Currency>) -> Option<&str> {
    currency.as_ref().map(|currency| trimmed(currency.as_str())).filter(|text| !text.is_empty())
}

pub fn has_currency(details: &Details) -> bool {
    currency(&details.currency).is_some()
}

pub fn has_no_currency(details: &Details) -> bool {
    !has_currency(details)
}

/// The currency of the insurance. TNT's default is the currency of the goods.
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
        .suggest(Some(cap))
        .actual(value);
    }
}

/// Insurance counts towards the limit on the number of options.
pub fn options_with_insurance(details: &Details, cx: &mut Context<'_>, rule: &Rule, places: usize) {
    if details.insurance_value.is_some()
        && details.options.len() == places
        && !details.options.contains(&ServiceOption::INSURANCE)
    {
        cx.report(rule, format!("insurance counts as an option, so {places} options may be too many; remove one"))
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

pub fn insurance_option_needs_value(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    if details.insurance_value.is_none() && details.options.contains(&ServiceOption::INSURANCE) {
        cx.report(
            rule,
            "the option IN asks for insurance, but no amount is given; add INSURANCEVALUE, or remove the option"
                .to_owned(),
        );
    }
}

/// Each international service for goods, with the equivalent service for documents.
const DOCUMENT_EQUIVALENTS: [(Service, Option<Service>); 6] = [
    (Service::EXPRESS, Some(Service::EXPRESS_DOCUMENTS)),
    (Service::EXPRESS_0900, Some(Service::EXPRESS_0900_DOCUMENTS)),
    (Service::EXPRESS_1000, Some(Service::EXPRESS_1000_DOCUMENTS)),
    (Service::EXPRESS_1200, Some(Service::EXPRESS_1200_DOCUMENTS)),
    (Service::ECONOMY, None),
    (Service::ECONOMY_1200, None),
];

pub fn service_fits_kind(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    let service = &details.service;
    let pairs = &DOCUMENT_EQUIVALENTS;
    let (meant_for, contents, equivalent) = if is_documents(details) {
        let Some((_, equivalent)) = pairs.iter().find(|(goods, _)| goods == service) else { return };
        ("goods", "documents", equivalent.as_ref())
    } else {
        let Some((equivalent, _)) = pairs.iter().find(|(_, documents)| documents.as_ref() == Some(service)) else {
            return;
        };
        ("documents", "goods", Some(equivalent))
    };
    let other = equivalent.map_or(format!("a service for {contents}"), ToString::to_string);
    let message =
        format!("SERVICE {service} is for {meant_for}, but CONTYPE says {contents}; use {other}, or correct CONTYPE");
    cx.report(rule, message).suggest(equivalent).actual(service);
}
