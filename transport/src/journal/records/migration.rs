//! Converts records from format 1 to the current format.
//!
//! Format 1 kept all orders with the same key in one record, called a slot. Its field names call an order a history, an
//! attempt a step, and a batch a run.
//!
//! A slot is migrated when a call first reads it. Each of its orders gets a record, and then an index replaces the
//! slot. The slot is unchanged until that last write, so an interrupted migration can start again.

use std::collections::{BTreeMap, BTreeSet};
use std::io::ErrorKind;

use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use tnt_bindings::Element;
use tnt_bindings::jiff::civil::Date;
use tnt_bindings::shipping::report::Subject;
use tnt_bindings::shipping::{GroupCode, Request, ShipmentResult};

use super::{
    Attempt, BatchRecord, Booking, Ending, FORMAT, IndexRecord, OrderKind, OrderRecord, Resolved, SubmissionRecord,
    add_once, decode, encode, format_of, names,
};
use crate::journal::error::StoreError;
use crate::journal::store::DynStore;

const SLOT_PREFIXES: [&str; 4] = ["consignment-", "identified-", "collection-", "paperwork-"];
pub const OLD_BATCH: &str = "run-";

#[derive(Deserialize)]
struct Slot {
    histories: Vec<OldOrder>,
}

#[derive(Deserialize)]
struct OldOrder {
    id: String,
    /// Present if the consignment had no CUSTOMERREF.
    receiver: Option<IgnoredAny>,
    dates: BTreeSet<Date>,
    has_relative_date: bool,
    steps: Vec<OldAttempt>,
    is_finished: bool,
    is_accepted: bool,
    run: Option<String>,
}

#[derive(Deserialize)]
struct OldAttempt {
    submission: String,
    reference: Option<String>,
    is_written_off: bool,
}

/// Points from a number or a batch to an order in a slot.
#[derive(Deserialize)]
struct OldLink {
    slot: String,
    history: String,
}

#[derive(Deserialize)]
struct OldBatch {
    members: Vec<OldLink>,
}

/// Migrates the record with this name, if it is of format 1.
pub async fn migrate(store: &dyn DynStore, name: &str, scopes: &[String]) -> Result<(), StoreError> {
    if !name.starts_with(names::NUMBER) {
        return migrate_slot(store, name, scopes).await;
    }
    let Some((bytes, link)) = read_format_1::<OldLink>(store, name).await? else { return Ok(()) };
    migrate_slot(store, &link.slot, scopes).await?;
    let index = IndexRecord { orders: vec![link.history], ..IndexRecord::default() };
    store.write_if(name, Some(&bytes), &encode(&index)?).await?;
    Ok(())
}

/// Migrates every slot.
pub async fn migrate_all(store: &dyn DynStore) -> Result<(), StoreError> {
    for prefix in SLOT_PREFIXES {
        for name in store.list(prefix).await? {
            migrate_slot(store, &name, &[]).await?;
        }
    }
    Ok(())
}

/// Migrates a slot together with all slots that share a batch with it, so that every order of a batch exists.
async fn migrate_slot(store: &dyn DynStore, name: &str, scopes: &[String]) -> Result<(), StoreError> {
    let names = slots_tied_to(store, name).await?;
    if names.is_empty() {
        return Ok(());
    }
    let _lock = store.lock(&names).await?;
    let mut replacements = Vec::new();
    for name in names {
        if let Some((bytes, slot)) = read_format_1::<Slot>(store, &name).await? {
            let index = write_orders(store, &name, &slot, scopes).await?;
            replacements.push((name, bytes, index));
        }
    }
    for (name, bytes, index) in replacements {
        store.write_if(&name, Some(&bytes), &encode(&index)?).await?;
    }
    Ok(())
}

