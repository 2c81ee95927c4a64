//! Imports output folders that have no journal, because the first release wrote them or their journal was lost.
//!
//! Such a folder has only a hash of its request. It is recognised by that hash, or by the references in its result and
//! the receivers on its documents.

mod fingerprint;
mod replies;
mod search;

use std::path::{Path, PathBuf};

use tnt_bindings::prelude::*;
use tnt_transport::blocking::Journal;
use tnt_transport::journal::{Earlier, Options, Store};

use crate::exit::{Exit, Failure, Result};
use crate::folder::archive::Archive;
use crate::folder::record::{FolderRecord, State};
use crate::folder::{RESULT, file_name};
use crate::input::next_weekday;
use crate::journals::DEFAULT_PARENT;
use crate::output::advice;
use crate::target::Target;
use replies::Replies;

/// A placeholder for the unknown difference in a request with another hash. It makes the journal report a conflict.
const UNKNOWN_CONTENT: &str = "not kept in the folder";
/// The placeholder ID in a record, for a submit that the journal stores under another ID.
const NO_SUBMISSION: &str = "imported";

pub struct Importer<'a> {
    pub request: &'a Request,
    pub target: &'a Target,
    pub today: Date,
    pub is_date_relative: bool,
}

/// How the request relates to a folder's request. Each variant contains the folder's request, as far as it is known.
enum Relation {
    Same(Request),
    /// The folder's request failed in part, and this one looks like its correction.
    Corrects(Request),
    /// The folder's request succeeded for the same references, receivers and date.
    Differs(Request),
}

/// The hash that is stored in a record's `request` field.
pub fn request_hash(request: &Request, target: &Target, is_undated: bool) -> String {
    let hash = if is_undated { fingerprint::undated } else { fingerprint::dated };
    hash(request, &target.name)
}

pub fn default_folder(request: &Request, target: &Target, is_undated: bool) -> PathBuf {
    Path::new(DEFAULT_PARENT).join(format!("{}-{}", target.kind(), &request_hash(request, target, is_undated)[..16]))
}

impl Importer<'_> {
    /// The folders under the default parent that have no journal, and may contain a part of the request.
    pub fn candidates(&self) -> Result<Vec<PathBuf>> {
        let mut folders = search::recent_without_journal()?;
        let undated = default_folder(self.request, self.target, true);
        if !folders.contains(&undated) {
            folders.push(undated);
        }
        let is_candidate = |record: FolderRecord| record.journal.is_none() && record.target == self.target.name;
        folders.retain(|folder| FolderRecord::peek(folder).ok().flatten().is_some_and(is_candidate));
        Ok(folders)
    }

    /// Imports the folder's data about the request into the journal. Returns whether the request continues the folder's
    /// request.
    pub fn import(&self, archive: &mut Archive, journal: &Journal<impl Store>) -> Result<bool> {
        if archive.record.state == State::NothingCreated || archive.record.request.is_none() {
            return Ok(false);
        }
        let replies = Replies::read(archive.folder.root(), &archive.record)?;
        let Some(relation) = self.relation(&archive.record, &replies) else { return Ok(false) };
        if archive.record.next_number(RESULT) > 2 {
            let message =
                format!("{} contains several submits, and its journal is missing or was pruned", archive.folder);
            let help = "put the journal back, or name it with --journal; the documents in the folder are still valid";
            return Err(Failure::new(Exit::Unknown, message).help(help));
        }
        let (Relation::Same(request) | Relation::Corrects(request) | Relation::Differs(request)) = &relation;
        let mut earlier = replies.earlier.clone();
        // The first release let `tnt fetch` finish a folder with any key.
        if !replies.belong_to(request) {
            earlier = Earlier::default();
        }
        let options = self.options_for(request, &archive.record);
        journal.adopt(request, &options, earlier.clone()).map_err(|error| advice::for_store(&error))?;
        if matches!(relation, Relation::Differs(_)) {
            return Ok(false);
        }
        let history = journal.history(request, &options).map_err(|error| advice::for_store(&error))?;
        let adopted = history.iter().rfind(|submission| submission.key == earlier.key);
        list_files(archive, adopted.map_or(NO_SUBMISSION, |submission| &submission.id));
        if !replies.belong_to(request) {
            archive.record.submissions[0].id = NO_SUBMISSION.to_owned();
            archive.record.submissions[0].state = State::NothingCreated;
            adopted.into_iter().for_each(|submission| archive.record.update_submission(submission));
        }
        Ok(true)
    }

    fn relation(&self, record: &FolderRecord, replies: &Replies) -> Option<Relation> {
        if record.request == Some(request_hash(self.request, self.target, false)) {
            return Some(Relation::Same(self.request.clone()));
        }
        if self.has_undated_hash(record) {
            let date = replies.ship_date().or(replies.written_on.map(next_weekday));
            return Some(Relation::Same(with_ship_date(date, self.request.clone())));
        }
        let result = replies.result.as_ref().filter(|result| !result.changed_nothing())?;
        let mut part = with_ship_date(replies.ship_date(), replies.part_of(self.request)?);
        if !result.report().is_success() {
            return Some(Relation::Corrects(part));
        }
        for details in part.batch.consignments.iter_mut().filter_map(Consignment::details_mut) {
            details.description = Some(UNKNOWN_CONTENT.to_owned());
        }
        (replies.ship_date() == Some(ship_date(self.request))).then_some(Relation::Differs(part))
    }

    fn has_undated_hash(&self, record: &FolderRecord) -> bool {
        record.request == Some(request_hash(self.request, self.target, true))
    }

    fn options_for(&self, earlier: &Request, record: &FolderRecord) -> Options {
        if !self.has_undated_hash(record) {
            return Options::default().today(self.today);
        }
        let is_of_today = self.is_date_relative && ship_date(earlier) == ship_date(self.request);
        let sent_on = if is_of_today { self.today } else { ship_date(earlier).yesterday().unwrap_or(self.today) };
        Options::default().today(sent_on).relative_date(sent_on)
    }
}

/// Assigns the folder's files to one submission, so that the next submission's files get the next number.
fn list_files(archive: &mut Archive, id: &str) {
    let stems = DocumentKind::ALL.iter().map(|kind| kind.as_str()).chain([RESULT]);
    let stems = stems.filter(|stem| archive.folder.has(&file_name(stem, 1, "xml")));
    let files = stems.map(|stem| (stem.to_owned(), 1)).collect();
    let state = if archive.record.state == State::Submitting { State::Submitting } else { State::Accepted };
    archive.record.submissions.clear();
    let entry = archive.record.entry(id);
    (entry.state, entry.files) = (state, files);
}

fn ship_date(request: &Request) -> Date {
    request.batch.sender.collection.ship_date
}

fn with_ship_date(date: Option<Date>, mut request: Request) -> Request {
    request.batch.sender.collection.ship_date = date.unwrap_or(ship_date(&request));
    request
}
