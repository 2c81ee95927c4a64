//! `tnt quote`.

use serde_json::{Value, json};
use tnt_bindings::prelude::*;
use tnt_bindings::pricing::{self, Answer, Charge, PriceCheck, Quote, Scope};
use tnt_bindings::services::Api;
use tnt_transport::{Credentials, Reply};

use crate::exit::{Exit, Failure, Result};
use crate::input::{Checked, Input, accepted, policy};
use crate::login;
use crate::output::{advice, summary, terminal};
use crate::query_args::QuoteArgs;
use crate::target::Target;

/// The answers, and what could not be asked.
#[derive(Default)]
struct Prices {
    consignments: Vec<Priced>,
    failures: Vec<Failure>,
}

struct Priced {
    reference: String,
    answer: Answer,
    /// The quote for what a Shipping file orders.
    ordered: Option<Quote>,
}

pub fn run(args: &QuoteArgs) -> Result<Exit> {
    let read_and_price = || {
        let target = Target::open(&args.target, Some(&args.validation))?;
        let input = Input::read(&args.file)?;
        let (prices, findings) = if input.api() == Api::Pricing {
            let checked = input.check_prices(&args.validation);
            (price_request(args, &target, &checked), checked.findings().to_vec())
        } else {
            let checked = input.check(&args.validation, None)?;
            let findings = if checked.request.is_some() { Vec::new() } else { checked.findings().to_vec() };
            (price_shipment(args, &target, &checked), findings)
        };
        let outcome = prices.and_then(|prices| conclude(prices, args, &target, &findings));
        Ok(outcome.unwrap_or_else(|failure| summary::fail(failure, args.json, &findings)))
    };
    Ok(read_and_price().unwrap_or_else(|failure| summary::fail(failure, args.json, &[])))
}

fn price_request(args: &QuoteArgs, target: &Target, checked: &Checked<'_, pricing::Request>) -> Result<Prices> {
    if args.currency.is_some() {
        return Err(Failure::new(Exit::Usage, "a price request names its own currency").help("leave out --currency"));
    }
    let request = checked.accepted()?;
    let reply = ask(target, &login::credentials(target, None)?, request)?;
    let priced = |check: &PriceCheck| Priced {
        reference: check.rate_id.clone(),
        answer: reply.answer(&check.rate_id),
        ordered: None,
    };
    Ok(Prices { consignments: request.checks.iter().map(priced).collect(), failures: Vec::new() })
}

/// Only what Pricing needs must be right, so a file can be priced before it is ready to ship.
fn price_shipment(args: &QuoteArgs, target: &Target, checked: &Checked<'_>) -> Result<Prices> {
    let Some(request) = &checked.request else { return Err(checked.refusal()) };
    let credentials = login::credentials(target, Some(&request.login))?;
    let policy = policy(&args.validation, checked.now);
    let (mut prices, mut all, mut own) = (Prices::default(), Vec::new(), Vec::new());
    if request.batch.consignments.is_empty() {
        return Err(Failure::new(Exit::Rejected, "the request holds no consignment to price"));
    }
    for consignment in &request.batch.consignments {
        let check = |scope: Scope, what: &str| {
            let check = PriceCheck::for_consignment(&request.batch.sender, consignment, scope, args.currency.as_ref());
            let alone = check.and_then(|check| pricing::Request::new([check]).validate(&policy));
            accepted(alone, &format!("{} cannot be priced{what}", consignment.reference))
                .map(|alone| alone.into_inner().checks)
        };
        let Ok(checks) = check(Scope::AllServices, "").map_err(|failure| prices.failures.push(failure)) else {
            continue;
        };
        all.extend(checks);
        // Options can only be priced with their service.
        if consignment.details().is_some_and(|details| !details.options.is_empty()) {
            own.extend(
                check(Scope::OrderedService, " with its options")
                    .map_err(|failure| prices.failures.push(failure))
                    .unwrap_or_default(),
            );
        }
    }
    let ask_for = |checks: &[PriceCheck]| match checks {
        [] => Ok(pricing::Response::default()),
        _ => {
            let request = accepted(pricing::Request::new(checks).validate(&policy), "nothing was sent")?;
            ask(target, &credentials, &request).map(Reply::into_value)
        }
    };
    let (for_all, for_own) = (ask_for(&all)?, ask_for(&own)?);
    for check in &all {
        let details = request.details_of(&check.rate_id);
        prices.consignments.push(merged(
            &check.rate_id,
            details,
            for_all.answer(&check.rate_id),
            for_own.answer(&check.rate_id),
        ));
    }
    Ok(prices)
}

