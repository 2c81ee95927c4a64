//! The answer to a call of the journal.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tnt_bindings::jiff::civil::Date;
use tnt_bindings::shipping::report::{Report, Subject, Work};
use tnt_bindings::shipping::{ConsignmentNumber, Details, DocumentKind, PrintDocument, Sender};

use super::entry::{Entry, State};
use super::error::StoreError;
use super::submission::Submission;
use crate::services::shipping::error::Error;

/// The outcome of a request, combined from this call and all earlier calls.
///
/// A serialised receipt contains access keys. A serialised error keeps its kind and its text, but not its source.
#[derive(Debug, Serialize, Deserialize)]
#[must_use = "the verdict says whether the request was carried out"]
#[non_exhaustive]
pub struct Receipt {
    /// What to do next.
    pub verdict: Verdict,
    /// Each consignment that the request names, and each member of a group that it books.
    pub orders: Vec<OrderReceipt>,
    /// The answer for each consignment's activities and documents, and the errors that still apply.
    pub report: Report,
    /// The submits that did any part of the request, oldest first, with their results and documents.
    pub submissions: Vec<Submission>,
    /// The consignments that TNT had before this call. They were not sent again.
    pub skipped: Vec<Subject>,
    /// The [conflicts](Conflict), each with the earlier consignment's number. Nothing was sent for them.
    pub changed: Vec<Subject>,
    /// The consignments whose outcome is unknown. They are not sent again without
    /// [`Options::resubmit`](super::Options::resubmit).
    pub in_doubt: Vec<Subject>,
    /// The entries to ask TNT about, and then to [resolve](super::Journal::resolve). An entry may be an earlier order
    /// with the same references.
    pub to_resolve: Vec<Entry>,
    /// The tasks that the next call would send.
    pub remaining: Vec<Work>,
    /// The submit or fetch that failed in this call.
    pub failure: Option<Error>,
    /// Set if some of this receipt's data could not be stored. In that case, save the submissions' access keys
    /// yourself.
    pub unsaved: Option<StoreError>,
}

/// How a call of the journal ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// Everything that was asked is done, and the journal has saved that.
    Done,
    /// Something was refused, or is a [`Conflict`]. Fix the cause, and make the call again.
    Failed,
    /// A submit or fetch failed for a temporary reason. Make the same call later.
    TryAgain,
    /// TNT's result does not mention something that was requested. Ask TNT about it.
    Unanswered,
    /// A submit may have reached TNT, and there is no result. Ask TNT about it.
    Unknown,
}

/// The outcome for one consignment.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OrderReceipt {
    /// Its CONREF.
    pub reference: Option<String>,
    /// Its [entry](Entry::id) in the journal, if it has one.
    pub id: Option<String>,
    /// Its number, once TNT has it. A number from a [`Resolution`](super::Resolution) is left out while a failure keeps
    /// the journal from checking it, and the state is then [`State::InDoubt`].
    pub number: Option<ConsignmentNumber>,
    /// Whether the number comes from a [`Resolution`](super::Resolution) and can no longer be checked, because TNT
    /// keeps a consignment for only 7 days.
    #[serde(default)]
    pub is_number_unconfirmed: bool,
    /// Its state.
    pub state: State,
    /// The ship date that TNT has. After a retry, it can differ from the request's.
    pub ship_date: Option<Date>,
    /// The consignment as TNT has it, if the journal created it.
    pub created: Option<Created>,
    /// Why it was not sent.
    pub conflict: Option<Conflict>,
    /// The earlier number, if this consignment replaces one that was abandoned, or that TNT had forgotten. The papers with
    /// that number are void.
    #[serde(default)]
    pub replaces: Option<ConsignmentNumber>,
    /// The unfinished consignment of this order that TNT has forgotten, if nothing has replaced it yet. The next
    /// `ship` creates the order again.
    #[serde(default)]
    pub forgotten: Option<Entry>,
}

