//! A run, and its orders as they pass through its steps.

use std::error::Error as StdError;

use tnt_bindings::prelude::*;
use tnt_transport::Journal;
use tnt_transport::journal::{Entry, Options, Receipt, Verdict};

use crate::consignment::Prepared;
use crate::order::Order;
use crate::outcome::{Dispatched, OrderOutcome, Status, Trouble, TroubleKind};
use crate::settings::Settings;

/// The most calls that TNT gets at once.
pub(crate) const CALLS_AT_ONCE: usize = 8;
/// The batch name by which the journal remembers a held order.
pub(crate) const HELD: &str = "held by dispatch";

pub(crate) struct Run<'a> {
    pub journal: Journal<()>,
    pub settings: &'a Settings,
    pub now: DateTime,
    pub policy: Policy,
    pub jobs: Vec<Job<'a>>,
    pub result: Dispatched,
}

pub(crate) struct Job<'a> {
    /// `None` for an order of an earlier run, which this run's orders lack.
    pub order: Option<&'a Order>,
    /// Its ID in the journal.
    pub id: String,
    pub prepared: Option<Prepared>,
    pub needs_quote: bool,
    /// Its latest consignment in the journal.
    pub entry: Option<Entry>,
    /// The entry that the journal has recognised as this order.
    pub entry_id: Option<String>,
    /// Whether its last consignment was held and then abandoned, and no driver will come for it.
    pub is_cancelled: bool,
    /// Whether TNT has it as this run describes it, with its papers.
    pub is_created: bool,
    /// It stays `Waiting` while the order goes from step to step.
    pub outcome: OrderOutcome,
}

impl<'a> Job<'a> {
    pub(crate) fn new(id: &str, order: Option<&'a Order>) -> Self {
        let outcome = OrderOutcome {
            order: id.trim().to_owned(),
            status: Status::Waiting,
            was_shipped_before: false,
            number: None,
            replaces: None,
            service: None,
            price: None,
            ship_date: None,
            message: String::new(),
        };
        Self {
            order,
            id: journal_id(id).to_owned(),
            prepared: None,
            needs_quote: false,
            entry: None,
            entry_id: None,
            is_cancelled: false,
            is_created: false,
            outcome,
        }
    }

    pub(crate) fn is_waiting(&self) -> bool {
        self.outcome.status == Status::Waiting
    }

    pub(crate) fn end(&mut self, status: Status, message: impl Into<String>) {
        (self.outcome.status, self.outcome.message) = (status, message.into());
    }
}

impl Run<'_> {
    pub(crate) fn waiting(&self) -> Vec<usize> {
        (0..self.jobs.len()).filter(|&index| self.jobs[index].is_waiting()).collect()
    }

    /// Whether nothing more may be created or booked.
    pub(crate) fn must_stop(&self) -> bool {
        let is_bad = |job: &Job<'_>| matches!(job.outcome.status, Status::Invalid | Status::Refused);
        let has_bad_setting = self.result.faults.iter().any(|fault| fault.is_error && fault.order.is_none());
        !self.result.troubles.is_empty()
            || has_bad_setting
            || (!self.settings.skips_invalid && self.jobs.iter().any(is_bad))
    }

    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default().today(self.now.date());
        if let Some(folder) = self.settings.folder.as_ref().filter(|_| !self.settings.is_trial) {
            options =
                options.copy_to(folder).folder(folder.canonicalize().as_ref().unwrap_or(folder).to_string_lossy());
        }
        options
    }

    pub(crate) fn note_trouble(&mut self, is_temporary: bool, message: String) {
        let trouble =
            Trouble { kind: if is_temporary { TroubleKind::Temporary } else { TroubleKind::Lasting }, message };
        if !self.result.troubles.contains(&trouble) {
            self.result.troubles.push(trouble);
        }
    }

    /// Notes why a call of the journal did not get through.
    pub(crate) fn note_failure(&mut self, receipt: &Receipt) {
        if let Some(error) = &receipt.unsaved {
            self.note_trouble(true, described(error));
        }
        if let Some(error) = receipt.failure.as_ref().filter(|_| receipt.verdict != Verdict::Unknown) {
            self.note_trouble(receipt.verdict == Verdict::TryAgain, described(error));
        }
        for entry in &receipt.to_resolve {
            if self.result.to_resolve.iter().all(|known| known.id != entry.id) {
                self.result.to_resolve.push(entry.clone());
            }
        }
    }
}

/// A program that saves an ID as a number drops its leading zeros, or adds `.0`. That must not make it a new order.
fn journal_id(id: &str) -> &str {
    let (whole, fraction) = id.trim().split_once(['.', ',']).unwrap_or((id.trim(), ""));
    let is_number = whole.bytes().all(|byte| byte.is_ascii_digit()) && fraction.bytes().all(|byte| byte == b'0');
    Some(whole.trim_start_matches('0')).filter(|digits| is_number && !digits.is_empty()).unwrap_or(id.trim())
}

/// An error with all of its causes.
pub(crate) fn described(error: &(dyn StdError + 'static)) -> String {
    let mut causes: Vec<String> =
        std::iter::successors(Some(error), |&error| error.source()).map(ToString::to_string).collect();
    causes.dedup();
    causes.join(": ")
}

/// TNT's errors about one consignment, or else about the whole request.
pub(crate) fn refusal(receipt: &Receipt, reference: Option<&str>) -> String {
    let about = |reference: Option<&str>| {
        let own = receipt.report.problems.iter().filter(|problem| problem.error.reference() == reference);
        Vec::from_iter(own.map(ToString::to_string)).join("; ")
    };
    Some(about(reference)).filter(|text| !text.is_empty()).unwrap_or_else(|| about(None))
}
