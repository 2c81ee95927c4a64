//! Brings into a journal what is stored elsewhere: the copies in output folders, and everything that earlier releases
//! wrote. An import can be repeated or interrupted, and deletes nothing.

pub mod fingerprint;
mod folder;
mod history;
pub(super) mod old_keys;
mod records;

use std::fs;
use std::future::ready;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

pub use records::{OldRecords, import_records};
use tnt_bindings::prelude::*;

use super::copies::{self, COPIES, LATEST};
use super::engine::Engine;
use super::error::StoreError;
use super::keys;
use super::ledger::{self, Ledger, MOST_TRIES};
use super::manage::CHUNK;
use super::order::{Condition, Order, could_be_id, new_id};
use super::store::{Access, Store, Work};
use super::submission::Submission;
use folder::{RECORD, Record};

/// An old journal's usual name, inside an output folder or beside them.
const OLD_JOURNAL: &str = ".journal";
/// An old journal keeps its locks in a folder with this name. A file in its place stops an old program.
const LOCKS: &str = "locks";
const MOVED: &str = "A newer release has imported this journal. Its latest order:\n";
/// The target of a folder that the sandbox inside `tnt` filled.
const REHEARSAL: &str = "sandbox";

/// What an import did.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Imported {
    /// How many orders it added or changed.
    pub orders: usize,
    /// The files that it could not read. Their orders may be missing.
    pub unreadable: Vec<PathBuf>,
}

impl Imported {
    /// Any order could be a repeat of one in a file that cannot be read.
    fn require_all(self) -> Result<Self, StoreError> {
        match self.unreadable.first() {
            Some(file) => Err(StoreError::Damaged(file.display().to_string())),
            None => Ok(self),
        }
    }
}

impl Engine {
    pub(super) async fn restore(&self, folder: &Path, request: Option<&Request>) -> Result<Imported, StoreError> {
        self.import(folder, request, false).await?.require_all()
    }

    /// Imports a folder, and with `is_deep` the folders in it too.
    pub(super) async fn import(
        &self,
        path: &Path,
        request: Option<&Request>,
        is_deep: bool,
    ) -> Result<Imported, StoreError> {
        let mut imported = Imported::default();
        let inside = if is_deep { children(path)? } else { Vec::new() };
        for folder in [path.to_owned()].into_iter().chain(inside.into_iter().filter(|path| path.is_dir())) {
            self.import_folder(&folder, request, is_deep, &mut imported).await?;
        }
        Ok(imported)
    }

    /// Imports the folders in `parent`, unless the journal has the latest change that was copied to any of them.
    pub(super) async fn restore_all(&self, parent: &Path, request: Option<&Request>) -> Result<Imported, StoreError> {
        let marker = parent.join(LATEST);
        let latest = fs::read_to_string(&marker).unwrap_or_default();
        let mut is_complete = !latest.is_empty();
        for change in latest.lines().filter(|&change| change != "none") {
            is_complete &= has_change(&*self.store, change).await?;
        }
        if is_complete {
            return Ok(Imported::default());
        }
        // An import that is interrupted must start again, even if it has reached those changes.
        copies::write_file(&marker, b"")?;
        let imported = self.import(parent, request, true).await?.require_all()?;
        let has_folders = children(parent)?.iter().any(|path| path.is_dir());
        let latest = if has_folders { self.mark_import().await? } else { "none".to_owned() };
        copies::write_file(&marker, latest.as_bytes())?;
        Ok(imported)
    }

    /// Stores an empty row, and returns that change. No backup from before the end of the import can have it.
    async fn mark_import(&self) -> Result<String, StoreError> {
        let id = new_id();
        let add = |ledger: &mut Ledger| {
            ledger.put(Order::blank(id.clone(), Date::ZERO, Condition::Pruned));
            ledger.erase(&id);
            Ok(())
        };
        ledger::update(&*self.store, &[], &add).await.map(|_| format!("{id} 1"))
    }

    async fn import_folder(
        &self,
        path: &Path,
        request: Option<&Request>,
        is_bulk: bool,
        imported: &mut Imported,
    ) -> Result<(), StoreError> {
        let store = &*self.store;
        let record = fs::read(path.join(RECORD)).ok().map(|bytes| serde_json::from_slice::<Record>(&bytes).ok());
        let others = [path.join(COPIES), path.join(OLD_JOURNAL), path.with_file_name(OLD_JOURNAL)];
        if matches!(record, Some(None)) && !others.iter().any(|source| source.is_dir()) {
            imported.unreadable.push(path.join(RECORD));
        }
        let record = record.flatten();
        let is_rehearsal = record.as_ref().is_some_and(|record| record.target == REHEARSAL);
        if is_rehearsal && is_bulk {
            return Ok(());
        }
        let named = record.as_ref().and_then(|record| Some(path.join(record.journal.as_ref()?)));
        for journal in [path.join(OLD_JOURNAL)].into_iter().chain(named).chain(is_bulk.then(|| path.to_owned())) {
            imported.orders += if is_rehearsal { 0 } else { import_old_journal(store, &journal).await? };
        }
        let mut damaged = Vec::new();
        for file in
            children(&path.join(COPIES))?.into_iter().filter(|file| file.extension().is_some_and(|own| own == "json"))
        {
            match copies::read(&file) {
                Some((orders, submission)) => imported.orders += merge(store, orders, vec![submission]).await?,
                None => damaged.extend(
                    file.file_stem().and_then(|id| id.to_str()).filter(|id| could_be_id(id)).map(str::to_owned),
                ),
            }
        }
        if let Some(record) = record {
            let ids = record.submits().into_iter().map(|saved| saved.id);
            let ids = ids.filter(|id| damaged.contains(id) || !copies::path_of(path, id).exists()).collect();
            imported.orders += self.import_replies(path, &record, ids, request).await?;
        }
        for id in damaged {
            imported.unreadable.extend(self.submission(&id).await?.is_none().then(|| copies::path_of(path, &id)));
        }
        Ok(())
    }

