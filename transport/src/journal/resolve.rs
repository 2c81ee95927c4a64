//! Records what the caller has learned from TNT: an order's outcome, or a lost access key.

use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{Answer, Task};

use super::copies;
use super::engine::Engine;
use super::entry::{Entry, State};
use super::error::{RecoverError, ResolveError, StoreError};
use super::inquiry::differences;
use super::keys;
use super::ledger::{self, Ledger, MOST_TRIES};
use super::order::{Condition, Order};
use super::store::{Access, Transaction};
use super::submission::Submission;
use crate::services::shipping::access_key::AccessKey;
use crate::services::shipping::shipment::Shipment;

/// What you have learned about an entry; see [`Journal::resolve`](super::Journal::resolve).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Resolution {
    /// TNT did everything that was requested, and issued this number. The next call then only fetches the documents.
    /// After the closing of a group, give its code to resolve all of its members.
    Booked(ConsignmentNumber),
    /// TNT did not do the tasks that are in doubt. The next call sends them.
    NotSent,
    /// The consignment is not wanted. It is never booked, and if it is not booked yet, its order can be sent again.
    /// Nothing is cancelled at TNT.
    Abandon,
}

impl Engine {
    pub(super) async fn resolve(&self, id: &str, resolution: &Resolution) -> Result<Entry, ResolveError> {
        let mut has_waited = false;
        for _ in 0..MOST_TRIES {
            let mut transaction = self.store.begin(Access::Write(&[])).await.map_err(StoreError::from)?;
            let (mut ledger, others) = read(&mut *transaction, id, resolution).await.map_err(StoreError::from)?;
            if let Some(running) = ledger.submissions.values().find(|own| own.is_running() && !has_waited) {
                drop(transaction);
                has_waited = self.wait_for(running).await.map(|_| true)?;
                continue;
            }
            let order = ledger.orders.get(id).filter(|order| order.condition != Condition::Pruned);
            let order = order.cloned().ok_or_else(|| ResolveError::NoSuchEntry(id.to_owned()))?;
            apply(&mut ledger, order, &others, resolution).map_err(ResolveError::Contradicted)?;
            if ledger.commit(transaction).await.map_err(StoreError::from)? {
                for order in others.iter().map(String::as_str).chain([id]).filter_map(|id| ledger.orders.get(id)) {
                    copies::amend(order).await;
                }
                return Ok(ledger.orders[id].entry());
            }
        }
        Err(ledger::contended().into())
    }

    pub(super) async fn recover(&self, id: &str, key: &AccessKey) -> Result<Submission, RecoverError> {
        let mut submission = self.submission(id).await?.ok_or(RecoverError::Mismatch)?;
        match &submission.key {
            Some(known) if known == key => {}
            None if !submission.created_nothing() => {
                let shipment = self.client.for_submission(id).fetch(key).await?;
                if !self.belongs_to(&shipment, &submission).await.map_err(StoreError::from)? {
                    return Err(RecoverError::Mismatch);
                }
                submission.accept(shipment.key);
                submission.set_result(shipment.result);
                submission.documents = shipment.documents;
            }
            _ => return Err(RecoverError::Mismatch),
        }
        let fetched = submission.fetch(&self.client).await;
        self.record(&submission).await?;
        Ok(fetched.map(|()| submission)?)
    }

    /// The result must name the submission's consignments and create no others, its numbers must not be another order's,
    /// and its documents must show these orders.
    async fn belongs_to(&self, shipment: &Shipment, submission: &Submission) -> std::io::Result<bool> {
        let (mut transaction, mut ledger) = (self.store.begin(Access::Read).await?, Ledger::default());
        let (request, own_ids) = (&submission.request, submission.order_ids());
        let numbers = shipment.result.create.iter().filter_map(|entry| entry.number.as_ref());
        let lookups = numbers.map(|number| keys::same_number(number, request.batch.sender.collection.ship_date));
        ledger.find(&mut *transaction, &Vec::from_iter(lookups)).await?;
        ledger.read_orders(&mut *transaction, own_ids.clone()).await?;
        let is_foreign = |order: &Order| match own_ids.contains(&order.id) {
            true => !order.place.may_be(&self.place()),
            false => order.details.is_some() && !order.progress.is_number_given && order.place.may_be(&self.place()),
        };
        let report = request.report(&shipment.result);
        let asked = &report.lines[..request.orders().len()];
        let is_named = |reference: Option<&str>| {
            reference.is_some() && asked.iter().any(|own| own.subject.reference.as_deref() == reference)
        };
        let has_success = asked.iter().any(|line| line.tasks_with(Answer::Done).any(Task::is_binding));
        let names_ours = shipment.result.report().lines.iter().any(|line| is_named(line.subject.reference.as_deref()));
        let is_new =
            |entry: &CreateEntry| entry.reference.as_deref().is_some_and(|own| request.details_of(own).is_some());
        let is_shown_right = |shown: &PrintedConsignment| {
            let line = asked.iter().find(|line| line.subject.number.as_ref().is_some_and(|own| shown.has_number(own)));
            let part = line
                .and_then(|line| submission.parts.iter().find(|part| part.subject.reference == line.subject.reference));
            part.and_then(|part| ledger.orders.get(&part.order))
                .is_none_or(|order| differences(shown, order).is_empty())
        };
        Ok((has_success || names_ours)
            && !ledger.orders.values().any(is_foreign)
            && shipment.result.create.iter().all(is_new)
            && asked.iter().all(|line| line.answer(Task::Create) != Some(Answer::NotAnswered))
            && shipment.documents.values().flat_map(|document| &document.consignments).all(is_shown_right))
    }
}

