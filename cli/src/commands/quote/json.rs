//! Prices as JSON.

use serde::Serialize;
use tnt_bindings::prelude::*;
use tnt_bindings::pricing::{BrokenRule, Charge, Quote};

use super::Priced;

#[derive(Default, Serialize)]
pub(super) struct PricesJson<'a> {
    quotes: Vec<QuoteJson<'a>>,
    broken_rules: Vec<RuleJson<'a>>,
}

#[derive(Serialize)]
struct QuoteJson<'a> {
    reference: &'a str,
    service: &'a Service,
    description: Option<&'a str>,
    options: &'a [ServiceOption],
    total: Decimal,
    total_without_vat: Option<Decimal>,
    vat: Option<Decimal>,
    currency: &'a Currency,
    charges: Vec<ChargeJson<'a>>,
    arrival: Option<DateTime>,
    book_by: Option<DateTime>,
    list_price: bool,
    ordered: bool,
}

#[derive(Serialize)]
struct ChargeJson<'a> {
    category: Option<&'a str>,
    code: Option<&'a str>,
    description: Option<&'a str>,
    amount: Option<Decimal>,
}

#[derive(Serialize)]
struct RuleJson<'a> {
    reference: &'a str,
    code: Option<&'a str>,
    error: bool,
    message: Option<&'a str>,
}

impl<'a> PricesJson<'a> {
    pub(super) fn add(&mut self, priced @ Priced { reference, answer, .. }: &'a Priced) {
        let rule = |rule: &'a BrokenRule| RuleJson {
            reference,
            code: rule.code_text.as_deref(),
            error: rule.is_error(),
            message: rule.description.as_deref(),
        };
        self.quotes.extend(answer.quotes.iter().map(|quote| of_quote(priced, quote)));
        self.broken_rules.extend(answer.errors.iter().chain(&answer.warnings).map(rule));
    }
}

fn of_quote<'a>(priced: &'a Priced, quote: &'a Quote) -> QuoteJson<'a> {
    let charge = |charge: &'a Charge| ChargeJson {
        category: charge.category.as_deref(),
        code: charge.code.as_deref(),
        description: charge.description.as_deref(),
        amount: charge.amount,
    };
    QuoteJson {
        reference: &priced.reference,
        service: &quote.service,
        description: quote.description.as_deref(),
        options: &quote.options,
        total: quote.total,
        total_without_vat: quote.total_without_vat,
        vat: quote.vat,
        currency: &quote.currency,
        charges: quote.charges.iter().map(charge).collect(),
        arrival: quote.arrival,
        book_by: quote.cut_off.as_ref().and_then(|times| times.book_by),
        list_price: quote.is_list_price,
        ordered: priced.ordered.as_ref() == Some(quote),
    }
}
