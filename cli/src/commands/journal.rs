//! `tnt journal`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Serialize;
use tnt_bindings::prelude::*;
use tnt_transport::journal::{Entry, Query, Resolution, ResolveError, State};

use crate::args::journal::{Action, JournalArgs, ListArgs, ResolutionArgs};
use crate::exit::{Exit, Failure, Result};
use crate::input::system_time;
use crate::journals::{self, Journal, Location};
use crate::output::json::EntryJson;
use crate::output::sheet::{self, cell};
use crate::output::{advice, summary, terminal};

#[derive(Serialize)]
#[serde(untagged)]
enum Answer {
    Entries { entries: Vec<EntryJson> },
    Pruned { deleted: usize, kept: usize },
    Imported { imported: usize },
}

pub fn run(args: &JournalArgs) -> Result<Exit> {
    let outcome = open(args).and_then(|journal| match (&args.action, &journal) {
        (Action::List(filter), _) => list(journal.as_ref(), filter, args.json),
        (_, None) => Err(Failure::new(Exit::Usage, "there is no journal yet")),
        (Action::Resolve { id, resolution }, Some(journal)) => resolve(journal, id, resolution, args.json),
        (Action::Prune { before, now }, Some(journal)) => {
            prune(journal, *before, now.unwrap_or_else(system_time).date(), args.json)
        }
        (Action::Import { paths }, Some(journal)) => import(journal, paths, args.json),
    });
    match outcome {
        Ok(answer) => summary::conclude_query(&answer, Vec::new(), args.json, &[]),
        // Status 4 describes a submit, and these commands submit nothing.
        Err(failure) if failure.exit == Exit::Unknown => {
            Ok(summary::fail(Failure { exit: Exit::Usage, ..failure }, args.json, &[]))
        }
        Err(failure) => Ok(summary::fail(failure, args.json, &[])),
    }
}

fn open(args: &JournalArgs) -> Result<Option<Journal>> {
    let client = journals::offline_client()?;
    if let Action::Import { .. } = args.action {
        return Journal::open(&args.name.location()?, &client, None).map(Some);
    }
    match (Journal::existing(&args.name, &client, None)?, args.name.given()) {
        // A mistyped name must not look like a journal with nothing open.
        (None, Some(path)) => Err(Failure::new(Exit::Usage, format_args!("there is no journal in {}", path.display()))),
        (journal, _) => Ok(journal),
    }
}

fn list(journal: Option<&Journal>, args: &ListArgs, json: bool) -> Result<Answer> {
    if args.from.zip(args.to).is_some_and(|(from, to)| to < from) {
        return Err(Failure::new(Exit::Usage, "--to is before --from; swap them"));
    }
    let query = Query::default().from(args.from.unwrap_or(Date::MIN)).to(args.to.unwrap_or(Date::MAX));
    let query =
        args.reference.iter().fold(if args.open { query.open() } else { query }, |query, own| query.reference(own));
    let entries = journal.map_or(Ok(Vec::new()), |journal| journal.wait(journal.as_async().search(query)))?;
    match entries.is_empty() {
        _ if json => {}
        _ if args.csv => terminal::write(&sheet::csv(COLUMNS, entries.iter().map(cells))?)?,
        true if args.reference.is_some() => terminal::note("no such order has that ID, CONREF or CUSTOMERREF"),
        true => terminal::note(if args.open { "nothing is open" } else { "the journal has no such order" }),
        false => show(&entries)?,
    }
    Ok(Answer::Entries { entries: entries.iter().filter(|_| json).map(EntryJson::from).collect() })
}

const COLUMNS: [&str; 14] = [
    "id",
    "order",
    "reference",
    "customer_reference",
    "number",
    "ship_date",
    "state",
    "receiver",
    "service",
    "weight",
    "price",
    "currency",
    "endpoint",
    "batch",
];

fn cells(entry: &Entry) -> [String; 14] {
    let group = entry.group.as_ref().filter(|_| entry.number.is_none()).map(|code| format!("(group {code})"));
    [
        entry.id.clone(),
        cell(entry.order_id.as_ref()),
        cell(entry.reference.clone().or(group)),
        cell(entry.customer_reference.as_ref()),
        cell(entry.number.as_ref()),
        entry.ship_date.to_string(),
        entry.state.to_string(),
        cell(entry.receiver.as_ref()),
        cell(entry.service.as_ref()),
        cell(entry.weight),
        cell(entry.price.as_ref().map(|price| price.value)),
        cell(entry.price.as_ref().and_then(|price| price.currency.as_ref())),
        cell(entry.endpoint.as_ref()),
        cell(entry.batch.as_ref()),
    ]
}

