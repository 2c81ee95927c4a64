//! The options for a call of the journal, and the events that it reports.

use std::collections::BTreeMap;
use std::fmt;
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
    pub(super) sends_conflicts: bool,
    pub(super) asks_for_members: bool,
    pub(super) relative_since: Option<Date>,
    pub(super) repeat_of: Vec<String>,
    pub(super) today: Option<Date>,
    pub(super) folder: Option<String>,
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
    /// Identifies the consignment with this CONREF by your own identifier, such as an order ID, instead of by its
    /// account, references and receiver. Give the identifier in every call. The rules about ship dates still apply.
    pub fn identify(mut self, reference: &str, identifier: impl Into<String>) -> Self {
        self.identifiers.insert(reference.trim().to_owned(), identifier.into());
        self
    }

    /// Resends the orders that were [in doubt](super::Receipt::in_doubt) before the call began. Use this only after TNT
    /// has confirmed that it does not have them. The journal first tries any stored access key, and sends nothing that
    /// TNT is known to have.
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
        self.sends_conflicts = true;
        self
    }

    /// Asks TNT for a group's members whenever the group's booking is repeated. Use this if members can join without
    /// this journal. By default, the journal asks only if it did not start the group, or has seen a member that it did
    /// not create.
    pub fn ask_for_members(mut self) -> Self {
        self.asks_for_members = true;
        self
    }

    /// Declares that the ship date was calculated from the clock, like "tomorrow", so a retry after midnight has a
    /// different date. `since` is the day on which you first tried to ship this request.
    ///
    /// An earlier consignment with the same content and a relative date counts as the same order if it was sent on
    /// `since` or later. If it was sent before `since`, and its ship date is `since` or later, it is a conflict.
    pub fn relative_date(mut self, since: Date) -> Self {
        self.relative_since = Some(since);
        self
    }

    /// Declares that this request repeats the [submission](Submission::id) with this ID, even if the ship date has
    /// changed. Call this once for each such submission.
    pub fn repeat_of(mut self, submission: impl Into<String>) -> Self {
        self.repeat_of.push(submission.into());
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
            .field("sends_conflicts", &self.sends_conflicts)
            .field("asks_for_members", &self.asks_for_members)
            .field("relative_since", &self.relative_since)
            .field("repeat_of", &self.repeat_of)
            .field("today", &self.today)
            .field("folder", &self.folder)
            .finish_non_exhaustive()
    }
}
