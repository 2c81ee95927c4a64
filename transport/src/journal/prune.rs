//! Deletes old closed orders, and the records that only they use.
//!
//! An order is removed from its key and day indexes before it is deleted. So pruning can be interrupted, and can run
//! while other calls ship.

use std::collections::HashSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tnt_bindings::jiff::civil::Date;
use tnt_bindings::shipping::DocumentKind;

use super::error::StoreError;
use super::manage::{all_orders, load_with_context};
use super::records::{BatchRecord, IndexRecord, OrderKind, OrderRecord, decode, encode, migration, names};
use super::session::{Halt, Presence, Session, update};
use super::store::DynStore;

/// What [`Journal::prune`](super::Journal::prune) did.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pruned {
    /// How many consignments were deleted.
    pub deleted: usize,
    /// How many were old enough, but were kept because they are open or their batch is incomplete.
    pub kept: usize,
}

pub(super) async fn prune(store: Arc<dyn DynStore>, before: Date) -> Result<Pruned, StoreError> {
    let mut session = Session::new(store.clone(), Vec::new());
    let mut pruned = Pruned::default();
    let mut in_use = HashSet::new();
    // List the submissions first, so that one which is created during pruning is not mistaken for an unused one.
    let submissions = store.list(names::SUBMISSION).await?;
    for id in all_orders(&*store).await? {
        let Some(order) = load_with_context(&mut session, &id).await? else { continue };
        let is_old = order.dates().all(|date| date < before) && !is_still_needed(&session, &order, before);
        let is_counted = session.snapshot.entry_of(&order).is_some() && !matches!(order.kind, OrderKind::Group(_));
        let is_closed = is_old && session.snapshot.is_closed(&order, &session.snapshot.open_batches());
        if is_closed && delete_order(&session, &order).await? {
            pruned.deleted += usize::from(is_counted);
        } else {
            pruned.kept += usize::from(is_counted && is_old);
            in_use.extend(order.attempts.into_iter().map(|attempt| attempt.submission));
        }
    }
    for id in submissions.iter().filter_map(|name| names::submission_id(name)).filter(|id| !in_use.contains(*id)) {
        delete_submission(&store, id, before).await?;
    }
    delete_unused_links(&*store, before).await?;
    Ok(pruned)
}

/// A group's order is kept as long as any of its members is kept. Without it, the members would appear not to be
/// booked.
fn is_still_needed(session: &Session, order: &OrderRecord, before: Date) -> bool {
    let OrderKind::Group(code) = &order.kind else { return false };
    let members = session.snapshot.created_members(code);
    members
        .iter()
        .any(|member| session.snapshot.state_of(member).is_open() || member.dates().any(|date| date >= before))
}

/// Returns `false` if a call has changed the order meanwhile.
async fn delete_order(session: &Session, order: &OrderRecord) -> Result<bool, StoreError> {
    let (store, name) = (&*session.store, names::order(&order.id));
    let mut keys = order.keys.clone();
    keys.sort_unstable();
    let _lock = store.lock(&keys).await?;
    if store.read(&name).await?.as_deref() != session.version(&name) {
        return Ok(false);
    }
    for key in &order.keys {
        for day in order.dates().map(|date| names::day(key, date)) {
            remove_from_index(store, &day, &order.id).await?;
        }
        remove_from_index(store, key, &order.id).await?;
    }
    store.delete(&name).await?;
    Ok(true)
}

async fn remove_from_index(store: &dyn DynStore, name: &str, id: &str) -> Result<(), StoreError> {
    let change = |stored: Option<&[u8]>| {
        let Some(stored) = stored else { return Ok(None) };
        let mut index: IndexRecord = decode(name, stored)?;
        index.orders.retain(|listed| listed != id);
        // `latest` needs no replacement, since closed orders with an earlier date are pruned too. An order that is
        // reopened is listed again.
        index.latest.take_if(|latest| latest.id == id);
        index.latest_relative.take_if(|latest| latest.id == id);
        let bytes = encode(&index)?;
        Ok((bytes != stored).then_some(bytes))
    };
    let written = update(store, name, store.read(name).await?, &change).await?;
    if written == Some(encode(&IndexRecord::default())?) {
        store.delete(name).await?;
    }
    Ok(())
}

async fn delete_submission(store: &Arc<dyn DynStore>, id: &str, before: Date) -> Result<(), StoreError> {
    let mut session = Session::new(store.clone(), Vec::new());
    match is_unused(&mut session, id, before).await {
        Ok(true) => {}
        Err(Halt::Failed(error)) => return Err(error),
        _ => return Ok(()),
    }
    let documents = DocumentKind::ALL.iter().map(|kind| kind.as_str());
    for part in documents.chain([names::RESULT, names::RECORD]) {
        store.delete(&names::submission(id, part)).await?;
    }
    Ok(())
}

async fn is_unused(session: &mut Session, id: &str, before: Date) -> Result<bool, Halt> {
    session.load_submissions(&[id.to_owned()], Presence::Optional).await?;
    let Some(submission) = session.snapshot.submissions.get(id) else { return Ok(false) };
    let (ship_date, orders) = (submission.ship_date(), submission.orders.clone());
    session.load_orders(&orders, Presence::Optional).await?;
    let mut attempts = session.snapshot.orders.values().flat_map(|order| &order.attempts);
    Ok(ship_date < before && attempts.all(|attempt| attempt.submission != id))
}

/// Deletes the links and batches whose orders have all been deleted.
async fn delete_unused_links(store: &dyn DynStore, before: Date) -> Result<(), StoreError> {
    for prefix in [names::NUMBER, names::MEMBERS] {
        for name in store.list(prefix).await? {
            migration::migrate(store, &name, &[]).await?;
            let Some(bytes) = store.read(&name).await? else { continue };
            let IndexRecord { orders, .. } = decode(&name, &bytes)?;
            if !has_any(store, &orders).await? && store.read(&name).await? == Some(bytes) {
                store.delete(&name).await?;
            }
        }
    }
    for name in store.list(names::BATCH).await? {
        let Some(bytes) = store.read(&name).await? else { continue };
        let batch: BatchRecord = decode(&name, &bytes)?;
        // A batch is written just before its orders, so a recent batch without orders must stay.
        if batch.ship_date.is_none_or(|date| date < before) && !has_any(store, &batch.orders).await? {
            store.delete(&name).await?;
        }
    }
    for name in store.list(migration::OLD_BATCH).await? {
        store.delete(&name).await?;
    }
    Ok(())
}

async fn has_any(store: &dyn DynStore, orders: &[String]) -> Result<bool, StoreError> {
    for id in orders {
        if store.read(&names::order(id)).await?.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}
