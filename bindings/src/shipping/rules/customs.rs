//! What a consignment needs to cross a border.

use rust_decimal::Decimal;

use super::consignment::{has_currency, is_goods};
use crate::common::Border;
use crate::common::customs::enters_northern_ireland;
use crate::common::rules::given;
use crate::runtime::path::{Path, Step};
use crate::runtime::validate::{Context, Rule};
use crate::shipping::{Address, Article, Country, Details, Request};

/// The origin and destination, if the consignment has no PACKAGE and either country is outside the EU.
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
        let message = format!("{country} is outside the EU, so TNT may require a PACKAGE; add one");
        cx.report(rule, message).limit(1).actual(0);
    }
}

pub fn customs_declaration(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    let parts = [
        (has_articles(details), "ARTICLE", "PACKAGE"),
        (details.goods_value.is_some(), "GOODSVALUE", "GOODSVALUE"),
        (has_currency(details), "CURRENCY", "CURRENCY"),
    ];
    let Some(&(.., place)) = parts.iter().find(|(is_there, ..)| !is_there).filter(|_| is_goods(details)) else {
        return;
    };
    if let Some(Border { from, to }) = customs_border(details, cx) {
        let missing: Vec<&str> = parts.iter().filter(|(is_there, ..)| !is_there).map(|&(_, name, _)| name).collect();
        let message = format!(
            "goods from {from} to {to} go through customs, which will stop them without a full invoice; add {}",
            missing.join(", ")
        );
        cx.report_at(rule, cx.trail.path().join(place), message);
    }
}

pub(super) fn customs_border(details: &Details, cx: &Context<'_>) -> Option<Border> {
    details.customs_border(&cx.root::<Request>()?.batch.sender)
}

pub fn northern_ireland_details(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    let is_described = given(&details.description).is_some() || has_articles(details);
    let enters = |request: &Request| {
        enters_northern_ireland(request.batch.sender.origin().place(), details.destination().place())
    };
    if is_goods(details) && !(is_described && details.goods_value.is_some()) && cx.root::<Request>().is_some_and(enters)
    {
        let message = "carriers need the description and value of goods from Great Britain to Northern Ireland; give DESCRIPTION, GOODSVALUE and CURRENCY";
        cx.report(rule, message.to_owned());
    }
}

pub fn state_advised(details: &Details, cx: &mut Context<'_>, rule: &Rule, countries: &str) {
    let Address { country, province, .. } = details.destination();
    if is_goods(details) && given(province).is_none() && countries.split(' ').any(|code| *country == code) {
        let party = if details.delivery.is_some() { "DELIVERY/PROVINCE" } else { "RECEIVER/PROVINCE" };
        let message = format!("customs in {country} asks for the state or province; give it in PROVINCE");
        cx.report_at(rule, cx.trail.path().join(party), message);
    }
}

pub fn articles_on_documents(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    if !is_goods(details) && has_articles(details) {
        let message = "CONTYPE says documents, but the packages list articles, which would not be declared to customs; set CONTYPE to N, or remove each ARTICLE";
        cx.report(rule, message.to_owned());
    }
}

pub(super) fn has_articles(details: &Details) -> bool {
    numbered_articles(details).next().is_some()
}

/// Each article, after the positions of its package line and of itself, counted from 1.
pub(super) fn numbered_articles(details: &Details) -> impl Iterator<Item = (usize, usize, &Article)> {
    let lines = details.packages.iter().zip(1..);
    lines.flat_map(|(package, line)| {
        package.articles.iter().zip(1..).map(move |(article, position)| (line, position, article))
    })
}

pub(super) fn article_path(cx: &Context<'_>, line: usize, position: usize) -> Path {
    cx.trail.path().child(Step::element("PACKAGE", Some(line))).child(Step::element("ARTICLE", Some(position)))
}

/// Goods that are declared as documents pass no customs, until someone lifts the box.
pub fn heavy_documents(details: &Details, cx: &mut Context<'_>, rule: &Rule, limit: Decimal) {
    let crosses_border = |request: &Request| {
        crate::common::customs_border(request.batch.sender.origin().place(), details.destination().place()).is_some()
    };
    if details.total_weight > limit && cx.root::<Request>().is_some_and(crosses_border) {
        let message = format!(
            "{} kg of documents cross a customs border undeclared; if they are goods, set CONTYPE to N and list the articles",
            details.total_weight
        );
        cx.report(rule, message).limit(limit).actual(details.total_weight);
    }
}
