//! The rows that a transaction has read, and its changes to them.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io;

use tnt_bindings::prelude::Date;

use super::error::StoreError;
use super::keys;
use super::order::{Condition, Order};
use super::store::{Access, Changes, Lookup, OrderRow, Store, Transaction};
use super::submission::Submission;

/// How often a transaction starts again because another one changed its orders.
pub(super) const MOST_TRIES: usize = 50;

#[derive(Default)]
pub(super) struct Ledger {
    pub orders: BTreeMap<String, Order>,
    /// One that cannot be read is left out, so its orders stay in doubt or lack their documents.
    pub submissions: BTreeMap<String, Submission>,
    /// Changes other than to `orders`.
    pub changes: Changes,
    revisions: HashMap<String, i64>,
    changed: BTreeSet<String>,
    /// The keys of orders that are being pruned.
    kept_keys: HashMap<String, Vec<(i64, Date)>>,
}

impl Ledger {
    pub(super) async fn read_orders(&mut self, from: &mut dyn Transaction, ids: Vec<String>) -> io::Result<()> {
        let ids: BTreeSet<String> = ids.into_iter().filter(|id| !self.orders.contains_key(id)).collect();
        for row in from.orders(&Vec::from_iter(ids)).await? {
            self.revisions.insert(row.id.clone(), row.revision);
            self.orders.insert(row.id.clone(), order_of(row));
        }
        Ok(())
    }

    pub(super) async fn read_submissions(&mut self, from: &mut dyn Transaction, ids: Vec<String>) -> io::Result<()> {
        let ids: BTreeSet<String> = ids.into_iter().filter(|id| !self.submissions.contains_key(id)).collect();
        let read = from.submissions(&Vec::from_iter(ids)).await?.into_iter().filter_map(Submission::from_row);
        self.submissions.extend(read.map(|submission| (submission.id.clone(), submission)));
        Ok(())
    }

    /// Reads the orders that each lookup finds, and returns their IDs.
    pub(super) async fn find(
        &mut self,
        from: &mut dyn Transaction,
        lookups: &[Lookup],
    ) -> io::Result<Vec<Vec<String>>> {
        let mut found = from.find(lookups).await?;
        self.read_orders(from, found.concat()).await?;
        found.iter_mut().for_each(|ids| ids.retain(|id| self.orders.contains_key(id)));
        Ok(found)
    }

    /// Adds an order or replaces it, unless that changes nothing.
    pub(super) fn put(&mut self, mut order: Order) {
        let stored = self.orders.get(&order.id);
        if stored != Some(&order) {
            order.version = order.version.max(stored.map_or(0, |stored| stored.version) + 1);
            self.changed.insert(order.id.clone());
            self.orders.insert(order.id.clone(), order);
        }
    }

    pub(super) fn edit(&mut self, id: &str, change: impl FnOnce(&mut Order)) {
        if let Some(mut order) = self.orders.get(id).filter(|order| order.condition != Condition::Pruned).cloned() {
            change(&mut order);
            self.put(order);
        }
    }

    /// Leaves nothing of an order but the hash of its ID, so that the ID never ships again.
    pub(super) fn erase(&mut self, id: &str) {
        let Some(order) = self.orders.get(id) else { return };
        let date = order.ship_date();
        self.kept_keys.insert(id.to_owned(), keys::of_id(order).into_iter().map(|key| (key, date)).collect());
        self.put(Order::blank(id.to_owned(), date, Condition::Pruned));
    }

    pub(super) fn has_changes(&self) -> bool {
        !self.changed.is_empty()
    }

    pub(super) fn changed_orders(&self) -> usize {
        self.changed.len()
    }

    /// Returns `false` if another transaction changed one of the orders first.
    pub(super) async fn commit(&mut self, transaction: Box<dyn Transaction>) -> io::Result<bool> {
        let mut changes = std::mem::take(&mut self.changes);
        for id in std::mem::take(&mut self.changed) {
            let order = &self.orders[&id];
            let revision = self.revisions.entry(id.clone()).or_default();
            *revision += 1;
            let mut body = serde_json::to_vec(order)?;
            body.shrink_to_fit();
            changes.orders.push(OrderRow {
                revision: *revision,
                ship_date: (order.condition != Condition::Pruned).then(|| order.ship_date()),
                is_open: order.state().is_open(),
                reference: order.reference.clone(),
                number: order.progress.number.as_ref().map(ToString::to_string),
                keys: self.kept_keys.remove(&id).unwrap_or_else(|| keys::of_order(order)),
                body,
                id,
            });
        }
        transaction.commit(changes).await
    }
}

/// Changes some orders in one transaction, which starts again if another one was first.
pub(super) async fn update(
    store: &dyn Store,
    ids: &[String],
    change: &(dyn Fn(&mut Ledger) -> io::Result<()> + Sync),
) -> Result<Ledger, StoreError> {
    for _ in 0..MOST_TRIES {
        let (mut transaction, mut ledger) = (store.begin(Access::Write(&[])).await?, Ledger::default());
        ledger.read_orders(&mut *transaction, ids.to_vec()).await?;
        change(&mut ledger)?;
        if ledger.commit(transaction).await? {
            return Ok(ledger);
        }
    }
    Err(contended())
}

pub(super) async fn save_submission(store: &dyn Store, submission: &Submission) -> Result<(), StoreError> {
    let changes = Changes { submissions: vec![submission.to_row()?], ..Changes::default() };
    Ok(store.begin(Access::Write(&[])).await?.commit(changes).await.map(drop)?)
}

pub(super) fn contended() -> StoreError {
    io::Error::other("other calls keep changing the same orders").into()
}

fn order_of(row: OrderRow) -> Order {
    serde_json::from_slice(&row.body).ok().filter(|order: &Order| order.id == row.id).unwrap_or_else(|| {
        let mut order = Order::blank(row.id, row.ship_date.unwrap_or_default(), Condition::Damaged);
        (order.reference, order.progress.number) = (row.reference, row.number.map(Into::into));
        order
    })
}