/// A consignment as it was created. A later request does not change it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Created {
    /// Its sender, with the date and times of its booking.
    pub sender: Sender,
    /// Its details.
    pub details: Details,
}

/// The journal cannot tell whether a consignment is an earlier order or a new one, so it sent nothing for it.
///
/// If it is the same order, leave it out of the request. If it is a different order, make the call with
/// [`Options::new_orders`](super::Options::new_orders).
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Conflict {
    /// The earlier order.
    pub earlier: Entry,
    /// The fields that differ, such as `details.receiver.address.city`.
    pub fields: Vec<String>,
    /// Why it may be the same order.
    pub reason: ConflictReason,
    /// Whether the earlier order was booked or shipped. If not, and it is in no group, nobody will collect it.
    pub is_collected: bool,
}

/// Why a consignment was not sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ConflictReason {
    /// The earlier order has its ID.
    SameId,
    /// The earlier order has its references.
    SameReferences,
    /// The earlier order has its receiver, parcels and values, and a ship date nearby.
    Twin,
    /// Its number was booked at another endpoint.
    SameNumber,
    /// It is the earlier order, which TNT has forgotten after doing only one of BOOK and SHIP.
    Forgotten,
    /// Its number belongs to an order that was abandoned.
    Abandoned,
    /// Its group was closed for another ship date. Calling it a new order does not help.
    GroupClosed,
}

impl Receipt {
    /// Whether the verdict is [`Verdict::Done`].
    pub fn is_success(&self) -> bool {
        self.verdict == Verdict::Done
    }

    /// Whether this call sent nothing, and the receipt comes from earlier submissions.
    pub fn is_replayed(&self) -> bool {
        !self.submissions.is_empty() && self.submissions.iter().all(|submission| submission.replayed)
    }

    /// The consignment with this CONREF.
    pub fn order(&self, reference: &str) -> Option<&OrderReceipt> {
        self.orders.iter().find(|order| order.reference.as_deref() == Some(reference.trim()))
    }

    /// The latest document of each kind that shows the consignment with this CONREF. Other consignments are removed
    /// from the returned documents. Dangerous goods are marked as such, and have no address label.
    pub fn documents(&self, reference: &str) -> BTreeMap<DocumentKind, PrintDocument> {
        let mut documents = BTreeMap::new();
        let Some(number) = self.order(reference).and_then(|order| order.number.as_ref()) else { return documents };
        let details = self.order(reference).and_then(|order| Some(&order.created.as_ref()?.details));
        for (&kind, reply) in self.submissions.iter().flat_map(|submission| &submission.documents) {
            documents.extend(own_part(kind, reply, number, details).map(|document| (kind, document)));
        }
        documents
    }

    pub(super) fn warn_of_trouble(&self) {
        for Entry { id, reference, customer_reference, .. } in &self.to_resolve {
            tracing::warn!(id, reference, customer_reference, "the outcome of an order is unknown");
        }
        for OrderReceipt { reference, conflict, .. } in &self.orders {
            let Some(Conflict { earlier: Entry { id, customer_reference, .. }, fields, .. }) = conflict else {
                continue;
            };
            tracing::warn!(
                reference,
                customer_reference,
                earlier = id,
                ?fields,
                "an order is in conflict, and was not sent"
            );
        }
    }
}

/// One consignment's part of a document. `None` if it has none, or must not have this document.
pub(super) fn own_part(
    kind: DocumentKind,
    document: &PrintDocument,
    number: &ConsignmentNumber,
    details: Option<&Details>,
) -> Option<PrintDocument> {
    let mut document = document.clone();
    document.consignments.retain(|shown| shown.has_number(number));
    details.iter().for_each(|details| document.mark_dangerous_goods(number, details));
    let is_forbidden = kind == DocumentKind::Label && details.is_some_and(Details::is_marked_dangerous);
    (!document.consignments.is_empty() && !is_forbidden).then_some(document)
}