/// Leaves out the columns that no entry has, and the endpoint if all have the same.
fn show(entries: &[Entry]) -> Result<()> {
    let rows: Vec<[String; 14]> = entries.iter().map(cells).collect();
    let is_shown = |&column: &usize| match COLUMNS[column] {
        "endpoint" => rows.iter().any(|row| row[column] != rows[0][column]),
        _ => rows.iter().any(|row| !row[column].is_empty()),
    };
    let columns: Vec<usize> = (0..COLUMNS.len()).filter(is_shown).collect();
    let heading = COLUMNS.map(|name| name.replace('_', " ").to_uppercase());
    let shown = |row: &[String; 14]| {
        columns.iter().map(|&own| if row[own].is_empty() { "-".into() } else { row[own].clone() }).collect()
    };
    terminal::table(&Vec::from_iter([&heading].into_iter().chain(&rows).map(shown)), &[])?;
    let shipped = || entries.iter().filter(|entry| entry.state == State::Done);
    let mut totals: BTreeMap<String, Decimal> = BTreeMap::new();
    for price in shipped().filter_map(|entry| entry.price.as_ref()) {
        let total = totals.entry(cell(price.currency.as_ref())).or_default();
        *total = total.saturating_add(price.value);
    }
    let mut parts: Vec<String> = totals.iter().map(|(currency, total)| format!("{total} {currency}")).collect();
    let unpriced = shipped().filter(|entry| entry.price.is_none()).count();
    parts.extend((unpriced > 0).then(|| format!("{unpriced} without a price")));
    match shipped().count() {
        0 => Ok(()),
        count => terminal::line(format_args!("Total of the {count} done, without VAT: {}", parts.join(", "))),
    }
}

fn resolve(journal: &Journal, id: &str, args: &ResolutionArgs, json: bool) -> Result<Answer> {
    let resolution = match &args.booked {
        Some(number) => Resolution::Booked(number.trim().into()),
        None if args.not_sent => Resolution::NotSent,
        None => Resolution::Abandon,
    };
    let mut open = journal.wait(journal.as_async().search(Query::default().order_ids([id.trim()])))?;
    open.retain(|entry| entry.state.is_open());
    let id = if let [only] = &open[..] { &only.id } else { id.trim() };
    let entry = journal.resolve(id, resolution.clone()).map_err(|error| match &error {
        ResolveError::Store(error) => advice::for_store(error),
        ResolveError::NoSuchEntry(_) => Failure::new(Exit::Usage, error).help("`tnt journal list` shows the IDs"),
        _ => Failure::new(Exit::Rejected, error).help("nothing was changed"),
    })?;
    if !json {
        terminal::line(format_args!("{entry}: {}", entry.state))?;
    }
    terminal::note(match resolution {
        Resolution::Booked(_) => {
            format!(
                "run your command again, with --date {}, to check the number and fetch the documents",
                entry.ship_date
            )
        }
        Resolution::NotSent => {
            "the next run sends it. If its ship date has passed, give a new one with --date".to_owned()
        }
        _ => "nothing was cancelled at TNT. Destroy its labels".to_owned(),
    });
    Ok(Answer::Entries { entries: vec![EntryJson::from(&entry)] })
}

fn prune(journal: &Journal, before: Date, today: Date, json: bool) -> Result<Answer> {
    let pruned = journal.wait(journal.as_async().prune(before, today))?;
    if !json {
        terminal::line(format_args!(
            "Deleted {} consignment(s). Output folders are left as they are.",
            pruned.deleted
        ))?;
    }
    if pruned.kept > 0 {
        terminal::note(format_args!(
            "kept {} that are open; `tnt journal list --open` shows what to resolve",
            pruned.kept
        ));
    }
    Ok(Answer::Pruned { deleted: pruned.deleted, kept: pruned.kept })
}

fn import(journal: &Journal, paths: &[PathBuf], json: bool) -> Result<Answer> {
    let (mut orders, mut is_whole) = (0, true);
    for path in paths {
        let imported = match Location::of(path) {
            Location::Folder(path) if !path.is_dir() => {
                return Err(Failure::file("import", &path, "there is no such file or folder"));
            }
            Location::Folder(path) if !path.join(tnt_stores::SqliteStore::FILE).exists() => {
                journal.wait(journal.as_async().import(&path))?
            }
            location => journal
                .wait(journal.as_async().import_store(&*Journal::open(&location, journal.client(), None)?.store))?,
        };
        for path in &imported.unreadable {
            terminal::warning(format_args!("{} is damaged, so the journal may lack its orders", path.display()));
        }
        (orders, is_whole) = (orders + imported.orders, is_whole && imported.unreadable.is_empty());
    }
    if !json {
        terminal::line(format_args!("Imported {orders} order(s) that the journal lacked."))?;
    }
    if is_whole {
        Ok(Answer::Imported { imported: orders })
    } else {
        Err(Failure::new(Exit::Rejected, "some files could not be imported"))
    }
}
