//! Which output folder and which journal a run of `tnt ship` uses, and whether it may.

use std::path::{Path, PathBuf};

use tnt_bindings::prelude::*;
use tnt_transport::blocking::Journal;
use tnt_transport::journal::{FolderStore, MemoryStore, Options, Store, Submission};

use crate::exit::{Exit, Failure, Result};
use crate::folder::archive::Archive;
use crate::folder::record::{self, Record, State};
use crate::folder::{FOLLOW_UP, Folder};
use crate::legacy;
use crate::legacy::fingerprint;
use crate::output::advice;
use crate::target::Target;

const DEFAULT_PARENT: &str = "shipments";
const JOURNAL: &str = ".journal";

pub struct Place<'a> {
    pub request: &'a Request,
    pub input: &'a Path,
    pub out: Option<&'a Path>,
    pub target: &'a Target,
    pub options: &'a Options,
    pub is_date_relative: bool,
}

impl Place<'_> {
    pub fn fingerprint(&self) -> String {
        let hash = if self.is_date_relative { fingerprint::undated } else { fingerprint::dated };
        hash(self.request, &self.target.name)
    }

    /// The output folder. It creates nothing.
    pub fn folder(&self) -> Result<PathBuf> {
        if let Some(out) = self.out {
            return Ok(out.to_owned());
        }
        let own = self.default_folder(&self.fingerprint());
        if has_record(&own) || self.target.is_in_process() {
            return Ok(own);
        }
        let parent = Path::new(DEFAULT_PARENT);
        let journal = self.origin_journal()?.unwrap_or_else(|| parent.join(JOURNAL));
        let history = if journal.is_dir() { self.history(&self.journal_in(&journal))? } else { Vec::new() };
        let Some(first) = history.first() else {
            let mended = legacy::find_mended(parent, self.request, &self.target.name);
            return Ok(
                mended.unwrap_or_else(|| self.default_folder(&fingerprint::dated(self.request, &self.target.name)))
            );
        };
        let named = self.default_folder(&fingerprint::dated(&first.request, &self.target.name));
        // A folder that the journal took over has another name.
        Ok(if has_record(&named) { named } else { find_holder(parent, first).unwrap_or(named) })
    }

    /// Locks the folder, and opens a journal that knows all that the folder does.
    pub fn open(&self, path: &Path) -> Result<(Archive, Journal<FolderStore>)> {
        let mut archive = self.open_archive(path)?;
        let is_unjournalled = archive.record.journal.is_none();
        let origin = self.origin_journal()?;
        let known = archive.record.journal.clone().filter(|journal| path.join(journal).is_dir());
        let default = if self.out.is_some() { PathBuf::from(JOURNAL) } else { Path::new("..").join(JOURNAL) };
        let location = known.or(origin.clone()).unwrap_or(default);
        let journal = self.journal_in(&path.join(&location));
        let is_same_target = archive.record.target == self.target.name;
        let is_known = is_same_target && path.join(&location).is_dir() && !self.history(&journal)?.is_empty();
        if archive.record.state == State::NothingCreated {
            archive.record.target.clone_from(&self.target.name);
        } else if is_same_target && archive.record.request == Some(self.fingerprint()) {
            if !is_known || is_unjournalled {
                self.adopt(self.request, &mut archive, &journal)?;
            }
        } else if is_same_target && is_unjournalled && archive.record.request.is_some() {
            let part = legacy::mended_part(path, self.request)?.ok_or_else(|| occupied(&archive.folder))?;
            self.adopt(&part, &mut archive, &journal)?;
        } else if !is_known && !(is_same_target && (self.out.is_none() || archive.folder.is_input(FOLLOW_UP))) {
            return Err(occupied(&archive.folder));
        }
        archive.record.journal = Some(location);
        Ok((archive, journal))
    }

    /// The in-process sandbox forgets everything, so only a stored success of this very request stands.
    pub fn open_in_memory(&self, path: &Path) -> Result<(Archive, Journal<MemoryStore>)> {
        let mut archive = self.open_archive(path)?;
        let journal = Journal::new(self.target.client.clone(), MemoryStore::default());
        let result = archive.stored_success()?;
        let is_same = archive.record.request == Some(self.fingerprint());
        let is_whole =
            |result: &ShipmentResult| self.request.report(result).is_success() && archive.has_documents_of(result);
        if is_same && result.as_ref().is_some_and(is_whole) {
            self.adopt(self.request, &mut archive, &journal)?;
            return Ok((archive, journal));
        }
        let is_related = |result: &ShipmentResult| {
            self.request.batch.consignments.iter().any(|item| result.consignment(&item.reference).is_some())
        };
        let is_ours = archive.record.target == self.target.name && (is_same || result.as_ref().is_none_or(is_related));
        if !is_ours && archive.record.state != State::NothingCreated {
            return Err(occupied(&archive.folder));
        }
        for name in archive.folder.replies().iter().map(String::as_str).chain([FOLLOW_UP]) {
            archive.folder.remove(name)?;
        }
        archive.record = Record::new(&self.target.name, None);
        Ok((archive, journal))
    }

    fn open_archive(&self, path: &Path) -> Result<Archive> {
        let folder = Folder::open(path, Some(self.input))?;
        let record = Record::load(&folder)?.unwrap_or_else(|| Record::new(&self.target.name, None));
        Ok(Archive { folder, record })
    }

    fn adopt(&self, request: &Request, archive: &mut Archive, journal: &Journal<impl Store>) -> Result<()> {
        let earlier = legacy::earlier(archive.folder.root(), &archive.record)?;
        journal.adopt(request, self.options, earlier).map_err(|error| advice::for_store(&error))?;
        archive.record.submissions.clear();
        Ok(())
    }

    /// A follow-up is guarded by the journal that it came from, or a rerun of its original would repeat it.
    fn origin_journal(&self) -> Result<Option<PathBuf>> {
        let Some(folder) = self.input.parent().filter(|_| self.input.ends_with(FOLLOW_UP)) else { return Ok(None) };
        let record = Record::peek(folder)?.filter(|record| record.target == self.target.name);
        Ok(record.and_then(|record| folder.join(record.journal?).canonicalize().ok()))
    }

    fn history(&self, journal: &Journal<FolderStore>) -> Result<Vec<Submission>> {
        journal.history(self.request, self.options).map_err(|error| advice::for_store(&error))
    }

    fn journal_in(&self, folder: &Path) -> Journal<FolderStore> {
        Journal::new(self.target.client.clone(), FolderStore::new(folder))
    }

    fn default_folder(&self, fingerprint: &str) -> PathBuf {
        Path::new(DEFAULT_PARENT).join(format!("{}-{}", self.target.kind(), &fingerprint[..16]))
    }
}

pub fn has_record(folder: &Path) -> bool {
    folder.join(record::FILE).exists()
}

fn find_holder(parent: &Path, submission: &Submission) -> Option<PathBuf> {
    let holds = |record: Record| record.submissions.iter().any(|entry| entry.id == submission.id);
    let mut folders = parent.read_dir().ok()?.flatten().map(|entry| entry.path());
    folders.find(|folder| Record::peek(folder).ok().flatten().is_some_and(holds))
}

fn occupied(folder: &Folder) -> Failure {
    Failure::new(Exit::Usage, format_args!("{folder} holds another request, or this one for another target"))
        .help("choose another --out, which ships everything in this file anew")
}
