//! Reads records into a snapshot. Writes changed records back only if no other writer has changed them since.

use std::collections::{BTreeSet, HashMap};
use std::io;
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::join_all;
use tnt_bindings::shipping::report::Subject;
use tnt_bindings::shipping::{ConsignmentNumber, GroupCode};

use super::error::StoreError;
use super::records::{
    BatchRecord, FORMAT, IndexRecord, OrderKind, OrderRecord, StoredStage, SubmissionRecord, decode, encode, format_of,
    names,
};
use super::snapshot::Snapshot;
use super::store::DynStore;
use super::submission::{Submission, read_reply};

/// How many reads or writes of one call run at once.
const MAX_CONCURRENT_ACCESSES: usize = 8;

/// The pause before each retry of a write that must not be lost.
const RETRY_PAUSES: [Duration; 4] =
    [Duration::from_millis(10), Duration::from_millis(250), Duration::from_secs(1), Duration::from_secs(2)];

pub(super) struct Session {
    pub store: Arc<dyn DynStore>,
    pub snapshot: Snapshot,
    /// The bytes of each record as it was read or last written. `None` means that the record does not exist.
    versions: HashMap<String, Option<Vec<u8>>>,
    changed_orders: BTreeSet<String>,
    changed_batches: BTreeSet<String>,
    changed_indexes: BTreeSet<String>,
}

/// Why a session must stop.
pub(super) enum Halt {
    Failed(StoreError),
    /// The record with this name must be migrated first.
    NeedsMigration(String),
    /// Another writer has changed a record since it was read.
    ConcurrentWrite,
}

/// Whether a missing record is an error. A record is optional if it may have been pruned while another record still
/// refers to it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Presence {
    Required,
    Optional,
}

impl Session {
    pub(super) fn new(store: Arc<dyn DynStore>, scopes: Vec<String>) -> Self {
        Self {
            store,
            snapshot: Snapshot { scopes, ..Snapshot::default() },
            versions: HashMap::new(),
            changed_orders: BTreeSet::new(),
            changed_batches: BTreeSet::new(),
            changed_indexes: BTreeSet::new(),
        }
    }

    /// Discards all records that were read, and all unsaved changes.
    pub(super) fn reset(&mut self) {
        *self = Self::new(self.store.clone(), self.snapshot.scopes.clone());
    }

    pub(super) fn version(&self, name: &str) -> Option<&[u8]> {
        self.versions.get(name)?.as_deref()
    }

    pub(super) fn remember(&mut self, name: String, bytes: Option<Vec<u8>>) {
        self.versions.insert(name, bytes);
    }

    /// Reads indexes, but not their orders. A missing index counts as empty.
    pub(super) async fn load_indexes(&mut self, names: &[String]) -> Result<(), Halt> {
        for name in self.read_new(names.to_vec()).await? {
            let index = match self.version(&name) {
                Some(bytes) if format_of(&name, bytes)? < FORMAT => return Err(Halt::NeedsMigration(name)),
                Some(bytes) => decode(&name, bytes)?,
                None => IndexRecord::default(),
            };
            self.snapshot.indexes.insert(name, index);
        }
        Ok(())
    }

    /// Reads indexes and the orders that they list. Returns the IDs of those orders.
    pub(super) async fn load_listed(&mut self, names: &[String], presence: Presence) -> Result<Vec<String>, Halt> {
        self.load_indexes(names).await?;
        let ids: Vec<String> = names.iter().flat_map(|name| self.snapshot.indexes[name].orders.clone()).collect();
        self.load_orders(&ids, presence).await
    }

    /// Reads orders with their submissions. Returns the IDs of those that exist.
    pub(super) async fn load_orders(&mut self, ids: &[String], presence: Presence) -> Result<Vec<String>, Halt> {
        let mut submissions = Vec::new();
        for name in self.read_new(ids.iter().map(|id| names::order(id)).collect()).await? {
            let Some(bytes) = self.version(&name) else { continue };
            let order: OrderRecord = decode(&name, bytes)?;
            submissions.extend(order.attempts.iter().map(|attempt| attempt.submission.clone()));
            self.snapshot.orders.insert(order.id.clone(), order);
        }
        let (found, missing): (Vec<String>, Vec<String>) =
            ids.iter().cloned().partition(|id| self.snapshot.orders.contains_key(id));
        if let Some(id) = missing.first().filter(|_| presence == Presence::Required) {
            return Err(StoreError::Damaged(names::order(id)).into());
        }
        self.load_submissions(&submissions, Presence::Required).await?;
        Ok(found)
    }

