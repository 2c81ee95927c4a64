//! What a caller can tell the journal, and hear from it.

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
    /// Only doubts from before this time are sent again.
    pub(super) resubmit_before: Option<Timestamp>,
    pub(super) sends_conflicts: bool,
    pub(super) asks_for_members: bool,
    pub(super) relative_since: Option<Date>,
    pub(super) repeat_of: Vec<String>,
    pub(super) today: Option<Date>,
    pub(super) folder: Option<String>,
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

    /// Sends again what was [in doubt](super::Receipt::in_doubt) before the call began. Use it only once
    /// TNT has confirmed that it does not exist. Any key is tried first, and nothing that TNT is known to
    /// have is sent.
    pub fn resubmit(self) -> Self {
        self.resubmit_before(Timestamp::MAX)
    }

    /// As [`resubmit`](Self::resubmit), but only for what was in doubt before `time`, such as the moment
    /// when you asked TNT.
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

    /// Asks TNT who is in a group whenever its booking is repeated. Use it if members can join without this
    /// journal. Otherwise TNT is asked only once the journal has met such a member, or did not start the group.
    pub fn ask_for_members(mut self) -> Self {
        self.asks_for_members = true;
        self
    }

    /// Says that the ship date was worked out from the clock, as "tomorrow" is, so that a retry after
    /// midnight has another one. `since` is the day on which you first tried to ship this request.
    ///
    /// An equal consignment that was dated in the same way is this one if it was sent on `since` or later.
    /// If it was sent earlier, and its ship date is `since` or later, it is a conflict.
    pub fn relative_date(mut self, since: Date) -> Self {
        self.relative_since = Some(since);
        self
    }

    /// Says that this request repeats the [submission](Submission::id) with this ID, even if its ship date
    /// has moved since. It can be given for several.
    pub fn repeat_of(mut self, submission: impl Into<String>) -> Self {
        self.repeat_of.push(submission.into());
        self
    }

    /// Sets the sender's date. The default is the system's date in UTC.
    pub fn today(mut self, today: Date) -> Self {
        self.today = Some(today);
        self
    }

    /// Records where you keep this call's documents, so that a later conflict can point there.
    pub fn folder(mut self, folder: impl Into<String>) -> Self {
        self.folder = Some(folder.into());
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
