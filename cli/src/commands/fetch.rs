//! `tnt fetch`.

use std::collections::BTreeSet;
use std::path::Path;

use tnt_bindings::Secret;
use tnt_bindings::prelude::*;
use tnt_transport::journal::{self, Query, RecoverError, Submission, fingerprint};
use tnt_transport::{AccessKey, CauseKind, Error};

use crate::args::FetchArgs;
use crate::drawing::Drawing;
use crate::exit::{Exit, Failure, Result};
use crate::folder::archive::{Archive, first_failure};
use crate::folder::record::{FolderRecord, SavedSubmission, State};
use crate::folder::{Folder, RESULT, file_name};
use crate::input::{Input, variable};
use crate::journals::Journal;
use crate::output::summary::{self, Summary};
use crate::output::{advice, terminal};
use crate::target::Target;

const FETCHING: &str = "Fetching the result and documents";

/// The outcome of fetching the result and all documents.
struct Fetched {
    result: ShipmentResult,
    /// The request, if the journal has it.
    request: Option<Request>,
    is_replayed: bool,
    failures: Vec<Failure>,
}

pub fn run(args: &FetchArgs) -> Result<Exit> {
    Ok(fetch(args).unwrap_or_else(|failure| summary::fail(failure, args.output.json, &[])))
}

fn fetch(args: &FetchArgs) -> Result<Exit> {
    let key = read_key(&args.key)?;
    let target = Target::open(&args.target, None)?;
    let password = Secret::from(variable("TNT_PASSWORD")?.unwrap_or_default());
    target.client.hide(&password);
    let mut drawing = Drawing::for_folder(&args.output)?;
    let folder = Folder::open(&args.out, None)?;
    let record = FolderRecord::load(&folder)?.unwrap_or_else(|| FolderRecord::new(&target.name, None));
    let mut archive = Archive { folder, record };
    let mut fetched = match recover(args, &target, &key, &mut archive)? {
        Some(fetched) => fetched,
        None => fetch_alone(&target, &key, &mut archive)?,
    };
    let mut report = fetched.request.map_or_else(|| fetched.result.report(), |request| request.report(&fetched.result));
    for problem in &mut report.problems {
        problem.hide(password.expose());
        problem.hide(key.expose());
    }
    fetched.failures.extend(advice::for_report(&report));
    fetched.failures.extend(drawing.share_with(&archive.folder).err());
    fetched.failures.extend(archive.save_drawings(&args.output, &drawing, &[]).err());
    let summary = Summary {
        labelled: None,
        report: &report,
        folder: archive.folder.root(),
        is_replayed: fetched.is_replayed,
        files: archive.folder.replies(),
        receipt: None,
        findings: &[],
    };
    summary.conclude(fetched.failures, args.output.json)
}

fn read_key(argument: &str) -> Result<AccessKey> {
    let text = match argument {
        "-" => String::from_utf8_lossy(&Input::read(Path::new("-"))?.bytes).into_owned(),
        _ => argument.to_owned(),
    };
    text.parse().map_err(|error| Failure::new(Exit::Usage, error))
}

/// Finishes the submission of `tnt ship` that the key belongs to. `None` if no journal is waiting for it.
fn recover(args: &FetchArgs, target: &Target, key: &AccessKey, archive: &mut Archive) -> Result<Option<Fetched>> {
    let journal = match target.is_in_process() {
        true => None,
        false if archive.record.request.is_some() => Some(Journal::for_target(&args.journal, target)?),
        false => Journal::existing(&args.journal.name, &target.client, args.journal.scope()?)?,
    };
    let Some(journal) = journal else { return Ok(None) };
    journal.take(journal.as_async().restore(archive.folder.root(), None))?;
    if let Some(id) = waiting_submission(&archive.record, key)
        && journal.wait(journal.as_async().submission(&id))?.is_some()
    {
        terminal::progress(FETCHING);
        return Ok(Some(save(journal.recover(&id, key).map_err(|error| advice::for_recovery(&error))?, archive)));
    }
    if archive.record.state != State::NothingCreated {
        return Ok(None);
    }
    let Some(submission) = recover_any(&journal, key)? else { return Ok(None) };
    archive.record = FolderRecord::new(&target.name, Some(fingerprint::dated(&submission.request, &target.name)));
    Ok(Some(save(submission, archive)))
}

/// The folder's submission that has this key, or else the latest submission that has no key yet.
fn waiting_submission(record: &FolderRecord, key: &AccessKey) -> Option<String> {
    let has_key = |entry: &&SavedSubmission| entry.access_key.as_deref() == Some(key.expose());
    let is_waiting = |entry: &&SavedSubmission| entry.state == State::Submitting;
    let entry = record.submissions.iter().find(has_key).or(record.submissions.iter().rfind(is_waiting))?;
    Some(entry.id.clone())
}

