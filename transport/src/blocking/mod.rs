//! The client, for code that is not async.

#[cfg(feature = "journal")]
mod journal;
#[cfg(any(feature = "label", feature = "pricing", feature = "tracking"))]
mod queries;

use std::pin::{Pin, pin};
use std::sync::Arc;

#[cfg(feature = "journal")]
pub use journal::Journal;
#[cfg(feature = "tracking")]
pub use queries::Pages;
use tnt_bindings::shipping::{DocumentKind, PrintDocument, Request, ShipmentResult};
use tnt_bindings::{Secret, Valid};
use tokio::runtime::{Builder, Handle, Runtime};
use tracing::Instrument;
use tracing::instrument::WithSubscriber;

use crate::builder::ClientBuilder;
use crate::connection::check::ConnectionCheck;
use crate::connection::config_error::ConfigError;
use crate::services::reply::Reply;
use crate::services::shipping::access_key::AccessKey;
use crate::services::shipping::error::Error;
use crate::services::shipping::shipment::Shipment;

/// A blocking [`Client`](crate::Client), from [`build_blocking`](crate::ClientBuilder::build_blocking).
#[derive(Debug, Clone)]
pub struct Client {
    inner: crate::Client,
    runtime: Arc<OwnRuntime>,
}

#[derive(Debug)]
struct OwnRuntime(Option<Runtime>);

impl ClientBuilder {
    /// As [`build`](Self::build), for code that is not async.
    pub fn build_blocking(self) -> Result<Client, ConfigError> {
        Client::new(self.build()?)
    }
}

impl Client {
    fn new(inner: crate::Client) -> Result<Self, ConfigError> {
        let runtime = Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(|error| ConfigError(format!("could not start the client's runtime: {error}")))?;
        Ok(Self { inner, runtime: Arc::new(OwnRuntime(Some(runtime))) })
    }

    /// See [`Client::ship`](crate::Client::ship).
    pub fn ship(&self, request: &Valid<Request>) -> Result<Shipment, Error> {
        self.wait(self.inner.ship(request))
    }

    /// See [`Client::submit`](crate::Client::submit).
    pub fn submit(&self, request: &Valid<Request>) -> Result<AccessKey, Error> {
        self.wait(self.inner.submit(request))
    }

    /// See [`Client::fetch`](crate::Client::fetch).
    pub fn fetch(&self, key: &AccessKey) -> Result<Shipment, Error> {
        self.wait(self.inner.fetch(key))
    }

    /// See [`Client::result`](crate::Client::result).
    pub fn result(&self, key: &AccessKey) -> Result<Reply<ShipmentResult>, Error> {
        self.wait(self.inner.result(key))
    }

    /// See [`Client::document`](crate::Client::document).
    pub fn document(&self, key: &AccessKey, kind: DocumentKind) -> Result<Reply<PrintDocument>, Error> {
        self.wait(self.inner.document(key, kind))
    }

    /// See [`Client::check_connection`](crate::Client::check_connection).
    pub fn check_connection(&self) -> ConnectionCheck {
        self.wait(self.inner.check_connection())
    }

    /// See [`Client::hide`](crate::Client::hide).
    pub fn hide(&self, password: &Secret) {
        self.inner.hide(password);
    }

    /// The async client that it wraps. Run that one's futures with [`wait`](Self::wait).
    pub fn as_async(&self) -> &crate::Client {
        &self.inner
    }

    /// Runs a future on this client's runtime. Open a database store with it, so that its pool lives there too.
    pub fn wait<T: Send>(&self, call: impl Future<Output = T> + Send) -> T {
        let mut output = None;
        self.run(pin!(async { output = Some(call.await) }));
        output.expect("the call has run to its end")
    }

    /// This is not generic, so that Tokio's and the thread's code is compiled only once.
    fn run(&self, call: Pin<&mut (dyn Future<Output = ()> + Send)>) {
        let runtime = self.runtime.0.as_ref().expect("the runtime is only taken on drop");
        if Handle::try_current().is_err() {
            return runtime.block_on(call);
        }
        // Tokio panics when one runtime is entered from another's thread.
        let call = call.in_current_span().with_current_subscriber();
        let outcome = std::thread::scope(|scope| scope.spawn(|| runtime.block_on(call)).join());
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

// Dropping a runtime normally would wait for DNS lookups, and would panic inside another runtime.
impl Drop for OwnRuntime {
    fn drop(&mut self) {
        if let Some(runtime) = self.0.take() {
            runtime.shutdown_background();
        }
    }
}
