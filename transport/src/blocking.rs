//! The client, for code that is not async.

use std::sync::Arc;

use tnt_bindings::Valid;
use tnt_bindings::shipping::{DocumentKind, PrintDocument, Request, ShipmentResult};
use tokio::runtime::{Builder, Handle, Runtime};

use crate::{AccessKey, ConfigError, Error, Reply, Shipment};

/// A blocking [`Client`](crate::Client), from [`build_blocking`](crate::ClientBuilder::build_blocking).
#[derive(Debug, Clone)]
pub struct Client {
    inner: crate::Client,
    runtime: Arc<OwnRuntime>,
}

#[derive(Debug)]
struct OwnRuntime(Option<Runtime>);

impl Client {
    pub(crate) fn new(inner: crate::Client) -> Result<Self, ConfigError> {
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

    fn wait<T: Send>(&self, call: impl Future<Output = T> + Send) -> T {
        let runtime = self.runtime.0.as_ref().expect("the runtime is only taken on drop");
        if Handle::try_current().is_err() {
            return runtime.block_on(call);
        }
        // Tokio panics when one runtime is entered from another's thread.
        let outcome = std::thread::scope(|scope| scope.spawn(|| runtime.block_on(call)).join());
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

// A plain drop waits for name lookups, and panics inside another runtime.
impl Drop for OwnRuntime {
    fn drop(&mut self) {
        if let Some(runtime) = self.0.take() {
            runtime.shutdown_background();
        }
    }
}