async fn slots_tied_to(store: &dyn DynStore, first: &str) -> Result<Vec<String>, StoreError> {
    let (mut slots, mut batch_names) = (BTreeSet::new(), BTreeSet::new());
    let mut waiting = BTreeSet::from([first.to_owned()]);
    while let Some(name) = waiting.pop_first() {
        let Some((_, slot)) = read_format_1::<Slot>(store, &name).await? else { continue };
        slots.insert(name);
        for batch_name in slot.histories.into_iter().filter_map(|old| old.run) {
            if batch_names.insert(batch_name.clone()) {
                let members = read_old_batch(store, &batch_name).await?.members.into_iter().map(|member| member.slot);
                waiting.extend(members.filter(|member| !slots.contains(member)));
            }
        }
    }
    Ok(slots.into_iter().collect())
}

/// Writes the slot's orders and batches. Returns the index that will replace the slot.
async fn write_orders(
    store: &dyn DynStore,
    name: &str,
    slot: &Slot,
    scopes: &[String],
) -> Result<IndexRecord, StoreError> {
    let mut indexes: BTreeMap<String, IndexRecord> = BTreeMap::new();
    for old in &slot.histories {
        let Some(order) = order_of(store, name, old).await? else { continue };
        if let Some(batch_name) = &old.run {
            let members = read_old_batch(store, batch_name).await?.members;
            let batch =
                BatchRecord { ship_date: None, orders: members.into_iter().map(|member| member.history).collect() };
            store.write_if(&names::batch(batch_id(batch_name)), None, &encode(&batch)?).await?;
        }
        if let OrderKind::Group(code) = &order.kind {
            list_members(store, name, code, scopes).await?;
        }
        store.write_if(&names::order(&order.id), None, &encode(&order)?).await?;
        let is_closed = old.is_finished && old.run.is_none() && !name.starts_with("collection-");
        for key in &order.keys {
            if is_closed {
                for date in order.dates() {
                    add_once(&mut indexes.entry(names::day(key, date)).or_default().orders, order.id.clone());
                }
                indexes.entry(key.clone()).or_default().note_closed(&order);
            } else {
                indexes.entry(key.clone()).or_default().orders.push(order.id.clone());
            }
        }
    }
    let own = indexes.remove(name).unwrap_or_default();
    // No call uses these indexes before the slot is replaced.
    for (name, index) in indexes {
        store.write_if(&name, None, &encode(&index)?).await?;
    }
    Ok(own)
}

/// Converts one order. `None` if none of its attempts was sent.
async fn order_of(store: &dyn DynStore, slot: &str, old: &OldOrder) -> Result<Option<OrderRecord>, StoreError> {
    let mut sent = Vec::new();
    for attempt in &old.steps {
        // Format 1 wrote a submission's record last. If that record is missing, the request was never sent.
        sent.extend(read_request(store, &attempt.submission).await?.map(|request| (attempt, request)));
    }
    let Some((_, first_request)) = sent.first() else { return Ok(None) };
    let damaged = || StoreError::Damaged(slot.to_owned());
    let mut order = OrderRecord::new(old.id.clone(), kind_of(slot, &sent).ok_or_else(damaged)?);
    let receiver = sent.iter().rev().find_map(|(attempt, request)| request.details_of(attempt.reference.as_deref()?));
    order.keys = match receiver.filter(|_| old.receiver.is_some()) {
        Some(details) => names::by_receiver(slot, &details.receiver.address),
        None => vec![slot.to_owned()],
    };
    let bookings: Vec<Booking> =
        sent.iter().map(|(_, request)| Booking::of(&request.batch.sender.collection)).collect();
    let first = Booking::of(&first_request.batch.sender.collection);
    for &ship_date in &old.dates {
        let mut on_date: Vec<Booking> = bookings.iter().copied().filter(|sent| sent.ship_date == ship_date).collect();
        if on_date.is_empty() {
            on_date.push(Booking { ship_date, ..first });
        }
        on_date.into_iter().for_each(|booking| add_once(&mut order.bookings, booking));
    }
    order.has_relative_date = old.has_relative_date;
    order.batches = old.run.iter().map(|batch_name| batch_id(batch_name).to_owned()).collect();
    order.ending = old.is_accepted.then_some(Ending::Abandoned);
    for (attempt, _) in sent {
        order.attempts.push(Attempt {
            submission: attempt.submission.clone(),
            reference: attempt.reference.clone(),
            members: Vec::new(),
            resolution: attempt.is_written_off.then_some(Resolved::NotSent),
        });
    }
    Ok(Some(order))
}

