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
use std::sync::Arc;

use tnt_bindings::Valid;
use tnt_bindings::jiff::Timestamp;
use tnt_bindings::jiff::civil::Date;
use tnt_bindings::jiff::tz::TimeZone;
use tnt_bindings::shipping::Request;
use tokio::sync::OnceCell;
use tracing::Instrument;
use tracing::instrument::WithSubscriber;

pub use error::{RecoverError, ResolveError, StoreError};
pub use manage::Resolution;
pub use options::{Event, Options};
pub use prune::Pruned;
pub use receipt::{Conflict, ConflictReason, Created, Entry, OrderReceipt, Receipt, Verdict};
pub use state::State;
pub use store::{FolderStore, MemoryStore, Store, checks, create_private_folder, write_atomically};
pub use submission::{Earlier, Stage, Submission};

use crate::client::Client;
use crate::services::shipping::access_key::AccessKey;
use records::{ScopeRecord, add_once, decode, encode, names};
use run::Call;
use session::{Halt, Presence, Session};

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
    client: Client,
    store: Arc<S>,
    scope: Option<String>,
    /// The scope, and then each URL that it has been used with.
    scopes: Arc<OnceCell<Vec<String>>>,
}

impl<S: Store> Journal<S> {
    /// Creates a journal that uses `store`. The store may already contain a journal's records.
    pub fn new(client: Client, store: S) -> Self {
        Self { client, store: Arc::new(store), scope: None, scopes: Arc::default() }
    }

    /// Stores orders under this name instead of the endpoint's URL, so that the journal still recognises them if TNT
    /// changes its host. Orders are also looked up under every URL that has been used with this name.
    ///
    /// Give the same name in every process. If the host has changed already, give the old URL as the name.
    #[must_use]
    pub fn scope(self, name: impl Into<String>) -> Self {
        Self { scope: Some(name.into()), scopes: Arc::default(), ..self }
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
        let first = run_to_completion(self.open(request, options).await?.ship()).await?;
        let mut receipt = first.receipt;
        if first.has_forgotten_order && receipt.unsaved.is_none() {
            receipt = self.ship_again(request, options, receipt).await;
        }
        warn_about(&receipt);
        Ok(receipt)
    }

    /// As [`ship_with`](Self::ship_with), but only fetches results and documents, and submits nothing. The request does
    /// not have to be valid, so this also works after its ship date has passed.
    pub async fn resume(&self, request: &Request, options: &Options) -> Result<Receipt, StoreError> {
        run_to_completion(self.open(request, options).await?.resume()).await.inspect(warn_about)
    }

    /// Returns a receipt for a request from the stored records alone. It does not call TNT or wait for other calls.
    pub async fn preview(&self, request: &Request, options: &Options) -> Result<Receipt, StoreError> {
        self.call(request, options).await?.preview().await
    }

    /// The stored submissions that contain any part of this request, or an order that blocks it, oldest first. It does
    /// not call TNT or wait for other calls.
    pub async fn history(&self, request: &Request, options: &Options) -> Result<Vec<Submission>, StoreError> {
        self.call(request, options).await?.history().await
    }

    /// The submission with this ID, with its result and documents. It does not call TNT.
    pub async fn submission(&self, id: &str) -> Result<Option<Submission>, StoreError> {
        if !names::is_id(id) {
            return Ok(None);
        }
        let mut session = Session::new(self.store.clone(), Vec::new());
        if let Err(Halt::Failed(error)) = session.load_submissions(&[id.to_owned()], Presence::Optional).await {
            return Err(error);
        }
        session.load_documents(id).await?;
        Ok(session.snapshot.submissions.remove(id))
    }

    /// Abandons every unfinished order in this request, as [`Resolution::Abandon`] does for one entry. Afterwards,
    /// these consignments prevent duplicates only on their own ship dates.
    pub async fn settle(&self, request: &Request, options: &Options) -> Result<(), StoreError> {
        run_to_completion(self.open(request, options).await?.settle()).await
    }

    /// Records that this request was submitted without the journal. Parts that the journal already knows are left out.
    ///
    /// If a booking failed in that submit, someone may have repeated it since. So the journal sends it again only with
    /// [`Options::resubmit`].
    pub async fn adopt(&self, request: &Request, options: &Options, earlier: Earlier) -> Result<(), StoreError> {
        run_to_completion(self.open(request, options).await?.adopt(earlier)).await
    }

    /// Adds a missing access key to a submission, and fetches its result and documents. The result must have the
    /// submission's references. If the documents show receivers or a ship date, those must match too.
    pub async fn recover(&self, submission: &str, key: &AccessKey) -> Result<Submission, RecoverError> {
        let mut submission = self.submission(submission).await?.ok_or(RecoverError::Mismatch)?;
        match &submission.key {
            Some(known) if known == key => submission.fetch_result(&self.client).await?,
            None if !submission.created_nothing() => {
                let shipment = self.client.for_submission(&submission.id).fetch(key).await?;
                if !recover::belongs_to(&shipment, &submission) {
                    return Err(RecoverError::Mismatch);
                }
                submission.accept(shipment.key);
                submission.set_result(shipment.result);
                submission.documents = shipment.documents;
            }
            _ => return Err(RecoverError::Mismatch),
        }
        let fetched = submission.fetch_documents(&self.client).await;
        let call = self.open(&submission.request, &Options::default()).await?;
        run_to_completion(call.record_recovered(submission.clone())).await?;
        fetched?;
        Ok(submission)
    }

