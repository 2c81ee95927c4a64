//! The rule: whether a consignment of a request is an earlier order, may be one, or is new. It has no I/O.

use std::collections::HashSet;

use tnt_bindings::prelude::Date;
use tnt_bindings::shipping::report::{Answer, Task};

use super::entry::State;
use super::likeness::Likeness;
use super::order::{Condition, Order, days_between};
use super::receipt::ConflictReason;

/// A twin matches if its ship date is less than this many days away.
pub(super) const TWIN_DAYS: i64 = 7;

/// One consignment of a request, with the earlier orders that it could match.
pub(super) struct Wanted<'a> {
    pub draft: &'a Order,
    pub tasks: &'a [Task],
    pub earlier: Vec<&'a Order>,
}

/// Each variant has the ID of an earlier order.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Decision {
    /// It is new. It takes the row of an order that TNT refused, or replaces one that is void.
    Send {
        instead_of: Option<String>,
    },
    /// It is that order, so only what is missing is sent.
    Same(String),
    /// It may be that order, whose outcome is unknown.
    Unknown(String),
    Conflict(String, ConflictReason),
}

/// `are_new` is the caller's word that the conflicts are new orders.
pub(super) fn decide(request: &[Wanted<'_>], today: Date, are_new: bool) -> Vec<Decision> {
    let matches: Vec<Vec<Match<'_>>> = request.iter().map(matches).collect();
    // Consignments of one request never match each other, so each order is taken once.
    let mut taken = HashSet::new();
    let mut own: Vec<Option<&Order>> = vec![None; request.len()];
    for must_be_exact in [true, false] {
        for (index, wanted) in request.iter().enumerate().filter(|(_, wanted)| wanted.draft.details.is_some()) {
            let mut same =
                matches[index].iter().map(|found| found.order).filter(|own| is_same(wanted, own, must_be_exact));
            own[index] = own[index].or_else(|| same.find(|&order| taken.insert(&order.id)));
        }
    }
    // An order that differs from another consignment only outside its details, such as in its date, is that one's.
    let is_repeat = |wanted: &Wanted<'_>, found: &Match<'_>| {
        found.reason < ConflictReason::Twin && found.order.details == wanted.draft.details
    };
    let repeats =
        request.iter().zip(&matches).flat_map(|(wanted, own)| own.iter().filter(move |found| is_repeat(wanted, found)));
    let repeated: HashSet<&String> = repeats.map(|found| &found.order.id).collect();
    let mut decisions = Vec::new();
    for ((wanted, matches), own) in request.iter().zip(&matches).zip(own) {
        let is_sibling = |found: &Match<'_>| found.reason == ConflictReason::Twin && repeated.contains(&found.order.id);
        let mut others = matches.iter().filter(|found| !taken.contains(&found.order.id) && !is_sibling(found));
        let in_doubt = others.clone().find(|found| found.order.is_in_doubt());
        decisions.push(match (own, in_doubt, others.next()) {
            _ if wanted.draft.progress.number.is_some() => decide_number(wanted, are_new),
            (Some(order), ..) => decide_same(wanted, order, today, are_new),
            (None, Some(found), _) => Decision::Unknown(found.order.id.clone()),
            (None, None, Some(found)) if !are_new => Decision::Conflict(found.order.id.clone(), found.reason),
            _ => {
                let spare = spare(wanted).find(|&order| taken.insert(&order.id));
                Decision::Send { instead_of: spare.map(|order| order.id.clone()) }
            }
        });
    }
    decisions
}

struct Match<'a> {
    order: &'a Order,
    reason: ConflictReason,
}

/// The earlier orders that TNT has or may have, and that resemble this one. The closest comes first.
fn matches<'a>(wanted: &Wanted<'a>) -> Vec<Match<'a>> {
    let (draft, Some(likeness)) = (wanted.draft, Likeness::of(wanted.draft)) else { return Vec::new() };
    let days_from = |order: &Order| days_between(order.ship_date(), draft.ship_date()).abs();
    let reason = |order: &Order| {
        if matches!(order.condition, Condition::Damaged | Condition::Pruned) || order.has_id_of(draft) {
            return Some(ConflictReason::SameId);
        }
        let other = Likeness::of(order).filter(|_| !(order.has_id() && draft.has_id()))?;
        let is_inside = !draft.has_id() && (draft.names.batch.is_none() || draft.names.batch == order.names.batch);
        if (is_inside && likeness.shares_references(&other)) || order.has_reference_like_id_of(draft) {
            return Some(ConflictReason::SameReferences);
        }
        let is_near = order.is_in_doubt() || days_from(order) < if is_inside || draft.has_id() { TWIN_DAYS } else { 1 };
        (is_near && likeness.is_twin_of(&other)).then_some(ConflictReason::Twin)
    };
    let earlier = wanted.earlier.iter().filter(|order| order.may_be_at_tnt());
    let mut matches: Vec<Match<'a>> =
        earlier.filter_map(|&order| Some(Match { order, reason: reason(order)? })).collect();
    matches.sort_by_cached_key(|Match { order, reason }| {
        (order.details != draft.details, *reason, days_from(order), std::cmp::Reverse(&order.id))
    });
    matches
}

