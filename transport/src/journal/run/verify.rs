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

/// What is known about a given number.
enum Check {
    Wrong(String),
    /// The label that this call asked for confirms it.
    Passed,
    /// It is confirmed already.
    NotNeeded,
    /// TNT cannot be asked about it.
    Impossible,
    /// TNT has not answered yet.
    Pending,
}

impl Check {
    /// It names the fields but not their values, which may belong to another customer.
    fn another_order(differences: &[&str]) -> Self {
        Self::Wrong(format!("TNT's documents show another order, with {}", differences.join(" and ")))
    }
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
            faults.push("check the number with TNT, and resolve the order again".to_owned());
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
            return Ok(Check::Wrong(UNKNOWN_TO_TNT.to_owned()));
        }
        let Some(parcel) = Parcel::of(snapshot, order, number) else { return Ok(Check::NotNeeded) };
        let submissions = order.attempts.iter().map(|attempt| &snapshot.submissions[&attempt.submission]);
        let documents = submissions.flat_map(|submission| submission.documents.values());
        match parcel.differences(documents.flat_map(|document| &document.consignments), number).as_deref() {
            Some([]) => return Ok(Check::NotNeeded),
            Some(differences) => return Ok(Check::another_order(differences)),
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
            return Ok(Check::Wrong(UNKNOWN_TO_TNT.to_owned()));
        }
        let shown = shipment.documents.values().flat_map(|document| &document.consignments);
        match parcel.differences(shown, number).as_deref() {
            Some([]) => Ok(Check::Passed),
            Some(differences) => Ok(Check::another_order(differences)),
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

    /// How the printed consignments with this number differ from this one. `None` if none has the number.
    fn differences<'p>(
        &self,
        printed: impl Iterator<Item = &'p PrintedConsignment>,
        number: &ConsignmentNumber,
    ) -> Option<Vec<&'static str>> {
        let with_number: Vec<_> = printed.filter(|shown| shown.has_number(number)).collect();
        let shows =
            |differs: fn(&Self, &PrintedConsignment) -> bool| with_number.iter().any(|shown| differs(self, shown));
        let checks = [
            (shows(Self::has_other_customer), "another receiver or CUSTOMERREF"),
            (shows(Self::has_other_reference), "another CONREF"),
            (shows(Self::has_other_origin), "another collection address"),
            (shows(Self::has_earlier_date), "an earlier ship date"),
            (shows(Self::has_other_value), "another goods value or currency"),
        ];
        let found = checks.into_iter().filter_map(|(differs, difference)| differs.then_some(difference));
        (!with_number.is_empty()).then(|| found.collect())
    }

    fn has_other_customer(&self, shown: &PrintedConsignment) -> bool {
        !shown.is_for(self.details)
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
