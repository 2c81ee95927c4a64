//! Chooses the output folder and the journal for `tnt ship`, and checks that the run may use them.

use std::path::{Path, PathBuf};

use tnt_bindings::prelude::*;
use tnt_transport::blocking::Journal;
use tnt_transport::journal::{self, FolderStore, MemoryStore, Options, OrderReceipt, Receipt, Store, Submission};

use super::spelling::OtherSpelling;
use crate::exit::{Exit, Failure, Result};
use crate::folder::archive::Archive;
use crate::folder::record::{self, FolderRecord, State};
use crate::folder::{FOLLOW_UP, Folder};
use crate::journals::{self, DEFAULT_PARENT};
use crate::legacy::{self, Importer};
use crate::output::{advice, terminal};
use crate::target::Target;

pub struct Location<'a> {
    pub request: &'a Request,
    pub other_spelling: Option<OtherSpelling>,
    pub input: &'a Path,
    pub out: Option<&'a Path>,
    pub target: &'a Target,
    pub named_journal: Option<PathBuf>,
    pub scope: Option<String>,
    pub today: Date,
    pub is_date_relative: bool,
}

/// A journal, with its earlier submissions of the request.
struct ChosenJournal {
    path: PathBuf,
    scope: Option<String>,
    journal: Journal<FolderStore>,
    history: Vec<Submission>,
}