    /// Every consignment in the store, from all scopes, oldest first. It does not call TNT.
    pub async fn list(&self) -> Result<Vec<Entry>, StoreError> {
        manage::list(&self.store).await
    }

    /// Records what you have learned about an [entry](Entry::id), and returns the updated entry. It does not call TNT.
    /// If you gave a wrong number, resolve the entry again to replace it.
    pub async fn resolve(&self, id: &str, resolution: Resolution) -> Result<Entry, ResolveError> {
        run_to_completion(manage::resolve(self.store.clone(), id.to_owned(), resolution)).await
    }

    /// Deletes closed consignments whose ship date is earlier than `before`, with their addresses, documents and access
    /// keys. It refuses a date after `today`, because such orders could then be sent a second time. It does not call
    /// TNT.
    pub async fn prune(&self, before: Date, today: Date) -> Result<Pruned, StoreError> {
        if before > today {
            return Err(StoreError::Usage(format!(
                "{before} is after today, {today}; pruned orders could be sent twice"
            )));
        }
        run_to_completion(prune::prune(self.store.clone(), before)).await
    }

    /// Makes a second call, which creates the orders that TNT has forgotten. The first call has sent something, so its
    /// receipt is returned if the second call fails.
    async fn ship_again(&self, request: &Request, options: &Options, first: Receipt) -> Receipt {
        let mut options = options.clone();
        options.resubmit_before = None;
        let Ok(call) = self.open(request, &options).await else { return first };
        let Ok(mut receipt) = run_to_completion(call.ship()).await.map(|second| second.receipt) else { return first };
        for submission in &mut receipt.submissions {
            submission.replayed &= first.submissions.iter().all(|sent| sent.id != submission.id || sent.replayed);
        }
        receipt.skipped.retain(|subject| first.skipped.contains(subject));
        receipt
    }

    async fn open(&self, request: &Request, options: &Options) -> Result<Call<S>, StoreError> {
        self.call(request, options).await?.open().await
    }

    async fn call(&self, request: &Request, options: &Options) -> Result<Call<S>, StoreError> {
        let scopes = self.scopes.get_or_try_init(|| self.read_scopes()).await?.clone();
        Call::new(self.client.clone(), self.store.clone(), scopes, request.clone(), options.clone())
    }

    async fn read_scopes(&self) -> Result<Vec<String>, StoreError> {
        let url = self.client.url();
        let Some(scope) = self.scope.clone() else { return Ok(vec![url]) };
        let name = names::scope(&scope);
        let read = |stored: Option<&[u8]>| -> Result<ScopeRecord, StoreError> {
            Ok(stored.map(|bytes| decode(&name, bytes)).transpose()?.unwrap_or_default())
        };
        let add_url = |stored: Option<&[u8]>| {
            let mut record = read(stored)?;
            let is_new = !record.urls.contains(&url);
            record.urls.push(url.clone());
            Ok(is_new.then(|| encode(&record)).transpose()?)
        };
        let stored = session::update(&*self.store, &name, self.store.read(&name).await?, add_url).await?;
        let mut scopes = vec![scope];
        read(stored.as_deref())?.urls.into_iter().for_each(|url| add_once(&mut scopes, url));
        Ok(scopes)
    }
}

/// Runs `work` in its own task, so that it finishes even if the caller's future is dropped. Stopping halfway could lose
/// an access key, or let a write continue after its lock is released.
async fn run_to_completion<T: Send + 'static>(work: impl Future<Output = T> + Send + 'static) -> T {
    let task = tokio::spawn(work.in_current_span().with_current_subscriber());
    match task.await.map_err(tokio::task::JoinError::try_into_panic) {
        Ok(value) => value,
        Err(Ok(panic)) => std::panic::resume_unwind(panic),
        // The runtime is shutting down, and will drop this future too.
        Err(Err(_)) => std::future::pending().await,
    }
}

fn today(options: &Options) -> Date {
    options.today.unwrap_or_else(|| Timestamp::now().to_zoned_datetime(TimeZone::UTC).date())
}

fn warn_about(receipt: &Receipt) {
    for Entry { id, reference, customer_reference, group, .. } in &receipt.to_resolve {
        let group = group.as_ref().map(|code| code.as_str());
        tracing::warn!(id, reference, customer_reference, group, "the outcome of an order is unknown");
    }
    for order in &receipt.orders {
        let Some(Conflict { earlier, fields, .. }) = &order.conflict else { continue };
        let (reference, customer_reference) = (&order.reference, &earlier.customer_reference);
        tracing::warn!(
            reference,
            customer_reference,
            earlier = earlier.id,
            ?fields,
            "an order is in conflict, and was not sent"
        );
    }
}

impl<S> Clone for Journal<S> {
    fn clone(&self) -> Self {
        Self {
            client: self.client.clone(),
            store: self.store.clone(),
            scope: self.scope.clone(),
            scopes: self.scopes.clone(),
        }
    }
}

impl<S> fmt::Debug for Journal<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Journal").field("client", &self.client).field("scope", &self.scope).finish_non_exhaustive()
    }
}
