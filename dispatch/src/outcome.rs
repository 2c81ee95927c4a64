//! What a run has done.

use std::path::PathBuf;
use std::{fmt, io};

use serde::Serialize;
use tnt_bindings::prelude::*;
use tnt_transport::journal::{Entry, StoreError};

use crate::fault::OrderFault;

/// The result of [`dispatch`](crate::dispatch).
#[derive(Debug, Clone, Default)]
#[must_use = "an order may have failed"]
#[non_exhaustive]
pub struct Dispatched {
    /// The ship date that was asked for.
    pub ship_date: Date,
    /// One for each order, in the same order, and then one for each held order that was booked with them.
    pub outcomes: Vec<OrderOutcome>,
    /// The errors and warnings about the orders and the settings.
    pub faults: Vec<OrderFault>,
    /// What went wrong apart from single orders.
    pub troubles: Vec<Trouble>,
    /// What to print. With a folder, it has only what that folder did not have yet.
    pub documents: Documents,
    /// The files that were written for printing.
    pub files: Vec<PathBuf>,
    /// The names of the files that earlier runs wrote in the folder.
    pub earlier_files: Vec<String>,
    /// What the person who prints them should know.
    pub warnings: Vec<String>,
    /// The journal's entries to ask TNT about.
    pub to_resolve: Vec<Entry>,
    pub(crate) is_dry_run: bool,
}

/// What became of one order.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct OrderOutcome {
    /// The order's ID.
    pub order: String,
    /// How it ended.
    pub status: Status,
    /// Whether an earlier run had shipped it.
    pub was_shipped_before: bool,
    /// Its consignment number.
    pub number: Option<ConsignmentNumber>,
    /// The number of the consignment that it replaces, whose label is void.
    pub replaces: Option<ConsignmentNumber>,
    /// The service that was ordered or chosen.
    pub service: Option<Service>,
    /// TNT's estimate, without VAT.
    pub price: Option<Amount>,
    /// The ship date that TNT has.
    pub ship_date: Option<Date>,
    /// Why it is not shipped, or what else to know.
    pub message: String,
}

/// The status of an order after a run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// TNT will collect it.
    Shipped,
    /// It has its label, and a later run will book it.
    Held,
    /// Nothing is wrong with it, but the run ended before it was booked.
    Waiting,
    /// It has an [`OrderFault`] that is an error.
    Invalid,
    /// TNT refused it, its label or its booking.
    Refused,
    /// It differs from an earlier order with its ID, or resembles one that has no ID.
    Conflict,
    /// TNT may have booked it.
    Unknown,
}

/// A failure of a call or a file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trouble {
    /// What to do about it.
    pub kind: TroubleKind,
    /// What happened.
    pub message: String,
}

/// What to do about a [`Trouble`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TroubleKind {
    /// Make the same call later.
    Temporary,
    /// Mend the cause, and make the same call again.
    Lasting,
}

/// The files for printing. One that nothing needs is `None`.
#[derive(Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Documents {
    /// One label for each parcel, in the orders' order, as PDF or ZPL.
    pub labels: Option<Vec<u8>>,
    /// The invoices for customs, as PDF.
    pub invoices: Option<Vec<u8>>,
    /// The consignment notes, as PDF.
    pub notes: Option<Vec<u8>>,
    /// The driver's manifest, as PDF.
    pub manifest: Option<Vec<u8>>,
}

/// Why a run could not start or go on. It booked nothing.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The journal failed.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// The output folder cannot be used.
    #[error("the folder {} cannot be used", .0.display())]
    Folder(PathBuf, #[source] io::Error),
}

impl Dispatched {
    /// Whether every order got as far as the settings asked, and has its papers.
    pub fn is_success(&self) -> bool {
        let is_fine = |own: &OrderOutcome| {
            matches!(own.status, Status::Shipped | Status::Held) || (self.is_dry_run && own.status == Status::Waiting)
        };
        self.troubles.is_empty() && self.outcomes.iter().all(is_fine) && !self.faults.iter().any(|fault| fault.is_error)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

impl fmt::Debug for Documents {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sizes = [&self.labels, &self.invoices, &self.notes, &self.manifest].map(|file| file.as_ref().map(Vec::len));
        f.debug_tuple("Documents").field(&sizes).finish()
    }
}
