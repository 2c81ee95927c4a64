//! `tnt quote`.

mod json;
mod shipment;

use tnt_bindings::prelude::*;
use tnt_bindings::pricing::{self, Answer, PriceCheck, Quote};
use tnt_bindings::services::Api;
use tnt_transport::{Credentials, Reply};

use crate::args::queries::QuoteArgs;
use crate::exit::{Exit, Failure, Result};
use crate::input::{Checked, Input, tally};
use crate::login;
use crate::output::{advice, summary, terminal};
use crate::target::Target;

/// The answers, and failures for the consignments that could not be priced.
#[derive(Default)]
struct Prices {
    consignments: Vec<Priced>,
    failures: Vec<Failure>,
}

struct Priced {
    reference: String,
    answer: Answer,
    /// The quote for the service and options that a Shipping file orders.
    ordered: Option<Quote>,
    /// Whether that quote leaves out something that the file orders.
    is_partial: bool,
}

pub fn run(args: &QuoteArgs) -> Result<Exit> {
    let read_and_price = || {
        let target = Target::open(&args.target, Some(&args.validation))?;
        let input = Input::read_text(&args.file, &args.validation.text)?;
        let (prices, findings) = if input.api() == Api::Pricing {
            let checked = input.check_prices(&args.validation);
            (price_request(args, &target, &checked), checked.findings().to_vec())
        } else {
            let (request, findings) = input.read_for_pricing(&args.validation, &args.choice)?;
            let refusal = || {
                Failure::new(
                    Exit::Rejected,
                    format_args!("{} has {}, so nothing was sent", input.name, tally(&findings)),
                )
            };
            let prices =
                request.ok_or_else(refusal).and_then(|request| shipment::price(args, &target, &request, &findings));
            (prices, findings)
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
    if args.pallet || args.choice.is_given() {
        let failure = Failure::new(Exit::Usage, "a price request names its own service, options and pallets");
        return Err(failure.help("leave out --service, --option and --pallet"));
    }
    let request = checked.accepted()?;
    let reply = ask(target, &login::credentials(target, None)?, request)?;
    let priced = |(check, answer): (&PriceCheck, pricing::Answer)| Priced {
        reference: check.rate_id.clone(),
        answer,
        ordered: None,
        is_partial: false,
    };
    Ok(Prices {
        consignments: request.checks.iter().zip(request.answers(&reply)).map(priced).collect(),
        failures: Vec::new(),
    })
}

fn ask(
    target: &Target,
    credentials: &Credentials,
    request: &Valid<pricing::Request>,
) -> Result<Reply<pricing::Response>> {
    terminal::progress("Asking for prices");
    let outcome = target.client.prices(credentials, request);
    outcome.map_err(|error| advice::for_query(&error))
}

fn conclude(prices: Prices, args: &QuoteArgs, target: &Target, findings: &[Finding]) -> Result<Exit> {
    let Prices { consignments, mut failures } = prices;
    let mut line = json::PricesJson::default();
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
        line.add(priced);
        if !args.json && !answer.quotes.is_empty() {
            print(priced)?;
        }
    }
    target.note_if_invented("its prices");
    summary::conclude_query(&line, failures, args.json, findings)
}

fn failure_of(Priced { reference, answer, .. }: &Priced) -> Option<Failure> {
    let mut causes: Vec<String> = answer.errors.iter().map(ToString::to_string).collect();
    causes.extend(answer.failures.iter().map(|reason| format!("TNT failed: {reason}")));
    let causes = if causes.is_empty() { "TNT gave no price".to_owned() } else { advice::list(causes) };
    let is_temporary = !answer.failures.is_empty()
        || answer.errors.iter().any(|rule| rule.code() == Some(pricing::codes::SERVER_FAILED));
    let failure =
        Failure::new(if is_temporary { Exit::Retry } else { Exit::Rejected }, format_args!("{reference}: {causes}"));
    (!answer.is_success() || is_temporary)
        .then(|| advice::with_remedies(failure, answer.errors.iter().filter_map(|rule| rule.code())))
}

fn print(Priced { reference, answer, ordered, is_partial }: &Priced) -> Result<()> {
    let is_list_price = answer.quotes.iter().any(|quote| quote.is_list_price);
    terminal::line(format_args!(
        "{reference}{}",
        if is_list_price { " (list prices, not your account's)" } else { "" }
    ))?;
    let time =
        |time: Option<DateTime>| time.map(|time| time.strftime("%a %d %b %H:%M").to_string()).unwrap_or_default();
    let mut rows = vec![
        ["", "Service", "Options", "Total", "Without VAT", "VAT", "Book by", "Arrives", ""].map(str::to_owned).to_vec(),
    ];
    for quote in &answer.quotes {
        let is_ordered = ordered.as_ref() == Some(quote);
        rows.push(vec![
            if is_ordered { "*" } else { " " }.to_owned(),
            quote.service.to_string(),
            advice::list(&quote.options),
            format!("{} {}", quote.total, quote.currency),
            quote.total_without_vat.map(|total| total.to_string()).unwrap_or_default(),
            quote.vat.map(|vat| vat.to_string()).unwrap_or_default(),
            time(quote.cut_off.as_ref().and_then(|times| times.book_by)),
            time(quote.arrival),
            quote.description.clone().unwrap_or_default(),
        ]);
    }
    terminal::table(&rows, &[3, 4, 5])?;
    let exception = if *is_partial { ", without its insurance" } else { "" };
    if ordered.is_some() { terminal::line(format_args!("* what the file orders{exception}")) } else { Ok(()) }
}
