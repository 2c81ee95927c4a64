//! Checks a number that the caller gave in a resolution against TNT's replies.

use tnt_bindings::Decimal;
use tnt_bindings::jiff::civil::Date;
use tnt_bindings::shipping::report::Subject;
use tnt_bindings::shipping::{
    ConsignmentContent, ConsignmentNumber, Details, DocumentKind, PrintedConsignment, Request, codes,
};

use super::Call;
use crate::connection::cause::{Cause, CauseKind, with_sources};
use crate::journal::decide::Decision;
use crate::journal::error::StoreError;
use crate::journal::records::OrderRecord;
use crate::journal::session::Halt;
use crate::journal::snapshot::Snapshot;
use crate::services::shipping::error::Error;

const UNKNOWN_TO_TNT: &str = "TNT does not know it";
const ANOTHER_PARCEL: &str = "TNT's documents show another order, with another address, reference, date or value";

/// What is known about a given number.
enum Check {
    Wrong(&'static str),
    /// The label that this call asked for confirms it.
    Passed,
    /// It is confirmed already.
    NotNeeded,
    /// TNT cannot be asked about it.
    Impossible,
    /// TNT has not answered yet.
    Pending,
}

impl Call {
    /// If an order's given number proves to be wrong, puts the order back in doubt and removes it from `skipped`.
    pub(super) async fn verify_given_numbers(&mut self, decisions: &[Decision], skipped: &mut Vec<Subject>) {
        // Every number is checked before any document is dropped, because one document can show several of them.
        let mut checks = Vec::new();
        for id in decisions.iter().filter_map(Decision::own_order) {
            let snapshot = &self.session.snapshot;
            let Some((position, number)) = snapshot.given_number(&snapshot.orders[id]) else { continue };
            let check = self.check_number(&snapshot.orders[id], &number).await.unwrap_or_else(|error| {
                self.failure = Some(error);
                Check::Pending
            });
            checks.push((id, position, number, check));
        }
        let mut faults = Vec::new();
        for (id, position, number, check) in checks {
            match check {
                Check::NotNeeded => {}
                Check::Impossible => self.trusted_numbers.push(number),
                Check::Pending => self.unchecked_numbers.push(number),
                Check::Passed => self.session.change_order(id, |order| order.checked_number = Some(number)),
                Check::Wrong(cause) => {
                    self.session.change_order(id, |order| order.withdraw_resolution(position));
                    skipped.retain(|subject| subject.number.as_ref() != Some(&number));
                    self.drop_documents_showing(&number);
                    faults.push(format!("the number {number}, which was given for an order, is wrong: {cause}"));
                }
            }
        }
        if !faults.is_empty() {
            faults.extend(self.unchecked_numbers.iter().map(|number| format!("{number} could not be checked")));
            faults.extend(self.failure.as_ref().map(|earlier| with_sources(earlier)));
            self.failure = Some(Error::OutcomeUnknown(Cause::new(CauseKind::Unreadable, faults.join("; "))));
        }
        if self.failure.is_none() {
            for id in decisions.iter().filter_map(Decision::own_order) {
                self.session.change_order(id, |order| order.awaits_rerun = false);
            }
        }
        if self.session.has_changes() {
            match self.session.save().await {
                Ok(()) => {}
                Err(Halt::Failed(error)) => self.unsaved = Some(error),
                Err(_) => self.unsaved = Some(StoreError::Io(std::io::Error::other("another call changed the order"))),
            }
        }
    }

    async fn check_number(&self, order: &OrderRecord, number: &ConsignmentNumber) -> Result<Check, Error> {
        let snapshot = &self.session.snapshot;
        let Some(earlier) = snapshot.as_earlier_order(order, &[]) else { return Ok(Check::NotNeeded) };
        let is_forgotten = earlier.is_forgotten_by(self.today);
        if earlier.is_unknown_to_tnt && !is_forgotten {
            return Ok(Check::Wrong(UNKNOWN_TO_TNT));
        }
        let Some(parcel) = Parcel::of(snapshot, order, number) else { return Ok(Check::NotNeeded) };
        let submissions = order.attempts.iter().map(|attempt| &snapshot.submissions[&attempt.submission]);
        let documents = submissions.flat_map(|submission| submission.documents.values());
        match parcel.is_shown(documents.flat_map(|document| &document.consignments), number) {
            Some(true) => return Ok(Check::NotNeeded),
            Some(false) => return Ok(Check::Wrong(ANOTHER_PARCEL)),
            None => {}
        }
        // TNT may not know the number under another login.
        let has_same_login = parcel.request.login.username == self.request.login.username;
        if order.checked_number.as_ref() == Some(number) {
            return Ok(Check::NotNeeded);
        }
        if is_forgotten || !has_same_login {
            return Ok(Check::Impossible);
        }
        if self.failure.is_some() {
            return Ok(Check::Pending);
        }
        self.compare_with_label(number, &parcel).await
    }

