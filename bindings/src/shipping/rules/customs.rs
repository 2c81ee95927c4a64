//! What a consignment needs to cross a border.

use rust_decimal::Decimal;

use super::consignment::{has_currency, is_goods};
use crate::common::rules::given;
use crate::runtime::exact;
use crate::runtime::finding::quote;
use crate::runtime::path::{Path, Step};
use crate::runtime::validate::{Context, Rule};
use crate::shipping::{Article, Country, Currency, Details, Request};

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
    if let Some((from, to)) = customs_border(details, cx) {
        let missing: Vec<&str> = parts.iter().filter(|(is_there, ..)| !is_there).map(|&(_, name, _)| name).collect();
        let message = format!(
            "goods from {from} to {to} go through customs, which will stop them without a full invoice; add {}",
            missing.join(", ")
        );
        cx.report_at(rule, cx.trail.path().join(place), message);
    }
}

/// The two customs areas, if they differ.
fn customs_border(details: &Details, cx: &Context<'_>) -> Option<(&'static str, &'static str)> {
    let origin = cx.root::<Request>()?.batch.sender.origin();
    let [from, to] =
        [origin, details.destination()].map(|address| address.country.customs_area(address.postcode.as_deref()));
    from.zip(to).filter(|(from, to)| from != to)
}

pub fn tariff_code_length(details: &Details, cx: &mut Context<'_>, rule: &Rule, limit: usize) {
    for (line, position, article) in numbered_articles(details) {
        let Some(code) = given(&article.tariff_code) else { continue };
        let digits = code.bytes().filter(u8::is_ascii_digit).count();
        if digits >= limit || customs_border(details, cx).is_none() {
            continue;
        }
        let message = format!(
            "HTS {} has {digits} digits, and customs needs at least {limit}; give the whole code, with any leading zero",
            quote(code)
        );
        cx.report_at(rule, article_path(cx, line, position).join("HTS"), message).limit(limit).actual(code);
    }
}

pub fn articles_cover_goods_value(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    let Some((stated, sum)) = details.goods_value.zip(articles_value(details)) else {
        return;
    };
    // With no article at all, the invoice has one line for the whole value.
    if sum < stated && has_articles(details) {
        let message = format!(
            "GOODSVALUE is {stated}, but the articles are worth only {sum}, so the invoice declares the rest on a line that customs will query; add the missing ARTICLE, or give each INVOICEVALUE for its whole line"
        );
        cx.report(rule, message).limit(sum).actual(stated);
    }
}

pub fn articles_within_goods_value(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    let Some(stated) = details.goods_value else { return };
    // A discount may have been taken off the goods' value.
    let discount = details.discount.unwrap_or(Decimal::ZERO).abs();
    let Some(sum) = articles_value(details) else { return };
    if exact::add(sum, -discount).is_some_and(|net| net > stated) {
        let message = format!(
            "GOODSVALUE is {stated}, but the articles are worth {sum}, which customs will query; raise it, or correct each line's INVOICEVALUE"
        );
        cx.report(rule, message).limit(sum).suggest(Some(sum)).actual(stated);
    }
}

pub fn invoice_total_positive(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    let discount = details.discount.map(|discount| -discount);
    let adjustments = [discount, details.freight_charges, details.insurance_charges, details.other_charges];
    if adjustments.iter().all(Option::is_none) {
        return;
    }
    let Some(goods) = articles_value(details).max(details.goods_value).filter(|goods| *goods > Decimal::ZERO) else {
        return;
    };
    let total = exact::sum(adjustments.into_iter().flatten().chain([goods]));
    if let Some(total) = total.filter(|total| *total <= Decimal::ZERO) {
        let message = format!(
            "the goods are worth {goods}, but the invoice total is {total}, which customs will query; correct DISCOUNT or the charges"
        );
        cx.report(rule, message).actual(total);
    }
}

pub fn amounts_unambiguous(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    let currency = details.currency.as_ref();
    let amounts = [
        ("GOODSVALUE", details.goods_value, currency),
        ("INSURANCEVALUE", details.insurance_value, details.insurance_currency.as_ref().or(currency)),
        ("DISCOUNT", details.discount, currency),
        ("INSURANCECHARGES", details.insurance_charges, currency),
        ("FREIGHTCHARGES", details.freight_charges, currency),
        ("OTHERCHARGES", details.other_charges, currency),
    ];
    for (tag, amount, currency) in amounts {
        if let Some(amount) = amount.filter(|&amount| may_be_thousands(amount, currency)) {
            cx.report_at(rule, cx.trail.path().join(tag), about_thousands(tag, amount)).actual(amount);
        }
    }
    for (line, position, article) in numbered_articles(details) {
        let amount = article.invoice_value;
        if may_be_thousands(amount, currency) {
            let path = article_path(cx, line, position).join("INVOICEVALUE");
            cx.report_at(rule, path, about_thousands("INVOICEVALUE", amount)).actual(amount);
        }
    }
}

/// In much of Europe, 1.840 means 1840.
fn may_be_thousands(amount: Decimal, currency: Option<&Currency>) -> bool {
    let has_shape = amount.scale() == 3 && (Decimal::ONE..Decimal::ONE_THOUSAND).contains(&amount);
    has_shape && currency.and_then(Currency::decimal_places).is_some_and(|places| places < 3)
}

fn about_thousands(tag: &str, amount: Decimal) -> String {
    format!(
        "{tag} is {amount}, where the point starts the decimals; if you mean {}, leave out the point, or else round the amount",
        amount.mantissa()
    )
}

fn has_articles(details: &Details) -> bool {
    numbered_articles(details).next().is_some()
}

/// `None` if the sum cannot be held exactly.
fn articles_value(details: &Details) -> Option<Decimal> {
    exact::sum(numbered_articles(details).map(|(.., article)| article.invoice_value))
}

/// Each article, after the positions of its package line and of itself, counted from 1.
fn numbered_articles(details: &Details) -> impl Iterator<Item = (usize, usize, &Article)> {
    let lines = details.packages.iter().zip(1..);
    lines.flat_map(|(package, line)| {
        package.articles.iter().zip(1..).map(move |(article, position)| (line, position, article))
    })
}

fn article_path(cx: &Context<'_>, line: usize, position: usize) -> Path {
    cx.trail.path().child(Step::element("PACKAGE", Some(line))).child(Step::element("ARTICLE", Some(position)))
}
