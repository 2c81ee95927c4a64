//! Records that a request is about to be sent: its submission, orders, batch and indexes.

use tnt_bindings::shipping::report::{Order, Task};

use super::{Call, exchange};
use crate::journal::decide::{Decision, NewOrder, may_be_rerun};
use crate::journal::error::StoreError;
use crate::journal::item::Item;
use crate::journal::records::{
    Attempt, BatchRecord, Ending, OrderKind, OrderRecord, StoredStage, SubmissionRecord, add_once, decode, encode,
    names,
};
use crate::journal::session::{Halt, update};
use crate::journal::submission::Submission;

impl Call {
    /// Records that `parts` are about to be sent. Afterwards, [`Decision::own_order`] has an ID for each item that is
    /// sent.
    ///
    /// The submission is first written with the stage `Preparing`, and is committed last. Its attempts do not count
    /// until the commit, so a crash before then leaves nothing in doubt.
    pub(super) async fn record_intent(
        &mut self,
        mut submission: Submission,
        decisions: &mut [Decision],
        parts: &[Vec<Order>],
    ) -> Result<(), Halt> {
        let closed = self.closed_orders(decisions);
        let continued = self.continued_batches(decisions);
        self.note_rebookings(decisions, parts);
        for (index, item) in self.items.clone().iter().enumerate().filter(|&(index, _)| !parts[index].is_empty()) {
            let id = self.order_for(item, &mut decisions[index], &continued);
            let reference = item.order.subject.reference.clone().filter(|_| {
                matches!(item.kind, OrderKind::Consignment)
                    || self.session.snapshot.orders[&id].kind != OrderKind::Consignment
            });
            let attempt =
                Attempt { submission: submission.id.clone(), reference, members: Vec::new(), resolution: None };
            let scope = self.session.snapshot.scopes[0].clone();
            self.session.change_order(&id, |order| {
                order.scope.get_or_insert(scope);
                order.ending = None;
                order.attempts.push(attempt);
            });
            submission.orders.push(id);
        }
        submission.folder.clone_from(&self.options.folder);
        let (id, record) = (submission.id.clone(), submission.to_record()?);
        self.session.snapshot.submissions.insert(id.clone(), submission);
        self.join_group(&id).await?;
        self.note_members(&id, decisions);
        self.join_batch(decisions);
        self.index_orders(decisions, &closed).await?;

        let outcome = self.write_intent(&id, record).await;
        if outcome.is_err() {
            self.withdraw(&id).await;
        }
        outcome
    }

    /// Saves any changed records, for a call that sends nothing.
    pub(super) async fn save_changes(&mut self) -> Result<(), Halt> {
        if self.session.has_changes() { self.session.save().await } else { Ok(()) }
    }

    /// Adds the request's booking to each earlier order that is rebooked, or that gets a binding task in this call. The
    /// booking then counts as an exact match for that order.
    pub(super) fn note_rebookings(&mut self, decisions: &[Decision], parts: &[Vec<Order>]) {
        let booking = self.booking();
        for (decision, orders) in decisions.iter().zip(parts) {
            let books = orders.iter().flat_map(|order| &order.tasks).any(|task| task.is_binding());
            let id = match decision {
                Decision::Rebook(id) => id,
                Decision::Same(id) if books => id,
                _ => continue,
            };
            self.session.change_order(id, |order| add_once(&mut order.bookings, booking));
            self.reopen(id);
        }
    }

    /// The batches of the earlier orders that the request repeats.
    fn continued_batches(&self, decisions: &[Decision]) -> Vec<String> {
        let mut batches = Vec::new();
        for (_, decision) in self.consignments(decisions) {
            if let Decision::Same(id) | Decision::Rebook(id) = decision {
                let order = &self.session.snapshot.orders[id];
                batches.extend(order.batches.iter().filter(|batch| order.belongs_to(batch)).cloned());
            }
        }
        batches
    }

    /// Returns the ID of the order that records the item. Creates the order if necessary.
    fn order_for(&mut self, item: &Item, decision: &mut Decision, continued: &[String]) -> String {
        let mut order = OrderRecord::new(names::new_id(), item.kind.clone());
        let mut new = NewOrder::default();
        match decision.clone() {
            Decision::Same(id) | Decision::Rebook(id) | Decision::Unknown(id) | Decision::Conflict(id, _) => return id,
            Decision::Recreate(id) => {
                let forgotten = &self.session.snapshot.orders[&id];
                (order.bookings, order.batches) = (forgotten.bookings.clone(), forgotten.batches.clone());
                order.replaces = self.session.snapshot.entry_of(forgotten).and_then(|entry| entry.number);
                self.session.change_order(&id, |forgotten| forgotten.ending = Some(Ending::Replaced));
            }
            Decision::New(decided) => new = decided,
        }
        if let Some(id) = &new.retry_of {
            order = self.unsent_order(id, continued);
        }
        for id in &new.overruled {
            self.session.change_order(id, |earlier| (earlier.ignores_batches, earlier.awaits_rerun) = (true, false));
        }
        item.keys.clone_into(&mut order.keys);
        add_once(&mut order.bookings, self.booking());
        order.created_on = Some(self.today);
        order.has_relative_date = self.options.relative_since.is_some();
        let id = order.id.clone();
        self.session.add_order(order);
        *decision = Decision::New(NewOrder { retry_of: Some(id.clone()), ..new });
        id
    }

