//! Ships each order exactly once, even if you repeat the call after a failure or a crash.
//!
//! ```
//! use tnt_bindings::prelude::*;
//! use tnt_transport::journal::{Journal, Options, Store, StoreError, Verdict};
//!
//! async fn book(journal: &Journal<impl Store>, request: &Valid<Request>) -> Result<(), StoreError> {
//!     let receipt = journal.ship_with(request, &Options::default().identify("parcel", "order-1")).await?;
//!     match receipt.verdict {
//!         Verdict::Done => println!("{:?}", receipt.order("parcel")),
//!         Verdict::TryAgain => println!("make the same call later"),
//!         Verdict::Failed => println!("fix {:?} and {:?}, and retry", receipt.report.problems, receipt.changed),
//!         _ => println!("ask TNT about {:?}", receipt.to_resolve),
//!     }
//!     Ok(())
//! }
//! ```
//!
//! The same order with the same content is replayed. Anything else that resembles an earlier order is a [`Conflict`],
//! and is not sent until you say that it is new. The repository's `docs/journal.md` has the rule.
//!
//! # Reading the code
//!
//! Start at `call`. It turns the request into a `demand`, and reads a `plan`, in which `rule` has decided about each
//! consignment. `claim` builds what is to be sent, and `answer` the receipt. `order` and `submission` are the stored
//! formats, and `keys` says how an order is found. `import` is the only module that knows earlier formats.

mod answer;
mod call;
mod claim;
mod copies;
mod demand;
mod engine;
mod entry;
mod error;
mod import;
mod inquiry;
mod keys;
#[cfg(feature = "label")]
mod labels;
mod ledger;
mod likeness;
mod manage;
mod options;
mod order;
mod plan;
mod receipt;
mod resolve;
mod rule;
pub mod store;
mod stored_errors;
mod submission;
#[cfg(feature = "tracking")]
mod tracking;

use std::fmt;
use std::marker::PhantomData;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

pub use copies::{COPIES, LATEST, write_file};
pub use entry::{Entry, State};
pub use error::{RecoverError, ResolveError, StoreError};
use futures_util::future::BoxFuture;
pub use import::{Imported, OldRecords, fingerprint, import_old_journal, import_records};
pub use manage::{Papers, Pruned, Query};
pub use options::{Event, Options};
pub use order::FORMAT;
pub use receipt::{Conflict, ConflictReason, Created, OrderReceipt, Receipt, Verdict};
pub use resolve::Resolution;
pub use store::{MemoryStore, Store, checks};
pub use submission::{Stage, Submission};
use tnt_bindings::Valid;
use tnt_bindings::jiff::civil::Date;
use tnt_bindings::shipping::{DocumentKind, Request};
#[cfg(feature = "tracking")]
pub use tracking::Tracked;

use crate::client::Client;
use crate::services::shipping::access_key::AccessKey;
use call::Call;
use engine::{Engine, run_to_completion};

const LEASE: Duration = Duration::from_secs(15);

/// The methods return boxed futures, because an `async fn` is compiled again in every crate that awaits it.
type Pending<'a, T, E = StoreError> = BoxFuture<'a, Result<T, E>>;

/// A client that records what it sends in a [`Store`]. Clones share the client and the store.
///
/// After a crash or a timeout, make the same call again. The journal sends only what TNT does not have yet.
pub struct Journal<S> {
    engine: Engine,
    store: PhantomData<Arc<S>>,
}

impl<S: Store> Journal<S> {
    /// Creates a journal that uses `store`. The store may already contain a journal's rows.
    pub fn new(client: Client, store: S) -> Self {
        Self { engine: Engine { client, store: Arc::new(store), scope: None, lease: LEASE }, store: PhantomData }
    }
}

impl<S> Journal<S> {
    /// Names the endpoint, so that an order is still replayed after TNT changes its host. Without a name, it is then a
    /// conflict. If the host has changed already, give the old URL as the name.
    #[must_use]
    pub fn scope(mut self, name: impl Into<String>) -> Self {
        self.engine.scope = Some(name.into());
        self
    }

    /// Sets how long other calls wait for a sender that has stopped giving signs of life. The default is 15 seconds.
    #[must_use]
    pub fn lease(mut self, lease: Duration) -> Self {
        self.engine.lease = lease;
        self
    }

    /// The same journal, for code that should be compiled once for all types of store.
    pub fn without_store_type(&self) -> Journal<()> {
        Journal { engine: self.engine.clone(), store: PhantomData }
    }

    /// The client that it sends with.
    pub fn client(&self) -> &Client {
        &self.engine.client
    }

