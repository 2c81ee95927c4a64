//! `tnt track`.

use std::collections::HashMap;

use serde_json::{Value, json};
use tnt_bindings::Policy;
use tnt_bindings::jiff::civil::{Date, Time};
use tnt_bindings::tracking::{Consignment, Event, Filter, Search, Summary};

use crate::exit::{Exit, Result};
use crate::input::accepted;
use crate::login;
use crate::output::{advice, summary, terminal};
use crate::query_args::TrackArgs;
use crate::target::Target;

pub fn run(args: &TrackArgs) -> Result<Exit> {
    Ok(track(args).unwrap_or_else(|failure| summary::fail(failure, args.json, &[])))
}

fn track(args: &TrackArgs) -> Result<Exit> {
    let target = Target::open_at(&args.target, args.now, None)?;
    let requests = accepted(search(args).validate(&Policy::without_clock()), "the search was not sent")?;
    let warnings = requests.first().map(|request| request.warnings().to_vec()).unwrap_or_default();
    warnings.iter().for_each(|warning| terminal::warning(&warning.message));
    if args.domestic && args.origin.is_none() {
        terminal::warning("without --origin, TNT may not know which country's domestic consignments to search");
    }
    let pages = target.client.track(&login::credentials(&target, None)?, requests);
    let mut consignments =
        terminal::while_waiting("Tracking", || pages.consignments()).map_err(|error| advice::for_query(&error))?;
    let (found, filter) = (consignments.len(), filter(args));
    consignments.retain(|consignment| !consignment.is_found() || filter.matches(consignment));
    if consignments.len() < found {
        terminal::note(format_args!("left out {} of another origin, reference or date", found - consignments.len()));
    }
    warn_of_shared_numbers(&consignments);
    target.note_if_invented("its journeys");
    if args.json {
        let line = json!({ "consignments": consignments.iter().map(|consignment| to_json(consignment, args)).collect::<Value>() });
        return summary::conclude_query(line, Vec::new(), true, &warnings);
    }
    if consignments.is_empty() {
        terminal::line("No consignment matches.")?;
    }
    consignments.iter().try_for_each(|consignment| print(consignment, args)).map(|()| Exit::Done)
}

fn search(args: &TrackArgs) -> Search {
    let mut search = match (&args.account, &args.origin, args.from) {
        (Some(account), Some(country), Some(from)) => Search::account(account, country, from, args.to.unwrap_or(from)),
        _ if args.numbers.is_empty() => Search::references(&args.reference),
        _ => Search::numbers(&args.numbers),
    };
    search = args.origin.iter().fold(search, Search::origin);
    search = args.locale.iter().fold(search, Search::locale);
    if args.domestic {
        search = search.domestic();
    }
    if args.proof_of_delivery { search.proof_of_delivery() } else { search }
}

/// What the search itself does not narrow by.
fn filter(args: &TrackArgs) -> Filter {
    let mut filter = Filter::default();
    if !args.numbers.is_empty() || args.account.is_some() {
        filter = args.reference.iter().fold(filter, Filter::reference);
    }
    if args.account.is_none() {
        filter = args.origin.iter().fold(filter, Filter::origin);
        filter =
            args.from.into_iter().fold(filter, |filter, from| filter.collected(from..=args.to.unwrap_or(Date::MAX)));
    }
    filter
}

fn warn_of_shared_numbers(consignments: &[Consignment]) {
    let mut counts = HashMap::new();
    for number in consignments.iter().filter_map(|consignment| consignment.number.as_ref()) {
        let count = counts.entry(number).or_insert(0);
        *count += 1;
        if *count == 2 {
            terminal::warning(format_args!(
                "{number} names several consignments; tell yours with --origin, --reference or --from"
            ));
        }
    }
}

fn print(consignment: &Consignment, args: &TrackArgs) -> Result<()> {
    let state = match &consignment.summary {
        Some(code) if *code == Summary::DELIVERED => "delivered".to_owned(),
        Some(code) if *code == Summary::IN_TRANSIT => "on its way".to_owned(),
        Some(code) if *code == Summary::EXCEPTION => "held up".to_owned(),
        Some(code) if *code == Summary::NOT_FOUND => "not found".to_owned(),
        code => format!("in state {}", code.as_ref().map_or("unknown", Summary::as_str)),
    };
    let destination =
        consignment.destination.as_ref().and_then(|country| country.code.as_ref()).map(ToString::to_string);
    let destination = advice::list(consignment.delivery_town.iter().chain(&destination));
    let facts = [
        Some(state),
        consignment.reference.as_ref().map(|reference| format!("reference {reference}")),
        consignment.origin_country().map(|country| format!("from {country}")),
        (!destination.is_empty()).then(|| format!("to {destination}")),
        consignment.collected_on().map(|day| format!("collection {day}")),
        consignment.due_on().filter(|_| !consignment.is_delivered()).map(|day| format!("due {day}")),
        consignment.signatory.as_ref().map(|name| format!("signed by {name}")),
    ];
    let number = consignment.number.as_ref().map_or("(no number)", |number| number.as_str());
    terminal::line(format_args!("{number}: {}", facts.into_iter().flatten().collect::<Vec<_>>().join("; ")))?;
    let row = |event: &Event| {
        let cells = [
            None,
            event.date().map(|day| day.to_string()),
            event.time().map(minute),
            event.depot_name.clone().or(event.depot.clone()),
            event.description.clone().or(event.status.as_ref().map(ToString::to_string)),
        ];
        cells.map(Option::unwrap_or_default).to_vec()
    };
    // TNT lists the newest first, and a timeline reads downwards.
    terminal::table(&consignment.events.iter().rev().map(row).collect::<Vec<_>>(), &[])?;
    proof(consignment, args).map_or(Ok(()), |link| terminal::line(format_args!("  Proof of delivery: {link}")))
}

fn to_json(consignment: &Consignment, args: &TrackArgs) -> Value {
    let event_json = |event: &Event| {
        json!({
            "date": event.date(),
            "time": event.time().map(minute),
            "code": event.status,
            "description": event.description,
            "depot": event.depot,
            "depot_name": event.depot_name,
        })
    };
    let mut json = json!({
        "number": consignment.number,
        "summary": consignment.summary,
        "reference": consignment.reference,
        "origin": consignment.origin_country(),
        "destination": consignment.destination.as_ref().and_then(|country| country.code.as_ref()),
        "town": consignment.delivery_town,
        "collected": consignment.collected_on(),
        "due": consignment.due_on(),
        "delivered": consignment.delivered_on(),
        "signatory": consignment.signatory,
        "events": consignment.events.iter().map(event_json).collect::<Value>(),
    });
    if args.proof_of_delivery {
        json["proof_of_delivery"] = json!(proof(consignment, args));
    }
    json
}

fn proof(consignment: &Consignment, args: &TrackArgs) -> Option<String> {
    consignment.proof_of_delivery_link().filter(|_| args.proof_of_delivery).map(|link| link.expose().to_owned())
}

fn minute(time: Time) -> String {
    time.strftime("%H:%M").to_string()
}