/// Tries the key on each submission that is in doubt.
fn recover_any(journal: &Journal, key: &AccessKey) -> Result<Option<Submission>> {
    let mut entries = journal.wait(journal.as_async().search(Query::default().open()))?;
    entries.retain(|entry| entry.state == journal::State::InDoubt);
    let submissions: BTreeSet<String> = entries.into_iter().map(|entry| entry.submission).collect();
    for id in submissions.iter().rev() {
        terminal::progress(FETCHING);
        match journal.recover(id, key) {
            // The plain fetch that follows explains a key that TNT does not know.
            Err(RecoverError::Mismatch | RecoverError::Fetch(_)) => {}
            outcome => return outcome.map(Some).map_err(|error| advice::for_recovery(&error)),
        }
    }
    Ok(None)
}

fn save(submission: Submission, archive: &mut Archive) -> Fetched {
    let is_replayed = archive.record.entry(&submission.id).files.contains_key(RESULT);
    let failures = Vec::from_iter(archive.save_submissions(std::slice::from_ref(&submission)).err());
    let result = submission.result.map(|result| result.into_value()).unwrap_or_default();
    Fetched { result, request: Some(submission.request), is_replayed, failures }
}

fn fetch_alone(target: &Target, key: &AccessKey, archive: &mut Archive) -> Result<Fetched> {
    let is_new_key = claim(target, key, archive)?;
    let stored = archive.stored_success()?;
    if let Some(result) = stored.clone().filter(|result| archive.has_documents_of(result)) {
        return Ok(Fetched { result, request: None, is_replayed: true, failures: Vec::new() });
    }
    terminal::progress(FETCHING);
    let outcome = target.client.fetch(key);
    let (result, documents) = match &outcome {
        Ok(shipment) => (Some(&shipment.result), Some(&shipment.documents)),
        Err(Error::Incomplete(partial)) => (partial.result.as_ref(), Some(&partial.documents)),
        Err(_) => (None, None),
    };
    if is_new_key && result.is_some_and(|result| !result.changed_nothing()) {
        archive.record.add_key(key);
        archive.record.state = State::Accepted;
        archive.save_record()?;
    }
    let mut failures = Vec::from_iter(outcome.as_ref().err().map(|error| explain(error, stored.is_some())));
    // A later answer never replaces a stored success.
    let files = result.filter(|_| stored.is_none()).map(|result| (RESULT, result.bytes())).into_iter();
    let files = files.chain(documents.into_iter().flatten().map(|(kind, document)| (kind.as_str(), document.bytes())));
    let written = files.map(|(stem, bytes)| archive.folder.write(&file_name(stem, 1, "xml"), bytes));
    failures.extend(first_failure(written).err());
    if let Some(error) = outcome.as_ref().err().filter(|error| stored.is_none() || !error.may_resubmit()) {
        match archive.save_wrong_reply(error) {
            Ok(Some(path)) => terminal::note(format_args!("the partial reply is in {}", path.display())),
            other => failures.extend(other.err()),
        }
    }
    match stored.or(result.map(|result| ShipmentResult::clone(result))) {
        Some(result) => {
            if failures.is_empty() && !archive.has_documents_of(&result) {
                failures.push(Failure::new(Exit::Rejected, "TNT no longer gives the documents of the stored result"));
            }
            Ok(Fetched { result, request: None, is_replayed: false, failures })
        }
        None => Err(failures.remove(0)),
    }
}

/// Checks that the folder can be used for this key. Returns whether a successful fetch must still confirm the key.
fn claim(target: &Target, key: &AccessKey, archive: &mut Archive) -> Result<bool> {
    let record = &archive.record;
    let is_same_target = record.target == target.name;
    if is_same_target && record.last_key().as_ref() == Some(key) {
        return Ok(false);
    }
    let has_replies = archive.folder.has_replies();
    if is_same_target && record.state == State::Submitting && !has_replies {
        return Ok(true);
    }
    // An earlier fetch that got nothing, for example with a mistyped key, does not reserve the folder.
    if record.request.is_some() || has_replies {
        let failure = Failure::new(Exit::Usage, format_args!("{} contains another submission", archive.folder));
        return Err(failure.help("check the key; a folder contains the replies to one shipment"));
    }
    archive.record = FolderRecord::new(&target.name, None);
    archive.record.add_key(key);
    archive.record.state = State::Accepted;
    archive.save_record().map(|()| false)
}

fn explain(error: &Error, has_stored_success: bool) -> Failure {
    let is_about_key = matches!(error.cause().map(|cause| cause.kind()), Some(CauseKind::Service(_)));
    if is_about_key || (has_stored_success && error.may_resubmit()) {
        return Failure::caused_by(Exit::Rejected, error).help("check the key; TNT keeps replies for 26 days");
    }
    advice::for_error(error)
}
