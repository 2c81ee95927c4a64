//! `tnt track`.

mod json;
mod shipped;
mod show;
mod sources;

use std::collections::HashMap;
use std::sync::Arc;

use tnt_bindings::jiff::civil::Date;
use tnt_bindings::prelude::{ConsignmentNumber, Country};
use tnt_bindings::tracking::{Access, Consignment, Filter, Key, Search};
use tnt_bindings::{Finding, Policy};
use tnt_transport::journal::{Entry, Query};
use tnt_transport::poll::{Answer, Poll};

use crate::args::queries::TrackArgs;
use crate::exit::{Exit, Failure, Result};
use crate::input::accepted;
use crate::journals::Journal;
use crate::login;
use crate::output::{advice, summary, terminal};
use crate::target::Target;
use sources::{Known, Route, Source};

/// A search, and the filter for its answers.
struct SearchPart {
    search: Search,
    filter: Filter,
    /// The position of each of its keys in the user's input.
    positions: Vec<usize>,
}

/// What is known of the user's own parcels, by the text that names them.
#[derive(Default)]
struct Own {
    references: HashMap<String, String>,
    entries: HashMap<String, Entry>,
}

pub fn run(args: &TrackArgs) -> Result<Exit> {
    Ok(track(args).unwrap_or_else(|failure| summary::fail(failure, args.json, &[])))
}

fn track(args: &TrackArgs) -> Result<Exit> {
    check_filters(args)?;
    let sources = sources::read(&args.numbers, &args.text)?;
    let target = Target::open_at(&args.target, args.now, None)?;
    let needs_journal = !target.is_in_process() && (args.shipped || !sources.is_empty());
    let journal = if needs_journal { Journal::existing(&args.journal, &target.client, None)? } else { None };
    if args.shipped {
        return shipped::run(args, &target, journal.as_ref());
    }
    let entries = journal.map_or(Ok(Vec::new()), |journal| entries_of(&sources, &journal, &target))?;
    let (parts, known) = parts(args, sources, &entries)?;
    let warnings = validate(&parts)?;
    let credentials = login::credentials(&target, None)?;
    let (mut poll, mut answers) = (Poll::default(), Vec::new());
    for SearchPart { search, filter, positions } in &parts {
        terminal::progress("Tracking");
        let outcome = target.client.poll(&credentials, search, filter);
        let mut own = accepted(outcome, "the search was not sent")?;
        drop_other_senders(&mut own, &known);
        answers.extend(positions.iter().zip(own.answers));
        poll.others.append(&mut own.others);
        poll.failures.append(&mut own.failures);
        poll.left_out += own.left_out;
        poll.is_cut_short |= own.is_cut_short;
    }
    answers.sort_by_key(|&(position, _)| position);
    poll.answers = answers.into_iter().map(|(_, answer)| answer).collect();
    show::warnings(&poll, args);
    target.note_if_invented("its journeys");
    let line = if args.json { Some(json::of_poll(&poll, args)) } else { show::text(&poll, args).map(|()| None)? };
    summary::conclude_query(&line, failures(&poll), args.json, &warnings)
}

/// Refuses a filter that can match nothing, because the result would look like "not found".
fn check_filters(args: &TrackArgs) -> Result<()> {
    if args.from.zip(args.to).is_some_and(|(from, to)| to < from) {
        return Err(Failure::new(Exit::Rejected, "--to is before --from; swap them"));
    }
    if let Some(country) = args.origin.iter().chain(&args.account_country).find(|country| !country.is_known()) {
        let failure = Failure::new(Exit::Rejected, format_args!("{country} is not a country code"));
        return Err(failure.help("give its two ISO letters, such as GB or NL"));
    }
    Ok(())
}

fn entries_of(sources: &[Source], journal: &Journal, target: &Target) -> Result<Vec<Entry>> {
    let number =
        |source: &Source| if let Source::Number(number, _) = source { Some(number.as_str().into()) } else { None };
    let numbers: Vec<ConsignmentNumber> = sources.iter().filter_map(number).collect();
    let mut entries = journal.wait(journal.as_async().search(Query::default().numbers(&numbers)))?;
    entries.retain(|entry| target.has_sent(entry) && entry.origin.is_known());
    Ok(entries)
}