    async fn compare_with_label(&self, number: &ConsignmentNumber, parcel: &Parcel<'_>) -> Result<Check, Error> {
        let mut subject = Subject::default();
        subject.number = Some(number.clone());
        let shipment = self.print(subject, DocumentKind::Label).await?;
        if shipment.result.all_errors().iter().any(|error| error.code() == Some(codes::UNKNOWN_NUMBER)) {
            return Ok(Check::Wrong(UNKNOWN_TO_TNT));
        }
        let shown = shipment.documents.values().flat_map(|document| &document.consignments);
        match parcel.is_shown(shown, number) {
            Some(true) => Ok(Check::Passed),
            Some(false) => Ok(Check::Wrong(ANOTHER_PARCEL)),
            None => {
                let message = format!("TNT made no label for {number}, so that number could not be checked");
                Err(Error::NotSent(Cause::new(CauseKind::Unreadable, message)))
            }
        }
    }

    /// Those documents may belong to another customer.
    fn drop_documents_showing(&mut self, number: &ConsignmentNumber) {
        for submission in self.session.snapshot.submissions.values_mut() {
            submission
                .documents
                .retain(|_, document| !document.consignments.iter().any(|shown| shown.has_number(number)));
        }
    }
}

/// An order's consignment, in the request that was meant to create it.
///
/// A right number that is called wrong leads to a second booking. So only a difference that TNT cannot have caused
/// counts as proof.
struct Parcel<'a> {
    request: &'a Request,
    reference: &'a str,
    details: &'a Details,
    /// The CONREFs under which documents were requested. TNT may print one of those instead of `reference`.
    aliases: Vec<&'a str>,
    /// TNT may print a later date, if it moved the booking or if it uses the date of the request for the document.
    earliest_date: Date,
}

impl<'a> Parcel<'a> {
    fn of(snapshot: &'a Snapshot, order: &'a OrderRecord, number: &'a ConsignmentNumber) -> Option<Self> {
        let (creation, reference) = snapshot.creation_of(order)?;
        let submissions = order.attempts.iter().map(|attempt| &snapshot.submissions[&attempt.submission]);
        let listed = submissions.flat_map(|submission| &submission.request.batch.consignments);
        let by_number = listed
            .filter(|listed| matches!(&listed.content, ConsignmentContent::Number(own) if own.is_same_as(number)));
        Some(Self {
            request: &creation.request,
            reference,
            details: creation.request.details_of(reference)?,
            aliases: by_number.map(|listed| listed.reference.trim()).chain([number.as_str()]).collect(),
            earliest_date: order.dates().fold(creation.ship_date(), Date::min),
        })
    }

    /// Whether the printed consignments with this number are this one. `None` if none has the number.
    fn is_shown<'p>(
        &self,
        printed: impl Iterator<Item = &'p PrintedConsignment>,
        number: &ConsignmentNumber,
    ) -> Option<bool> {
        let mut with_number = printed.filter(|shown| shown.has_number(number)).peekable();
        with_number.peek()?;
        let differs = |shown: &PrintedConsignment| {
            self.has_other_reference(shown)
                || self.has_other_origin(shown)
                || self.has_earlier_date(shown)
                || self.has_other_value(shown)
        };
        Some(with_number.all(|shown| shown.is_for(self.details) && !differs(shown)))
    }

    fn has_other_reference(&self, shown: &PrintedConsignment) -> bool {
        let printed = shown.reference.as_deref().unwrap_or_default().trim();
        if printed != self.reference && self.request.details_of(printed).is_some() {
            return true;
        }
        let is_ours = self.aliases.iter().chain([&self.reference]).any(|own| own.eq_ignore_ascii_case(printed));
        // TNT may garble a CONREF that is not ASCII.
        !printed.is_empty() && !is_ours && self.reference.is_ascii()
    }

    /// Only the collection address tells two returns apart. Without one, TNT may print the account's address.
    fn has_other_origin(&self, shown: &PrintedConsignment) -> bool {
        let printed = shown.header.as_ref().and_then(|header| header.collection.as_ref());
        let own = self.request.batch.sender.collection.premises.as_ref();
        printed.zip(own).is_some_and(|(printed, own)| !printed.is_at(&own.address))
    }

    fn has_earlier_date(&self, shown: &PrintedConsignment) -> bool {
        shown.header.as_ref().and_then(|header| header.ship_date).is_some_and(|date| date < self.earliest_date)
    }

    /// TNT may round the value, or print zero for none.
    fn has_other_value(&self, shown: &PrintedConsignment) -> bool {
        let Some((printed, own)) = shown.goods_value.zip(self.details.goods_value) else { return false };
        let is_close = printed.checked_sub(own).is_some_and(|difference| difference.abs() < Decimal::ONE);
        let currencies = shown.currency.as_ref().zip(self.details.currency.as_ref());
        let has_other_currency = currencies.is_some_and(|(printed, own)| printed.is_known() && printed != own);
        !printed.is_zero() && (has_other_currency || !is_close)
    }
}
