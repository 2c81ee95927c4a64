//! Listing and pruning, and the papers of one order.

use std::collections::{BTreeMap, HashMap};
use std::io;

use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::Task;

use super::engine::Engine;
use super::entry::Entry;
use super::error::StoreError;
use super::keys;
use super::ledger::{self, Ledger, MOST_TRIES};
use super::order::{CONSIGNMENT_DAYS, Condition, Order, days_after, digits};
use super::receipt::{Created, own_part};
use super::store::Access;

/// How many orders are read at once.
pub(super) const CHUNK: usize = 500;

/// Which entries [`Journal::search`](super::Journal::search) returns. An entry must meet every condition.
#[derive(Debug, Clone)]
#[must_use]
pub struct Query {
    from: Date,
    to: Date,
    only_open: bool,
    /// An entry must have one of these.
    keys: Option<Vec<i64>>,
}

/// What [`Journal::prune`](super::Journal::prune) did.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pruned {
    /// The consignments that were deleted.
    pub deleted: usize,
    /// The consignments that are old enough, but still open.
    pub kept: usize,
}

/// What the journal has for printing one consignment.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Papers {
    /// The latest document of each kind, without other consignments. Dangerous goods have no address label.
    pub documents: BTreeMap<DocumentKind, PrintDocument>,
    /// ExpressLabel's reply, as XML, from [`Journal::keep_routing_labels`](super::Journal::keep_routing_labels).
    pub routing_label: Option<String>,
    /// The consignment as TNT has it.
    pub created: Option<Created>,
}

impl Default for Query {
    fn default() -> Self {
        Self { from: Date::MIN, to: Date::MAX, only_open: false, keys: None }
    }
}

impl Query {
    /// Those with this ship date or a later one.
    pub fn from(self, from: Date) -> Self {
        Self { from, ..self }
    }

    /// Those with this ship date or an earlier one.
    pub fn to(self, to: Date) -> Self {
        Self { to, ..self }
    }

    /// Those that are [open](super::State::is_open).
    pub fn open(self) -> Self {
        Self { only_open: true, ..self }
    }

    /// Those with this order ID, CONREF or CUSTOMERREF, in any case. It replaces any IDs or numbers.
    pub fn reference(self, reference: &str) -> Self {
        Self { keys: Some(vec![keys::of_search(reference)]), ..self }
    }

    /// Those with one of these order IDs. It replaces any reference or numbers.
    pub fn order_ids<'a>(self, ids: impl IntoIterator<Item = &'a str>) -> Self {
        Self { keys: Some(ids.into_iter().map(keys::of_order_id).collect()), ..self }
    }

    /// Those with one of these numbers. It replaces any reference or IDs.
    pub fn numbers<'a>(self, numbers: impl IntoIterator<Item = &'a ConsignmentNumber>) -> Self {
        Self { keys: Some(numbers.into_iter().map(keys::of_number).collect()), ..self }
    }
}

impl Engine {
    pub(super) async fn search(&self, query: &Query) -> Result<Vec<Entry>, StoreError> {
        let (mut transaction, dates) = (self.store.begin(Access::Read).await?, query.from..=query.to);
        let mut ids = match &query.keys {
            Some(keys) => {
                transaction.find(&Vec::from_iter(keys.iter().map(|&key| keys::all(key, dates.clone())))).await?.concat()
            }
            None => transaction.list(dates, query.only_open).await?,
        };
        ids.sort_unstable();
        ids.dedup();
        // A number that was only printed or priced is no order.
        let is_listed = |order: &&Order| match order.condition {
            Condition::Pruned => false,
            Condition::Damaged => true,
            _ => order.progress.outcomes.iter().any(|own| own.task.is_binding()) || order.is_abandoned,
        };
        let mut entries = Vec::new();
        for ids in ids.chunks(CHUNK) {
            let mut ledger = Ledger::default();
            ledger.read_orders(&mut *transaction, ids.to_vec()).await?;
            entries.extend(ledger.orders.values().filter(is_listed).map(Order::entry));
        }
        entries.retain(|entry| entry.state.is_open() || !query.only_open);
        Ok(entries)
    }

