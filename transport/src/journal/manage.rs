//! Lists entries, and records the caller's resolution of an entry.

use std::collections::BTreeSet;
use std::sync::Arc;

use tnt_bindings::jiff::SignedDuration;
use tnt_bindings::shipping::ConsignmentNumber;

use super::error::{ResolveError, StoreError};
use super::receipt::Entry;
use super::records::{Ending, OrderKind, OrderRecord, Resolved, migration, names};
use super::run::{IfTaken, link_order};
use super::session::{Halt, Presence, Session};
use super::state::OrderState;
use super::store::DynStore;

/// A scan of all orders clears its snapshot after this many, which limits its memory use.
const ORDERS_IN_MEMORY: usize = 500;

/// Two consignments that are created within this time cannot have the same number.
const NUMBER_LIFE: SignedDuration = SignedDuration::from_hours(26 * 24);

/// What you have learned about an entry; see [`Journal::resolve`](super::Journal::resolve).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Resolution {
    /// TNT did everything that was requested, and issued this number. For a group, give its code. The next call then
    /// only fetches the documents.
    Booked(ConsignmentNumber),
    /// TNT did not do the tasks that are in doubt. The next call sends them.
    NotSent,
    /// The order is not wanted any more, and stops keeping its batch incomplete. Nothing is cancelled at TNT.
    Abandon,
}

pub(super) async fn list(store: &Arc<dyn DynStore>) -> Result<Vec<Entry>, StoreError> {
    let mut session = Session::new(store.clone(), Vec::new());
    let mut entries = Vec::new();
    for id in all_orders(&**store).await? {
        let Some(order) = load_with_context(&mut session, &id).await? else { continue };
        let entry = session.snapshot.entry_of(&order);
        entries.extend(entry.filter(|entry| entry.state.is_open() || !matches!(order.kind, OrderKind::Group(_))));
    }
    Ok(entries)
}

/// The IDs of all orders, oldest first.
pub(super) async fn all_orders(store: &dyn DynStore) -> Result<Vec<String>, StoreError> {
    migration::migrate_all(store).await?;
    let names = store.list(names::ORDER).await?;
    Ok(names.iter().filter_map(|name| name.strip_prefix(names::ORDER)).map(str::to_owned).collect())
}

/// Reads an order and the records on which its state depends, in the order's own scope.
pub(super) async fn load_with_context(session: &mut Session, id: &str) -> Result<Option<OrderRecord>, StoreError> {
    if session.snapshot.orders.len() > ORDERS_IN_MEMORY && !session.snapshot.orders.contains_key(id) {
        session.reset();
    }
    loop {
        match try_to_load(session, id).await {
            Ok(order) => return Ok(order),
            Err(Halt::Failed(error)) => return Err(error),
            Err(Halt::NeedsMigration(name)) => {
                migration::migrate(&*session.store, &name, &session.snapshot.scopes).await?
            }
            Err(Halt::ConcurrentWrite) => {}
        }
        session.reset();
    }
}

async fn try_to_load(session: &mut Session, id: &str) -> Result<Option<OrderRecord>, Halt> {
    let ids = session.load_orders(&[id.to_owned()], Presence::Optional).await?;
    let Some(order) = session.snapshot.orders.get(id).cloned() else { return Ok(None) };
    let scopes = Vec::from_iter(order.scope.clone());
    if scopes != session.snapshot.scopes {
        session.snapshot.scopes = scopes;
        session.reset();
        session.load_orders(&ids, Presence::Optional).await?;
    }
    session.load_context(&ids).await?;
    Ok(Some(order))
}

pub(super) async fn resolve(
    store: Arc<dyn DynStore>,
    id: String,
    resolution: Resolution,
) -> Result<Entry, ResolveError> {
    let missing = || ResolveError::NoSuchEntry(id.clone());
    if !names::is_id(&id) {
        return Err(missing());
    }
    let mut session = Session::new(store.clone(), Vec::new());
    loop {
        // This also migrates the records that the order depends on. A migration takes its own locks, so it must come
        // before the lock below.
        let order = load_with_context(&mut session, &id).await?.ok_or_else(missing)?;
        let groups = session.snapshot.group_of(&order).into_iter().flat_map(|code| session.snapshot.group_keys(code));
        let locks: BTreeSet<String> = groups.chain(order.keys.iter().cloned()).collect();
        let lock = store.lock(&Vec::from_iter(locks)).await.map_err(StoreError::from)?;
        session.reset();
        let outcome = try_to_resolve(&mut session, &id, &resolution).await;
        drop(lock);
        match outcome {
            Ok(Ok(entry)) => return entry.ok_or_else(missing),
            Ok(Err(contradiction)) => return Err(ResolveError::Contradicted(contradiction)),
            Err(Halt::Failed(error)) => return Err(error.into()),
            Err(Halt::NeedsMigration(name)) => migration::migrate(&*store, &name, &session.snapshot.scopes).await?,
            Err(Halt::ConcurrentWrite) => {}
        }
        session.reset();
    }
}

