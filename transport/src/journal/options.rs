//! What a caller can tell the journal, and hear from it.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use tnt_bindings::jiff::civil::Date;

use super::submission::Submission;

type Observer = Arc<dyn Fn(Event<'_>) + Send + Sync>;

/// Settings for one call of a [`Journal`](super::Journal).
#[derive(Clone, Default)]
#[must_use]
pub struct Options {
    pub(super) identifiers: HashMap<String, String>,
    pub(super) resubmits: bool,
    pub(super) relative_since: Option<Date>,
    observer: Option<Observer>,
}

/// A step of a call, as it happens.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The intent is stored, and the request is about to leave.
    Submitting(&'a Submission),
    /// TNT gave a key, and it is stored.
    Accepted(&'a Submission),
    /// TNT gave a key, and the store keeps failing. Put it somewhere for
    /// [`Journal::recover`](super::Journal::recover).
    KeyNotStored(&'a Submission),
    /// The submit ended without a key.
    NotAccepted(&'a Submission),
    /// The result or documents are about to be fetched.
    Fetching(&'a Submission),
}

impl Options {
    /// Knows the consignment with this CONREF by your own identifier, such as an order's, in place of
    /// its account, references and receiver. Give it in every call. Ship dates count as ever.
    pub fn identify(mut self, reference: &str, identifier: impl Into<String>) -> Self {
        self.identifiers.insert(reference.trim().to_owned(), identifier.into());
        self
    }

    /// Sends again what is [in doubt](super::Receipt::in_doubt). Use it only once TNT has confirmed
    /// that it does not exist. Any key is tried first, and nothing that TNT is known to have is sent.
    pub fn resubmit(mut self) -> Self {
        self.resubmits = true;
        self
    }

    /// Says that the ship date was worked out from the clock, as "tomorrow" is. A success that was dated
    /// in the same way then counts as this shipment, if its ship date is `since` or later.
    pub fn relative_date(mut self, since: Date) -> Self {
        self.relative_since = Some(since);
        self
    }

    /// Calls `observer` at each step. The call waits for it.
    pub fn observe(mut self, observer: impl Fn(Event<'_>) + Send + Sync + 'static) -> Self {
        self.observer = Some(Arc::new(observer));
        self
    }

    pub(super) fn announce(&self, event: Event<'_>) {
        if let Some(observer) = &self.observer {
            observer(event);
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("identifiers", &self.identifiers)
            .field("resubmits", &self.resubmits)
            .field("relative_since", &self.relative_since)
            .finish_non_exhaustive()
    }
}