/// A slot's name contains its number or group only as a hash, so the number or group is read from the request.
fn kind_of(slot: &str, sent: &[(&OldAttempt, Request)]) -> Option<OrderKind> {
    if slot.starts_with("paperwork-") {
        return Some(OrderKind::Paperwork);
    }
    if !slot.starts_with("collection-") {
        return Some(OrderKind::Consignment);
    }
    let (attempt, request) = sent.first()?;
    let binding = request.orders().into_iter().filter(|order| order.tasks.iter().any(|task| task.is_binding()));
    let mut subjects: Vec<Subject> = binding.map(|order| order.subject).collect();
    subjects.retain(|subject| subject.reference == attempt.reference);
    if let Some(code) = subjects.iter().find_map(|subject| subject.group.clone()) {
        return Some(OrderKind::Group(code));
    }
    // Several numbers without a CONREF cannot be distinguished here. Each order is still found by its own key.
    subjects.into_iter().find_map(|subject| subject.number).map(OrderKind::Number)
}

/// Format 1 did not list a group's members, so this searches all submissions for them, once. If the store cannot list
/// its names, the members come from the group's manifest later.
async fn list_members(store: &dyn DynStore, slot: &str, code: &GroupCode, scopes: &[String]) -> Result<(), StoreError> {
    let subject = names::group_subject(code);
    let Some(scope) = scopes.iter().find(|scope| names::collection(scope, &subject) == slot) else { return Ok(()) };
    let all = match store.list(names::SUBMISSION).await {
        Err(error) if error.kind() == ErrorKind::Unsupported => return Ok(()),
        all => all?,
    };
    let mut numbers = Vec::new();
    for id in all.iter().filter_map(|name| names::submission_id(name)) {
        let Some(request) = read_request(store, id).await? else { continue };
        let result = store.read(&names::submission(id, names::RESULT)).await?;
        let Some(result) = result.and_then(|bytes| ShipmentResult::from_xml(bytes).ok()) else { continue };
        if request.batch.group_code.as_ref().or(result.group_code.as_ref()) == Some(code) {
            numbers.extend(result.create.into_iter().filter_map(|entry| entry.number));
        }
    }
    let name = names::members(scope, code);
    let stored = store.read(&name).await?;
    let mut index: IndexRecord = stored.as_deref().map(|bytes| decode(&name, bytes)).transpose()?.unwrap_or_default();
    numbers.into_iter().for_each(|number| add_once(&mut index.numbers, number));
    Ok(store.write(&name, &encode(&index)?).await?)
}

async fn read_request(store: &dyn DynStore, id: &str) -> Result<Option<Request>, StoreError> {
    let name = names::submission(id, names::RECORD);
    let Some(bytes) = store.read(&name).await? else { return Ok(None) };
    let record: SubmissionRecord = decode(&name, &bytes)?;
    Request::from_xml(record.request).map(Some).map_err(|_| StoreError::Damaged(name))
}

async fn read_old_batch(store: &dyn DynStore, name: &str) -> Result<OldBatch, StoreError> {
    let batch = read_format_1(store, name).await?;
    batch.map(|(_, batch)| batch).ok_or_else(|| StoreError::Damaged(name.to_owned()))
}

async fn read_format_1<T: DeserializeOwned>(
    store: &dyn DynStore,
    name: &str,
) -> Result<Option<(Vec<u8>, T)>, StoreError> {
    let Some(bytes) = store.read(name).await? else { return Ok(None) };
    if format_of(name, &bytes)? == FORMAT {
        return Ok(None);
    }
    let record = decode(name, &bytes)?;
    Ok(Some((bytes, record)))
}

fn batch_id(batch_name: &str) -> &str {
    batch_name.trim_start_matches(OLD_BATCH)
}
