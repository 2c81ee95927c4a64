//! The stored format. Every field name here is part of it: add fields, and never rename one.

pub(super) mod migration;
pub(super) mod names;

use std::io;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tnt_bindings::jiff::Timestamp;
use tnt_bindings::jiff::civil::{Date, Time};
use tnt_bindings::shipping::{Collection, ConsignmentNumber, GroupCode};

use super::error::StoreError;

/// The version of every record. A later release reads this one, or migrates it.
pub(super) const FORMAT: u64 = 2;

/// Something that the journal guards, and every attempt to send it. Its state follows from those attempts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct OrderRecord {
    pub id: String,
    pub kind: OrderKind,
    /// Format 1 kept only a hash of it.
    pub scope: Option<String>,
    /// The indexes that list it.
    pub keys: Vec<String>,
    /// Each booking that counts as an exact match.
    pub bookings: Vec<Booking>,
    /// Other ship dates that a request for it had while its outcome was unknown.
    pub disputed_dates: Vec<Date>,
    /// The caller's date when it was sent to be created.
    pub created_on: Option<Date>,
    pub has_relative_date: bool,
    pub batches: Vec<String>,
    /// Those of its batches that it was refused in, before a request that may be another file sent it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub left_batches: Vec<String>,
    /// Whether the caller has said that its batches need no longer hold back later orders under its key.
    pub ignores_batches: bool,
    pub attempts: Vec<Attempt>,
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

/// Why no more is expected of an order that is not done.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Ending {
    Abandoned,
    /// TNT forgot it, and it was created anew.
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
    /// For a group, the IDs of the members that it was known to have.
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

/// A list of orders: those under one key, on one day of a key, with one number, or in one group.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct IndexRecord {
    /// Under a key, closed orders move from here to the index of their day, so that this list stays short.
    pub orders: Vec<String>,
    /// Of those that have moved, the one with the latest ship date.
    pub latest: Option<DatedOrder>,
    /// The same, of those with a relative date.
    pub latest_relative: Option<DatedOrder>,
    /// A group's members from format 1, which are known by their numbers.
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
    /// Format 1 did not keep it.
    pub ship_date: Option<Date>,
    pub orders: Vec<String>,
}

/// The URLs with which a named scope has been used.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct ScopeRecord {
    pub urls: Vec<String>,
}

/// One submit. Format 1 has the first five fields. It has no `Debug`, because of the key.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct SubmissionRecord {
    pub submitted_at: Timestamp,
    /// As XML, without the password.
    pub request: String,
    pub stage: StoredStage,
    pub key: Option<String>,
    pub adopted: bool,
    /// When it was first found to have ended without a key.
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
    /// Its orders are being written, and the request has not left. Any other call may withdraw it.
    Preparing,
    /// It was stopped while it was being prepared, so its attempts do not count.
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
            ending: None,
        }
    }

    /// Takes back an attempt's resolution, with the later attempts that relied on it.
    pub(super) fn withdraw_resolution(&mut self, position: usize) {
        self.attempts.truncate(position + 1);
        self.attempts[position].resolution = None;
    }

    /// The days under which it must be found.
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
    /// Notes an order that has moved to the index of its day.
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

/// Fails for a format that is newer than ours.
pub(super) fn format_of(name: &str, bytes: &[u8]) -> Result<u64, StoreError> {
    match parse::<Version>(name, bytes)?.format {
        format if format > FORMAT => Err(StoreError::Newer(format)),
        format => Ok(format),
    }
}

fn parse<T: DeserializeOwned>(name: &str, bytes: &[u8]) -> Result<T, StoreError> {
    // serde's messages quote values, and one of those is the key.
    serde_json::from_slice(bytes).map_err(|_| StoreError::Damaged(name.to_owned()))
}

pub(super) fn add_once<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}
