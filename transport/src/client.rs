//! The client: one connection core, with its limits and retries, under every service's exchange.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tnt_bindings::Secret;

use crate::connection::http::Http;

const MAX_SECRETS: usize = 256;
pub(crate) const BASE_TIMEOUT: Duration = Duration::from_secs(60);

/// An async client, for Tokio. Clones share their connections.
#[derive(Clone)]
pub struct Client {
    pub(crate) http: Arc<Http>,
    pub(crate) limits: Limits,
    /// The passwords last used, which TNT's replies to a fetch may quote.
    secrets: Arc<Mutex<Vec<Secret>>>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Limits {
    pub timeout: Option<Duration>,
    pub retries: u32,
    pub backoff: Duration,
}

impl Client {
    pub(crate) fn new(http: Http, limits: Limits) -> Self {
        Self { http: Arc::new(http), limits, secrets: Arc::default() }
    }

    /// Keeps a password out of this client's errors. That of a request which it submits is known
    /// already, so this is for fetching with a key from elsewhere.
    pub fn hide(&self, password: &Secret) {
        let mut secrets = self.secrets();
        secrets.retain(|known| known != password);
        secrets.insert(0, password.clone());
        secrets.truncate(MAX_SECRETS);
    }

    pub(crate) fn url(&self) -> String {
        self.http.uri().to_string()
    }

    pub(crate) fn passwords(&self) -> Vec<Secret> {
        self.secrets().clone()
    }

    fn secrets(&self) -> MutexGuard<'_, Vec<Secret>> {
        self.secrets.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) async fn retrying<T, E, F>(
        &self,
        attempt: impl Fn() -> F,
        should_retry: impl Fn(&E) -> bool,
    ) -> Result<T, E>
    where
        F: Future<Output = Result<T, E>>,
    {
        let mut retry = 0;
        loop {
            match attempt().await {
                Err(error) if retry < self.limits.retries && should_retry(&error) => {}
                outcome => {
                    tracing::debug!(retries = retry, succeeded = outcome.is_ok(), "finished");
                    return outcome;
                }
            }
            let longest = self.limits.backoff.saturating_mul(1 << retry.min(5));
            let wait = longest - (longest / 2).mul_f64(fastrand::f64());
            retry += 1;
            tracing::warn!(retry, ?wait, "the call failed, and is safe to repeat");
            tokio::time::sleep(wait).await;
        }
    }
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client")
            .field("endpoint", &self.http.uri().host())
            .field("limits", &self.limits)
            .finish_non_exhaustive()
    }
}
