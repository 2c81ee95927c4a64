//! Compares a number that the caller gave in a resolution with TNT's later replies.

use tnt_bindings::shipping::report::Subject;
use tnt_bindings::shipping::{ConsignmentNumber, PrintedConsignment};

use super::Call;
use crate::connection::cause::{Cause, CauseKind};
use crate::journal::decide::Decision;
use crate::journal::error::StoreError;
use crate::journal::records::OrderRecord;
use crate::journal::session::Halt;
use crate::services::shipping::error::Error;

impl Call {
    /// If an order's given number proves to be wrong, puts the order back in doubt and removes it from `skipped`.
    pub(super) async fn verify_given_numbers(&mut self, decisions: &[Decision], skipped: &mut Vec<Subject>) {
        let ids: Vec<String> = decisions.iter().filter_map(Decision::own_order).map(str::to_owned).collect();
        for id in ids {
            let snapshot = &self.session.snapshot;
            let order = &snapshot.orders[&id];
            let Some((position, number)) = snapshot.given_number(order) else { continue };
            let Some(cause) = self.why_wrong(order, &number) else { continue };
            self.session.change_order(&id, |order| order.withdraw_resolution(position));
            skipped.retain(|subject| subject.number.as_ref() != Some(&number));
            // Drop the documents with this number, because they may belong to another customer.
            for submission in self.session.snapshot.submissions.values_mut() {
                submission
                    .documents
                    .retain(|_, document| !document.consignments.iter().any(|shown| has_number(shown, &number)));
            }
            let message = format!("the number {number}, which was given for this order, is wrong: {cause}");
            self.failure = Some(Error::OutcomeUnknown(Cause::new(CauseKind::Unreadable, message)));
            match self.session.save().await {
                Ok(()) => {}
                Err(Halt::Failed(error)) => self.unsaved = Some(error),
                Err(_) => self.unsaved = Some(StoreError::Io(std::io::Error::other("another call changed the order"))),
            }
        }
    }

    fn why_wrong(&self, order: &OrderRecord, number: &ConsignmentNumber) -> Option<&'static str> {
        let snapshot = &self.session.snapshot;
        let earlier = snapshot.as_earlier_order(order, &[])?;
        if earlier.is_unknown_to_tnt && !earlier.is_forgotten_by(self.today) {
            return Some("TNT does not know it");
        }
        let details = earlier.content.details?;
        let submissions = order.attempts.iter().map(|attempt| &snapshot.submissions[&attempt.submission]);
        let mut shown = submissions
            .flat_map(|submission| submission.documents.values())
            .flat_map(|document| &document.consignments);
        shown
            .any(|shown| has_number(shown, number) && !shown.is_for(details))
            .then_some("TNT's documents show another receiver or reference")
    }
}

fn has_number(shown: &PrintedConsignment, number: &ConsignmentNumber) -> bool {
    shown.number.as_ref().is_some_and(|own| own.is_same_as(number))
}