    /// Returns a copy of an order that TNT does not have, prepared for another attempt.
    fn unsent_order(&mut self, id: &str, continued: &[String]) -> OrderRecord {
        let snapshot = &self.session.snapshot;
        let mut order = snapshot.orders[id].clone();
        // Keep the resolved attempts, because their access keys may still return a result. Keep the last refusal too,
        // in case this call crashes before its commit.
        let last = snapshot.creation_of(&order).map(|(submission, _)| submission.id.clone());
        order.attempts.retain(|attempt| attempt.resolution.is_some() || Some(&attempt.submission) == last.as_ref());
        order.disputed_dates.clear();
        // The order keeps its earlier bookings only if the request corrects the batch that sent it last. Those of any
        // other request may be for a different order.
        if !continued.iter().any(|batch| order.belongs_to(batch)) {
            order.bookings.clear();
        }
        // Files with the same references can take the order from each other. It belongs to the one that sent it last.
        order.left_batches = order.batches.iter().filter(|batch| !continued.contains(batch)).cloned().collect();
        order
    }

    /// Adds the submission's new consignments to the members of the group that it names.
    async fn join_group(&mut self, id: &str) -> Result<(), Halt> {
        let snapshot = &self.session.snapshot;
        let submission = &snapshot.submissions[id];
        let Some(code) = &submission.request.batch.group_code else { return Ok(()) };
        let is_created_now =
            |order: &&String| snapshot.creation_of(&snapshot.orders[*order]).is_some_and(|(sent, _)| sent.id == id);
        let new_members: Vec<String> = submission.orders.iter().filter(is_created_now).cloned().collect();
        let name = names::members(&snapshot.scopes[0], code);
        self.session.load_indexes(std::slice::from_ref(&name)).await?;
        self.session
            .change_index(&name, |members| new_members.into_iter().for_each(|id| add_once(&mut members.orders, id)));
        Ok(())
    }

    /// Records in each of the submission's group attempts which members it covers.
    fn note_members(&mut self, submission: &str, decisions: &[Decision]) {
        for (item, decision) in self.items.clone().iter().zip(decisions) {
            let (Some(id), members) = (decision.own_order(), self.member_ids(item)) else { continue };
            self.session.change_order(id, |order| {
                if let Some(attempt) = order.attempts.last_mut().filter(|attempt| attempt.submission == submission) {
                    attempt.members = members;
                }
            });
        }
    }

    /// Puts the request's orders in a new batch, unless one batch contains them all already.
    fn join_batch(&mut self, decisions: &[Decision]) {
        let in_batch = self
            .items
            .iter()
            .zip(decisions)
            .filter(|(item, _)| matches!(item.kind, OrderKind::Consignment | OrderKind::Number(_)));
        let ids: Vec<String> = in_batch.filter_map(|(_, decision)| Some(decision.own_order()?.to_owned())).collect();
        let snapshot = &self.session.snapshot;
        let is_in = |batch: &String, id: &String| {
            snapshot.orders[id].batches.contains(batch)
                && snapshot.batches.get(batch).is_some_and(|batch| batch.orders.contains(id))
        };
        // Orders may return to a batch that they have left only if it has no other member.
        let can_be_reused = |batch: &&String| {
            let has_left = |id: &String| snapshot.orders[id].left_batches.contains(batch);
            let has_no_other = || snapshot.batches[*batch].orders.iter().all(|id| ids.contains(id));
            ids.iter().all(|id| is_in(batch, id)) && (!ids.iter().any(has_left) || has_no_other())
        };
        if ids.len() < 2 {
            return;
        }
        if let Some(batch) = snapshot.orders[&ids[0]].batches.iter().find(can_be_reused).cloned() {
            for id in &ids {
                self.session.change_order(id, |order| order.left_batches.retain(|left| *left != batch));
            }
            return;
        }
        let batch = names::new_id();
        for id in &ids {
            self.session.change_order(id, |order| order.batches.push(batch.clone()));
        }
        self.session.add_batch(batch, BatchRecord { ship_date: Some(self.booking().ship_date), orders: ids });
    }

