//! Checks that an access key belongs to a submission that has none stored.

use tnt_bindings::shipping::report::{Answer, Task};
use tnt_bindings::shipping::{PrintedConsignment, ShipmentResult};

use super::submission::Submission;
use crate::services::shipping::shipment::Shipment;

/// The result must name the submission's consignments, and must not create any others. If the documents show a
/// receiver, a customer reference or a ship date, those must match too.
pub(super) fn belongs_to(shipment: &Shipment, submission: &Submission) -> bool {
    let matches_request = |shown: &PrintedConsignment| {
        let is_it = |number: &_| shown.has_number(number);
        let created = shipment.result.create.iter().find(|entry| entry.number.as_ref().is_some_and(is_it));
        let details = created.and_then(|entry| submission.request.details_of(entry.reference.as_deref()?));
        let date = shown.header.as_ref().and_then(|header| header.ship_date);
        details.is_none_or(|details| shown.is_for(details) && date.is_none_or(|date| date == submission.ship_date()))
    };
    let mut shown = shipment.documents.values().flat_map(|document| &document.consignments);
    has_references(&shipment.result, submission) && shown.all(matches_request)
}

fn has_references(result: &ShipmentResult, submission: &Submission) -> bool {
    let orders = submission.request.orders();
    let is_ours = |reference: Option<&str>| {
        reference.is_some() && orders.iter().any(|order| order.subject.reference.as_deref() == reference)
    };
    let is_new =
        |reference: Option<&str>| reference.is_some_and(|reference| submission.request.details_of(reference).is_some());
    let report = submission.request.report(result);
    let asked = &report.lines[..orders.len()];
    let has_success = asked.iter().any(|line| line.tasks_with(Answer::Done).any(|task| task.is_binding()));
    let names_ours = result.report().lines.iter().any(|line| is_ours(line.subject.reference.as_deref()));
    // A result that covers only a part of the batch belongs to another submit.
    let leaves_out = asked.iter().any(|line| line.answer(Task::Create) == Some(Answer::NotAnswered));
    (has_success || names_ours) && result.create.iter().all(|entry| is_new(entry.reference.as_deref())) && !leaves_out
}
