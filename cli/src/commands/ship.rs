//! `tnt ship`, which can be run again at any point without booking twice.

use std::io::Write;
use std::path::Path;

use serde_json::json;
use tnt_bindings::prelude::*;
use tnt_transport::{AccessKey, CauseKind};

use super::fetch::{Collected, collect, complete_result, explain, reply_to_keep};
use crate::args::{ShipArgs, ShipDate};
use crate::exit::{Exit, Failure, Result};
use crate::folder::{FOLLOW_UP, Folder};
use crate::input::{Checked, Input, tally};
use crate::record::{self, Record, State};
use crate::target::Target;
use crate::{diagnostics, terminal};

pub const AFTER_UNKNOWN: &str = "TNT may have booked it, and cannot recognise a repeat. Ask TNT whether the consignment exists; \
                                 only if it does not, run the same command with --resubmit";

pub fn run(args: &ShipArgs) -> Result<Exit> {
    let target = Target::open(&args.target, args.validation.now)?;
    let input = Input::read(&args.file)?;
    let checked = input.check(&args.validation)?;
    let outcome = ship(args, &target, &input, &checked);
    if let (Err(failure), true) = (&outcome, args.output.json) {
        terminal::json_line(
            &json!({ "exit": failure.exit as u8, "message": failure.message, "findings": diagnostics::to_json(checked.findings()) }),
        )?;
    }
    outcome
}

fn ship(args: &ShipArgs, target: &Target, input: &Input, checked: &Checked<'_>) -> Result<Exit> {
    // Validation only matters for a submit: a stored shipment stays readable once its date has passed.
    let valid = || {
        terminal::write_diagnostics(&checked.render(&input.name));
        checked.verdict.as_ref().map_err(|findings| {
            Failure::new(Exit::Rejected, format_args!("{} has {}, so nothing was sent", input.name, tally(findings)))
        })
    };
    let is_date_relative = args.validation.date == Some(ShipDate::Next);
    let identified = checked
        .request
        .as_ref()
        .and_then(|request| Some((request, record::fingerprint(request, &target.name, is_date_relative).ok()?)));
    let Some((request, fingerprint)) = identified else { return valid().map(|_| Exit::Rejected) };
    let path = args
        .out
        .clone()
        .unwrap_or_else(|| Path::new("shipments").join(format!("{}-{}", target.kind(), &fingerprint[..16])));
    if checked.verdict.is_err() && !path.join(record::FILE).exists() {
        return valid().map(|_| Exit::Rejected);
    }
    let folder = Folder::open(&path)?;
    let mut record = Record::load(&folder)?.unwrap_or_else(|| Record::new(&target.name, Some(fingerprint.clone())));
    if record.request.as_ref() != Some(&fingerprint) {
        return Err(Failure::new(
            Exit::Usage,
            format_args!("{folder} holds another request, or this one for another target"),
        )
        .help("choose another --out"));
    }
    let key = match earlier_key(&record, &folder, target, args.resubmit)? {
        Some(key) => {
            terminal::note(format_args!(
                "this request was submitted before, so it is not sent again; to ship it anew, give another --out than {folder}"
            ));
            key
        }
        None => submit(valid()?, target, &mut record, &folder)?,
    };
    let collected = collect(target, &key, &folder, &args.output)?;
    let failure = settle(&collected, request, &mut record, &folder);
    if target.is_in_process() {
        terminal::note("this was the sandbox: nothing was booked, and its prices are invented");
    }
    collected.conclude(failure, &folder, &args.output)
}

/// The key to carry on with, or `None` if the request should be submitted.
fn earlier_key(record: &Record, folder: &Folder, target: &Target, resubmit: bool) -> Result<Option<AccessKey>> {
    let key = record.access_keys.last().and_then(|key| key.parse().ok());
    match (record.state, key) {
        (State::NothingCreated, _) => Ok(None),
        // What an earlier in-process sandbox created is gone with it.
        (State::Accepted, _) if target.is_in_process() && complete_result(folder)?.is_none() => Ok(None),
        (State::Accepted, Some(key)) => Ok(Some(key)),
        _ if resubmit => Ok(None),
        (State::InDoubt, Some(key)) => Ok(Some(key)),
        _ => Err(Failure::new(
            Exit::Unknown,
            format_args!("an earlier run began to submit this request, and its outcome is unknown (see {folder})"),
        )
        .help(AFTER_UNKNOWN)),
    }
}

