//! Chooses the output folder of `tnt ship`, and checks that the run may use it.

use std::path::{Path, PathBuf};

use tnt_bindings::prelude::*;
use tnt_transport::journal::{Entry, Options, Receipt, Submission, fingerprint};

use crate::exit::{Exit, Failure, Result};
use crate::files::is_same_file;
use crate::folder::archive::Archive;
use crate::folder::record::{FolderRecord, State};
use crate::folder::{FOLLOW_UP, Folder};
use crate::journals::{DEFAULT_PARENT, Journal, Nearby};
use crate::target::Target;

pub struct Location<'a> {
    pub request: &'a Request,
    pub input: &'a Path,
    pub out: Option<&'a Path>,
    pub target: &'a Target,
}

impl Location<'_> {
    pub fn own_folder(&self) -> PathBuf {
        self.out.map_or_else(|| self.default_folder(&self.hash()), Path::to_owned)
    }

    /// Gives the journal what the output folders have and it lacks. The sandbox inside the process keeps nothing, so it
    /// gets only a stored success of exactly this request.
    pub fn restore(&self, journal: &mut Journal, options: &Options, is_valid: bool) -> Result<()> {
        let (own, parent, request) = (self.own_folder(), Path::new(DEFAULT_PARENT), Some(self.request));
        let record = FolderRecord::peek(&own)?;
        if self.target.is_in_process() {
            if record.is_some_and(|record| record.request == Some(self.hash())) {
                journal.wait(journal.as_async().restore(&own, request))?;
            }
            if !journal.wait(journal.as_async().preview(self.request, options))?.is_success() {
                *journal = Journal::in_memory(self.target);
            }
            return Ok(());
        }
        Nearby::find(self.out, (is_valid && self.out.is_none()).then_some(parent)).restore(journal, request)?;
        // The first release named the folder of `--date next` without the date.
        let undated = self.default_folder(&fingerprint::undated(self.request, &self.target.name));
        let of_follow_up = self.input.parent().filter(|_| self.input.ends_with(FOLLOW_UP)).map(|own| own.join("."));
        for folder in [own, undated].into_iter().chain(of_follow_up) {
            if FolderRecord::peek(&folder)?.is_none_or(|record| record.target != Target::IN_PROCESS) {
                journal.take(journal.as_async().restore(&folder, request))?;
            }
        }
        Ok(())
    }

    /// Locks the folder. Without `--out`, a corrected file continues in the folder that has the rest of it.
    pub fn open(&self, preview: &Receipt) -> Result<Archive> {
        let has_submission = |folder: &PathBuf, first: &Submission| {
            // The first release listed no submissions.
            let has_it = |record: FolderRecord| record.submissions.is_empty() || record.has_submission(first);
            FolderRecord::peek(folder).ok().flatten().is_some_and(has_it)
        };
        let earlier =
            preview.submissions.first().filter(|_| self.out.is_none() && self.request.activity.create.is_some());
        let earlier = earlier.and_then(|first| {
            let folder = Path::new(DEFAULT_PARENT).join(Path::new(first.folder.as_ref()?).file_name()?);
            has_submission(&folder, first).then_some(folder)
        });
        let folder = Folder::open(&earlier.unwrap_or_else(|| self.own_folder()), Some(self.input))?;
        let record = FolderRecord::load(&folder)?.unwrap_or_else(|| FolderRecord::new(&self.target.name, None));
        Ok(Archive { folder, record })
    }

    /// Refuses a folder that has another shipment, whose labels could be taken for this one's.
    pub fn claim(&self, archive: &mut Archive, preview: &Receipt, sends_conflicts: bool) -> Result<()> {
        let is_here = |folder: &Option<String>| {
            folder.as_ref().is_some_and(|own| is_same_file(own.as_ref(), archive.folder.root()))
        };
        let is_saved = |own: &&Submission| archive.record.has_submission(own) || is_here(&own.folder);
        let saved =
            preview.submissions.iter().filter(is_saved).find(|own| own.result.is_some()).map(|own| own.id.clone());
        if self.target.is_in_process() && !preview.is_success() {
            return self.clear(archive);
        }
        let conflicts = || preview.orders.iter().filter_map(|order| Some(&order.conflict.as_ref()?.earlier));
        let is_same_day = |entry: &&Entry| entry.ship_date == self.request.batch.sender.collection.ship_date;
        let is_related = preview.submissions.iter().any(|own| is_saved(&own))
            || conflicts().filter(is_same_day).chain(&preview.to_resolve).any(|entry| is_here(&entry.folder))
            || (self.request.activity.create.is_none() && preview.orders.iter().any(|order| order.id.is_some()))
            || archive.record.request == Some(self.hash())
            || archive.folder.is_input(FOLLOW_UP);
        let is_stopped = preview.submissions.is_empty()
            && preview.remaining.is_empty()
            && conflicts().next().is_some()
            && !sends_conflicts;
        let is_other_kind = (archive.record.target == Target::IN_PROCESS) != self.target.is_in_process();
        if archive.record.state == State::NothingCreated {
            archive.record.request = Some(self.hash());
        } else if self.out.is_some() && (is_other_kind || !(is_related || is_stopped)) {
            return Err(in_use(archive));
        }
        archive.list_files_of_first_release(saved.as_deref());
        archive.record.target.clone_from(&self.target.name);
        Ok(())
    }

    /// In the sandbox inside the process, an edited file takes the place of its earlier run.
    fn clear(&self, archive: &mut Archive) -> Result<()> {
        let is_related = |result: &ShipmentResult| {
            self.request.batch.consignments.iter().any(|item| result.report().line(&item.reference).is_some())
        };
        let is_ours =
            archive.record.request == Some(self.hash()) || archive.stored_success()?.as_ref().is_none_or(is_related);
        if archive.record.state != State::NothingCreated && !(is_ours && archive.record.target == self.target.name) {
            return Err(in_use(archive));
        }
        archive.folder.clear()?;
        archive.record = FolderRecord::new(&self.target.name, Some(self.hash()));
        Ok(())
    }

    fn default_folder(&self, hash: &str) -> PathBuf {
        Path::new(DEFAULT_PARENT).join(format!("{}-{hash:.16}", self.target.kind()))
    }

    fn hash(&self) -> String {
        fingerprint::dated(self.request, &self.target.name)
    }
}

fn in_use(Archive { folder, .. }: &Archive) -> Failure {
    let message = format!("{folder} contains another request, or this one for another target, so nothing was sent");
    Failure::new(Exit::Usage, message)
        .help("give another --out, or leave it out. The journal still sends no order twice")
}
