//! The options for a call of the journal, and the events that it reports.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use tnt_bindings::jiff::Timestamp;
use tnt_bindings::jiff::civil::Date;

use super::submission::Submission;

type Observer = Arc<dyn Fn(Event<'_>) + Send + Sync>;

/// Settings for one call of a [`Journal`](super::Journal).
#[derive(Clone, Default)]
#[must_use]
pub struct Options {
    pub(super) identifiers: BTreeMap<String, String>,
    /// Only orders that were in doubt before this time are sent again.
    pub(super) resubmit_before: Option<Timestamp>,
    pub(super) batch: Option<String>,
    pub(super) are_conflicts_new: bool,
    pub(super) today: Option<Date>,
    pub(super) folder: Option<String>,
    pub(super) copy_folder: Option<PathBuf>,
    observer: Option<Observer>,
}

/// A step of a call. Use [`Options::observe`] to receive these.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The submission is stored, and its request is about to be sent.
    Submitting(&'a Submission),
    /// TNT returned an access key, and the journal has stored it.
    Accepted(&'a Submission),
    /// TNT returned an access key, but the store keeps failing. Save the key elsewhere, and give it to
    /// [`Journal::recover`](super::Journal::recover) later.
    KeyNotStored(&'a Submission),
    /// The submit ended without an access key.
    NotAccepted(&'a Submission),
    /// The result or documents are about to be fetched.
    Fetching(&'a Submission),
}

impl Options {
    /// Gives the consignment with this CONREF your own ID, such as an order number. An ID ships once, ever: a later call
    /// with the same content is replayed, even if its references or its ship date have changed.
    pub fn identify(mut self, reference: &str, identifier: impl Into<String>) -> Self {
        self.identifiers.insert(reference.trim().to_owned(), identifier.into());
        self
    }

    /// Resends the orders that were [in doubt](super::Receipt::in_doubt) before the call began. Use this only after TNT
    /// has confirmed that it does not have them. It never covers a submit for which TNT gave an access key.
    pub fn resubmit(self) -> Self {
        self.resubmit_before(Timestamp::MAX)
    }

    /// As [`resubmit`](Self::resubmit), but only for orders that were in doubt before `time`, such as the moment when
    /// you asked TNT.
    pub fn resubmit_before(mut self, time: Timestamp) -> Self {
        self.resubmit_before = Some(time);
        self
    }

    /// Sends this request's [conflicts](super::Conflict) as new orders. It changes nothing else, so the
    /// call is still safe to repeat.
    pub fn new_orders(mut self) -> Self {
        self.are_conflicts_new = true;
        self
    }

    /// Names the request's batch, for a shop that uses its references again: the day's file, or the week. References then
    /// match only within that batch, and a retry with another ship date is replayed.
    pub fn batch(mut self, name: impl Into<String>) -> Self {
        self.batch = Some(name.into().trim().to_owned());
        self
    }

    /// Sets today's date at the sender's location. The default is the system's date in UTC.
    pub fn today(mut self, today: Date) -> Self {
        self.today = Some(today);
        self
    }

    /// Records where you keep this call's documents, so that a later conflict can name that folder.
    pub fn folder(mut self, folder: impl Into<String>) -> Self {
        self.folder = Some(folder.into());
        self
    }

    /// Keeps a copy of this call's orders in an output folder, before anything is sent. From it,
    /// [`Journal::restore`](super::Journal::restore) rebuilds a journal that was lost or restored from a backup.
    pub fn copy_to(mut self, folder: impl Into<PathBuf>) -> Self {
        self.copy_folder = Some(folder.into());
        self
    }

    /// Calls `observer` at each step. The call waits until `observer` returns.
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
            .field("resubmit_before", &self.resubmit_before)
            .field("batch", &self.batch)
            .field("are_conflicts_new", &self.are_conflicts_new)
            .field("today", &self.today)
            .field("folder", &self.folder)
            .finish_non_exhaustive()
    }
}