    /// Reads submissions with their results, but not their documents.
    pub(super) async fn load_submissions(&mut self, ids: &[String], presence: Presence) -> Result<(), Halt> {
        let parts = ids.iter().flat_map(|id| [names::RECORD, names::RESULT].map(|part| names::submission(id, part)));
        self.read_new(parts.collect()).await?;
        for id in ids {
            let name = names::submission(id, names::RECORD);
            let record = match self.version(&name) {
                _ if self.snapshot.submissions.contains_key(id) => continue,
                Some(bytes) => decode(&name, bytes)?,
                None if presence == Presence::Optional => continue,
                None => return Err(StoreError::Damaged(name).into()),
            };
            let mut submission = Submission::from_record(id, record).ok_or(StoreError::Damaged(name))?;
            let result = self.version(&names::submission(id, names::RESULT));
            if let Some(result) = result.and_then(|bytes| read_reply(bytes.to_vec())) {
                submission.set_result(result);
            }
            self.snapshot.submissions.insert(id.clone(), submission);
        }
        Ok(())
    }

    pub(super) async fn load_documents(&mut self, id: &str) -> Result<(), StoreError> {
        let Some(submission) = self.snapshot.submissions.get_mut(id) else { return Ok(()) };
        let kinds = submission.missing_documents();
        let names: Vec<String> = kinds.iter().map(|kind| names::submission(id, kind.as_str())).collect();
        for (kind, bytes) in kinds.into_iter().zip(read_all(&*self.store, &names).await?) {
            submission.documents.extend(bytes.and_then(read_reply).map(|document| (kind, document)));
        }
        Ok(())
    }

    /// Reads the other records on which the state of these orders, and of their batches, depends.
    pub(super) async fn load_context(&mut self, ids: &[String]) -> Result<(), Halt> {
        let batches = ids.iter().flat_map(|id| &self.snapshot.orders[id].batches);
        let mut batch_orders = Vec::new();
        for name in self.read_new(batches.map(|id| names::batch(id)).collect()).await? {
            let bytes = self.version(&name).ok_or_else(|| StoreError::Damaged(name.clone()))?;
            let batch: BatchRecord = decode(&name, bytes)?;
            batch_orders.extend(batch.orders.iter().cloned());
            self.snapshot.batches.insert(name[names::BATCH.len()..].to_owned(), batch);
        }
        let batch_orders = self.load_orders(&batch_orders, Presence::Optional).await?;
        self.load_collections(&[ids, &batch_orders].concat()).await?;
        for id in ids {
            match self.snapshot.orders[id].kind.clone() {
                OrderKind::Group(code) => drop(self.load_group(&code, &[]).await?),
                OrderKind::Number(number) => drop(self.load_numbers(&[number]).await?),
                _ => {}
            }
        }
        Ok(())
    }

    /// Reads every order that has created, booked or shipped these numbers. Returns their IDs.
    pub(super) async fn load_numbers(&mut self, numbers: &[ConsignmentNumber]) -> Result<Vec<String>, Halt> {
        let mut indexes = Vec::new();
        for number in numbers {
            indexes.extend(self.snapshot.in_scopes(|scope| names::origin_of_number(scope, number)));
            indexes.extend(self.snapshot.number_keys(number));
        }
        let ids = self.load_listed(&indexes, Presence::Optional).await?;
        self.load_collections(&ids).await?;
        Ok(ids)
    }

    /// Reads a group's own order and its members. Returns their IDs.
    pub(super) async fn load_group(&mut self, code: &GroupCode, discovered: &[Subject]) -> Result<Vec<String>, Halt> {
        let mut ids = self.load_listed(&self.snapshot.group_keys(code), Presence::Required).await?;
        let members = self.snapshot.in_scopes(|scope| names::members(scope, code));
        ids.extend(self.load_listed(&members, Presence::Optional).await?);
        self.load_collections(&ids).await?;
        let created: Vec<ConsignmentNumber> =
            ids.iter().filter_map(|id| self.snapshot.number_of(&self.snapshot.orders[id])).collect();
        let named = self.snapshot.named_members(code).into_iter().chain(discovered.iter().cloned());
        let others: Vec<_> =
            named.filter_map(|subject| subject.number).filter(|number| !created.contains(number)).collect();
        ids.extend(self.load_numbers(&others).await?);
        Ok(ids)
    }