/// The inner error says what contradicts the resolution.
async fn try_to_resolve(
    session: &mut Session,
    id: &str,
    resolution: &Resolution,
) -> Result<Result<Option<Entry>, String>, Halt> {
    let Some(mut order) = try_to_load(session, id).await? else { return Ok(Ok(None)) };
    if let Some((position, number)) = session.snapshot.given_number(&order)
        && *resolution != Resolution::Booked(number)
    {
        order.withdraw_resolution(position);
        session.change_order(id, |stored| stored.clone_from(&order));
    }
    let Some(entry) = session.snapshot.entry_of(&order) else { return Ok(Ok(None)) };
    if let Resolution::Booked(number) = resolution {
        session.load_numbers(std::slice::from_ref(number)).await?;
    }
    if let Some(contradiction) = contradiction(session, &order, &entry, resolution) {
        return Ok(Err(contradiction));
    }
    let doubts = session.snapshot.progress_of(&order).doubts;
    let is_open = session.snapshot.state_of(&order) != OrderState::Done;
    session.change_order(id, |order| {
        let resolved = match resolution {
            Resolution::Booked(number) => Resolved::Booked(number.clone()),
            Resolution::NotSent => Resolved::NotSent,
            Resolution::Abandon => return order.ending = order.ending.or(Some(Ending::Abandoned)),
        };
        let is_booked = resolved != Resolved::NotSent;
        order.awaits_rerun = is_booked && (is_open || order.awaits_rerun);
        for attempt in &mut order.attempts {
            let is_doubted = doubts.iter().any(|doubt| doubt.submission == attempt.submission);
            if is_doubted || (is_booked && is_open && attempt.submission == entry.submission) {
                attempt.resolution = Some(resolved.clone());
            }
        }
    });
    session.save().await?;
    let order = &session.snapshot.orders[id];
    link_order(session, order, if entry.number.is_none() { IfTaken::Replace } else { IfTaken::Keep }).await?;
    Ok(Ok(session.snapshot.entry_of(order)))
}

fn contradiction(session: &Session, order: &OrderRecord, entry: &Entry, resolution: &Resolution) -> Option<String> {
    let snapshot = &session.snapshot;
    let state = snapshot.state_of(order);
    let number = match resolution {
        Resolution::Booked(number) => number,
        _ if state == OrderState::Done => {
            return Some(format!("{entry} is recorded as done, and the journal cannot undo that"));
        }
        Resolution::NotSent if entry.number.is_some() && snapshot.progress_of(order).doubts.is_empty() => {
            let was_resolved = order.attempts.iter().any(|attempt| attempt.resolution == Some(Resolved::NotSent));
            return (!was_resolved).then(|| format!("TNT has {entry}, and nothing about it is in doubt"));
        }
        _ => return None,
    };
    if let OrderKind::Group(code) = &order.kind {
        return (code.as_str() != number.as_str().trim())
            .then(|| format!("this entry is group {code}, so give that code as its number"));
    }
    if let Some(own) = &entry.number {
        return (!own.is_same_as(number)).then(|| format!("this entry is {entry}, and not {number}"));
    }
    if let Err(error) = number.as_str().parse::<ConsignmentNumber>() {
        return Some(error.to_string());
    }
    let other = snapshot.creator_of(number)?;
    let (ours, theirs) = (snapshot.creation_of(order)?.0, snapshot.creation_of(other)?.0);
    let is_recent = ours.submitted_at.duration_since(theirs.submitted_at).abs() < NUMBER_LIFE;
    is_recent.then(|| Some(format!("{number} is the number of another order: {}", snapshot.entry_of(other)?)))?
}