/// Drops other senders' consignments. Without the journal, those are the ones outside the login's accounts whose reference
/// differs from the stored one.
fn drop_other_senders(poll: &mut Poll, known: &Own) {
    for (key, answer) in &mut poll.answers {
        let Answer::Found(found) = &mut *answer else { continue };
        let filter = known.references.get(key.given()).into_iter().fold(Filter::default(), Filter::reference);
        let is_own = |own: &Consignment| match known.entries.get(key.given()) {
            Some(entry) => entry.is_tracked_as(own),
            None => own.access == Some(Access::FULL) || filter.matches(own),
        };
        poll.left_out += found.extract_if(.., |own| !is_own(own)).count();
        if found.is_empty() {
            *answer = Answer::NotFound;
        }
    }
}

fn parts(args: &TrackArgs, sources: Vec<Source>, entries: &[Entry]) -> Result<(Vec<SearchPart>, Own)> {
    let route = Route { origin: args.origin.clone(), is_domestic: args.domestic };
    if args.domestic && args.origin.is_none() {
        terminal::warning("without --origin, TNT may not know which country's domestic consignments to search");
    }
    if args.numbers.is_empty() {
        return Ok((vec![without_numbers(args, &route)?], Own::default()));
    }
    let (mut parts, mut by_route) = (Vec::new(), Vec::<(Route, Vec<String>)>::new());
    let (mut positions, mut known, mut count) = (HashMap::new(), Own::default(), 0);
    let digits = |number: &ConsignmentNumber| number.digits().unwrap_or(number.as_str()).to_owned();
    let entries: HashMap<String, &Entry> =
        entries.iter().filter_map(|own| Some((digits(own.number.as_ref()?), own))).collect();
    for source in sources {
        match source {
            Source::Request(_) if args.account.is_some() || args.domestic || args.locale.is_some() => {
                let failure = Failure::new(Exit::Usage, "a request file is sent as it is");
                return Err(failure.help("leave out --account, --domestic and --locale, and put them in the file"));
            }
            Source::Request(request) => {
                let search = Search::from_request(*request);
                let first = count;
                count += search.keys().len();
                let (filter, positions) = (filter(args, &route), (first..count).collect());
                parts.push(SearchPart { search, filter, positions });
            }
            Source::Number(number, own) => {
                // With --origin, the user may mean another parcel that has the number.
                let entry =
                    entries.get(&digits(&number.as_str().into())).filter(|_| own.is_some() || args.origin.is_none());
                known.entries.extend(entry.map(|&entry| (number.clone(), entry.clone())));
                let of_entry = |entry: &&Entry| Known {
                    route: Route { origin: Some(entry.origin.clone()), is_domestic: entry.is_domestic() },
                    reference: None,
                };
                let needs_route = |entry: &&&Entry| own.is_some() || entry.is_domestic() || args.proof_of_delivery;
                let own = entry.filter(needs_route).map(of_entry).or(own);
                let Known { route: own, reference } =
                    own.unwrap_or_else(|| Known { route: route.clone(), reference: None });
                known.references.extend(reference.map(|reference| (number.clone(), reference)));
                positions.entry(number.clone()).or_insert(count);
                count += 1;
                match by_route.iter_mut().find(|(known, _)| *known == own) {
                    Some((_, numbers)) => numbers.push(number),
                    None => by_route.push((own, vec![number])),
                }
            }
        }
    }
    for (route, numbers) in by_route {
        let search = narrowed(Search::numbers(numbers), args, &route)?;
        let positions = search.keys().iter().map(|key| positions[key.given()]).collect();
        parts.push(SearchPart { search, filter: filter(args, &route), positions });
    }
    Ok((parts, known))
}

