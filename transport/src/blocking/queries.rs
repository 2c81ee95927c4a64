//! The calls that book nothing.

use tnt_bindings::Valid;
#[cfg(feature = "label")]
use tnt_bindings::label;
#[cfg(feature = "pricing")]
use tnt_bindings::pricing;
#[cfg(feature = "tracking")]
use tnt_bindings::tracking;

use super::Client;
use crate::services::query::{Credentials, QueryError};
use crate::services::reply::Reply;

/// A blocking [`Pages`](crate::Pages). As an iterator, it ends after an error.
#[cfg(feature = "tracking")]
#[derive(Debug)]
#[must_use = "nothing is sent until a page is asked for"]
pub struct Pages {
    inner: crate::Pages,
    client: Client,
    has_failed: bool,
}

impl Client {
    /// See [`Client::label`](crate::Client::label).
    #[cfg(feature = "label")]
    pub fn label(
        &self,
        credentials: &Credentials,
        request: &Valid<label::Request>,
    ) -> Result<Reply<label::Response>, QueryError> {
        self.wait(self.inner.label(credentials, request))
    }

    /// See [`Client::prices`](crate::Client::prices).
    #[cfg(feature = "pricing")]
    pub fn prices(
        &self,
        credentials: &Credentials,
        request: &Valid<pricing::Request>,
    ) -> Result<Reply<pricing::Response>, QueryError> {
        self.wait(self.inner.prices(credentials, request))
    }

    /// See [`Client::towns`](crate::Client::towns).
    #[cfg(feature = "pricing")]
    pub fn towns(
        &self,
        credentials: &Credentials,
        request: &Valid<pricing::TownRequest>,
    ) -> Result<Reply<pricing::TownResponse>, QueryError> {
        self.wait(self.inner.towns(credentials, request))
    }

    /// See [`Client::poll`](crate::Client::poll).
    #[cfg(feature = "tracking")]
    pub fn poll(
        &self,
        credentials: &Credentials,
        search: &tracking::Search,
        filter: &tracking::Filter,
    ) -> Result<crate::poll::Poll, tnt_bindings::Findings> {
        self.wait(self.inner.poll(credentials, search, filter))
    }

    /// See [`Client::track`](crate::Client::track).
    #[cfg(feature = "tracking")]
    pub fn track(
        &self,
        credentials: &Credentials,
        requests: impl IntoIterator<Item = Valid<tracking::Request>>,
    ) -> Pages {
        Pages { inner: self.inner.track(credentials, requests), client: self.clone(), has_failed: false }
    }
}

#[cfg(feature = "tracking")]
impl Pages {
    /// See [`Pages::is_cut_short`](crate::Pages::is_cut_short).
    pub fn is_cut_short(&self) -> bool {
        self.inner.is_cut_short()
    }

    /// See [`Pages::consignments`](crate::Pages::consignments).
    pub fn consignments(self) -> Result<Vec<tracking::Consignment>, QueryError> {
        self.client.wait(self.inner.consignments())
    }
}

#[cfg(feature = "tracking")]
impl Iterator for Pages {
    type Item = Result<Reply<tracking::Response>, QueryError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_failed {
            return None;
        }
        let page = self.client.wait(self.inner.next_page())?;
        self.has_failed = page.is_err();
        Some(page)
    }
}
