//! A store in memory.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::future::ready;
use std::ops::RangeInclusive;
use std::sync::Arc;

use tnt_bindings::jiff::civil::Date;
use tokio::sync::{Mutex, OwnedMutexGuard};

use super::{Access, Changes, Lookup, OrderRow, Store, SubmissionRow, Transaction, Work};

/// A [`Store`] for tests, which ends with its process. Clones share their rows.
#[derive(Clone, Default)]
pub struct MemoryStore(Arc<Mutex<Tables>>);

#[derive(Default)]
struct Tables {
    orders: BTreeMap<String, OrderRow>,
    keys: BTreeMap<i64, BTreeSet<(Date, String)>>,
    submissions: BTreeMap<String, SubmissionRow>,
}

struct Locked(OwnedMutexGuard<Tables>);

impl Store for MemoryStore {
    fn begin<'a>(&'a self, _: Access<'a>) -> Work<'a, Box<dyn Transaction>> {
        Box::pin(async { Ok(Box::new(Locked(self.0.clone().lock_owned().await)) as Box<dyn Transaction>) })
    }
}

impl Transaction for Locked {
    fn find<'a>(&'a mut self, lookups: &'a [Lookup]) -> Work<'a, Vec<Vec<String>>> {
        let find = |Lookup { key, dates, limit }: &Lookup| {
            let found = self.0.keys.get(key).into_iter().flatten().rev().filter(|(date, _)| dates.contains(date));
            found.take(*limit as usize).map(|(_, id)| id.clone()).collect()
        };
        Box::pin(ready(Ok(lookups.iter().map(find).collect())))
    }

    fn list(&mut self, dates: RangeInclusive<Date>, only_open: bool) -> Work<'_, Vec<String>> {
        let dated = self.0.orders.values().filter(|row| row.ship_date.is_some_and(|date| dates.contains(&date)));
        Box::pin(ready(Ok(dated.filter(|row| row.is_open || !only_open).map(|row| row.id.clone()).collect())))
    }

    fn orders<'a>(&'a mut self, ids: &'a [String]) -> Work<'a, Vec<OrderRow>> {
        Box::pin(ready(Ok(ids.iter().filter_map(|id| self.0.orders.get(id).cloned()).collect())))
    }

    fn submissions<'a>(&'a mut self, ids: &'a [String]) -> Work<'a, Vec<SubmissionRow>> {
        Box::pin(ready(Ok(ids.iter().filter_map(|id| self.0.submissions.get(id).cloned()).collect())))
    }

    fn commit(mut self: Box<Self>, changes: Changes) -> Work<'static, bool> {
        let tables = &mut *self.0;
        let is_next = |row: &OrderRow| tables.orders.get(&row.id).map_or(0, |old| old.revision) + 1 == row.revision;
        let is_current = changes.orders.iter().all(is_next);
        if is_current {
            changes.orders.into_iter().for_each(|row| tables.put_order(row));
            changes.submissions.into_iter().for_each(|row| tables.put_submission(row));
            changes.deleted_submissions.iter().for_each(|id| drop(tables.submissions.remove(id)));
        }
        Box::pin(ready(Ok(is_current)))
    }
}

impl Tables {
    fn put_order(&mut self, row: OrderRow) {
        for &(key, date) in self.orders.get(&row.id).into_iter().flat_map(|old| &old.keys) {
            self.keys.entry(key).or_default().remove(&(date, row.id.clone()));
        }
        for &(key, date) in &row.keys {
            self.keys.entry(key).or_default().insert((date, row.id.clone()));
        }
        self.orders.insert(row.id.clone(), row);
    }

    fn put_submission(&mut self, mut row: SubmissionRow) {
        if let Some(mut old) = self.submissions.remove(&row.id) {
            row.access_key = row.access_key.or(old.access_key);
            row.is_refused |= old.is_refused;
            old.replies.retain(|(kind, _)| row.replies.iter().all(|(new, _)| new != kind));
            row.replies.append(&mut old.replies);
        }
        self.submissions.insert(row.id.clone(), row);
    }
}

impl fmt::Debug for MemoryStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MemoryStore").finish_non_exhaustive()
    }
}
