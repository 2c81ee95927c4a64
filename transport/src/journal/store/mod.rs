//! Where a journal keeps its rows.

pub mod checks;
mod memory;

use std::io;
use std::ops::RangeInclusive;
use std::pin::Pin;
use std::sync::Arc;

pub use memory::MemoryStore;
use tnt_bindings::jiff::Timestamp;
use tnt_bindings::jiff::civil::Date;

/// The future that a store's method returns.
pub type Work<'a, T> = Pin<Box<dyn Future<Output = io::Result<T>> + Send + 'a>>;

/// Tables of orders and submissions, with transactions. The crate `tnt-stores` has them in SQLite and PostgreSQL. Test
/// your own with [`checks::run`].
///
/// The rows contain addresses, documents and access keys, but no password.
pub trait Store: Send + Sync + 'static {
    /// Begins a transaction. The journal never keeps one open while it waits for TNT.
    fn begin<'a>(&'a self, access: Access<'a>) -> Work<'a, Box<dyn Transaction>>;

    /// Makes sure that what was deleted or replaced can no longer be read in the store's files.
    fn erase_deleted(&self) -> Work<'_, ()> {
        Box::pin(async { Ok(()) })
    }
}

/// What a transaction is for.
#[derive(Debug, Clone, Copy)]
pub enum Access<'a> {
    /// It changes nothing.
    Read,
    /// It must not overlap another transaction that has one of these locks. Locking more is only slower.
    Write(&'a [i64]),
}

/// A transaction of a [`Store`]. Dropping it changes nothing.
pub trait Transaction: Send {
    /// For each lookup, the IDs of the orders that it finds.
    fn find<'a>(&'a mut self, lookups: &'a [Lookup]) -> Work<'a, Vec<Vec<String>>>;

    /// The IDs of the orders with one of these ship dates.
    fn list(&mut self, dates: RangeInclusive<Date>, only_open: bool) -> Work<'_, Vec<String>>;

    /// The orders that have these IDs. Their `keys` may be left empty.
    fn orders<'a>(&'a mut self, ids: &'a [String]) -> Work<'a, Vec<OrderRow>>;

    /// The submissions that have these IDs.
    fn submissions<'a>(&'a mut self, ids: &'a [String]) -> Work<'a, Vec<SubmissionRow>>;

    /// Applies all of the changes, and returns once they would survive a power cut. It applies none, and returns
    /// `false`, if an order's [revision](OrderRow::revision) is not the next one.
    fn commit(self: Box<Self>, changes: Changes) -> Work<'static, bool>;
}

/// Finds the orders that have a key with a date in a range. The latest date comes first, and then the greatest ID.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Lookup {
    /// One of an order's [keys](OrderRow::keys).
    pub key: i64,
    /// The key's dates.
    pub dates: RangeInclusive<Date>,
    /// The most orders to find.
    pub limit: u32,
}

/// What a transaction writes.
#[derive(Clone, Default)]
pub struct Changes {
    /// Each replaces the order with its ID, and all of that order's keys.
    pub orders: Vec<OrderRow>,
    /// Each is added, or merged with the stored row: an access key, a refusal or a reply is never taken away.
    pub submissions: Vec<SubmissionRow>,
    /// The IDs of the submissions to delete, with their replies.
    pub deleted_submissions: Vec<String>,
}

/// One consignment. The journal reads its `body`; the other fields are for finding it.
#[derive(Clone, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct OrderRow {
    pub id: String,
    /// 1 when the row is added, and one more with each change.
    pub revision: i64,
    /// `None` if the order is not listed any more.
    pub ship_date: Option<Date>,
    pub is_open: bool,
    pub reference: Option<String>,
    pub number: Option<String>,
    /// Hashes by which the order is looked up, each with a date. No pair is repeated.
    pub keys: Vec<(i64, Date)>,
    /// JSON.
    pub body: Vec<u8>,
}

/// One request that was sent.
#[derive(Clone, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct SubmissionRow {
    pub id: String,
    pub access_key: Option<String>,
    /// Whether TNT certainly did nothing with it.
    pub is_refused: bool,
    /// To the microsecond.
    pub lease_until: Timestamp,
    /// JSON.
    pub body: Vec<u8>,
    /// TNT's replies, each with its kind.
    pub replies: Vec<(String, Vec<u8>)>,
}

impl<S: Store + ?Sized> Store for Arc<S> {
    fn begin<'a>(&'a self, access: Access<'a>) -> Work<'a, Box<dyn Transaction>> {
        S::begin(self, access)
    }

    fn erase_deleted(&self) -> Work<'_, ()> {
        S::erase_deleted(self)
    }
}