fn is_same(Wanted { draft, tasks, .. }: &Wanted<'_>, order: &Order, must_be_exact: bool) -> bool {
    let (has_id, has_references) = (order.has_id_of(draft), order.other_references(draft).is_empty());
    let has_batch = draft.names.batch.is_some() && draft.names.batch == order.names.batch;
    let has_other_batch = !has_batch && draft.names.batch.is_some() && order.names.batch.is_some();
    if order.is_abandoned || has_other_batch || !(has_id || has_references) || !order.other_content(draft).is_empty() {
        return false;
    }
    let is_exact = order.bookings.contains(&draft.booking());
    if must_be_exact {
        return is_exact;
    }
    let has_moved = order.ship_date() != draft.ship_date();
    let mut collects = tasks.iter().filter(|task| matches!(task, Task::Book | Task::Ship));
    let can_be_booked =
        collects.any(|&task| order.has(task, Answer::Failed) || (!has_moved && order.outcome(task).is_none()));
    (has_moved && (has_id || has_batch)) || can_be_booked
}

/// A consignment that TNT has forgotten can no longer be booked by its number.
fn decide_same(wanted: &Wanted<'_>, order: &Order, today: Date, are_new: bool) -> Decision {
    let lacks_task = wanted.tasks.iter().any(|&task| task.is_binding() && !order.has(task, Answer::Done));
    let is_waiting = matches!(order.state(), State::Unbooked | State::Incomplete) && wanted.draft.ship_date() >= today;
    if order.is_in_doubt() || !order.is_forgotten(today) || !(lacks_task || is_waiting) {
        Decision::Same(order.id.clone())
    } else if order.may_be_collected() && !are_new {
        Decision::Conflict(order.id.clone(), ConflictReason::Forgotten)
    } else {
        Decision::Send { instead_of: Some(order.id.clone()) }
    }
}

/// A number is booked and shipped once, whatever the ship date.
fn decide_number(Wanted { draft, tasks, earlier }: &Wanted<'_>, are_new: bool) -> Decision {
    let needs_word =
        |is_done: &dyn Fn(Task) -> bool| !are_new && tasks.iter().any(|&own| own.is_binding() && !is_done(own));
    let here = earlier.iter().filter(|order| order.place.may_be(&draft.place)).max_by_key(|order| &order.id);
    match (here, earlier.iter().find(|order| order.may_be_collected())) {
        (Some(order), _) if order.is_abandoned && needs_word(&|task| order.has(task, Answer::Done)) => {
            Decision::Conflict(order.id.clone(), ConflictReason::Abandoned)
        }
        (Some(order), _) => Decision::Same(order.id.clone()),
        (None, Some(order)) if needs_word(&|_| false) => {
            Decision::Conflict(order.id.clone(), ConflictReason::SameNumber)
        }
        (None, _) => Decision::Send { instead_of: None },
    }
}

/// The earlier tries of this order that TNT refused, and then those that were abandoned unbooked, the latest first.
fn spare<'a>(wanted: &Wanted<'a>) -> impl Iterator<Item = &'a Order> {
    let (draft, likeness) = (wanted.draft, Likeness::of(wanted.draft));
    let has_references = |order: &Order| {
        let is_alike =
            likeness.as_ref().zip(Likeness::of(order)).is_some_and(|(own, other)| own.shares_references(&other));
        is_alike && !order.has_id() && !draft.has_id() && order.names.batch == draft.names.batch
    };
    let mut spare = wanted.earlier.clone();
    spare.retain(|order| !order.may_be_at_tnt() && (order.has_id_of(draft) || has_references(order)));
    spare.retain(|order| !order.is_abandoned || (order.progress.number.is_some() && order.place.may_be(&draft.place)));
    spare.sort_by_key(|order| (order.is_abandoned, std::cmp::Reverse(&order.id)));
    spare.into_iter()
}

#[cfg(test)]
mod tests;
