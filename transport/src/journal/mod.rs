//! Ships each order exactly once, even if you repeat the call after a failure or a crash.
//!
//! ```
//! use tnt_bindings::prelude::*;
//! use tnt_transport::journal::{FolderStore, Journal, StoreError, Verdict};
//!
//! async fn book(journal: &Journal<FolderStore>, request: &Valid<Request>) -> Result<(), StoreError> {
//!     let receipt = journal.ship(request).await?;
//!     match receipt.verdict {
//!         Verdict::Done => println!("{:?}", receipt.order("order-1")),
//!         Verdict::TryAgain => println!("make the same call later"),
//!         Verdict::Failed => println!("fix {:?} and {:?}, and retry", receipt.report.problems, receipt.changed),
//!         _ => println!("ask TNT about {:?}", receipt.to_resolve),
//!     }
//!     Ok(())
//! }
//! ```
//!
//! The journal finds earlier orders by their key: the endpoint, the sender's account, CONREF and CUSTOMERREF. If there
//! is no CUSTOMERREF, the receiver's company, postcode or first street line must match too. [`Options::identify`] lets
//! you use your own order ID instead.
//!
//! A consignment with the same key, content and booking as an earlier order is replayed: the journal returns the stored
//! answer, and does not send it again. If the journal cannot tell a retry from a new order, it sends nothing for that
//! consignment, and reports a [`Conflict`]. The repository's `docs/journal.md` has every rule, and defines the terms
//! that this module uses.

mod content;
mod decide;
mod engine;
mod error;
mod item;
#[cfg(feature = "label")]
mod labels;
mod manage;
mod options;
mod prune;
mod receipt;
mod records;
mod recover;
mod run;
mod session;
mod snapshot;
mod state;
mod store;
mod stored_errors;
mod submission;

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use tnt_bindings::Valid;
use tnt_bindings::jiff::civil::Date;
use tnt_bindings::shipping::Request;

pub use error::{RecoverError, ResolveError, StoreError};
pub use manage::Resolution;
pub use options::{Event, Options};
pub use prune::Pruned;
pub use receipt::{Conflict, ConflictReason, Created, Entry, OrderReceipt, Receipt, Verdict};
pub use state::State;
pub use store::{FolderStore, MemoryStore, Store, checks};
pub use submission::{Earlier, Stage, Submission};

use crate::client::Client;
use crate::services::shipping::access_key::AccessKey;
use engine::Engine;

/// A client that records what it sends in a [`Store`]. Clones share the client and the store.
///
/// After a crash or a timeout, make the same call again. The journal sends only what TNT does not have yet.
///
/// ```no_run
/// use tnt_bindings::prelude::*;
/// use tnt_transport::journal::{FolderStore, Journal};
///
/// # async fn example(client: tnt_transport::Client) -> Result<(), Box<dyn std::error::Error>> {
/// let journal = Journal::new(client, FolderStore::new("journal"));
/// let request = Request::from_xml(std::fs::read("order.xml")?)?.validate(&Policy::now())?;
/// let receipt = journal.ship(&request).await?;
/// for order in &receipt.orders {
///     println!("{:?} is {:?}", order.number, order.state);
/// }
/// assert!(receipt.is_success());
/// # Ok(())
/// # }
/// ```
pub struct Journal<S> {
    engine: Engine,
    store: PhantomData<Arc<S>>,
}

impl<S: Store> Journal<S> {
    /// Creates a journal that uses `store`. The store may already contain a journal's records.
    pub fn new(client: Client, store: S) -> Self {
        Self { engine: Engine::new(client, Arc::new(store)), store: PhantomData }
    }

    /// Stores orders under this name instead of the endpoint's URL, so that the journal still recognises them if TNT
    /// changes its host. Orders are also looked up under every URL that has been used with this name.
    ///
    /// Give the same name in every process. If the host has changed already, give the old URL as the name.
    #[must_use]
    pub fn scope(self, name: impl Into<String>) -> Self {
        Self { engine: self.engine.with_scope(name.into()), ..self }
    }