fn without_numbers(args: &TrackArgs, route: &Route) -> Result<SearchPart> {
    let (search, filter) = match (account(args), args.from) {
        (Some((account, country)), Some(from)) => {
            let by_reference = args.reference.iter().fold(Filter::default(), Filter::reference);
            (Search::account(account, country, from, args.to.unwrap_or(from)), by_reference)
        }
        _ if args.reference.is_empty() => {
            let failure = Failure::new(Exit::Usage, "an account alone does not say what to track");
            return Err(failure.help("add --from, or numbers, or --reference"));
        }
        _ => (Search::references(&args.reference), filter(args, route)),
    };
    let positions = (0..search.keys().len()).collect();
    Ok(SearchPart { search: narrowed(search, args, route)?, filter, positions })
}

fn account(args: &TrackArgs) -> Option<(&String, &Country)> {
    args.account.as_ref().zip(args.account_country.as_ref().or(args.origin.as_ref()))
}

fn narrowed(mut search: Search, args: &TrackArgs, route: &Route) -> Result<Search> {
    search = route.origin.iter().fold(search, Search::origin);
    search = args.locale.iter().fold(search, Search::locale);
    if let Some((account, country)) = account(args) {
        search = search.of_account(account, country);
    }
    if route.is_domestic {
        search = search.domestic();
    }
    if args.proof_of_delivery && route.origin.is_none() {
        let failure = Failure::new(Exit::Usage, "a proof of delivery needs the country of collection");
        return Err(failure.help("give it with --origin"));
    }
    Ok(if args.proof_of_delivery { search.proof_of_delivery() } else { search })
}

/// The criteria that TNT does not filter by.
fn filter(args: &TrackArgs, route: &Route) -> Filter {
    let filter = args.reference.iter().fold(Filter::default(), Filter::reference);
    let filter = route.origin.iter().fold(filter, Filter::origin);
    args.from.into_iter().fold(filter, |filter, from| filter.collected(from..=args.to.unwrap_or(Date::MAX)))
}

/// Validates every search before any is sent. Prints the warnings, and returns them.
fn validate(parts: &[SearchPart]) -> Result<Vec<Finding>> {
    let mut warnings: Vec<Finding> = Vec::new();
    for part in parts {
        for request in accepted(part.search.validate(&Policy::without_clock()), "the search was not sent")? {
            for warning in request.warnings() {
                if warnings.iter().all(|shown| shown.message != warning.message) {
                    terminal::warning(&warnings.push_mut(warning.clone()).message);
                }
            }
        }
    }
    Ok(warnings)
}

/// Returns one failure for each cause, with the keys that got no answer because of it.
fn failures(poll: &Poll) -> Vec<Failure> {
    const MOST_NAMED: usize = 5;
    let mut causes: Vec<(Failure, Vec<&Key>)> = Vec::new();
    let mut unanswered: HashMap<_, Vec<&Key>> = HashMap::new();
    for (key, answer) in &poll.answers {
        if let Answer::Unanswered(cause) = answer {
            unanswered.entry(Arc::as_ptr(cause)).or_default().push(key);
        }
    }
    for error in &poll.failures {
        let (failure, keys) = (advice::for_query(error), unanswered.remove(&Arc::as_ptr(error)).unwrap_or_default());
        match causes.iter_mut().find(|(known, _)| known.message == failure.message) {
            Some((_, known)) => known.extend(keys),
            None => causes.push((failure, keys)),
        }
    }
    let worded = |(mut failure, keys): (Failure, Vec<&Key>)| {
        let what = match keys.len() {
            0 => "the list is incomplete".to_owned(),
            1..=MOST_NAMED => format!("no answer for {}", advice::list(keys.iter().map(|key| key.given()))),
            count => format!("no answer for {count} numbers or references"),
        };
        failure.message = format!("{what}: {}", failure.message);
        failure
    };
    let cut_short = || {
        Failure::new(Exit::Retry, "TNT repeated a page, so the list may be incomplete")
            .help("try again, or search a shorter period")
    };
    causes.into_iter().map(worded).chain(poll.is_cut_short.then(cut_short)).collect()
}
