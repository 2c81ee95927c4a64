//! What every method of [`Journal`](super::Journal) works with, whatever its type of store.

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::BoxFuture;
use tnt_bindings::jiff::Timestamp;
use tokio::sync::oneshot;
use tokio::time::{Instant, sleep};
use tracing::Instrument;
use tracing::instrument::WithSubscriber;

use super::error::StoreError;
use super::ledger::{self, Ledger};
use super::order::Place;
use super::store::{Access, Store};
use super::submission::Submission;
use crate::client::Client;

const POLL: Duration = Duration::from_millis(50);

#[derive(Clone)]
pub(super) struct Engine {
    pub client: Client,
    pub store: Arc<dyn Store>,
    pub scope: Option<String>,
    pub lease: Duration,
}

impl Engine {
    pub(super) fn place(&self) -> Place {
        Place { endpoint: Some(self.client.url()), scope: self.scope.clone() }
    }

    pub(super) fn lease_end(&self) -> Timestamp {
        Timestamp::now().saturating_add(self.lease).unwrap_or(Timestamp::MAX)
    }

    pub(super) async fn submission(&self, id: &str) -> Result<Option<Submission>, StoreError> {
        let mut transaction = self.store.begin(Access::Read).await?;
        Ok(transaction.submissions(&[id.to_owned()]).await?.pop().and_then(Submission::from_row))
    }

    /// Stores a submission, and gives its orders their answers. Returns those orders.
    pub(super) async fn record(&self, submission: &Submission) -> Result<Ledger, StoreError> {
        let change = |ledger: &mut Ledger| {
            submission.apply_to(ledger);
            ledger.changes.submissions.push(submission.to_row()?);
            Ok(())
        };
        ledger::update(&*self.store, &submission.order_ids(), &change).await
    }

    /// Waits while another call renews its lease. Returns `false` if it is not renewed and has not ended either, because
    /// the clocks differ.
    pub(super) async fn wait_for(&self, running: &Submission) -> Result<bool, StoreError> {
        let (mut lease, mut renewed) = (running.lease_until, Instant::now());
        while renewed.elapsed() < self.lease + POLL {
            sleep(POLL).await;
            match self.submission(&running.id).await?.filter(Submission::is_running) {
                None => return Ok(true),
                Some(now) if now.lease_until != lease => (lease, renewed) = (now.lease_until, Instant::now()),
                Some(_) => {}
            }
        }
        Ok(false)
    }
}

/// Runs `work` in its own task, so that it goes on if the caller's future is dropped.
pub(super) async fn run_to_completion<T: Send + 'static>(work: impl Future<Output = T> + Send + 'static) -> T {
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