    /// Imports these submissions, of which the folder has only TNT's replies. Returns how many orders that changed.
    async fn import_replies(
        &self,
        path: &Path,
        record: &Record,
        ids: Vec<String>,
        request: Option<&Request>,
    ) -> Result<usize, StoreError> {
        let (store, is_rehearsal) = (&*self.store, record.target == REHEARSAL);
        let (mut transaction, mut ledger) = (store.begin(Access::Read).await?, Ledger::default());
        ledger.read_submissions(&mut *transaction, ids.clone()).await?;
        let orders = ledger.submissions.values().flat_map(Submission::order_ids).collect();
        ledger.read_orders(&mut *transaction, orders).await?;
        drop(transaction);
        // The request at hand may complete an order that was pieced together.
        let is_partial = ledger.orders.values().any(|order| order.condition == Condition::Partial);
        if ledger.submissions.len() < ids.len() || (is_partial && request.is_some_and(|own| record.is_of(own))) {
            let endpoint =
                if is_rehearsal { self.client.url() } else { crate::builder::with_shipping_path(&record.target) };
            let (orders, submissions) = record.read_orders(path, request, &endpoint);
            return merge(store, orders, submissions).await;
        }
        Ok(0)
    }

    /// Imports every order of another store.
    pub(super) async fn import_store(&self, other: &dyn Store) -> Result<Imported, StoreError> {
        let mut imported = Imported::default();
        let ids = other.begin(Access::Read).await?.list(Date::MIN..=Date::MAX, false).await?;
        for ids in ids.chunks(CHUNK) {
            let (mut transaction, mut ledger) = (other.begin(Access::Read).await?, Ledger::default());
            ledger.read_orders(&mut *transaction, ids.to_vec()).await?;
            let submissions = ledger.orders.values().flat_map(|order| order.submissions.clone()).collect();
            ledger.read_submissions(&mut *transaction, submissions).await?;
            drop(transaction);
            let (damaged, orders): (Vec<Order>, _) =
                ledger.orders.into_values().partition(|own| own.condition == Condition::Damaged);
            imported.unreadable.extend(damaged.into_iter().map(|order| order.id.into()));
            imported.orders += merge(&*self.store, orders, ledger.submissions.into_values().collect()).await?;
        }
        Ok(imported)
    }
}

/// Imports the journal of format 1 or 2 in this folder, if there is one, and marks it so that an old program refuses it.
/// Returns how many orders it added or changed.
pub async fn import_old_journal(store: &dyn Store, folder: &Path) -> Result<usize, StoreError> {
    let locks = folder.join(LOCKS);
    let mark = fs::read_to_string(&locks).unwrap_or_default();
    let is_record = |entry: fs::DirEntry| entry.file_name().to_string_lossy().starts_with("submission-");
    if has_change(store, mark.trim_start_matches(MOVED)).await?
        || !folder.read_dir().into_iter().flatten().flatten().any(is_record)
    {
        return Ok(0);
    }
    if locks.is_dir() {
        // If this fails, so does the mark.
        drop(fs::rename(&locks, locks.with_extension("old")));
    }
    let mark = |latest: &str| match copies::write_file(&locks, format!("{MOVED}{latest}").as_bytes()) {
        // An old program cannot write there either.
        Err(error) if matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem) => Ok(()),
        other => other,
    };
    mark("")?;
    let (changed, latest) = records::import(store, &mut Files(folder)).await.map_err(|error| match error {
        StoreError::Damaged(name) => StoreError::Damaged(folder.join(name).display().to_string()),
        other => other,
    })?;
    mark(&format!("{} 1", latest.unwrap_or_default()))?;
    Ok(changed)
}

/// `change` is an order's ID, its version and perhaps a submission. Two journals can reach one version in different ways.
async fn has_change(store: &dyn Store, change: &str) -> Result<bool, StoreError> {
    let mut parts = change.split_whitespace();
    let (Some(id), Some(Ok(version))) = (parts.next(), parts.next().map(str::parse::<u64>)) else { return Ok(false) };
    let mut ledger = Ledger::default();
    ledger.read_orders(&mut *store.begin(Access::Read).await?, vec![id.to_owned()]).await?;
    let has_submission = |order: &Order| {
        order.condition == Condition::Pruned || parts.all(|wanted| order.submissions.iter().any(|own| own == wanted))
    };
    Ok(ledger.orders.get(id).filter(|order| order.version >= version).is_some_and(has_submission))
}

