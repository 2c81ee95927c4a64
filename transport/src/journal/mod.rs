//! Shipping that can be repeated at any point, and still ships each order exactly once.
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
//! A consignment's key is the endpoint, the sender's account, CONREF and CUSTOMERREF. With no CUSTOMERREF,
//! the receiver's company, postcode or first street line must agree too. [`Options::identify`] replaces that
//! rule.
//!
//! The same key with the same content and ship date is a replay. Where the journal cannot tell a retry from
//! a new order, it sends nothing for that consignment, and reports a [`Conflict`]. The repository's
//! `docs/journal.md` has every rule.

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

/// A client that records what it sends in a [`Store`]. Clones share both.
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
    /// A journal in `store`, which may hold one already.
    pub fn new(client: Client, store: S) -> Self {
        Self { client, store: Arc::new(store), scope: None, scopes: Arc::default() }
    }

    /// Stores orders under this name in place of the endpoint's URL, so that they stay guarded when TNT
    /// changes its host. What was stored under a URL that the name has been used with is still found.
    ///
    /// Give the same name in every process. If the host has changed already, give the old URL as the name.
    #[must_use]
    pub fn scope(self, name: impl Into<String>) -> Self {
        Self { scope: Some(name.into()), scopes: Arc::default(), ..self }
    }

    /// Finishes what earlier calls began, sends only what TNT does not have, and accounts for the whole
    /// request. Calls that race, in any process, make one submit.
    ///
    /// If it returns an error, nothing was sent. Once it has its turn, it runs to its end even if this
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

    /// As [`ship_with`](Self::ship_with), but it only fetches. So the request need not be valid any
    /// more, as when its date has passed.
    pub async fn resume(&self, request: &Request, options: &Options) -> Result<Receipt, StoreError> {
        run_to_completion(self.open(request, options).await?.resume()).await.inspect(warn_about)
    }

    /// What the store says about a request now. It calls nobody, and does not wait for other calls.
    pub async fn preview(&self, request: &Request, options: &Options) -> Result<Receipt, StoreError> {
        self.call(request, options).await?.preview().await
    }

    /// The stored submissions that hold any part of this request, or an order that holds it back, oldest
    /// first. It calls nobody, and does not wait for other calls.
    pub async fn history(&self, request: &Request, options: &Options) -> Result<Vec<Submission>, StoreError> {
        self.call(request, options).await?.history().await
    }

    /// The submission with this ID, with its result and documents. It calls nobody.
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

    /// Gives up whatever is unfinished in this request, as [`Resolution::Abandon`] does for one entry. Its
    /// consignments then guard only their own ship dates.
    pub async fn settle(&self, request: &Request, options: &Options) -> Result<(), StoreError> {
        run_to_completion(self.open(request, options).await?.settle()).await
    }

    /// Records that this request was submitted without the journal, unless the journal knows of it.
    ///
    /// A booking that failed then may have been repeated since, so it waits for [`Options::resubmit`].
    pub async fn adopt(&self, request: &Request, options: &Options, earlier: Earlier) -> Result<(), StoreError> {
        run_to_completion(self.open(request, options).await?.adopt(earlier)).await
    }

    /// Gives a submission the key that it lacks, and fetches its result and documents. The key must lead to
    /// the submission's references and, where the documents show them, to its receivers and ship date.
    pub async fn recover(&self, submission: &str, key: &AccessKey) -> Result<Submission, RecoverError> {
        let mut submission = self.submission(submission).await?.ok_or(RecoverError::Mismatch)?;
        match &submission.key {
            Some(known) if known == key => submission.fetch_result(&self.client).await?,
            None if !submission.created_nothing() => {
                let shipment = self.client.fetch(key).await?;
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

    /// Every consignment in the store, in any scope, oldest first. It calls nobody.
    pub async fn list(&self) -> Result<Vec<Entry>, StoreError> {
        manage::list(&self.store).await
    }

    /// Records what you have learned about an [entry](Entry::id), and returns the entry as it now stands. It
    /// calls nobody. A number that was given by mistake can be replaced by another resolution.
    pub async fn resolve(&self, id: &str, resolution: Resolution) -> Result<Entry, ResolveError> {
        run_to_completion(manage::resolve(self.store.clone(), id.to_owned(), resolution)).await
    }

    /// Deletes closed consignments whose ship date is earlier than `before`, with their addresses, documents
    /// and keys. It refuses a date after `today`, since such orders can still be sent again. It calls nobody.
    pub async fn prune(&self, before: Date, today: Date) -> Result<Pruned, StoreError> {
        if before > today {
            return Err(StoreError::Usage(format!("{before} is after today, {today}; those orders must stay guarded")));
        }
        run_to_completion(prune::prune(self.store.clone(), before)).await
    }

    /// The first call has sent something, so its receipt stands if this one fails.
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

/// Stopping halfway could lose a key, or let a write outlive its lock.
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