    /// Finishes the work of earlier calls, sends only what TNT does not have, and reports on the whole request.
    /// Concurrent calls with the same request make only one submit, even from different processes.
    ///
    /// If this returns an error, nothing was sent. Once the call has its locks, it runs to completion even if this
    /// future is dropped.
    pub async fn ship(&self, request: &Valid<Request>) -> Result<Receipt, StoreError> {
        self.ship_with(request, &Options::default()).await
    }

    /// As [`ship`](Self::ship), with options.
    pub async fn ship_with(&self, request: &Valid<Request>, options: &Options) -> Result<Receipt, StoreError> {
        self.engine.ship(request, options).await
    }

    /// As [`ship_with`](Self::ship_with), but creates, books and ships nothing. It fetches results and documents, and
    /// asks for a label if a number from a [`Resolution`] must be checked. The request does not have to be valid, so
    /// this also works after its ship date has passed.
    pub async fn resume(&self, request: &Request, options: &Options) -> Result<Receipt, StoreError> {
        self.engine.resume(request, options).await
    }

    /// Returns a receipt for a request from the stored records alone. It does not call TNT or wait for other calls, so
    /// it does not check a number from a [`Resolution`].
    pub async fn preview(&self, request: &Request, options: &Options) -> Result<Receipt, StoreError> {
        self.engine.preview(request, options).await
    }

    /// The stored submissions that contain any part of this request, or an order that blocks it, oldest first. It does
    /// not call TNT or wait for other calls.
    pub async fn history(&self, request: &Request, options: &Options) -> Result<Vec<Submission>, StoreError> {
        self.engine.history(request, options).await
    }

    /// The submission with this ID, with its result and documents. It does not call TNT.
    pub async fn submission(&self, id: &str) -> Result<Option<Submission>, StoreError> {
        self.engine.submission(id).await
    }

    /// Abandons every unfinished order in this request, as [`Resolution::Abandon`] does for one entry. Afterwards,
    /// these consignments prevent duplicates only on their own ship dates.
    pub async fn settle(&self, request: &Request, options: &Options) -> Result<(), StoreError> {
        self.engine.settle(request, options).await
    }

    /// Records that this request was submitted without the journal. Parts that the journal already knows are left out.
    ///
    /// If a booking failed in that submit, someone may have repeated it since. So the journal sends it again only with
    /// [`Options::resubmit`].
    pub async fn adopt(&self, request: &Request, options: &Options, earlier: Earlier) -> Result<(), StoreError> {
        self.engine.adopt(request, options, earlier).await
    }

    /// Adds a missing access key to a submission, and fetches its result and documents. The result must have the
    /// submission's references. If the documents show receivers or a ship date, those must match too.
    pub async fn recover(&self, submission: &str, key: &AccessKey) -> Result<Submission, RecoverError> {
        self.engine.recover(submission, key).await
    }

    /// Every consignment in the store, from all scopes, oldest first. It does not call TNT.
    pub async fn list(&self) -> Result<Vec<Entry>, StoreError> {
        self.engine.list().await
    }

    /// Records what you have learned about an [entry](Entry::id), and returns the updated entry. It does not call TNT.
    /// If you gave a wrong number, resolve the entry again to replace it.
    pub async fn resolve(&self, id: &str, resolution: Resolution) -> Result<Entry, ResolveError> {
        self.engine.resolve(id, resolution).await
    }

    /// Deletes closed consignments whose ship date is earlier than `before`, with their addresses, documents and access
    /// keys. It refuses a date after `today`, because such orders could then be sent a second time. It does not call
    /// TNT.
    pub async fn prune(&self, before: Date, today: Date) -> Result<Pruned, StoreError> {
        self.engine.prune(before, today).await
    }
}

impl<S> Clone for Journal<S> {
    fn clone(&self) -> Self {
        Self { engine: self.engine.clone(), store: PhantomData }
    }
}

impl<S> fmt::Debug for Journal<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.engine.fmt(f)
    }
}
