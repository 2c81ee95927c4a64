//! The amounts and terms of the commercial invoice.

use rust_decimal::Decimal;

use super::customs::{article_path, customs_border, has_articles, numbered_articles};
use crate::runtime::exact;
use crate::runtime::finding::quote;
use crate::runtime::validate::{Context, Rule};
use crate::shipping::{Currency, Details};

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

pub fn discount_share(details: &Details, cx: &mut Context<'_>, rule: &Rule, percent: u32) {
    let Some(discount) = details.discount.filter(|_| customs_border(details, cx).is_some()) else { return };
    let Some(goods) = articles_value(details).max(details.goods_value) else { return };
    let most = (goods / Decimal::ONE_HUNDRED).saturating_mul(percent.into()).normalize();
    if discount > most && goods > Decimal::ZERO {
        let message = format!(
            "DISCOUNT is {discount} on goods worth {goods}, so the invoice would declare far less than their value; give the amount that is taken off, not the price that is left"
        );
        cx.report(rule, message).limit(most).actual(discount);
    }
}

/// The term may be followed by its place, as in `DAP Basel`.
pub fn known_incoterms(text: &str, cx: &mut Context<'_>, rule: &Rule, terms: &str) {
    let term = text.split(|sign: char| !sign.is_alphabetic()).next().unwrap_or_default();
    if !terms.split(' ').any(|known| known.eq_ignore_ascii_case(term)) {
        cx.report(rule, format!("INCOTERMS {} is unknown; start it with one of {terms}", quote(text))).actual(text);
    }
}

/// `None` if the sum cannot be held exactly.
fn articles_value(details: &Details) -> Option<Decimal> {
    exact::sum(numbered_articles(details).map(|(.., article)| article.invoice_value))
}
