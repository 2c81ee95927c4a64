//! The client. All services share its connections, limits and retry settings.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tnt_bindings::Secret;

use crate::connection::check::ConnectionCheck;
use crate::connection::http::Http;
use crate::connection::retry::Retries;

const MAX_SECRETS: usize = 256;
pub(crate) const BASE_TIMEOUT: Duration = Duration::from_secs(60);

/// An async client, for Tokio. Clones share their connections.
///
/// To book parcels, put it in a [`Journal`](crate::Journal), which never sends an order twice. The other services
/// book nothing, so call them directly:
///
/// ```
/// use tnt_bindings::pricing::TownRequest;
/// use tnt_bindings::{Policy, Validate};
/// use tnt_transport::{Client, Credentials};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let sandbox = tnt_sandbox::Sandbox::start()?;
/// let client = Client::builder(sandbox.url()).add_roots(sandbox.ca_pem()).no_proxy().build()?;
///
/// let lookup = TownRequest::new("CH", None, Some("4051")).validate(&Policy::without_clock())?;
/// let reply = client.towns(&Credentials::new("user", "secret"), &lookup).await?;
/// assert!(!reply.towns.is_empty());
/// # Ok(())
/// # }
/// ```
#[derive(Clone)]
pub struct Client {
    pub(crate) http: Arc<Http>,
    pub(crate) limits: Limits,
    /// The most recently used passwords. TNT's reply to a fetch may quote one of them.
    secrets: Arc<Mutex<Vec<Secret>>>,
    /// The journal's ID for the submit that this clone sends or fetches.
    pub(crate) submission: Option<Arc<str>>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Limits {
    pub timeout: Option<Duration>,
    pub retries: Retries,
}

impl Client {
    pub(crate) fn new(http: Http, limits: Limits) -> Self {
        Self { http: Arc::new(http), limits, secrets: Arc::default(), submission: None }
    }

    #[cfg(feature = "journal")]
    pub(crate) fn for_submission(&self, id: &str) -> Self {
        Self { submission: Some(id.into()), ..self.clone() }
    }

    /// Masks a password in this client's errors. The client already masks the password of each request that it submits,
    /// so you need this only to fetch with an access key from elsewhere.
    pub fn hide(&self, password: &Secret) {
        let mut secrets = self.secrets();
        secrets.retain(|known| known != password);
        secrets.insert(0, password.clone());
        secrets.truncate(MAX_SECRETS);
    }

    /// The URL that it was built with.
    pub fn url(&self) -> String {
        self.http.uri().to_string()
    }

    pub(crate) fn passwords(&self) -> Vec<Secret> {
        self.secrets().clone()
    }

    fn secrets(&self) -> MutexGuard<'_, Vec<Secret>> {
        self.secrets.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Opens a connection, and reports on the proxy and the certificates. It sends no request.
    pub async fn check_connection(&self) -> ConnectionCheck {
        self.http.check_connection().await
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
