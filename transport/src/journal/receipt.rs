//! The answer to a call of the journal.

use tnt_bindings::shipping::report::{Order, Report, Subject};

use super::store::StoreError;
use super::submission::Submission;
use crate::error::Error;

/// What became of a request, over this call and all earlier ones.
#[derive(Debug)]
#[must_use = "the verdict says whether the request was carried out"]
#[non_exhaustive]
pub struct Receipt {
    /// What to do next.
    pub verdict: Verdict,
    /// Every consignment in every activity and document, and the errors that still stand.
    pub report: Report,
    /// The submits that hold any part of the request, oldest first, with their results and documents.
    pub submissions: Vec<Submission>,
    /// What TNT had before this call, and was not sent again.
    pub skipped: Vec<Subject>,
    /// What TNT has with other details than the request's. TNT cannot amend it, so nothing was sent for it.
    pub changed: Vec<Subject>,
    /// What TNT may or may not have done. It is not sent again without
    /// [`Options::resubmit`](super::Options::resubmit).
    pub in_doubt: Vec<Subject>,
    /// What another call would send.
    pub remaining: Vec<Order>,
    /// The submit or fetch that failed in this call.
    pub failure: Option<Error>,
    /// Why the store lacks something that is in this receipt. Keep the submissions' keys.
    pub unsaved: Option<StoreError>,
}

/// How a call of the journal ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// Everything that was asked is done.
    Done,
    /// Something was refused, or cannot be amended. Mend the cause, and make the call again.
    Failed,
    /// A submit or fetch failed in a way that may pass. Make the same call later.
    TryAgain,
    /// TNT's result passes over something that was asked. Ask TNT about it.
    Unanswered,
    /// A submit may have reached TNT, and there is no result. Ask TNT about it.
    Unknown,
}

impl Receipt {
    /// Whether the verdict is [`Verdict::Done`].
    pub fn is_success(&self) -> bool {
        self.verdict == Verdict::Done
    }

    /// Whether this call sent nothing, and answers from earlier submissions.
    pub fn is_replayed(&self) -> bool {
        !self.submissions.is_empty() && self.submissions.iter().all(|submission| submission.replayed)
    }
}
