//! The keys under which an order is stored, and the lookups that find what a new order could match.
//!
//! The lookups only spare the rule from reading every order. Nearly all that each finds are true matches, so a few are enough.

use std::ops::RangeInclusive;

use tnt_bindings::prelude::*;

use super::import::old_keys;
use super::likeness::{Likeness, folded, hash};
use super::order::{Order, REPLY_DAYS, days_after, digits};
use super::rule::TWIN_DAYS;
use super::store::Lookup;

/// The date of the references and twins of an order in doubt, which matches on any date, and comes first.
const IN_DOUBT: Date = Date::MAX;
const ANY_DATE: RangeInclusive<Date> = Date::MIN..=Date::MAX;
/// Stands for every CUSTOMERREF. No folded text has a capital.
const ANY_CUSTOMER: &str = "ANY";

pub(super) fn of_order(order: &Order) -> Vec<(i64, Date)> {
    let mut plain = of_id(order);
    plain.extend(order.progress.number.as_ref().map(of_number));
    plain.extend(order.group.as_ref().filter(|_| order.may_be_at_tnt() || order.is_abandoned).map(of_group));
    let customer_reference = order.details.as_ref().and_then(|details| details.customer_reference.as_ref());
    let names = order.names.order_id.iter().chain(&order.reference).chain(customer_reference);
    plain.extend(names.map(|name| of_search(name)));
    let mut keys = Vec::new();
    if let Some(likeness) = Likeness::of(order) {
        if order.state().is_open() || order.is_abandoned {
            plain.extend(likeness.reference_keys.iter().map(|&key| within("open", key, "")));
        }
        if order.may_be_at_tnt() {
            let date = if order.is_in_doubt() { IN_DOUBT } else { order.ship_date() };
            keys.extend(of_matches(order, &likeness).into_iter().map(|key| (key, date)));
            keys.extend(order.bookings.iter().map(|booking| (of_exact(&likeness), booking.ship_date)));
        }
    }
    keys.extend(plain.into_iter().map(|key| (key, order.ship_date())));
    keys.sort_unstable();
    keys.dedup();
    keys
}

/// The keys that outlive pruning.
pub(super) fn of_id(order: &Order) -> Vec<i64> {
    let old = order.names.old_key.iter().filter(|key| old_keys::is_of_id(key)).map(|key| hash(&["old id", key]));
    old.chain(order.names.order_id.as_deref().map(of_order_id)).collect()
}

fn of_matches(order: &Order, likeness: &Likeness) -> Vec<i64> {
    let twins = [&likeness.customer_reference, ANY_CUSTOMER].map(|customer| of_twin(likeness, customer));
    let mut keys = likeness.reference_keys.clone();
    keys.extend(twins.map(|key| among_twins(key, order.has_id())));
    if let Some(batch) = &order.names.batch {
        keys.extend(likeness.reference_keys.iter().chain(&twins).map(|&key| within("batch", key, batch)));
    }
    keys
}

/// `limit` must be more than the request has consignments, since those never match each other.
pub(super) fn lookups(draft: &Order, limit: u32) -> Vec<Lookup> {
    let lookup = |key: i64, dates: RangeInclusive<Date>| Lookup { key, dates, limit };
    let date = draft.ship_date();
    if let Some(number) = &draft.progress.number {
        return vec![same_number(number, date)];
    }
    let Some(likeness) = Likeness::of(draft) else { return Vec::new() };
    let customers = match likeness.customer_reference.as_str() {
        "" => vec![ANY_CUSTOMER],
        own => vec![own, ""],
    };
    let twins: Vec<i64> = customers.into_iter().map(|customer| of_twin(&likeness, customer)).collect();
    let has_only_batch = draft.names.batch.is_some() && !draft.has_id();
    let mut lookups = Vec::new();
    for has_id in [false, true].into_iter().filter(|has_id| !has_id || !draft.has_id()) {
        for key in twins.iter().map(|&key| among_twins(key, has_id)) {
            let days = if has_only_batch { 0 } else { TWIN_DAYS - 1 };
            lookups.extend([lookup(key, around(date, days)), lookup(key, IN_DOUBT..=IN_DOUBT)]);
        }
    }
    if draft.has_id() {
        let old = old_keys::of_id(draft).into_iter().map(|key| hash(&["old id", &key]));
        lookups.extend(old.chain(of_id(draft)).map(|key| all(key, ANY_DATE)));
        lookups.extend(draft.spellings_of_id().map(|id| lookup(of_search(id), ANY_DATE)));
        return lookups;
    }
    let in_batch = |key: i64| draft.names.batch.as_ref().map_or(key, |batch| within("batch", key, batch));
    for &key in &likeness.reference_keys {
        lookups.extend([in_batch(key), within("open", key, "")].map(|key| lookup(key, ANY_DATE)));
    }
    if has_only_batch {
        lookups.extend(twins.iter().map(|&key| lookup(in_batch(key), around(date, TWIN_DAYS - 1))));
    }
    lookups.push(all(of_exact(&likeness), date..=date));
    lookups
}

/// Two drafts that could match each other share one of these.
pub(super) fn locks(draft: &Order) -> Vec<i64> {
    let likeness = Likeness::of(draft).into_iter().flat_map(|likeness| [likeness.references, likeness.parcels]);
    let others = draft.progress.number.as_ref().map(of_number).into_iter().chain(draft.group.as_ref().map(of_group));
    likeness.chain(others).chain(of_id(draft)).collect()
}

pub(super) fn members(code: &GroupCode, date: Date) -> Lookup {
    all(of_group(code), around(date, REPLY_DAYS))
}

pub(super) fn same_number(number: &ConsignmentNumber, date: Date) -> Lookup {
    all(of_number(number), around(date, REPLY_DAYS))
}

pub(super) fn all(key: i64, dates: RangeInclusive<Date>) -> Lookup {
    Lookup { key, dates, limit: u32::MAX }
}

pub(super) fn of_order_id(id: &str) -> i64 {
    hash(&["id", id.trim()])
}

pub(super) fn of_number(number: &ConsignmentNumber) -> i64 {
    hash(&["number", digits(number)])
}

pub(super) fn of_search(text: &str) -> i64 {
    hash(&["search", &folded(text)])
}

fn of_group(code: &GroupCode) -> i64 {
    hash(&["group", code.as_str().trim()])
}

fn of_twin(likeness: &Likeness, customer: &str) -> i64 {
    within("twin", likeness.parcels, customer)
}

fn among_twins(key: i64, has_id: bool) -> i64 {
    if has_id { within("identified", key, "") } else { key }
}

fn of_exact(likeness: &Likeness) -> i64 {
    within("exact", likeness.references, &likeness.parcels.to_string())
}

fn within(kind: &str, key: i64, text: &str) -> i64 {
    hash(&[kind, &key.to_string(), text])
}

fn around(date: Date, days: i64) -> RangeInclusive<Date> {
    days_after(date, -days)..=days_after(date, days)
}