    /// The closed orders that are still listed under the request's keys, except the request's own orders.
    fn closed_orders(&self, decisions: &[Decision]) -> Vec<String> {
        let snapshot = &self.session.snapshot;
        let open_batches = snapshot.open_batches();
        let dated = self.items.iter().filter(|item| matches!(item.kind, OrderKind::Consignment | OrderKind::Paperwork));
        let mut orders = snapshot.listed(dated.flat_map(|item| &item.keys));
        orders.retain(|order| decisions.iter().all(|decision| decision.own_order() != Some(&order.id)));
        orders
            .into_iter()
            .filter(|order| snapshot.is_closed(order, &open_batches) && !may_be_rerun(order, &self.booking()))
            .map(|order| order.id.clone())
            .collect()
    }

    /// Adds the request's orders to the indexes of their keys, and moves `closed` from those to the day indexes.
    async fn index_orders(&mut self, decisions: &[Decision], closed: &[String]) -> Result<(), Halt> {
        let own: Vec<&str> = decisions.iter().filter_map(Decision::own_order).collect();
        let mut keys: Vec<String> = own.iter().flat_map(|id| self.session.snapshot.orders[*id].keys.clone()).collect();
        keys.dedup();
        self.session.load_indexes(&keys).await?;
        own.into_iter().for_each(|id| self.reopen(id));
        // Write an index under the item's format 1 name too. An older release then finds a newer format there, and
        // refuses to send.
        for slot in self
            .items
            .iter()
            .filter(|item| item.keys != item.slots[..1])
            .map(|item| item.slots[0].clone())
            .collect::<Vec<_>>()
        {
            self.session.change_index(&slot, |_| {});
        }
        for order in closed.iter().map(|id| self.session.snapshot.orders[id].clone()).collect::<Vec<_>>() {
            for key in &keys {
                if !self.session.snapshot.indexes[key].orders.contains(&order.id) {
                    continue;
                }
                // A refused order may have been sent again under other keys.
                let dates = order.dates().filter(|_| order.keys.contains(key));
                let days: Vec<String> = dates.map(|date| names::day(key, date)).collect();
                self.session.load_indexes(&days).await?;
                for day in &days {
                    self.session.change_index(day, |index| add_once(&mut index.orders, order.id.clone()));
                }
                self.session.change_index(key, |index| {
                    index.orders.retain(|id| *id != order.id);
                    if !days.is_empty() {
                        index.note_closed(&order);
                    }
                });
            }
        }
        Ok(())
    }

    /// Adds an order to the index of each of its keys, if that index has been read.
    fn reopen(&mut self, id: &str) {
        for key in self.session.snapshot.orders[id].keys.clone() {
            if self.session.snapshot.indexes.contains_key(&key) {
                self.session.change_index(&key, |index| add_once(&mut index.orders, id.to_owned()));
            }
        }
    }

    async fn write_intent(&mut self, id: &str, record: SubmissionRecord) -> Result<(), Halt> {
        let name = names::submission(id, names::RECORD);
        let relied_on = self.session.unchanged_names();
        self.session.withdraw_unsent().await?;
        let preparing = SubmissionRecord { stage: StoredStage::Preparing, ..record.clone() };
        self.session.write_if_unchanged(vec![(name.clone(), encode(&preparing)?)]).await?;
        // An adopted submission comes with its replies.
        exchange::save_result(&self.session, id).await?;
        exchange::save_documents(&self.session, id, &[]).await?;
        self.session.save().await?;
        // Check that the records behind the decision are unchanged. If two calls have lost their locks, each writes
        // first and reads afterwards, so at least one sees the other's changes.
        let request = &self.session.snapshot.submissions[id].request;
        if request.orders().iter().any(|order| !order.tasks.contains(&Task::Create)) {
            self.session.confirm(&relied_on).await?;
        }
        self.session.write_if_unchanged(vec![(name, encode(&record)?)]).await
    }

    /// Marks the submission as withdrawn after a failed write, since that write may still have taken effect.
    async fn withdraw(&self, id: &str) {
        let name = names::submission(id, names::RECORD);
        let Some(known) = self.session.version(&name) else { return };
        let change = |stored: Option<&[u8]>| -> Result<Option<Vec<u8>>, StoreError> {
            let Some(stored) = stored else { return Ok(None) };
            Ok(Some(encode(&SubmissionRecord { stage: StoredStage::Withdrawn, ..decode(&name, stored)? })?))
        };
        if let Err(error) = update(&*self.session.store, &name, Some(known.to_vec()), &change).await {
            tracing::warn!(%error, "a submit that never began could not be withdrawn from the journal");
        }
    }
}
