//! `tnt journal`.

use serde_json::{Value, json};
use tnt_bindings::prelude::*;
use tnt_transport::blocking::Journal;
use tnt_transport::journal::{Entry, FolderStore, Resolution, ResolveError, State};

use crate::args::journal::{Action, JournalArgs, ResolutionArgs};
use crate::exit::{Exit, Failure, Result};
use crate::input::system_time;
use crate::journals;
use crate::output::summary::{self, entry_json};
use crate::output::{advice, terminal};

pub fn run(args: &JournalArgs) -> Result<Exit> {
    let outcome = open(args).and_then(|journal| match &args.action {
        Action::List { open } => list(&journal, *open, args.json),
        Action::Resolve { id, resolution } => resolve(&journal, id, resolution, args.json),
        Action::Prune { before, now } => prune(&journal, *before, now.unwrap_or_else(system_time).date(), args.json),
    });
    match outcome {
        Ok(line) => summary::conclude_query(line, Vec::new(), args.json, &[]),
        // Status 4 describes a submit, and these commands submit nothing.
        Err(failure) => Ok(summary::fail(Failure { exit: failure.exit.min(Exit::Usage), ..failure }, args.json, &[])),
    }
}

fn open(args: &JournalArgs) -> Result<Journal<FolderStore>> {
    let path = args.folder.named()?.map(journals::existing).transpose()?.unwrap_or_else(journals::default);
    if let Err(missing) = journals::existing(path.clone()) {
        terminal::warning(missing.message);
        missing.help.iter().for_each(terminal::help);
    }
    journals::offline(path)
}

fn list(journal: &Journal<FolderStore>, only_open: bool, json: bool) -> Result<Value> {
    let mut entries = journal.list().map_err(|error| advice::for_store(&error))?;
    entries.retain(|entry| entry.state.is_open() || !only_open);
    if json {
        return Ok(json!({ "entries": entries.iter().map(entry_json).collect::<Value>() }));
    }
    if entries.is_empty() {
        terminal::note(if only_open { "nothing is open" } else { "the journal is empty" });
    } else {
        show(&entries)?;
    }
    Ok(json!({}))
}

fn show(entries: &[Entry]) -> Result<()> {
    let heading = ["ID", "CONREF", "CUSTOMERREF", "NUMBER", "SHIP DATE", "STATE", "RECEIVER"].map(str::to_owned);
    let row = |entry: &Entry| {
        let group = entry.group.as_ref().filter(|_| entry.number.is_none()).map(|code| format!("(group {code})"));
        let cells = [
            Some(entry.id.clone()),
            entry.reference.clone().or(group),
            entry.customer_reference.clone(),
            entry.number.as_ref().map(ToString::to_string),
            Some(entry.ship_date.to_string()),
            Some(entry.state.to_string()),
            entry.receiver.clone(),
        ];
        cells.map(|cell| cell.unwrap_or_else(|| "-".to_owned())).to_vec()
    };
    let rows: Vec<Vec<String>> = [heading.to_vec()].into_iter().chain(entries.iter().map(row)).collect();
    terminal::table(&rows, &[])
}

fn resolve(journal: &Journal<FolderStore>, id: &str, args: &ResolutionArgs, json: bool) -> Result<Value> {
    let resolution = match &args.booked {
        Some(number) => Resolution::Booked(number.trim().into()),
        None if args.not_sent => Resolution::NotSent,
        None => Resolution::Abandon,
    };
    let entry = journal.resolve(id.trim(), resolution.clone()).map_err(|error| match &error {
        ResolveError::Store(error) => advice::for_store(error),
        ResolveError::NoSuchEntry(_) => Failure::new(Exit::Usage, error).help("`tnt journal list` shows the IDs"),
        _ => Failure::new(Exit::Rejected, error).help("nothing was changed"),
    })?;
    if !json {
        terminal::line(format_args!("{entry}: {}", entry.state))?;
    }
    match resolution {
        Resolution::Booked(_) => terminal::note(format_args!(
            "run `tnt ship` for it again, with its own ship date (--date {}), to check the number and fetch the \
             documents",
            entry.ship_date
        )),
        Resolution::NotSent if entry.state == State::Abandoned => {
            terminal::note("it stays abandoned. If you still want it and have not sent it again, ship its file")
        }
        Resolution::NotSent => {
            terminal::note("`tnt ship` now sends it. If its ship date has passed, give a new one with --date")
        }
        _ => terminal::note("nothing was cancelled at TNT"),
    }
    Ok(json!({ "entries": [entry_json(&entry)] }))
}

fn prune(journal: &Journal<FolderStore>, before: Date, today: Date, json: bool) -> Result<Value> {
    let pruned = journal.prune(before, today).map_err(|error| advice::for_store(&error))?;
    if !json {
        terminal::line(format_args!(
            "Deleted {} consignment(s). Output folders are left as they are.",
            pruned.deleted
        ))?;
    }
    if pruned.kept > 0 {
        terminal::note(format_args!(
            "kept {} that are open or in an open batch; `tnt journal list --open` shows what to resolve",
            pruned.kept
        ));
    }
    Ok(json!({ "deleted": pruned.deleted, "kept": pruned.kept }))
}
