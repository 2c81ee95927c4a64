//! The journal, for code that is not async.

use std::time::Duration;

use tnt_bindings::Valid;
use tnt_bindings::jiff::civil::Date;
use tnt_bindings::shipping::Request;

use super::Client;
use crate::journal::{
    Entry, Options, Pruned, Query, Receipt, RecoverError, Resolution, ResolveError, Store, StoreError, Submission,
};
use crate::services::shipping::access_key::AccessKey;

/// A blocking [`Journal`](crate::Journal).
#[derive(Debug, Clone)]
pub struct Journal<S> {
    inner: crate::Journal<S>,
    client: Client,
}

impl<S: Store> Journal<S> {
    /// Creates a journal that uses `store`. The store may already contain a journal's records.
    pub fn new(client: Client, store: S) -> Self {
        Self { inner: crate::Journal::new(client.inner.clone(), store), client }
    }

    /// See [`Journal::scope`](crate::Journal::scope).
    #[must_use]
    pub fn scope(self, name: impl Into<String>) -> Self {
        Self { inner: self.inner.scope(name), client: self.client }
    }

    /// The async journal that it wraps, which has more methods. Run their futures with [`Client::wait`].
    pub fn as_async(&self) -> &crate::Journal<S> {
        &self.inner
    }

    /// The client that it sends with.
    pub fn client(&self) -> &Client {
        &self.client
    }

    /// See [`Journal::lease`](crate::Journal::lease).
    #[must_use]
    pub fn lease(self, lease: Duration) -> Self {
        Self { inner: self.inner.lease(lease), client: self.client }
    }

    /// See [`Journal::ship`](crate::Journal::ship).
    pub fn ship(&self, request: &Valid<Request>) -> Result<Receipt, StoreError> {
        self.client.wait(self.inner.ship(request))
    }

    /// See [`Journal::ship_with`](crate::Journal::ship_with).
    pub fn ship_with(&self, request: &Valid<Request>, options: &Options) -> Result<Receipt, StoreError> {
        self.client.wait(self.inner.ship_with(request, options))
    }

    /// See [`Journal::resume`](crate::Journal::resume).
    pub fn resume(&self, request: &Request, options: &Options) -> Result<Receipt, StoreError> {
        self.client.wait(self.inner.resume(request, options))
    }

    /// See [`Journal::preview`](crate::Journal::preview).
    pub fn preview(&self, request: &Request, options: &Options) -> Result<Receipt, StoreError> {
        self.client.wait(self.inner.preview(request, options))
    }

    /// See [`Journal::submission`](crate::Journal::submission).
    pub fn submission(&self, id: &str) -> Result<Option<Submission>, StoreError> {
        self.client.wait(self.inner.submission(id))
    }

    /// See [`Journal::list`](crate::Journal::list).
    pub fn list(&self) -> Result<Vec<Entry>, StoreError> {
        self.client.wait(self.inner.list())
    }

    /// See [`Journal::search`](crate::Journal::search).
    pub fn search(&self, query: Query) -> Result<Vec<Entry>, StoreError> {
        self.client.wait(self.inner.search(query))
    }

    /// See [`Journal::resolve`](crate::Journal::resolve).
    pub fn resolve(&self, id: &str, resolution: Resolution) -> Result<Entry, ResolveError> {
        self.client.wait(self.inner.resolve(id, resolution))
    }

    /// See [`Journal::prune`](crate::Journal::prune).
    pub fn prune(&self, before: Date, today: Date) -> Result<Pruned, StoreError> {
        self.client.wait(self.inner.prune(before, today))
    }

    /// See [`Journal::recover`](crate::Journal::recover).
    pub fn recover(&self, submission: &str, key: &AccessKey) -> Result<Submission, RecoverError> {
        self.client.wait(self.inner.recover(submission, key))
    }
}