/// Reads an order with the submissions that it is in doubt about. For `Booked`, it also reads and returns the other orders
/// that have this number, or that were booked with this group.
async fn read(from: &mut dyn Transaction, id: &str, resolution: &Resolution) -> std::io::Result<(Ledger, Vec<String>)> {
    let mut ledger = Ledger::default();
    ledger.read_orders(from, vec![id.to_owned()]).await?;
    let Some(order) = ledger.orders.get(id).cloned() else { return Ok((ledger, Vec::new())) };
    ledger
        .read_submissions(from, order.binding(Answer::NotAnswered).map(|own| own.submission.clone()).collect())
        .await?;
    let mut others = match resolution {
        Resolution::Booked(code) if is_group_of(&order, code) => {
            ledger.submissions.values().flat_map(Submission::order_ids).collect()
        }
        Resolution::Booked(number) => from.find(&[keys::same_number(number, order.ship_date())]).await?.concat(),
        _ => Vec::new(),
    };
    ledger.read_orders(from, others.clone()).await?;
    others
        .retain(|other| other != id && ledger.orders.get(other).is_some_and(|other| other.place.may_be(&order.place)));
    Ok((ledger, others))
}

fn is_group_of(order: &Order, code: &ConsignmentNumber) -> bool {
    order.group.as_ref().is_some_and(|own| own.as_str() == code.as_str().trim()) && is_known(order)
}

/// Whether TNT is known to have created it.
fn is_known(order: &Order) -> bool {
    order.progress.number.is_some() || order.outcome(Task::Create).is_none()
}

/// The error says what contradicts the resolution.
fn apply(ledger: &mut Ledger, mut order: Order, others: &[String], resolution: &Resolution) -> Result<(), String> {
    if !matches!(resolution, Resolution::Booked(number) if order.progress.number.as_ref() == Some(number)) {
        order.withdraw_given_number();
        order.progress.doubted_number = None;
    }
    let entry = order.entry();
    match (resolution, entry.state) {
        (Resolution::Booked(_), State::Damaged) => return Err(format!("{entry} is damaged; import its output folder")),
        (_, State::Damaged) => (order.condition, order.is_abandoned) = (Condition::Partial, true),
        (Resolution::Booked(code), _) if is_group_of(&order, code) => {
            for id in others {
                ledger.edit(id, |member| {
                    if is_known(member) {
                        member.resolve_as_booked(code)
                    }
                });
            }
            order.resolve_as_booked(code);
        }
        (Resolution::Booked(number), _) => {
            check_number(&order, number, others.iter().map(|id| &ledger.orders[id]))?;
            order.resolve_as_booked(number);
            // The journal may have booked it as a stranger in its group.
            for id in others {
                let stranger = ledger.orders[id].clone();
                if stranger.details.is_none() && order.details.is_some() {
                    order.absorb(&stranger);
                    ledger.erase(id);
                }
            }
        }
        (_, State::Done) => return Err(format!("{entry} is recorded as done, and the journal cannot undo that")),
        (Resolution::NotSent, State::Unbooked) => {
            return Err(format!("TNT has {entry}, and nothing about it is in doubt"));
        }
        (Resolution::NotSent, _) => order.resolve_as_not_sent(),
        (Resolution::Abandon, _) => order.is_abandoned = true,
    }
    ledger.put(order);
    Ok(())
}

fn check_number<'a>(
    order: &Order,
    number: &ConsignmentNumber,
    mut others: impl Iterator<Item = &'a Order>,
) -> Result<(), String> {
    if let Some(own) = &order.progress.number {
        return if own.is_same_as(number) {
            Ok(())
        } else {
            Err(format!("this entry is {}, and not {number}", order.entry()))
        };
    }
    let Some(details) = &order.details else {
        return Err("this entry is a group, so give its code as the number".to_owned());
    };
    number.as_str().parse::<ConsignmentNumber>().map_err(|error| error.to_string())?;
    if number.is_uk_domestic() && !details.is_uk_domestic(&order.sender) {
        return Err(format!("{number} lacks a digit; only a consignment within the UK has so few"));
    }
    match others.find(|other| other.details.is_some()) {
        Some(other) => Err(format!(
            "{number} is the number of another order: {}. If TNT has only that consignment, resolve this entry as not sent",
            other.entry()
        )),
        None => Ok(()),
    }
}