fn submit(request: &Valid<Request>, target: &Target, record: &mut Record, folder: &Folder) -> Result<AccessKey> {
    folder.clear_replies()?;
    record.save(State::Submitting, folder)?;
    let key = terminal::while_waiting(format_args!("Submitting to {}", target.name), || target.client.submit(request))
        .map_err(|error| {
            let kept = reply_to_keep(&error).map(|(name, bytes)| folder.write(&name, bytes));
            let cleared = error.may_resubmit().then(|| record.save(State::NothingCreated, folder));
            kept.into_iter().chain(cleared).for_each(warn_if_failed);
            explain(&error)
        })?;
    record.access_keys.push(key.expose().to_owned());
    if let Err(failure) = record.save(State::Accepted, folder) {
        terminal::warning(failure.message);
        rescue(&key);
    }
    Ok(key)
}

/// Without the key the label is lost, so it goes to a private file elsewhere.
fn rescue(key: &AccessKey) {
    let save = || -> std::io::Result<_> {
        let (mut file, path) = tempfile::Builder::new().prefix("tnt-access-key-").tempfile()?.keep()?;
        file.write_all(key.expose().as_bytes()).map(|()| path)
    };
    match save() {
        Ok(path) => terminal::warning(format_args!("the access key, for `tnt fetch`, is in {}", path.display())),
        Err(error) => terminal::warning(format_args!("the access key could not be saved anywhere: {error}")),
    }
}

/// Records what the fetch showed, and returns what went wrong.
fn settle(collected: &Collected, request: &Request, record: &mut Record, folder: &Folder) -> Option<Failure> {
    let cause = collected.error.as_ref().and_then(|error| error.cause()).map(|cause| cause.kind());
    let state = match (&collected.result, &collected.error) {
        (Some(result), _) if result.changed_nothing() => State::NothingCreated,
        (Some(_), _) => State::Accepted,
        (None, Some(error)) if error.may_resubmit() => State::NothingCreated,
        (None, _) if cause == Some(CauseKind::Service(codes::REQUEST_FAILED)) => State::InDoubt,
        (None, _) => record.state,
    };
    if state != record.state {
        warn_if_failed(record.save(state, folder));
    }
    if let (Some(result), State::Accepted) = (&collected.result, state) {
        warn_if_failed(save_follow_up(request, result, folder));
    }
    match &collected.error {
        Some(error) if state == State::InDoubt => Some(Failure::caused_by(Exit::Unknown, error).help(AFTER_UNKNOWN)),
        Some(error) => Some(explain(error)),
        None => collected.result.as_ref().and_then(|result| unanswered(request, result)),
    }
}

/// A result with no error is still no success if it passes over what was asked.
fn unanswered(request: &Request, result: &ShipmentResult) -> Option<Failure> {
    let activity = &request.activity;
    let silences = [
        ("CREATE", activity.create.as_ref().is_some_and(|create| create.references.len() > result.create.len())),
        ("BOOK", activity.book.is_some() && result.book.is_none()),
        ("SHIP", activity.ship.is_some() && result.ship.is_none()),
    ];
    let (name, _) = silences.into_iter().find(|&(_, is_silent)| is_silent && result.is_success())?;
    Some(
        Failure::new(Exit::Rejected, format_args!("TNT's result does not say what became of {name}"))
            .help("ask TNT before you send it again"),
    )
}

fn save_follow_up(request: &Request, result: &ShipmentResult, folder: &Folder) -> Result<()> {
    let Some(mut follow_up) = request.follow_up(result).map_err(|error| Failure::new(Exit::Rejected, error))? else {
        return Ok(());
    };
    follow_up.login.password = "".into();
    folder.write(
        FOLLOW_UP,
        follow_up.to_xml_pretty().map_err(|findings| Failure::new(Exit::Rejected, findings))?.as_bytes(),
    )?;
    terminal::help(format_args!(
        "to repeat only what failed, set TNT_PASSWORD and ship {}",
        folder.path(FOLLOW_UP).display()
    ));
    Ok(())
}

/// For a file that must not hide what happened at TNT.
fn warn_if_failed(outcome: Result<()>) {
    outcome.unwrap_or_else(|failure| terminal::warning(failure.message));
}