    /// Finishes the work of earlier calls, sends only what TNT does not have, and reports on the whole request.
    /// Concurrent calls with the same request make only one submit, even from different processes.
    ///
    /// If this returns an error, nothing was sent. Once polled, the call runs to completion even if it is dropped.
    pub fn ship(&self, request: &Valid<Request>) -> Pending<'static, Receipt> {
        self.ship_with(request, &Options::default())
    }

    /// As [`ship`](Self::ship), with options.
    pub fn ship_with(&self, request: &Valid<Request>, options: &Options) -> Pending<'static, Receipt> {
        self.engine.run(request, options, true)
    }

    /// As [`ship_with`](Self::ship_with), but creates, books and ships nothing. It gets the results, prices and documents
    /// that are missing. The request does not have to be valid, so this also works after its ship date has passed.
    pub fn resume(&self, request: &Request, options: &Options) -> Pending<'static, Receipt> {
        self.engine.run(request, options, false)
    }

    /// Returns a receipt for a request from the stored rows alone. It does not call TNT or wait for other calls.
    pub fn preview(&self, request: &Request, options: &Options) -> Pending<'static, Receipt> {
        self.engine.preview(request, options)
    }

    /// The submission with this ID, with its result and documents.
    pub fn submission<'a>(&'a self, id: &'a str) -> Pending<'a, Option<Submission>> {
        Box::pin(self.engine.submission(id))
    }

    /// Adds a missing access key to a submission, and fetches its result and documents. It refuses another order's key.
    pub fn recover<'a>(&'a self, submission: &'a str, key: &'a AccessKey) -> Pending<'a, Submission, RecoverError> {
        Box::pin(self.engine.recover(submission, key))
    }

    /// Every consignment in the store, for all endpoints, oldest first.
    pub fn list(&self) -> Pending<'_, Vec<Entry>> {
        self.search(Query::default())
    }

    /// As [`list`](Self::list), but only the entries that the query selects.
    pub fn search(&self, query: Query) -> Pending<'_, Vec<Entry>> {
        let engine = &self.engine;
        Box::pin(async move { engine.search(&query).await })
    }

    /// The stored papers of each of these [entries](Entry::id), with the documents of these kinds.
    pub fn papers<'a>(&'a self, ids: &'a [String], kinds: &'a [DocumentKind]) -> Pending<'a, Vec<Papers>> {
        Box::pin(self.engine.papers(ids, kinds))
    }

    /// Keeps routing labels for [`papers`](Self::papers). Each is an entry's ID, and the XML of an ExpressLabel reply that
    /// has only that consignment.
    pub fn keep_routing_labels<'a>(&'a self, labels: &'a [(String, String)]) -> Pending<'a, ()> {
        Box::pin(self.engine.keep_routing_labels(labels))
    }

    /// Sets or clears a mark on these entries, for a caller that books unbooked entries later and must leave some out.
    pub fn set_aside<'a>(&'a self, ids: &'a [String], is_set_aside: bool) -> Pending<'a, ()> {
        Box::pin(self.engine.set_aside(ids, is_set_aside))
    }

    /// Records what you have learned about an [entry](Entry::id), and returns the updated entry. It does not call TNT.
    /// If you gave a wrong number, resolve the entry again to replace it.
    pub fn resolve<'a>(&'a self, id: &'a str, resolution: Resolution) -> Pending<'a, Entry, ResolveError> {
        let engine = &self.engine;
        Box::pin(async move { engine.resolve(id, &resolution).await })
    }

    /// Deletes closed consignments whose ship date is earlier than `before`, with their addresses, documents and access
    /// keys. The hash of an order ID stays, so that it never ships again. It refuses to delete the last 7 days.
    pub fn prune(&self, before: Date, today: Date) -> Pending<'_, Pruned> {
        Box::pin(self.engine.prune(before, today))
    }

    /// Adds what the journal lacks of an output folder, a folder of those, or a journal that an earlier release kept in a
    /// folder.
    pub fn import<'a>(&'a self, path: &'a Path) -> Pending<'a, Imported> {
        Box::pin(self.engine.import(path, None, true))
    }

    /// Adds what the journal lacks of another store.
    pub fn import_store<'a>(&'a self, other: &'a dyn Store) -> Pending<'a, Imported> {
        Box::pin(self.engine.import_store(other))
    }

    /// Adds what the journal lacks of one output folder. Call it before you ship with [`Options::copy_to`]. The request
    /// is needed only for a folder that an earlier release wrote. It fails if a file is damaged and nothing else has its orders.
    pub fn restore<'a>(&'a self, folder: &'a Path, request: Option<&'a Request>) -> Pending<'a, Imported> {
        Box::pin(self.engine.restore(folder, request))
    }

    /// As [`restore`](Self::restore), for all output folders in `parent`. It reads them only if they were written with
    /// another journal, or with a newer state of this one.
    pub fn restore_all<'a>(&'a self, parent: &'a Path, request: Option<&'a Request>) -> Pending<'a, Imported> {
        Box::pin(self.engine.restore_all(parent, request))
    }

    /// Asks TNT where the parcels of these entries are. An entry without a number is left out.
    #[cfg(feature = "tracking")]
    pub fn track<'a>(
        &'a self,
        credentials: &'a crate::Credentials,
        entries: Vec<Entry>,
    ) -> Pending<'a, Vec<Tracked>, tnt_bindings::Findings> {
        Box::pin(tracking::track(&self.engine.client, credentials, entries))
    }
}

impl Engine {
    fn run(&self, request: &Request, options: &Options, may_bind: bool) -> Pending<'static, Receipt> {
        let call = Call::new(self.clone(), request, options, may_bind);
        Box::pin(async move { run_to_completion(call?.run()).await.inspect(Receipt::warn_of_trouble) })
    }

    fn preview(&self, request: &Request, options: &Options) -> Pending<'static, Receipt> {
        let call = Call::new(self.clone(), request, options, false);
        Box::pin(async move { call?.preview().await })
    }
}

impl<S> Clone for Journal<S> {
    fn clone(&self) -> Self {
        Self { engine: self.engine.clone(), store: PhantomData }
    }
}

impl<S> fmt::Debug for Journal<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Engine { client, scope, .. } = &self.engine;
        f.debug_struct("Journal").field("client", client).field("scope", scope).finish_non_exhaustive()
    }
}
