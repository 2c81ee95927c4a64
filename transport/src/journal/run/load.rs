//! Finds the records and the locks that a request needs.

use std::collections::BTreeSet;

use tnt_bindings::jiff::civil::Date;
use tnt_bindings::shipping::GroupCode;

use super::Call;
use crate::journal::records::{OrderKind, OrderRecord, names};
use crate::journal::session::{Halt, Presence};
use crate::journal::state::OrderState;

impl Call {
    /// Reads the records that the request needs and the session does not have yet.
    pub(super) async fn load(&mut self) -> Result<(), Halt> {
        let repeated: Vec<String> = self.options.repeat_of.iter().filter(|id| names::is_id(id)).cloned().collect();
        self.session.load_submissions(&repeated, Presence::Optional).await?;
        let keys: Vec<String> = self.items.iter().flat_map(|item| item.lookups.clone()).collect();
        let slots = self.items.iter().flat_map(|item| item.slots.clone());
        self.session.load_indexes(&slots.chain(keys.iter().cloned()).collect::<Vec<_>>()).await?;

        let (days, latest) = self.closed_orders_that_matter(&keys);
        let mut candidates = self.session.load_listed(&[keys, days].concat(), Presence::Required).await?;
        candidates.extend(self.session.load_orders(&latest, Presence::Optional).await?);
        let numbers: Vec<_> = self.items.iter().filter_map(|item| item.order.subject.number.clone()).collect();
        candidates.extend(self.session.load_numbers(&numbers).await?);
        self.session.load_context(&candidates).await?;
        for code in self.named_groups() {
            let discovered = self.discovered.get(&code).cloned().flatten().unwrap_or_default();
            candidates.extend(self.session.load_group(&code, &discovered).await?);
        }
        if let Some(code) = &self.as_stored.batch.group_code {
            self.session.load_indexes(&self.session.snapshot.group_keys(code)).await?;
        }
        candidates.sort_unstable();
        candidates.dedup();
        self.candidates = candidates;
        Ok(())
    }

    /// The locks for the records that have been read so far. A group's lock covers all of its members.
    pub(super) fn lock_names(&self) -> BTreeSet<String> {
        let snapshot = &self.session.snapshot;
        let mut names: BTreeSet<String> = self.items.iter().flat_map(|item| item.lookups.clone()).collect();
        for code in self.named_groups().iter().chain(&self.as_stored.batch.group_code) {
            names.extend(snapshot.group_keys(code));
        }
        for order in self.candidates.iter().filter_map(|id| snapshot.orders.get(id)) {
            names.extend(snapshot.group_of(order).iter().flat_map(|code| snapshot.group_keys(code)));
            let shares_key = order.keys.iter().any(|key| names.contains(key));
            if shares_key && snapshot.state_of(order) == OrderState::Unsent {
                names.extend(order.keys.iter().cloned());
            }
        }
        for number in self.items.iter().filter_map(|item| item.order.subject.number.as_ref()) {
            names.extend(snapshot.creator_of(number).iter().flat_map(|creator| creator.keys.clone()));
        }
        names
    }

    /// The request's ship date, and those of the submissions that it repeats.
    pub(super) fn ship_dates(&self) -> Vec<Date> {
        [self.booking().ship_date].into_iter().chain(self.repeated_dates()).collect()
    }

    pub(super) fn repeated_dates(&self) -> Vec<Date> {
        let repeated = self.options.repeat_of.iter().filter_map(|id| self.session.snapshot.submissions.get(id));
        repeated.map(|submission| submission.ship_date()).collect()
    }

    /// The groups that the request's activities name.
    pub(super) fn named_groups(&self) -> Vec<GroupCode> {
        let mut codes: Vec<GroupCode> = self.items.iter().filter_map(|item| item.order.subject.group.clone()).collect();
        codes.dedup();
        codes
    }

    /// Finds the closed orders that can affect the request. Returns the names of the day indexes for its ship dates,
    /// and the ID of each key's latest order if that is upcoming, or if its relative date may have moved.
    fn closed_orders_that_matter(&self, keys: &[String]) -> (Vec<String>, Vec<String>) {
        let (mut days, mut ids) = (Vec::new(), Vec::new());
        let dates = self.ship_dates();
        for key in keys {
            let index = &self.session.snapshot.indexes[key];
            let Some(latest) = &index.latest else { continue };
            days.extend(dates.iter().filter(|&&date| date <= latest.ship_date).map(|&date| names::day(key, date)));
            if latest.ship_date >= self.today {
                ids.push(latest.id.clone());
            }
            if let Some((latest, since)) = index.latest_relative.as_ref().zip(self.options.relative_since)
                && latest.ship_date >= since
            {
                ids.push(latest.id.clone());
            }
        }
        (days, ids)
    }

    /// The consignment orders that have been read and that share a key with the request, newest first.
    pub(super) fn earlier_consignments(&self) -> impl Iterator<Item = &OrderRecord> {
        let keys: BTreeSet<&String> = self.items.iter().flat_map(|item| &item.lookups).collect();
        let orders = self.session.snapshot.orders.values().rev();
        orders.filter(move |order| {
            order.kind == OrderKind::Consignment && order.keys.iter().any(|key| keys.contains(key))
        })
    }
}
