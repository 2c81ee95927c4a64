//! A call to a service that books nothing.

use tnt_bindings::prelude::*;
use tnt_bindings::{Code, Source};

use crate::fault::Fault;
use crate::store::Store;

/// A town that Shipping, ExpressLabel and Pricing refuse, so that tests can cause a refusal.
const UNKNOWN_TOWN: &str = "Nowhere";

pub(crate) struct Query<'a> {
    pub xml: &'a str,
    pub username: &'a str,
    pub fault: Option<Fault>,
    pub now: DateTime,
    pub store: &'a Store,
}

/// A refusal that is sent as an HTTP error status.
pub(crate) enum Refusal {
    Login,
    Unreadable(String),
    Failed,
}

impl From<Findings> for Refusal {
    fn from(_: Findings) -> Self {
        Self::Failed
    }
}

impl Query<'_> {
    /// Returns the request if it can be read completely, and its errors.
    pub(crate) fn read_and_validate<T: Validate + Clone>(&self) -> (Option<T>, Vec<Finding>) {
        let policy = self.store.agreement.clone().unwrap_or_else(Policy::without_clock).as_of(self.now).as_tnt();
        let mut request = None;
        let verdict = Source::new(self.xml.as_bytes()).and_then(|source| {
            let draft = source.read::<T>()?;
            request = draft.value().cloned();
            draft.validate(&policy)
        });
        (request, verdict.err().into_iter().flatten().filter(Finding::is_error).collect())
    }

    pub(crate) fn must_fail(&self) -> bool {
        matches!(self.fault, Some(Fault::ServiceFailure | Fault::NoData | Fault::StorageError))
    }

    pub(crate) fn forced_rule(&self) -> Option<u16> {
        if let Some(Fault::BrokenRule(number)) = self.fault { Some(number) } else { None }
    }
}

/// Whether a finding is inside the root's child at this index, or is not inside any repeated child of the root.
pub(crate) fn concerns(finding: &Finding, index: usize) -> bool {
    finding.path.steps().get(1).and_then(|step| step.index()).is_none_or(|position| position == index + 1)
}

pub(crate) fn meaning(code: Code) -> &'static str {
    code.explanation().map_or("The sandbox was told to refuse this.", |explanation| explanation.meaning)
}

pub(crate) fn is_unknown_town(town: &str) -> bool {
    town.eq_ignore_ascii_case(UNKNOWN_TOWN)
}
