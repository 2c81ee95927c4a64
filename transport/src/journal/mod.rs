//! Shipping that can be repeated at any point without booking twice.
//!
//! ```
//! use tnt_bindings::prelude::*;
//! use tnt_transport::journal::{FolderStore, Journal, StoreError, Verdict};
//!
//! async fn book(journal: &Journal<FolderStore>, request: &Valid<Request>) -> Result<(), StoreError> {
//!     let receipt = journal.ship(request).await?;
//!     match receipt.verdict {
//!         Verdict::Done => println!("{}", receipt.report.lines[0]),
//!         Verdict::TryAgain => println!("make the same call later"),
//!         Verdict::Failed => println!("mend the request, and make the call again"),
//!         _ => println!("ask TNT about {:?}", receipt.in_doubt),
//!     }
//!     Ok(())
//! }
//! ```
//!
//! Two consignments are the same when the endpoint, the sender's account, CONREF and CUSTOMERREF
//! agree. With no CUSTOMERREF, the receiver's company or postcode must agree too.
//! [`Options::identify`] replaces that rule.
//!
//! A call that fully succeeded guards its own ship date, so a weekly repeat still ships. One that
//! failed in part, or whose outcome is unknown, guards every date until a later call succeeds or
//! [`Journal::settle`] is called.

mod call;
mod item;
mod ledger;
mod options;
mod progress;
mod receipt;
mod store;
mod submission;

use std::fmt;
use std::sync::Arc;

use tnt_bindings::Valid;
use tnt_bindings::shipping::Request;

pub use options::{Event, Options};
pub use receipt::{Receipt, Verdict};
pub use store::{FolderStore, MemoryStore, Store, StoreError, create_private_folder, write_atomically};
pub use submission::{Earlier, Stage, Submission};

use crate::client::Client;
use crate::error::Error;
use crate::reply::AccessKey;
use call::Call;

/// A client that records what it sends in a [`Store`]. Clones share both.
pub struct Journal<S> {
    client: Client,
    store: Arc<S>,
}

/// Why [`Journal::recover`] did not take a key.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RecoverError {
    /// The store failed.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// No result came for the key.
    #[error(transparent)]
    Fetch(#[from] Error),
    /// The journal has no such submission, or the key's result is about other consignments.
    #[error("this access key belongs to another submission")]
    Mismatch,
}

impl<S: Store> Journal<S> {
    /// A journal in `store`, which may hold one already.
    pub fn new(client: Client, store: S) -> Self {
        Self { client, store: Arc::new(store) }
    }

    /// Finishes what earlier calls began, sends only what TNT does not have, and accounts for the whole
    /// request. Calls that race, in any process, make one submit.
    ///
    /// It fails only when the store does, and then nothing was sent. Once it has its turn, it runs to
    /// its end even if this future is dropped.
    pub async fn ship(&self, request: &Valid<Request>) -> Result<Receipt, StoreError> {
        self.ship_with(request, &Options::default()).await
    }

    /// As [`ship`](Self::ship), with options.
    pub async fn ship_with(&self, request: &Valid<Request>, options: &Options) -> Result<Receipt, StoreError> {
        to_the_end(self.open(request, options).await?.ship()).await
    }

    /// As [`ship_with`](Self::ship_with), but it only fetches. So the request need not be valid any
    /// more, as when its date has passed.
    pub async fn resume(&self, request: &Request, options: &Options) -> Result<Receipt, StoreError> {
        to_the_end(self.open(request, options).await?.resume()).await
    }

    /// The stored submissions that hold any part of this request, oldest first. It calls nobody.
    pub async fn history(&self, request: &Request, options: &Options) -> Result<Vec<Submission>, StoreError> {
        Ok(self.open(request, options).await?.into_submissions())
    }

    /// Accepts the request's outcome as it stands, so that it guards only its own ship date.
    pub async fn settle(&self, request: &Request, options: &Options) -> Result<(), StoreError> {
        to_the_end(self.open(request, options).await?.settle()).await
    }

    /// Records that this request was submitted without the journal, unless the journal knows of it.
    ///
    /// A booking that failed then may have been repeated since, so it waits for [`Options::resubmit`].
    pub async fn adopt(&self, request: &Request, options: &Options, earlier: Earlier) -> Result<(), StoreError> {
        to_the_end(self.open(request, options).await?.adopt(earlier)).await
    }

    /// Gives a submission the key that it lacks, if that key's result is about its consignments, and
    /// fetches the documents.
    pub async fn recover(&self, submission: &str, key: &AccessKey) -> Result<Submission, RecoverError> {
        let mut submission = Submission::load(&*self.store, submission).await?.ok_or(RecoverError::Mismatch)?;
        if submission.key.as_ref().is_some_and(|known| known != key) {
            return Err(RecoverError::Mismatch);
        }
        if submission.result.is_none() {
            let result = self.client.result(key).await?;
            if submission.key.is_none() && !submission.is_answered_by(&result) {
                return Err(RecoverError::Mismatch);
            }
            submission.accept(key.clone());
            submission.set_result(result);
        }
        let fetched = submission.fetch_missing(&self.client).await;
        submission.save(&*self.store).await.map_err(StoreError::from)?;
        fetched?;
        Ok(submission)
    }

    async fn open(&self, request: &Request, options: &Options) -> Result<Call<S>, StoreError> {
        Call::open(self.client.clone(), self.store.clone(), request.clone(), options.clone()).await
    }
}

/// Stopping halfway could lose a key, or let a write outlive its lock.
async fn to_the_end<T: Send + 'static>(work: impl Future<Output = T> + Send + 'static) -> T {
    match tokio::spawn(work).await.map_err(tokio::task::JoinError::try_into_panic) {
        Ok(value) => value,
        Err(Ok(panic)) => std::panic::resume_unwind(panic),
        // The runtime is shutting down, and will drop this future too.
        Err(Err(_)) => std::future::pending().await,
    }
}

impl<S> Clone for Journal<S> {
    fn clone(&self) -> Self {
        Self { client: self.client.clone(), store: self.store.clone() }
    }
}

impl<S> fmt::Debug for Journal<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Journal").field("client", &self.client).finish_non_exhaustive()
    }
}
