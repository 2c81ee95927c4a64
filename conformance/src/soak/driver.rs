//! The calls and answers between a shop and the journal, through either the library or the command.

use std::fmt;
use std::time::Duration;

use anyhow::Result;
use serde::Deserialize;
use tnt_bindings::jiff::Timestamp;
use tnt_bindings::prelude::*;
use tnt_transport::journal::{ConflictReason, Entry, Resolution, State};

use super::Tally;

/// A way to reach the journal.
pub(super) trait Driver {
    /// Makes the calls in one run of the shops' process. A call has no answer if it was interrupted or the store
    /// failed.
    fn ship(&mut self, calls: &[Call], round: Round) -> Result<Vec<Option<Answer>>>;

    /// Applies resolutions, each with its shop's position and an entry's ID. Returns any refusal of each.
    fn resolve(&mut self, resolutions: &[(usize, String, Resolution)]) -> Result<Vec<Option<String>>>;

    /// Now and then makes a backup of a journal, restores that, or loses the journal. Returns what it did, with the
    /// position of each shop whose journal that is.
    fn harm_journal(&mut self) -> Result<Vec<(usize, &'static str)>>;

    fn tally(&mut self) -> Tally;
}

#[derive(Clone, Copy)]
pub(super) struct Round {
    pub now: DateTime,
    pub has_faults: bool,
    /// The process crashes once this many calls have ended.
    pub crash_after: Option<usize>,
}

#[derive(Clone)]
pub(super) struct Call {
    pub shop: usize,
    pub request: Request,
    pub sends_conflicts: bool,
    /// The time when TNT confirmed that it has none of the orders in doubt.
    pub resubmit: Option<Timestamp>,
    /// Whether a colleague makes the same call at the same time.
    pub is_raced: bool,
    /// The fraction of a call's usual duration after which the caller cancels it.
    pub patience: Option<f64>,
}

/// The field names are those of `tnt ship --json`.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub(super) struct Answer {
    pub exit: u8,
    pub consignments: Vec<Row>,
    pub to_resolve: Vec<Doubt>,
    pub group_code: Option<GroupCode>,
    pub errors: Vec<Refusal>,
    pub message: Option<String>,
}

#[derive(Debug, Deserialize)]
pub(super) struct Row {
    pub reference: Option<String>,
    pub id: Option<String>,
    pub number: Option<ConsignmentNumber>,
    pub state: Option<State>,
    pub conflict: Option<Clash>,
}

#[derive(Debug, Deserialize)]
pub(super) struct Clash {
    pub reason: ConflictReason,
}

#[derive(Debug, Deserialize)]
pub(super) struct Doubt {
    pub id: String,
    pub number: Option<ConsignmentNumber>,
    pub folder: Option<String>,
    pub submission: String,
}

impl From<Entry> for Doubt {
    fn from(Entry { id, number, folder, submission, .. }: Entry) -> Self {
        Self { id, number, folder, submission }
    }
}

#[derive(Debug, Deserialize)]
pub(super) struct Refusal {
    pub reference: Option<String>,
}

pub(super) const DONE: u8 = 0;
pub(super) const FAILED: u8 = 1;
pub(super) const TRY_AGAIN: u8 = 3;
pub(super) const UNKNOWN: u8 = 4;

impl Answer {
    pub fn row(&self, reference: &str) -> Option<&Row> {
        self.consignments.iter().find(|row| row.reference.as_deref() == Some(reference))
    }

    pub fn has(&self, reference: &str, state: State) -> bool {
        self.row(reference).is_some_and(|row| row.state == Some(state))
    }

    /// Whether TNT has done all that the file asks for this row.
    pub fn is_done(&self, reference: &str) -> bool {
        self.has(reference, State::Done) || self.has(reference, State::Unbooked)
    }

    pub fn is_group_closed(&self) -> bool {
        self.consignments
            .iter()
            .filter_map(|row| row.conflict.as_ref())
            .any(|own| own.reason == ConflictReason::GroupClosed)
    }

    pub fn refuses(&self, reference: &str) -> bool {
        self.errors.iter().any(|error| error.reference.as_deref() == Some(reference))
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "exit {}", self.exit)?;
        for Row { reference, number, state, .. } in &self.consignments {
            write!(f, "; {reference:?} {:?} {state:?}", number.as_ref().map(ConsignmentNumber::as_str))?;
        }
        write!(f, "; {} in doubt; {}", self.to_resolve.len(), self.message.as_deref().unwrap_or_default())
    }
}

impl Round {
    /// The client's timeout. A stall must last longer than this.
    pub fn timeout(self) -> Duration {
        Duration::from_secs(if self.has_faults { 1 } else { 120 })
    }
}
