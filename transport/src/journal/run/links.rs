//! Writes links: the indexes that point from a consignment number or a group to an order. A link can only be written
//! after TNT has answered.

use tnt_bindings::shipping::report::Task;
use tnt_bindings::shipping::{ConsignmentNumber, GroupCode};

use super::{Call, exchange};
use crate::journal::content::Grouping;
use crate::journal::decide::Decision;
use crate::journal::error::StoreError;
use crate::journal::records::{IndexRecord, OrderKind, OrderRecord, add_once, decode, encode, names};
use crate::journal::session::{Session, run_all, update, with_retries};

/// What to do if a number is already linked to another order.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::journal) enum IfTaken {
    /// TNT has just issued the number, so it does not belong to the other order any more.
    Replace,
    Keep,
}

impl Call {
    /// Writes any link that is missing because of a crash, or because an order without a scope was resolved.
    pub(super) async fn repair_links(&mut self, decisions: &[Decision]) -> Result<(), StoreError> {
        let (session, mut repairs) = (&self.session, Vec::new());
        for (_, decision) in self.consignments(decisions) {
            let Some(order) = decision.own_order().map(|id| &session.snapshot.orders[id]) else { continue };
            // If the result with a new group's code was lost, the request can supply the code.
            let is_unnamed = session.snapshot.grouping_of(order) == Grouping::Started;
            let group = self.as_stored.batch.group_code.as_ref().filter(|_| is_unnamed);
            repairs.push(async move {
                link_order(session, order, IfTaken::Keep).await?;
                link_member(session, order, group).await
            });
        }
        run_all(repairs).await.map(drop)
    }
}

/// Stores a result, after its links. If the links cannot be written, the result is not stored, so a later call fetches
/// it again.
pub(super) async fn record_result(session: &Session, id: &str) -> Result<(), StoreError> {
    link_numbers(session, id).await?;
    exchange::save_result(session, id).await
}

pub(super) async fn link_numbers(session: &Session, id: &str) -> Result<(), StoreError> {
    let snapshot = &session.snapshot;
    let submission = &snapshot.submissions[id];
    let (mut created, mut members) = (Vec::new(), Vec::new());
    for order in snapshot.orders.values().filter(|order| order.attempts.iter().any(|attempt| attempt.submission == id))
    {
        if snapshot.creation_of(order).is_some_and(|(creation, _)| creation.id == id) {
            let if_taken = if submission.is_adopted { IfTaken::Keep } else { IfTaken::Replace };
            created.push(link_order(session, order, if_taken));
        }
        if matches!(order.kind, OrderKind::Group(_)) {
            let lines = submission.report.lines.iter().filter(|line| line.answer(Task::Create).is_none());
            let numbers = lines.filter_map(|line| line.subject.number.as_ref());
            members.extend(numbers.map(|number| link_number(session, order, number, IfTaken::Keep)));
        }
    }
    run_all(created).await?;
    run_all(members).await.map(drop)
}

/// Links a consignment's number and its group to its order. Does nothing if the consignment has no number yet.
pub(in crate::journal) async fn link_order(
    session: &Session,
    order: &OrderRecord,
    if_taken: IfTaken,
) -> Result<(), StoreError> {
    let Some(number) = session.snapshot.number_of(order) else { return Ok(()) };
    link_number(session, order, &number, if_taken).await?;
    link_member(session, order, session.snapshot.group_of(order)).await
}

async fn link_number(
    session: &Session,
    order: &OrderRecord,
    number: &ConsignmentNumber,
    if_taken: IfTaken,
) -> Result<(), StoreError> {
    let Some(scope) = scope_of(session, order) else { return Ok(()) };
    let name = names::origin_of_number(scope, number);
    let link = encode(&IndexRecord { orders: vec![order.id.clone()], ..IndexRecord::default() })?;
    let guess = if if_taken == IfTaken::Replace { None } else { with_retries(|| session.store.read(&name)).await? };
    let change = |stored: Option<&[u8]>| {
        let is_wanted = stored.is_none_or(|stored| if_taken == IfTaken::Replace && stored != link);
        Ok(is_wanted.then(|| link.clone()))
    };
    update(&*session.store, &name, guess, &change).await.map(drop)
}

async fn link_member(session: &Session, order: &OrderRecord, group: Option<&GroupCode>) -> Result<(), StoreError> {
    let Some((scope, code)) = scope_of(session, order).zip(group) else { return Ok(()) };
    let name = names::members(scope, code);
    let change = |stored: Option<&[u8]>| {
        let mut members: IndexRecord = stored.map(|bytes| decode(&name, bytes)).transpose()?.unwrap_or_default();
        let is_missing = !members.orders.contains(&order.id);
        add_once(&mut members.orders, order.id.clone());
        Ok(is_missing.then(|| encode(&members)).transpose()?)
    };
    let guess = with_retries(|| session.store.read(&name)).await?;
    update(&*session.store, &name, guess, &change).await.map(drop)
}

fn scope_of<'a>(session: &'a Session, order: &'a OrderRecord) -> Option<&'a String> {
    order.scope.as_ref().or(session.snapshot.scopes.first())
}
