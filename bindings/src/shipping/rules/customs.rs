//! What a consignment needs to cross a border.

use rust_decimal::Decimal;

use super::consignment::{has_currency, is_goods};
use crate::runtime::exact;
use crate::runtime::validate::{Context, Rule};
use crate::shipping::{Country, Details, Request};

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

pub fn customs_declaration(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    let has_articles = details.packages.iter().any(|package| !package.articles.is_empty());
    let parts = [
        (has_articles, "ARTICLE", "PACKAGE"),
        (details.goods_value.is_some(), "GOODSVALUE", "GOODSVALUE"),
        (has_currency(details), "CURRENCY", "CURRENCY"),
    ];
    let Some(&(.., place)) = parts.iter().find(|(is_there, ..)| !is_there).filter(|_| is_goods(details)) else {
        return;
    };
    let Some(origin) = cx.root::<Request>().map(|request| request.batch.sender.origin()) else { return };
    let [from, to] =
        [origin, details.destination()].map(|address| address.country.customs_area(address.postcode.as_deref()));
    if let Some((from, to)) = from.zip(to).filter(|(from, to)| from != to) {
        let missing: Vec<&str> = parts.iter().filter(|(is_there, ..)| !is_there).map(|&(_, name, _)| name).collect();
        let message = format!(
            "goods from {from} to {to} pass customs, which will hold them without a full invoice; add {}",
            missing.join(", ")
        );
        cx.report_at(rule, cx.trail.path().join(place), message);
    }
}

pub fn articles_within_goods_value(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    let Some(stated) = details.goods_value else { return };
    let articles = details.packages.iter().flat_map(|package| &package.articles);
    // A discount may have been taken off the goods' value.
    let discount = details.discount.unwrap_or(Decimal::ZERO).abs();
    let Some(sum) = exact::sum(articles.map(|article| article.invoice_value)) else { return };
    if exact::add(sum, -discount).is_some_and(|net| net > stated) {
        let message = format!(
            "GOODSVALUE is {stated}, but the articles are worth {sum}, which customs will query; raise it, or correct each line's INVOICEVALUE"
        );
        cx.report(rule, message).limit(sum).suggest(Some(sum)).actual(stated);
    }
}