    /// Reads the orders that may have booked or shipped these consignments, by number or as a group.
    async fn load_collections(&mut self, ids: &[String]) -> Result<(), Halt> {
        let mut keys = Vec::new();
        for order in ids.iter().map(|id| &self.snapshot.orders[id]) {
            let number = match &order.kind {
                OrderKind::Number(number) => Some(number.clone()),
                _ => self.snapshot.number_of(order),
            };
            keys.extend(number.iter().flat_map(|number| self.snapshot.number_keys(number)));
            keys.extend(self.snapshot.group_of(order).iter().flat_map(|code| self.snapshot.group_keys(code)));
        }
        self.load_listed(&keys, Presence::Required).await.map(drop)
    }

    /// Reads the records that have not been read yet, and returns their names.
    async fn read_new(&mut self, names: Vec<String>) -> Result<Vec<String>, StoreError> {
        let unread = names.into_iter().filter(|name| !self.versions.contains_key(name));
        let names = Vec::from_iter(unread.collect::<BTreeSet<String>>());
        let values = read_all(&*self.store, &names).await?;
        self.versions.extend(names.iter().cloned().zip(values));
        Ok(names)
    }

    pub(super) fn add_order(&mut self, order: OrderRecord) {
        self.changed_orders.insert(order.id.clone());
        self.snapshot.orders.insert(order.id.clone(), order);
    }

    pub(super) fn add_batch(&mut self, id: String, batch: BatchRecord) {
        self.changed_batches.insert(id.clone());
        self.snapshot.batches.insert(id, batch);
    }

    pub(super) fn change_order(&mut self, id: &str, change: impl FnOnce(&mut OrderRecord)) {
        let Some(order) = self.snapshot.orders.get_mut(id) else { return };
        let before = order.clone();
        change(order);
        if *order != before {
            self.changed_orders.insert(id.to_owned());
        }
    }

    /// Changes an index. One that has not been read is assumed not to exist, so saving it fails if it does exist.
    pub(super) fn change_index(&mut self, name: &str, change: impl FnOnce(&mut IndexRecord)) {
        let index = self.snapshot.indexes.entry(name.to_owned()).or_default();
        let before = index.clone();
        change(index);
        if *index != before || self.version(name).is_none() {
            self.changed_indexes.insert(name.to_owned());
        }
    }

    /// Writes the changes. Each record is written before the records that refer to it, so a crash leaves no broken
    /// reference.
    pub(super) async fn save(&mut self) -> Result<(), Halt> {
        let mut stages: [Vec<(String, Vec<u8>)>; 3] = Default::default();
        for id in std::mem::take(&mut self.changed_batches) {
            stages[0].push((names::batch(&id), encode(&self.snapshot.batches[&id])?));
        }
        for id in std::mem::take(&mut self.changed_orders) {
            stages[1].push((names::order(&id), encode(&self.snapshot.orders[&id])?));
        }
        for name in std::mem::take(&mut self.changed_indexes) {
            let bytes = encode(&self.snapshot.indexes[&name])?;
            // Add an order to its day index before removing it from its key's index.
            stages[if name.starts_with(names::DAY) { 1 } else { 2 }].push((name, bytes));
        }
        for records in stages {
            self.write_if_unchanged(records).await?;
        }
        Ok(())
    }

    pub(super) async fn write_if_unchanged(&mut self, records: Vec<(String, Vec<u8>)>) -> Result<(), Halt> {
        for chunk in records.chunks(MAX_CONCURRENT_ACCESSES) {
            let writes = chunk.iter().map(|(name, bytes)| self.store.write_if(name, self.version(name), bytes));
            let written: io::Result<Vec<bool>> = join_all(writes).await.into_iter().collect();
            if written?.contains(&false) {
                return Err(Halt::ConcurrentWrite);
            }
            self.versions.extend(chunk.iter().map(|(name, bytes)| (name.clone(), Some(bytes.clone()))));
        }
        Ok(())
    }

