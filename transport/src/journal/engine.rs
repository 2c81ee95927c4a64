//! The work behind each method of [`Journal`](super::Journal), for any type of store.
//!
//! The methods return boxed futures, because an `async fn` is compiled again in every crate that awaits it.

use std::fmt;
use std::sync::Arc;

use futures_util::future::BoxFuture;
use tnt_bindings::jiff::civil::Date;
use tnt_bindings::shipping::Request;
use tokio::sync::{OnceCell, oneshot};
use tracing::Instrument;
use tracing::instrument::WithSubscriber;

use super::error::{RecoverError, ResolveError, StoreError};
use super::manage::{self, Resolution};
use super::options::Options;
use super::prune::{self, Pruned};
use super::receipt::{Conflict, Entry, Receipt};
use super::records::{ScopeRecord, add_once, decode, encode, names};
use super::recover;
use super::run::Call;
use super::session::{self, Halt, Presence, Session};
use super::store::DynStore;
use super::submission::{Earlier, Submission};
use crate::client::Client;
use crate::services::shipping::access_key::AccessKey;

type Answer<'a, T, E = StoreError> = BoxFuture<'a, Result<T, E>>;

#[derive(Clone)]
pub(super) struct Engine {
    client: Client,
    store: Arc<dyn DynStore>,
    scope: Option<String>,
    /// The scope, and then each URL that it has been used with.
    scopes: Arc<OnceCell<Vec<String>>>,
}

impl Engine {
    pub(super) fn new(client: Client, store: Arc<dyn DynStore>) -> Self {
        Self { client, store, scope: None, scopes: Arc::default() }
    }

    pub(super) fn with_scope(self, name: String) -> Self {
        Self { scope: Some(name), scopes: Arc::default(), ..self }
    }

    pub(super) fn ship<'a>(&'a self, request: &'a Request, options: &'a Options) -> Answer<'a, Receipt> {
        Box::pin(async move {
            let first = run_to_completion(self.open(request, options).await?.ship()).await?;
            let mut receipt = first.receipt;
            if first.has_forgotten_order && receipt.unsaved.is_none() {
                receipt = self.ship_again(request, options, receipt).await;
            }
            warn_about(&receipt);
            Ok(receipt)
        })
    }

    pub(super) fn resume<'a>(&'a self, request: &'a Request, options: &'a Options) -> Answer<'a, Receipt> {
        Box::pin(
            async move { run_to_completion(self.open(request, options).await?.resume()).await.inspect(warn_about) },
        )
    }

    pub(super) fn preview<'a>(&'a self, request: &'a Request, options: &'a Options) -> Answer<'a, Receipt> {
        Box::pin(async move { self.call(request, options).await?.preview().await })
    }

    pub(super) fn history<'a>(&'a self, request: &'a Request, options: &'a Options) -> Answer<'a, Vec<Submission>> {
        Box::pin(async move { self.call(request, options).await?.history().await })
    }

    pub(super) fn submission<'a>(&'a self, id: &'a str) -> Answer<'a, Option<Submission>> {
        Box::pin(async move {
            if !names::is_id(id) {
                return Ok(None);
            }
            let mut session = Session::new(self.store.clone(), Vec::new());
            if let Err(Halt::Failed(error)) = session.load_submissions(&[id.to_owned()], Presence::Optional).await {
                return Err(error);
            }
            session.load_documents(id).await?;
            Ok(session.snapshot.submissions.remove(id))
        })
    }

    pub(super) fn settle<'a>(&'a self, request: &'a Request, options: &'a Options) -> Answer<'a, ()> {
        Box::pin(async move { run_to_completion(self.open(request, options).await?.settle()).await })
    }

    pub(super) fn adopt<'a>(&'a self, request: &'a Request, options: &'a Options, earlier: Earlier) -> Answer<'a, ()> {
        Box::pin(async move { run_to_completion(self.open(request, options).await?.adopt(earlier)).await })
    }

    pub(super) fn recover<'a>(&'a self, id: &'a str, key: &'a AccessKey) -> Answer<'a, Submission, RecoverError> {
        Box::pin(async move {
            let mut submission = self.submission(id).await?.ok_or(RecoverError::Mismatch)?;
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
        })
    }

    pub(super) fn list(&self) -> Answer<'_, Vec<Entry>> {
        Box::pin(manage::list(&self.store))
    }

    pub(super) fn resolve(&self, id: &str, resolution: Resolution) -> Answer<'_, Entry, ResolveError> {
        Box::pin(run_to_completion(manage::resolve(self.store.clone(), id.to_owned(), resolution)))
    }

    pub(super) fn prune(&self, before: Date, today: Date) -> Answer<'_, Pruned> {
        Box::pin(async move {
            if before > today {
                let cause = format!("{before} is after today, {today}; pruned orders could be sent twice");
                return Err(StoreError::Usage(cause));
            }
            run_to_completion(prune::prune(self.store.clone(), before)).await
        })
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

    async fn open(&self, request: &Request, options: &Options) -> Result<Call, StoreError> {
        self.call(request, options).await?.open().await
    }

    async fn call(&self, request: &Request, options: &Options) -> Result<Call, StoreError> {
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
        let stored = session::update(&*self.store, &name, self.store.read(&name).await?, &add_url).await?;
        let mut scopes = vec![scope];
        read(stored.as_deref())?.urls.into_iter().for_each(|url| add_once(&mut scopes, url));
        Ok(scopes)
    }
}

/// Runs `work` in its own task, so that it finishes even if the caller's future is dropped. Stopping halfway could lose
/// an access key, or let a write continue after its lock is released.
async fn run_to_completion<T: Send + 'static>(work: impl Future<Output = T> + Send + 'static) -> T {
    // All tasks have one type, because Tokio compiles hundreds of functions for each type of task.
    let (sender, receiver) = oneshot::channel();
    let task: BoxFuture<'static, ()> = Box::pin(async move { drop(sender.send(work.await)) });
    let ending = tokio::spawn(task.in_current_span().with_current_subscriber()).await;
    if let Err(Ok(panic)) = ending.map_err(tokio::task::JoinError::try_into_panic) {
        std::panic::resume_unwind(panic);
    }
    match receiver.await {
        Ok(value) => value,
        // The runtime is shutting down, and will drop this future too.
        Err(_) => std::future::pending().await,
    }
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

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Journal").field("client", &self.client).field("scope", &self.scope).finish_non_exhaustive()
    }
}