    pub(super) async fn papers(&self, ids: &[String], kinds: &[DocumentKind]) -> Result<Vec<Papers>, StoreError> {
        let (mut transaction, mut ledger) = (self.store.begin(Access::Read).await?, Ledger::default());
        ledger.read_orders(&mut *transaction, ids.to_vec()).await?;
        let outcomes = ledger.orders.values().flat_map(|order| &order.progress.outcomes);
        let sources = outcomes
            .filter(|own| matches!(own.task, Task::Print(kind) if kinds.contains(&kind)))
            .map(|own| own.submission.clone())
            .collect();
        ledger.read_submissions(&mut *transaction, sources).await?;
        drop(transaction);
        // A document is split once, because it may show thousands of consignments.
        let mut parts: HashMap<(String, DocumentKind, String), PrintDocument> = HashMap::new();
        for (id, submission) in &mut ledger.submissions {
            for (kind, document) in std::mem::take(&mut submission.documents) {
                let mut empty = document.into_value();
                for shown in std::mem::take(&mut empty.consignments) {
                    let number = shown.number.as_ref().map(digits).unwrap_or_default().to_owned();
                    parts.entry((id.clone(), kind, number)).or_insert_with(|| empty.clone()).consignments.push(shown);
                }
            }
        }
        let mut papers = |order: &Order| {
            let mut document = |kind: DocumentKind| {
                let (submission, number) =
                    (order.outcome(Task::Print(kind))?.submission.clone(), order.progress.number.as_ref()?);
                own_part(
                    kind,
                    &parts.remove(&(submission, kind, digits(number).to_owned()))?,
                    number,
                    order.details.as_deref(),
                )
            };
            let documents = kinds.iter().filter_map(|&kind| Some((kind, document(kind)?))).collect();
            Papers { documents, routing_label: order.routing_label.clone(), created: order.created() }
        };
        Ok(ids.iter().map(|id| ledger.orders.get(id).map(&mut papers).unwrap_or_default()).collect())
    }

    pub(super) async fn keep_routing_labels(&self, labels: &[(String, String)]) -> Result<(), StoreError> {
        let change = |ledger: &mut Ledger| {
            labels.iter().for_each(|(id, xml)| ledger.edit(id, |order| order.routing_label = Some(xml.clone())));
            Ok(())
        };
        ledger::update(&*self.store, &Vec::from_iter(labels.iter().map(|(id, _)| id.clone())), &change).await.map(drop)
    }

    pub(super) async fn set_aside(&self, ids: &[String], is_set_aside: bool) -> Result<(), StoreError> {
        let change = |ledger: &mut Ledger| {
            ids.iter().for_each(|id| ledger.edit(id, |order| order.is_set_aside = is_set_aside));
            Ok(())
        };
        ledger::update(&*self.store, ids, &change).await.map(drop)
    }

    pub(super) async fn prune(&self, before: Date, today: Date) -> Result<Pruned, StoreError> {
        let latest = days_after(today, -CONSIGNMENT_DAYS);
        if before > latest {
            return Err(StoreError::Usage(format!(
                "the last {CONSIGNMENT_DAYS} days cannot be pruned, because those orders could be sent twice; give \
                 {latest} or an earlier date"
            )));
        }
        let ids = self.store.begin(Access::Read).await?.list(Date::MIN..=days_after(before, -1), false).await?;
        let mut pruned = Pruned::default();
        for ids in ids.chunks(CHUNK) {
            let mut deleted = None;
            for _ in 0..MOST_TRIES {
                deleted = self.erase(ids).await?;
                if deleted.is_some() {
                    break;
                }
            }
            let deleted = deleted.ok_or_else(ledger::contended)?;
            (pruned.deleted, pruned.kept) = (pruned.deleted + deleted, pruned.kept + ids.len() - deleted);
        }
        self.store.erase_deleted().await?;
        Ok(pruned)
    }

    /// Erases the closed orders, and the submissions that have no other order. `None` if another call was first.
    async fn erase(&self, ids: &[String]) -> io::Result<Option<usize>> {
        let (mut transaction, mut ledger) = (self.store.begin(Access::Write(&[])).await?, Ledger::default());
        ledger.read_orders(&mut *transaction, ids.to_vec()).await?;
        let closed: Vec<Order> = ledger.orders.values().filter(|order| !order.state().is_open()).cloned().collect();
        let submissions: Vec<String> = closed.iter().flat_map(|order| order.submissions.clone()).collect();
        ledger.read_submissions(&mut *transaction, submissions.clone()).await?;
        let others = ledger.submissions.values().flat_map(|submission| submission.order_ids()).collect();
        ledger.read_orders(&mut *transaction, others).await?;
        closed.iter().for_each(|order| ledger.erase(&order.id));
        let is_kept = |id: &String| ledger.orders.get(id).is_some_and(|order| order.condition != Condition::Pruned);
        let is_needed = |id: &String| ledger.submissions.get(id).is_some_and(|own| own.order_ids().iter().any(is_kept));
        let unneeded = submissions.into_iter().filter(|id| !is_needed(id)).collect();
        ledger.changes.deleted_submissions = unneeded;
        Ok(ledger.commit(transaction).await?.then_some(closed.len()))
    }
}