    /// Withdraws every submission that was read with the stage `Preparing`, so that its call cannot commit and send it.
    pub(super) async fn withdraw_unsent(&mut self) -> Result<(), Halt> {
        let mut records = Vec::new();
        for submission in self.snapshot.submissions.values_mut() {
            if submission.uncommitted != Some(StoredStage::Preparing) {
                continue;
            }
            submission.uncommitted = Some(StoredStage::Withdrawn);
            let record = SubmissionRecord { stage: StoredStage::Withdrawn, ..submission.to_record()? };
            records.push((names::submission(&submission.id, names::RECORD), encode(&record)?));
        }
        self.write_if_unchanged(records).await
    }

    /// The names of the orders and indexes that this session has read and not changed.
    pub(super) fn unchanged_names(&self) -> Vec<String> {
        let orders = self.snapshot.orders.keys().filter(|id| !self.changed_orders.contains(*id));
        let indexes = self.snapshot.indexes.keys().filter(|name| !self.changed_indexes.contains(*name));
        orders.map(|id| names::order(id)).chain(indexes.cloned()).collect()
    }

    pub(super) fn has_changes(&self) -> bool {
        !self.changed_orders.is_empty() || !self.changed_indexes.is_empty()
    }

    /// Fails if any of these records has changed since it was read.
    pub(super) async fn confirm(&self, names: &[String]) -> Result<(), Halt> {
        let values = read_all(&*self.store, names).await?;
        let is_same = names.iter().zip(values).all(|(name, value)| self.version(name) == value.as_deref());
        if is_same { Ok(()) } else { Err(Halt::ConcurrentWrite) }
    }
}

/// Takes a record's stored bytes, and returns its new bytes, or `None` to leave it as it is.
type Change<'a> = dyn Fn(Option<&[u8]>) -> Result<Option<Vec<u8>>, StoreError> + Sync + 'a;

/// Replaces a record with the output of `change`. Returns the record's bytes afterwards.
///
/// `guess` is the expected stored value. If it is wrong, the record is read and `change` runs again. A failed write is
/// retried, since a full disk may soon have space.
pub(super) async fn update(
    store: &dyn DynStore,
    name: &str,
    guess: Option<Vec<u8>>,
    change: &Change<'_>,
) -> Result<Option<Vec<u8>>, StoreError> {
    let mut current = guess;
    loop {
        let Some(bytes) = change(current.as_deref())? else { return Ok(current) };
        if with_retries(|| store.write_if(name, current.as_deref(), &bytes)).await? {
            return Ok(Some(bytes));
        }
        current = with_retries(|| store.read(name)).await?;
    }
}

pub(super) async fn with_retries<T, F: Future<Output = io::Result<T>>>(access: impl Fn() -> F) -> io::Result<T> {
    for pause in RETRY_PAUSES {
        match access().await {
            Ok(value) => return Ok(value),
            Err(error) => tracing::warn!(%error, ?pause, "the journal could not be written"),
        }
        tokio::time::sleep(pause).await;
    }
    access().await
}

/// Runs the futures in `work`, a few at a time. Returns their values, or the first error.
pub(super) async fn run_all<T, E>(work: Vec<impl Future<Output = Result<T, E>>>) -> Result<Vec<T>, E> {
    let mut values = Vec::new();
    let mut work = work.into_iter().peekable();
    while work.peek().is_some() {
        let chunk: Vec<_> = work.by_ref().take(MAX_CONCURRENT_ACCESSES).collect();
        for value in join_all(chunk).await {
            values.push(value?);
        }
    }
    Ok(values)
}

async fn read_all(store: &dyn DynStore, names: &[String]) -> io::Result<Vec<Option<Vec<u8>>>> {
    run_all(names.iter().map(|name| store.read(name)).collect()).await
}

impl From<StoreError> for Halt {
    fn from(error: StoreError) -> Self {
        Self::Failed(error)
    }
}

impl From<io::Error> for Halt {
    fn from(error: io::Error) -> Self {
        Self::Failed(error.into())
    }
}
