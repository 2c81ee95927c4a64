//! Reads the named records of formats 1 and 2, from a folder or from the table `tnt_journal`.
//!
//! Format 1 kept all orders with one key in one record, and format 2 has a record for each. Both keep each submission's
//! request and replies, from which the orders are rebuilt.

use std::collections::{BTreeMap, HashMap};

use serde::Deserialize;
use serde::de::DeserializeOwned;
use tnt_bindings::jiff::Timestamp;
use tnt_bindings::jiff::tz::TimeZone;
use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{Answer, Task};

use super::history::History;
use super::{merge, old_keys};
use crate::journal::entry::State;
use crate::journal::error::StoreError;
use crate::journal::manage::CHUNK;
use crate::journal::order::{Booking, Order, Place, add_once};
use crate::journal::store::{Store, Work};
use crate::journal::submission::{RESULT, Stage, Submission};

const LAST_FORMAT: u64 = 2;

/// The records of a journal of format 1 or 2.
pub trait OldRecords: Send {
    /// The names of all records.
    fn names(&mut self) -> Work<'_, Vec<String>>;

    /// The record with this name.
    fn read<'a>(&'a mut self, name: &'a str) -> Work<'a, Option<Vec<u8>>>;
}

/// Has the fields of either format.
#[derive(Default, Deserialize)]
#[serde(default)]
struct OldOrder {
    id: String,
    kind: serde_json::Value,
    scope: Option<String>,
    keys: Vec<String>,
    bookings: Vec<OldBooking>,
    dates: Vec<Date>,
    created_on: Option<Date>,
    #[serde(alias = "steps")]
    attempts: Vec<Attempt>,
    checked_number: Option<ConsignmentNumber>,
    replaces: Option<ConsignmentNumber>,
    ending: Option<String>,
    /// Format 1's word for abandoned.
    is_accepted: bool,
}

#[derive(Deserialize)]
struct OldBooking {
    ship_date: Date,
}

