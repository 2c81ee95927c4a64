//! The stored format. Every field and variant name here is part of the format: you may add fields, but never rename
//! one.

pub(super) mod migration;
pub(super) mod names;

use std::io;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tnt_bindings::jiff::Timestamp;
use tnt_bindings::jiff::civil::{Date, Time};
use tnt_bindings::shipping::{Collection, ConsignmentNumber, GroupCode};

use super::error::StoreError;

/// The format version of every record. A later release must read this format or migrate it.
pub(super) const FORMAT: u64 = 2;

/// An order: one thing that the journal must not send twice, with every attempt to send it. Its state is worked out
/// from the attempts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct OrderRecord {
    pub id: String,
    pub kind: OrderKind,
    /// `None` after a migration, since format 1 kept only a hash of the scope.
    pub scope: Option<String>,
    /// The order's keys. Each is the name of an index that lists the order.
    pub keys: Vec<String>,
    /// Each booking that counts as an exact match.
    pub bookings: Vec<Booking>,
    /// Other ship dates that were requested for this order while it was in doubt.
    pub disputed_dates: Vec<Date>,
    /// The caller's date on the day when the consignment was sent to be created.
    pub created_on: Option<Date>,
    /// Whether the ship date was calculated from the clock; see `Options::relative_date`.
    pub has_relative_date: bool,
    pub batches: Vec<String>,
    /// The batches in which this order was refused, before a possibly unrelated request sent it again. Row 5 of the
    /// rules ignores its membership of these, until a request that repeats such a batch sends it again.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub left_batches: Vec<String>,
    /// Whether the order's batches have stopped causing conflicts under its key. `Options::new_orders` and
    /// `Journal::settle` set this.
    pub ignores_batches: bool,
    pub attempts: Vec<Attempt>,
    /// A number from the caller's resolution that a label has confirmed. That label is not stored.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub checked_number: Option<ConsignmentNumber>,
    /// The number of the consignment that TNT forgot, and that this order replaces.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub replaces: Option<ConsignmentNumber>,
    /// Whether the order was resolved as booked, and no call has reported on it since.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub awaits_rerun: bool,
    pub ending: Option<Ending>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum OrderKind {
    /// A consignment that the journal created, or tried to.
    Consignment,
    /// BOOK and SHIP of a number that was created elsewhere.
    Number(ConsignmentNumber),
    /// BOOK and SHIP of a group.
    Group(GroupCode),
    /// Prices and documents of an existing number or group.
    Paperwork,
}

/// Why an order that is not done needs no more work.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Ending {
    Abandoned,
    /// TNT forgot the consignment, and a new order replaced this one.
    Replaced,
}

/// When a consignment is to be collected.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Booking {
    pub ship_date: Date,
    /// The preferred window's start and end, then the alternative's.
    pub times: [Option<Time>; 4],
}

/// An order's part in one submission.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Attempt {
    pub submission: String,
    /// The order's CONREF in that submission.
    pub reference: Option<String>,
    /// For a group, the order IDs of the members that were known at the time.
    pub members: Vec<String>,
    pub resolution: Option<Resolved>,
}

/// What the caller has learned from TNT about an attempt.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Resolved {
    NotSent,
    Booked(ConsignmentNumber),
}

/// A list of order IDs. There is an index for each key, each ship date of a key, each number and each group.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct IndexRecord {
    /// In a key's index, closed orders move from this list to a day index, so that the list stays short.
    pub orders: Vec<String>,
    /// The order with the latest ship date, among those that have moved to a day index.
    pub latest: Option<DatedOrder>,
    /// As `latest`, but only among orders with a relative date.
    pub latest_relative: Option<DatedOrder>,
    /// A group's members from format 1, which are identified only by their numbers.
    pub numbers: Vec<ConsignmentNumber>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct DatedOrder {
    pub ship_date: Date,
    pub id: String,
}

/// Orders that were in one request.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct BatchRecord {
    /// `None` after a migration, since format 1 did not record it.
    pub ship_date: Option<Date>,
    pub orders: Vec<String>,
}

/// The URLs with which a named scope has been used.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct ScopeRecord {
    pub urls: Vec<String>,
}