/// Adds the price with the consignment's options to those without, and finds the one that it orders.
fn merged(reference: &str, details: Option<&Details>, mut answer: Answer, with_options: Answer) -> Priced {
    let has_options = details.is_some_and(|details| !details.options.is_empty());
    let mut candidates = if has_options { &with_options.quotes } else { &answer.quotes }.iter();
    let is_ordered = |quote: &&Quote| {
        details.is_some_and(|details| details.service == quote.service) && (has_options || quote.options.is_empty())
    };
    let ordered = candidates.find(is_ordered).cloned();
    let new_quotes: Vec<_> = with_options.quotes.into_iter().filter(|quote| !answer.quotes.contains(quote)).collect();
    answer.quotes.extend(new_quotes);
    answer.quotes.sort_by_key(|quote| quote.total);
    for (own, more) in [(&mut answer.errors, with_options.errors), (&mut answer.warnings, with_options.warnings)] {
        let new: Vec<_> = more.into_iter().filter(|rule| !own.contains(rule)).collect();
        own.extend(new);
    }
    if let Some(details) = details.filter(|_| ordered.is_none() && answer.is_success()) {
        terminal::warning(format_args!("{reference} orders {}, for which TNT gave no price", details.service));
    }
    Priced { reference: reference.to_owned(), answer, ordered }
}

fn ask(
    target: &Target,
    credentials: &Credentials,
    request: &Valid<pricing::Request>,
) -> Result<Reply<pricing::Response>> {
    let outcome = terminal::while_waiting("Asking for prices", || target.client.prices(credentials, request));
    outcome.map_err(|error| advice::for_query(&error))
}

fn conclude(prices: Prices, args: &QuoteArgs, target: &Target, findings: &[Finding]) -> Result<Exit> {
    let Prices { consignments, mut failures } = prices;
    let (mut quotes, mut rules) = (Vec::new(), Vec::new());
    for priced @ Priced { reference, answer, .. } in &consignments {
        for warning in &answer.warnings {
            terminal::warning(format_args!("{reference}: {warning}"));
        }
        if answer.incomplete > 0 {
            terminal::warning(format_args!(
                "{reference}: {} of TNT's prices lack a service, total or currency, and are left out",
                answer.incomplete
            ));
        }
        failures.extend(failure_of(priced));
        quotes.extend(answer.quotes.iter().map(|quote| quote_json(priced, quote)));
        rules.extend(answer.errors.iter().chain(&answer.warnings).map(|rule| {
            json!({ "reference": reference, "code": rule.code_text, "error": rule.is_error(), "message": rule.description })
        }));
        if !args.json && !answer.quotes.is_empty() {
            print(priced)?;
        }
    }
    target.note_if_invented("its prices");
    summary::conclude_query(json!({ "quotes": quotes, "broken_rules": rules }), failures, args.json, findings)
}

fn failure_of(Priced { reference, answer, .. }: &Priced) -> Option<Failure> {
    let causes = if answer.errors.is_empty() { "TNT gave no price".to_owned() } else { advice::list(&answer.errors) };
    let may_pass = answer.errors.iter().any(|rule| rule.code() == Some(pricing::codes::SERVER_FAILED));
    let failure =
        Failure::new(if may_pass { Exit::Retry } else { Exit::Rejected }, format_args!("{reference}: {causes}"));
    (!answer.is_success()).then(|| advice::with_remedies(failure, answer.errors.iter().filter_map(|rule| rule.code())))
}

fn print(Priced { reference, answer, ordered }: &Priced) -> Result<()> {
    let is_list_price = answer.quotes.iter().any(|quote| quote.is_list_price);
    terminal::line(format_args!(
        "{reference}{}",
        if is_list_price { " (list prices, not your account's)" } else { "" }
    ))?;
    let time =
        |time: Option<DateTime>| time.map(|time| time.strftime("%a %d %b %H:%M").to_string()).unwrap_or_default();
    let mut rows =
        vec![["", "Service", "Options", "Total", "VAT", "Book by", "Arrives", ""].map(str::to_owned).to_vec()];
    for quote in &answer.quotes {
        let is_ordered = ordered.as_ref() == Some(quote);
        rows.push(vec![
            if is_ordered { "*" } else { " " }.to_owned(),
            quote.service.to_string(),
            advice::list(&quote.options),
            format!("{} {}", quote.total, quote.currency),
            quote.vat.map(|vat| vat.to_string()).unwrap_or_default(),
            time(quote.cut_off.as_ref().and_then(|times| times.book_by)),
            time(quote.arrival),
            quote.description.clone().unwrap_or_default(),
        ]);
    }
    terminal::table(&rows, &[3, 4])?;
    if ordered.is_some() { terminal::line("* what the file orders") } else { Ok(()) }
}

fn quote_json(priced: &Priced, quote: &Quote) -> Value {
    let charge = |charge: &Charge| json!({ "category": charge.category, "code": charge.code, "description": charge.description, "amount": charge.amount });
    json!({
        "reference": priced.reference,
        "service": quote.service,
        "description": quote.description,
        "options": quote.options,
        "total": quote.total,
        "total_without_vat": quote.total_without_vat,
        "vat": quote.vat,
        "currency": quote.currency,
        "charges": quote.charges.iter().map(charge).collect::<Value>(),
        "arrival": quote.arrival,
        "book_by": quote.cut_off.as_ref().and_then(|times| times.book_by),
        "list_price": quote.is_list_price,
        "ordered": priced.ordered.as_ref() == Some(quote),
    })
}