#[derive(Deserialize)]
struct Attempt {
    submission: String,
    reference: Option<String>,
    #[serde(default)]
    resolution: Option<Resolved>,
    #[serde(default)]
    is_written_off: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Resolved {
    NotSent,
    Booked(ConsignmentNumber),
}

/// A record of format 1, or an index of format 2.
#[derive(Deserialize)]
struct Slot {
    #[serde(default)]
    histories: Vec<OldOrder>,
}

#[derive(Deserialize)]
struct Scope {
    urls: Vec<String>,
}

#[derive(Deserialize)]
struct OldSubmission {
    submitted_at: Timestamp,
    request: String,
    stage: String,
    key: Option<String>,
    adopted: bool,
    #[serde(default)]
    folder: Option<String>,
}

/// Adds an old journal's orders to a store. It can be repeated or interrupted. Returns how many orders it added or changed.
pub async fn import_records(store: &dyn Store, records: &mut dyn OldRecords) -> Result<usize, StoreError> {
    Ok(import(store, records).await?.0)
}

/// Also returns the ID of the latest order.
pub(super) async fn import(
    store: &dyn Store,
    records: &mut dyn OldRecords,
) -> Result<(usize, Option<String>), StoreError> {
    let mut names = records.names().await?;
    names.sort_unstable();
    let (old_orders, mut places) = (read_orders(records, &names).await?, HashMap::new());
    let mut attempts: HashMap<&str, Vec<(&OldOrder, &Attempt)>> = HashMap::new();
    for old in old_orders.values() {
        old.attempts.iter().for_each(|attempt| attempts.entry(&attempt.submission).or_default().push((old, attempt)));
        if !places.contains_key(&old.scope) {
            places.insert(&old.scope, place_of(records, old.scope.clone()).await?);
        }
    }
    let (mut history, mut submissions) = (History::default(), Vec::new());
    for id in names.iter().filter_map(|name| name.strip_prefix("submission-")?.strip_suffix("-record")) {
        let Some((attempts, (mut submission, is_adopted))) = attempts.get(id).zip(read_submission(records, id).await?)
        else {
            continue;
        };
        let place = &places[&attempts[0].0.scope];
        submission.sent_on = attempts.iter().find_map(|(old, _)| old.created_on).unwrap_or(submission.sent_on);
        let is_of = |old: &OldOrder, own: &Attempt, reference: &str| {
            old.is_consignment() && own.reference.as_deref() == Some(reference)
        };
        let id_of = |reference: &str| {
            attempts.iter().find(|(old, own)| is_of(old, own, reference)).map(|(old, _)| old.id.clone())
        };
        history.play(&mut submission, place, &id_of);
        if is_adopted {
            history.doubt_failures(&submission);
        }
        attempts.iter().for_each(|(old, attempt)| resolve(&mut history, &submission, place, old, attempt));
        submissions.push(submission);
        if submissions.len() == CHUNK {
            merge(store, Vec::new(), std::mem::take(&mut submissions)).await?;
        }
    }
    let mut changed = merge(store, Vec::new(), submissions).await?;
    let mut orders: Vec<Order> = history.ledger.orders.into_values().collect();
    for order in &mut orders {
        old_orders.get(&order.id).into_iter().for_each(|old| old.complete(order));
        order.version = 1;
    }
    for orders in orders.chunks(CHUNK) {
        changed += merge(store, orders.to_vec(), Vec::new()).await?;
    }
    Ok((changed, orders.pop().map(|order| order.id)))
}

async fn read_orders(records: &mut dyn OldRecords, names: &[String]) -> Result<BTreeMap<String, OldOrder>, StoreError> {
    let mut orders = BTreeMap::new();
    for name in names {
        match name.split('-').next().unwrap_or_default() {
            "order" => orders.extend(read::<OldOrder>(records, name).await?.map(|old| (old.id.clone(), old))),
            kind @ ("consignment" | "identified" | "collection" | "paperwork") => {
                for old in read::<Slot>(records, name).await?.into_iter().flat_map(|slot| slot.histories) {
                    let kind = if ["collection", "paperwork"].contains(&kind) { kind } else { "consignment" };
                    orders.entry(old.id.clone()).or_insert(OldOrder {
                        kind: kind.into(),
                        keys: vec![name.clone()],
                        ..old
                    });
                }
            }
            _ => {}
        }
    }
    Ok(orders)
}

async fn place_of(records: &mut dyn OldRecords, scope: Option<String>) -> Result<Place, StoreError> {
    let Some(name) = scope.as_ref().filter(|scope| !scope.contains("://")) else {
        return Ok(Place { endpoint: scope, scope: None });
    };
    let urls = read::<Scope>(records, &old_keys::hashed("scope", &[name])).await?;
    Ok(Place { endpoint: urls.and_then(|mut scope| scope.urls.pop()), scope })
}

/// `None` if it was never sent. Also returns whether it was sent without the journal.
async fn read_submission(records: &mut dyn OldRecords, id: &str) -> Result<Option<(Submission, bool)>, StoreError> {
    let name = format!("submission-{id}-record");
    let old = read::<OldSubmission>(records, &name).await?;
    let Some(old) = old.filter(|old| !["preparing", "withdrawn"].contains(&old.stage.as_str())) else {
        return Ok(None);
    };
    let request = Request::from_xml(old.request).map_err(|_| StoreError::Damaged(name))?;
    let sent_on = old.submitted_at.to_zoned_datetime(TimeZone::UTC).date();
    let mut submission =
        Submission { folder: old.folder, ..Submission::new(id.to_owned(), &request, old.submitted_at, sent_on) };
    old.key.and_then(|key| key.parse().ok()).into_iter().for_each(|key| submission.accept(key));
    if old.stage == "nothing-created" {
        submission.stage = Stage::NothingCreated;
    }
    for kind in DocumentKind::ALL.iter().map(|kind| kind.as_str()).chain([RESULT]) {
        let bytes = records.read(&format!("submission-{id}-{kind}")).await?;
        bytes.into_iter().for_each(|bytes| submission.add_reply(kind, bytes));
    }
    Ok(Some((submission, old.adopted)))
}

async fn read<T: DeserializeOwned>(records: &mut dyn OldRecords, name: &str) -> Result<Option<T>, StoreError> {
    let Some(bytes) = records.read(name).await? else { return Ok(None) };
    // Serde's message could quote an access key.
    let damaged = |_| StoreError::Damaged(name.to_owned());
    let json: serde_json::Value = serde_json::from_slice(&bytes).map_err(damaged)?;
    match json["format"].as_u64() {
        Some(format) if format > LAST_FORMAT => Err(StoreError::Newer(format)),
        _ => serde_json::from_value(json).map(Some).map_err(damaged),
    }
}

/// An order for a number or a group stood for what the submission asked of existing consignments.
fn resolve(history: &mut History, submission: &Submission, place: &Place, old: &OldOrder, attempt: &Attempt) {
    for part in &submission.parts {
        let is_meant = match (old.kind["number"].as_str(), &part.subject.number) {
            _ if old.is_consignment() => part.order == old.id,
            (Some(own), number) => number.as_ref().is_some_and(|number| number.is_same_as(&own.into())),
            (None, number) => old.kind != "paperwork" && (number.is_some() || part.subject.group.is_some()),
        };
        history.ledger.edit(&part.order, |order| match &attempt.resolution {
            _ if !is_meant => {}
            Some(Resolved::Booked(number)) => order.resolve_as_booked(number),
            Some(Resolved::NotSent) => order.resolve_as_not_sent(),
            None if attempt.is_written_off => order.resolve_as_not_sent(),
            None => {}
        });
        history.index(&part.order, place);
    }
}

impl OldOrder {
    fn is_consignment(&self) -> bool {
        self.kind == "consignment"
    }

    /// Adds what the submissions do not show.
    fn complete(&self, order: &mut Order) {
        let is_needed = |key: &&String| old_keys::is_of_id(key) || self.scope.is_none();
        order.names.old_key = self.keys.first().filter(is_needed).cloned();
        for ship_date in self.bookings.iter().map(|own| own.ship_date).chain(self.dates.iter().copied()) {
            let booking = Booking { ship_date, ..order.booking() };
            add_once(&mut order.bookings, booking);
        }
        let has_paper =
            order.progress.outcomes.iter().any(|own| matches!(own.task, Task::Print(_)) && own.answer == Answer::Done);
        order.progress.is_number_given &= self.checked_number.is_none() && !has_paper;
        order.replaces.clone_from(&self.replaces);
        order.is_abandoned = (self.ending.is_some() || self.is_accepted) && order.state() != State::Done;
    }
}