impl Location<'_> {
    /// The options that the journal needs to recognise the request. `record` is the output folder's record.
    pub fn options(&self, record: Option<&FolderRecord>) -> Options {
        let options = Options::default().today(self.today);
        if !self.is_date_relative {
            return options;
        }
        // One --out folder is one shipment, even if the command is repeated much later.
        let repeated = record.filter(|_| self.out.is_some() || self.target.is_in_process());
        let repeated = repeated.into_iter().flat_map(FolderRecord::effective_submissions);
        repeated.fold(options.relative_date(self.today), Options::repeat_of)
    }

    /// The date for which `--date next` stands, if the same command would be a new order on a later day.
    pub fn moving_date(&self) -> Option<Date> {
        let moves = self.is_date_relative && self.out.is_none() && !self.target.is_in_process();
        moves.then_some(self.request.batch.sender.collection.ship_date)
    }

    /// Whether a folder or a journal may contain a part of the request. This creates nothing.
    pub fn is_stored(&self) -> Result<bool> {
        let own = self.own_folder();
        if has_record(&own) || self.target.is_in_process() {
            return Ok(has_record(&own));
        }
        Ok(!self.choose_journal(&own, None)?.history.is_empty())
    }

    /// Locks the folder and opens its journal. Anything that only the folder has is imported into the journal.
    pub fn open(&self) -> Result<(Archive, Journal<FolderStore>)> {
        let path = self.folder()?;
        let mut archive = self.open_archive(&path)?;
        let chosen = self.choose_journal(&path, Some(&archive.record))?;
        if archive.record.state == State::NothingCreated {
            archive.record.request = Some(self.hash());
        } else if !self.belongs_in(&mut archive, &chosen)? {
            return Err(self.folder_in_use(&archive));
        }
        if self.is_other_than_named(&chosen.path) {
            terminal::note(format_args!("the journal in {} has this request, so it is used", chosen.path.display()));
        }
        archive.record.target.clone_from(&self.target.name);
        archive.record.journal = Some(self.path_from(&path, &chosen.path));
        archive.record.scope = chosen.scope;
        Ok((archive, chosen.journal))
    }

    /// The in-process sandbox keeps no state between runs, so only a stored success of exactly this request is reused.
    pub fn open_in_memory(&self) -> Result<(Archive, Journal<MemoryStore>)> {
        if self.named_journal.is_some() {
            terminal::note("--sandbox keeps no state between runs, so it does not use the journal");
        }
        let mut archive = self.open_archive(&self.own_folder())?;
        let journal = Journal::new(self.target.client.clone(), MemoryStore::default());
        let result = archive.stored_success()?;
        let is_same = archive.record.request == Some(self.hash());
        let is_complete =
            |result: &ShipmentResult| self.request.report(result).is_success() && archive.has_documents_of(result);
        if is_same && result.as_ref().is_some_and(is_complete) {
            self.importer().import(&mut archive, &journal)?;
            return Ok((archive, journal));
        }
        let is_related = |result: &ShipmentResult| {
            self.request.batch.consignments.iter().any(|item| result.report().line(&item.reference).is_some())
        };
        let is_ours = archive.record.target == self.target.name && (is_same || result.as_ref().is_none_or(is_related));
        if !is_ours && archive.record.state != State::NothingCreated {
            return Err(self.folder_in_use(&archive));
        }
        for name in archive.folder.replies().iter().map(String::as_str).chain([FOLLOW_UP]) {
            archive.folder.remove(name)?;
        }
        archive.record = FolderRecord::new(&self.target.name, Some(self.hash()));
        Ok((archive, journal))
    }

    /// Adds the folders of earlier orders that were stored without one.
    pub fn find_folders(&self, receipt: &mut Receipt, journal: &Journal<impl Store>) {
        let conflicts = receipt.orders.iter_mut().filter_map(|order| order.conflict.as_mut());
        for earlier in conflicts.map(|conflict| &mut conflict.earlier).filter(|earlier| earlier.folder.is_none()) {
            let Ok(Some(submission)) = journal.submission(&earlier.submission) else { continue };
            let out = self.out.filter(|out| folder_has_submission(out, &submission)).map(Path::to_owned);
            earlier.folder = out.or_else(|| self.folder_of(&submission)).map(|folder| folder.display().to_string());
        }
    }

    /// Without `--out`, a corrected file continues in the folder that has the rest of its batch.
    fn folder(&self) -> Result<PathBuf> {
        let own = self.own_folder();
        if self.out.is_some() || has_record(&own) {
            return Ok(own);
        }
        let ChosenJournal { path, scope, journal, .. } = self.choose_journal(&own, None)?;
        for folder in self.importer().candidates()? {
            let mut archive = self.open_archive(&folder)?;
            if archive.record.journal.is_none() && self.importer().import(&mut archive, &journal)? {
                archive.record.journal = Some(self.path_from(&folder, &path));
                archive.record.scope.clone_from(&scope);
                archive.save_record()?;
            }
        }
        let preview = self.preview(&journal, None)?;
        let Some(earlier) = preview.submissions.first().and_then(|first| self.folder_of(first)) else { return Ok(own) };
        let is_continued = !preview.skipped.is_empty() || !preview.in_doubt.is_empty();
        let is_unused = FolderRecord::peek(&earlier)?.is_some_and(|record| record.state == State::NothingCreated);
        Ok(if is_continued || is_unused { earlier } else { own })
    }

    pub fn own_folder(&self) -> PathBuf {
        let is_undated = self.is_date_relative && self.target.is_in_process();
        self.out.map_or_else(|| legacy::default_folder(self.request, self.target, is_undated), Path::to_owned)
    }

    /// The folder under the default parent that has a submission's files.
    fn folder_of(&self, submission: &Submission) -> Option<PathBuf> {
        let parent = Path::new(DEFAULT_PARENT);
        if let Some(folder) = &submission.folder {
            return Some(parent.join(Path::new(folder).file_name()?))
                .filter(|folder| folder_has_submission(folder, submission));
        }
        // A journal of format 1 did not store the folder.
        let named = legacy::default_folder(&submission.request, self.target, false);
        let others = || parent.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        folder_has_submission(&named, submission)
            .then_some(named)
            .or_else(|| others().find(|folder| folder_has_submission(folder, submission)))
    }

    /// Chooses the first journal that has sent a part of the request, because only that journal can prevent a
    /// duplicate. If there is none, the journal that the user named is preferred.
    fn choose_journal(&self, folder: &Path, record: Option<&FolderRecord>) -> Result<ChosenJournal> {
        let own = record.and_then(|record| Some((journals::of_record(folder, record)?, record.scope.clone())));
        let default = self.out.map_or_else(journals::default, |out| out.join(journals::NAME));
        let others = [&default].into_iter().chain(&self.named_journal).map(|path| (path.clone(), None));
        let candidates: Vec<_> = own.into_iter().chain(self.origin_journal()?).chain(others).collect();
        let mut unused = Vec::new();
        for (path, scope) in candidates {
            let scope = self.scope.clone().or(scope);
            let journal = journals::open(self.target, &path, scope.as_deref());
            let history =
                if path.is_dir() { journal.history(self.request, &self.options(record)) } else { Ok(Vec::new()) };
            let chosen =
                ChosenJournal { history: history.map_err(|error| advice::for_store(&error))?, path, scope, journal };
            if chosen.history.iter().any(|submission| !submission.created_nothing()) {
                self.refuse_if_split(&chosen, record)?;
                return Ok(chosen);
            }
            unused.push(chosen);
        }
        if let Some(other) = &self.other_spelling {
            // A mere conflict is left to the chosen journal.
            let options = self.options(record).new_orders();
            let mut existing = unused.iter().filter(|unused| unused.path.is_dir());
            existing.try_for_each(|unused| other.refuse_repeats(self.request, &unused.journal, &options))?;
        }
        let named = unused.iter().rposition(|unused| Some(&unused.path) == self.named_journal.as_ref());
        // The default journal is always a candidate, so the list is not empty.
        Ok(unused.swap_remove(named.unwrap_or(0)))
    }

    /// A run uses one journal. If that is not the named journal, the named journal would never record the other rows.
    fn refuse_if_split(&self, chosen: &ChosenJournal, record: Option<&FolderRecord>) -> Result<()> {
        if !self.is_other_than_named(&chosen.path) {
            return Ok(());
        }
        let preview = self.preview(&chosen.journal, record)?;
        let is_known = |order: &&OrderReceipt| order.id.is_some() || order.state != journal::State::Incomplete;
        if preview.orders.iter().all(|order| is_known(&order)) {
            return Ok(());
        }
        let known = advice::list(preview.orders.iter().filter(is_known).filter_map(|order| order.reference.as_deref()));
        let message = format!(
            "the journal in {} has {known}, and the rest of this file belongs in the journal you named, so nothing was \
             sent",
            chosen.path.display()
        );
        Err(Failure::new(Exit::Usage, message)
            .help(format_args!("ship {known} from one file and the rest from another, with the same CONREFs")))
    }

    fn is_other_than_named(&self, path: &Path) -> bool {
        self.named_journal.as_ref().is_some_and(|named| named != path && !journals::is_same(named, path))
    }

    fn preview(&self, journal: &Journal<FolderStore>, record: Option<&FolderRecord>) -> Result<Receipt> {
        journal.preview(self.request, &self.options(record)).map_err(|error| advice::for_store(&error))
    }

    /// A follow-up must use the journal that it came from. Otherwise a rerun of the original request would repeat it.
    fn origin_journal(&self) -> Result<Option<(PathBuf, Option<String>)>> {
        let Some(folder) = self.input.parent().filter(|_| self.input.ends_with(FOLLOW_UP)) else { return Ok(None) };
        let record =
            FolderRecord::peek(folder)?.filter(|record| record.target == self.target.name || self.scope.is_some());
        let Some(record) = record.filter(|record| record.journal.is_some()) else { return Ok(None) };
        match journals::of_record(folder, &record) {
            None if self.named_journal.is_none() => {
                let message = format!(
                    "the journal that {} came from is missing, so it is unknown whether it was shipped",
                    self.input.display()
                );
                Err(Failure::new(Exit::Usage, message).help("put the journal back, or name it with --journal"))
            }
            journal => Ok(journal.map(|journal| (journal, record.scope))),
        }
    }

    /// Whether the request belongs in a folder that is already in use. Also imports any data that the journal lacks.
    fn belongs_in(&self, archive: &mut Archive, chosen: &ChosenJournal) -> Result<bool> {
        let record = &archive.record;
        if chosen.history.iter().any(|submission| record.has_submission(submission)) {
            return Ok(true);
        }
        if record.target != self.target.name {
            return Ok(false);
        }
        let has_hash = record.request == Some(self.hash());
        let creates = self.request.activity.create.is_some();
        // A booking by number or by group may use the folder of the request that created the consignments.
        let continues =
            !creates && self.preview(&chosen.journal, Some(record))?.orders.iter().any(|order| order.id.is_some());
        let is_own = self.out.is_none() || has_hash || continues || archive.folder.is_input(FOLLOW_UP);
        // A partly copied journal can have the submission but not the order.
        let has_lost_order = has_hash && creates && record.state == State::Accepted && chosen.history.is_empty();
        let mut is_journalled = record.journal.is_some() && record.scope == chosen.scope && !has_lost_order;
        for id in record.effective_submissions() {
            is_journalled &= chosen.journal.submission(id).map_err(|error| advice::for_store(&error))?.is_some();
        }
        let is_imported = !is_journalled && self.importer().import(archive, &chosen.journal)?;
        Ok(is_imported || is_own)
    }

    /// The journal's path for a folder's record. A default journal's path is relative, so that both folders can move
    /// together.
    fn path_from(&self, folder: &Path, journal: &Path) -> PathBuf {
        let inside = folder.join(journals::NAME);
        let beside = Path::new("..").join(journals::NAME);
        if journal == inside || journals::is_same(journal, &inside) {
            journals::NAME.into()
        } else if (self.out.is_none() && journal == journals::default())
            || journals::is_same(journal, &folder.join(&beside))
        {
            beside
        } else {
            journal.canonicalize().unwrap_or_else(|_| journal.to_owned())
        }
    }

    fn open_archive(&self, path: &Path) -> Result<Archive> {
        let folder = Folder::open(path, Some(self.input))?;
        let record = FolderRecord::load(&folder)?.unwrap_or_else(|| FolderRecord::new(&self.target.name, None));
        Ok(Archive { folder, record })
    }

    fn hash(&self) -> String {
        legacy::request_hash(self.request, self.target, self.is_date_relative)
    }

    fn importer(&self) -> Importer<'_> {
        Importer {
            request: self.request,
            target: self.target,
            today: self.today,
            is_date_relative: self.is_date_relative,
        }
    }

    fn folder_in_use(&self, Archive { folder, record }: &Archive) -> Failure {
        let message = format!("{folder} contains another request, or this one for another target, so nothing was sent");
        let journal = journals::of_record(folder.root(), record).filter(|_| self.named_journal.is_none());
        let keep_journal = journal.map(|path| {
            format!(" and add --journal {}, so that it is still checked against this folder's orders", path.display())
        });
        let if_new = format!(
            "if this is a new order, leave out --out{}; it then gets a folder of its own under shipments/",
            keep_journal.unwrap_or_default()
        );
        let has_moved = record.target != self.target.name && record.journal.is_some() && !self.target.is_in_process();
        let help = match has_moved {
            true => format!(
                "if TNT has changed its address, add --scope {}; {if_new}",
                record.scope.as_ref().unwrap_or(&record.target)
            ),
            false => if_new,
        };
        Failure::new(Exit::Usage, message).help(help)
    }
}

fn has_record(folder: &Path) -> bool {
    folder.join(record::FILE).exists()
}

fn folder_has_submission(folder: &Path, submission: &Submission) -> bool {
    FolderRecord::peek(folder).ok().flatten().is_some_and(|record| record.has_submission(submission))
}