/// One submit. Format 1 has only the first five fields. The type has no `Debug`, because it contains the access key.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct SubmissionRecord {
    pub submitted_at: Timestamp,
    /// As XML, without the password.
    pub request: String,
    pub stage: StoredStage,
    pub key: Option<String>,
    pub adopted: bool,
    /// When a call first found that the submit had ended with an unknown outcome.
    #[serde(default)]
    pub in_doubt_since: Option<Timestamp>,
    #[serde(default)]
    pub orders: Vec<String>,
    #[serde(default)]
    pub folder: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum StoredStage {
    /// The orders are being written, and the request has not been sent. Any other call may withdraw the submission.
    Preparing,
    /// The submission was stopped before its commit, so its attempts do not count.
    Withdrawn,
    Submitting,
    NothingCreated,
    Accepted,
}

impl OrderRecord {
    pub(super) fn new(id: String, kind: OrderKind) -> Self {
        Self {
            id,
            kind,
            scope: None,
            keys: Vec::new(),
            bookings: Vec::new(),
            disputed_dates: Vec::new(),
            created_on: None,
            has_relative_date: false,
            batches: Vec::new(),
            left_batches: Vec::new(),
            ignores_batches: false,
            attempts: Vec::new(),
            checked_number: None,
            replaces: None,
            awaits_rerun: false,
            ending: None,
        }
    }

    /// Removes an attempt's resolution, and the later attempts that relied on it.
    pub(super) fn withdraw_resolution(&mut self, position: usize) {
        self.attempts.truncate(position + 1);
        self.attempts[position].resolution = None;
    }

    /// Whether the order is in this batch, and has not left it.
    pub(super) fn belongs_to(&self, batch: &String) -> bool {
        self.batches.contains(batch) && !self.left_batches.contains(batch)
    }

    /// The ship dates under which the order must be indexed.
    pub(super) fn dates(&self) -> impl Iterator<Item = Date> {
        self.bookings.iter().map(|booking| booking.ship_date).chain(self.disputed_dates.iter().copied())
    }
}

impl Booking {
    pub(super) fn of(collection: &Collection) -> Self {
        let (preferred, alternative) = (&collection.preferred, collection.alternative.as_ref());
        let alternative = alternative.map_or([None; 2], |window| [window.from, window.to]);
        Self { ship_date: collection.ship_date, times: [preferred.from, preferred.to, alternative[0], alternative[1]] }
    }
}

impl IndexRecord {
    /// Updates `latest` and `latest_relative` for an order that has moved to a day index.
    pub(super) fn note_closed(&mut self, order: &OrderRecord) {
        let Some(ship_date) = order.dates().max() else { return };
        let relative = order.has_relative_date.then_some(&mut self.latest_relative);
        for latest in relative.into_iter().chain([&mut self.latest]) {
            if latest.as_ref().is_none_or(|latest| latest.ship_date <= ship_date) {
                *latest = Some(DatedOrder { ship_date, id: order.id.clone() });
            }
        }
    }
}

#[derive(Serialize)]
struct Versioned<'a, T> {
    format: u64,
    #[serde(flatten)]
    record: &'a T,
}

#[derive(Deserialize)]
struct Version {
    format: u64,
}

pub(super) fn encode(record: &impl Serialize) -> io::Result<Vec<u8>> {
    Ok(serde_json::to_vec(&Versioned { format: FORMAT, record })?)
}

pub(super) fn decode<T: DeserializeOwned>(name: &str, bytes: &[u8]) -> Result<T, StoreError> {
    format_of(name, bytes)?;
    parse(name, bytes)
}

/// Returns a record's format. Fails if the format is newer than [`FORMAT`].
pub(super) fn format_of(name: &str, bytes: &[u8]) -> Result<u64, StoreError> {
    match parse::<Version>(name, bytes)?.format {
        format if format > FORMAT => Err(StoreError::Newer(format)),
        format => Ok(format),
    }
}

fn parse<T: DeserializeOwned>(name: &str, bytes: &[u8]) -> Result<T, StoreError> {
    // Drop serde's message, because it could quote the access key.
    serde_json::from_slice(bytes).map_err(|_| StoreError::Damaged(name.to_owned()))
}

pub(super) fn add_once<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}