/// Adds what the store lacks, in one transaction. Returns how many orders that changed.
async fn merge(store: &dyn Store, orders: Vec<Order>, submissions: Vec<Submission>) -> Result<usize, StoreError> {
    let locks: Vec<i64> = orders.iter().flat_map(keys::locks).collect();
    let same_number = |order: &Order| Some(keys::same_number(order.progress.number.as_ref()?, order.ship_date()));
    let ids = orders.iter().map(|order| order.id.clone()).chain(submissions.iter().flat_map(Submission::order_ids));
    let (ids, lookups) = (Vec::from_iter(ids), Vec::from_iter(orders.iter().filter_map(same_number)));
    for _ in 0..MOST_TRIES {
        let (mut transaction, mut ledger) = (store.begin(Access::Write(&locks)).await?, Ledger::default());
        ledger.read_orders(&mut *transaction, ids.clone()).await?;
        ledger.read_submissions(&mut *transaction, submissions.iter().map(|own| own.id.clone()).collect()).await?;
        let mut found = ledger.find(&mut *transaction, &lookups).await?.into_iter();
        for order in &orders {
            let namesakes = order.progress.number.as_ref().and_then(|_| found.next()).unwrap_or_default();
            merge_order(&mut ledger, order, &namesakes);
        }
        let is_pruned = |id: &String| ledger.orders.get(id).is_some_and(|order| order.condition == Condition::Pruned);
        let size = |own: &Submission| {
            (
                own.key.is_some(),
                own.created_nothing(),
                own.result.is_some(),
                own.documents.len(),
                !own.request.login.username.is_empty(),
            )
        };
        let mut rows = Vec::new();
        for submission in submissions.iter().filter(|own| !own.order_ids().iter().all(is_pruned)) {
            if ledger.submissions.get(&submission.id).is_none_or(|stored| size(stored) < size(submission)) {
                rows.push(submission.to_row()?);
            }
        }
        ledger.changes.submissions = rows;
        let changed = ledger.changed_orders();
        if ledger.commit(transaction).await? {
            return Ok(changed);
        }
    }
    Err(ledger::contended())
}

fn merge_order(ledger: &mut Ledger, order: &Order, namesakes: &[String]) {
    let is_whole = |own: &Order| own.details.is_some() && own.condition == Condition::Whole;
    // One consignment may have been created through one journal, and booked through another.
    let mut namesakes = namesakes.iter().map(|id| &ledger.orders[id]);
    let namesake = namesakes.find(|own| own.place.may_be(&order.place) && !(is_whole(own) && is_whole(order)));
    let (mut kept, other) = match (ledger.orders.get(&order.id), namesake) {
        (Some(stored), _) if stored.condition == Condition::Pruned => return,
        (Some(stored), _) if is_as_recent(stored, order) => (stored.clone(), order.clone()),
        (Some(stored), _) => (order.clone(), stored.clone()),
        (None, Some(stored)) if order.details.is_none() || is_whole(stored) => (stored.clone(), order.clone()),
        (None, Some(stored)) => {
            let stored = stored.clone();
            ledger.erase(&stored.id);
            (order.clone(), stored)
        }
        (None, None) => return ledger.put(order.clone()),
    };
    kept.absorb(&other);
    ledger.put(kept);
}

/// A submit counts for more than a version, which a restored journal may have reached by other changes.
fn is_as_recent(stored: &Order, other: &Order) -> bool {
    let knows_all_of = |one: &Order, other: &Order| other.submissions.iter().all(|id| one.submissions.contains(id));
    match (knows_all_of(stored, other), knows_all_of(other, stored)) {
        (true, true) => stored.version >= other.version,
        (false, false) => stored.submissions.last() >= other.submissions.last(),
        (is_ahead, _) => is_ahead,
    }
}

/// Sorted, and empty if there is no such folder.
fn children(folder: &Path) -> Result<Vec<PathBuf>, StoreError> {
    let mut paths = match folder.read_dir() {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => Vec::new(),
        entries => entries?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<PathBuf>>>()?,
    };
    paths.sort_unstable();
    Ok(paths)
}

struct Files<'a>(&'a Path);

impl OldRecords for Files<'_> {
    fn names(&mut self) -> Work<'_, Vec<String>> {
        let name = |entry: std::io::Result<fs::DirEntry>| Ok(entry?.file_name().to_string_lossy().into_owned());
        Box::pin(ready(self.0.read_dir().and_then(|entries| entries.map(name).collect())))
    }

    fn read<'a>(&'a mut self, name: &'a str) -> Work<'a, Option<Vec<u8>>> {
        Box::pin(ready(match fs::read(self.0.join(name)) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            other => other.map(Some),
        }))
    }
}
