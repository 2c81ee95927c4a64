//! The prices for a Shipping file.

use std::collections::HashMap;

use tnt_bindings::prelude::*;
use tnt_bindings::pricing::{self, Answer, Conversion, PriceCheck, Scope};
use tnt_transport::Credentials;

use super::{Priced, Prices, ask};
use crate::args::queries::QuoteArgs;
use crate::exit::{Exit, Failure, Result};
use crate::input::{accepted, policy, system_time};
use crate::login;
use crate::output::terminal;
use crate::target::Target;

/// The price checks for one consignment.
struct Checks {
    all_services: PriceCheck,
    /// `None` if the file names no service, or if that service cannot be priced.
    ordered: Option<PriceCheck>,
    /// Whether `ordered` leaves out something that the file orders.
    is_partial: bool,
}

/// `findings` are the request's findings that affect the price.
pub fn price(args: &QuoteArgs, target: &Target, request: &Request, findings: &[Finding]) -> Result<Prices> {
    let credentials = login::credentials(target, Some(&request.login))?;
    let policy = policy(&args.validation, args.validation.now.unwrap_or_else(system_time));
    if request.batch.consignments.is_empty() {
        return Err(Failure::new(Exit::Rejected, "the request contains no consignment to price"));
    }
    let (mut prices, mut checks) = (Prices::default(), Vec::new());
    for (consignment, position) in request.batch.consignments.iter().zip(1..) {
        let stops_it = |finding: &Finding| {
            let is_its =
                finding.path.steps().iter().any(|step| step.name() == "CONSIGNMENT" && step.index() == Some(position));
            is_its && (finding.is_error() || args.validation.strict)
        };
        if findings.iter().any(stops_it) {
            let message = format!("{} is not priced, because of the findings about it", consignment.reference);
            prices.failures.push(Failure::new(Exit::Rejected, message));
            continue;
        }
        match checks_for(args, &request.batch.sender, consignment, &policy, &mut prices.failures) {
            Ok(own) => checks.push(own),
            Err(failure) => prices.failures.push(failure),
        }
    }
    let for_all = ask_for(checks.iter().map(|own| &own.all_services), target, &credentials, &policy)?;
    // Options can only be priced with their service, and TNT lists a limited number of services.
    let is_unpriced = |check: &&PriceCheck| {
        let answer = &for_all[&check.rate_id];
        answer.is_success()
            && (check.product.iter().any(|product| product.options.is_some()) || answer.quote_for(check).is_none())
    };
    let unpriced = checks.iter().filter_map(|own| own.ordered.as_ref()).filter(is_unpriced);
    let for_own = ask_for(unpriced, target, &credentials, &policy).map_err(|failure| prices.failures.push(failure));
    let for_own = for_own.unwrap_or_default();
    for own in &checks {
        let reference = &own.all_services.rate_id;
        prices.consignments.push(merged(
            own,
            for_all[reference].clone(),
            for_own.get(reference).cloned().unwrap_or_default(),
        ));
    }
    Ok(prices)
}

fn checks_for(
    args: &QuoteArgs,
    sender: &Sender,
    consignment: &Consignment,
    policy: &Policy,
    failures: &mut Vec<Failure>,
) -> Result<Checks> {
    let mut conversion = args.currency.iter().fold(Conversion::default().policy(policy.clone()), Conversion::currency);
    if args.pallet {
        conversion = conversion.pallets();
    }
    let check = |scope: Scope, what: &str| {
        let checked = conversion.check(sender, consignment, scope).and_then(|(check, warnings)| {
            Ok((pricing::Request::new([check]).validate(policy)?.into_inner().checks.remove(0), warnings))
        });
        accepted(checked, &format!("{} cannot be priced{what}", consignment.reference))
    };
    let (all_services, mut warnings) = check(Scope::AllServices, "")?;
    let has_service = consignment.details().is_some_and(|details| !details.service.as_str().trim().is_empty());
    let ordered = has_service.then(|| check(Scope::OrderedService, " with its options"));
    let (ordered, more) = ordered.and_then(|ordered| ordered.map_err(|failure| failures.push(failure)).ok()).unzip();
    let mut more = more.unwrap_or_default();
    more.retain(|warning| !warnings.contains(warning));
    let is_partial = !more.is_empty();
    warnings.append(&mut more);
    for warning in &warnings {
        terminal::warning(format_args!("{}: {}", consignment.reference, warning.message));
    }
    if args.validation.strict && !warnings.is_empty() {
        return Err(Failure::new(
            Exit::Rejected,
            format_args!("{} is not priced, because of --strict", consignment.reference),
        ));
    }
    Ok(Checks { all_services, ordered, is_partial })
}

/// The answers, by rate ID.
fn ask_for<'a>(
    checks: impl Iterator<Item = &'a PriceCheck>,
    target: &Target,
    credentials: &Credentials,
    policy: &Policy,
) -> Result<HashMap<String, Answer>> {
    let checks: Vec<PriceCheck> = checks.cloned().collect();
    if checks.is_empty() {
        return Ok(HashMap::new());
    }
    let request = accepted(pricing::Request::new(checks).validate(policy), "nothing was sent")?;
    let answers = request.answers(&*ask(target, credentials, &request)?);
    Ok(request.checks.iter().map(|check| check.rate_id.clone()).zip(answers).collect())
}

/// Merges the prices with and without the consignment's options, and finds the quote that the consignment orders.
fn merged(checks: &Checks, mut answer: Answer, with_options: Answer) -> Priced {
    let reference = checks.all_services.rate_id.clone();
    let ordered = checks.ordered.as_ref().and_then(|check| with_options.quote_for(check).or(answer.quote_for(check)));
    let ordered = ordered.cloned();
    add_new(&mut answer.quotes, with_options.quotes);
    answer.quotes.sort_by(|one, other| (&one.currency, one.total).cmp(&(&other.currency, other.total)));
    add_new(&mut answer.errors, with_options.errors);
    add_new(&mut answer.warnings, with_options.warnings);
    add_new(&mut answer.failures, with_options.failures);
    let service = checks.ordered.as_ref().and_then(|check| check.product.as_ref()?.service.as_ref());
    if let Some(service) = service.filter(|_| ordered.is_none() && answer.is_success()) {
        terminal::warning(format_args!(
            "{reference} orders {service}, for which TNT gave no price with the same options"
        ));
    }
    Priced { reference, answer, ordered, is_partial: checks.is_partial }
}

fn add_new<T: PartialEq>(list: &mut Vec<T>, mut more: Vec<T>) {
    more.retain(|item| !list.contains(item));
    list.append(&mut more);
}
