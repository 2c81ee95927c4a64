//! A view of a result, grouped by consignment.

use std::fmt;

use rust_decimal::Decimal;

use super::report::mentions::{Mention, mentions};
use super::report::{Answer, Task};
use super::reported_errors::ReportedErrors;
use super::{
    CodeTable, ConsignmentNumber, Currency, DomesticQuote, ErrorCode, Price, RatedService, ReplyError, Service,
    ShipmentResult,
};
use crate::runtime::code::Code;
use crate::runtime::explanation::Explanation;

/// All that a result says about one consignment.
///
/// New code should use a [`Report`](super::report::Report) and its lines. A report also covers documents, and the tasks
/// that the result does not answer.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Outcome<'a> {
    /// Your reference.
    pub reference: Option<&'a str>,
    /// TNT's number.
    pub number: Option<&'a ConsignmentNumber>,
    /// Whether this request created the consignment.
    pub created: Status,
    /// Whether its collection was ordered.
    pub booked: Status,
    /// Whether the consignment was handed over to TNT's operations.
    pub shipped: Status,
    /// The collection's reference, which TNT may leave out even on success.
    pub booking_reference: Option<&'a str>,
    /// Whether TNT treats you as a new customer. Leave the parcels open for the driver to inspect.
    pub first_time_trader: bool,
    /// The estimated price without VAT, if the result alone shows which price applies.
    /// [`Request::report`](super::Request::report) finds the price in more cases, because it knows what was ordered.
    pub price: Option<Amount>,
    /// The errors whose SOURCE names this consignment.
    pub errors: Vec<LinkedError<'a>>,
}

/// The status of one activity for one consignment. A report uses [`Answer`] instead.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Status {
    /// The result has no entry for this activity.
    #[default]
    NotReported,
    /// `SUCCESS=Y`.
    Succeeded,
    /// `SUCCESS=N`. It is safe to repeat this activity; see [`Request::with_orders`](super::Request::with_orders).
    Failed,
    /// The entry shows neither success nor failure. Ask TNT before repeating anything.
    Unknown,
}

/// A sum of money.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Amount {
    /// The amount.
    pub value: Decimal,
    /// The currency, if TNT gave one.
    pub currency: Option<Currency>,
}

/// An error in a result, with the table that its code is from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct LinkedError<'a> {
    /// The error as TNT sent it.
    pub error: &'a ReplyError,
    /// The table that the error's code is from.
    pub table: CodeTable,
}

impl ShipmentResult {
    /// Each consignment that the result mentions, in order of first mention.
    ///
    /// Prefer [`Request::report`](super::Request::report), which also shows what the result leaves out.
    pub fn consignments(&self) -> Vec<Outcome<'_>> {
        mentions(self).into_iter().map(Outcome::of).collect()
    }

    /// What the result says about the consignment with this reference.
    ///
    /// New code should use [`Request::report`](super::Request::report) and
    /// [`Report::line`](super::report::Report::line), which also show the tasks that the result does not answer.
    pub fn consignment(&self, reference: &str) -> Option<Outcome<'_>> {
        self.consignments().into_iter().find(|outcome| outcome.reference == Some(reference.trim()))
    }

    /// The errors from every level of the result. Errors inside elements that the schema does not describe are left
    /// out, because they are untyped. A [`report`](Self::report) includes them.
    pub fn all_errors(&self) -> Vec<LinkedError<'_>> {
        let mut errors = ReportedErrors::in_result(self).typed;
        errors.sort_by_key(|&(section, _)| (section == "RATE", section != "ERROR"));
        errors.into_iter().map(|(section, error)| LinkedError::new(error, section)).collect()
    }

    /// Whether the result is not empty, contains no ERROR, and has `Y` in every `SUCCESS`.
    ///
    /// New code should use [`Request::report`](super::Request::report) and
    /// [`Report::is_success`](super::report::Report::is_success). They also check that the result answers everything
    /// that the request asked for, which this method cannot do.
    pub fn is_success(&self) -> bool {
        self.report().is_success()
    }

    /// Whether TNT clearly refused the whole request, so that sending it again cannot create a duplicate.
    pub fn changed_nothing(&self) -> bool {
        let mut flags = self.success_flags().peekable();
        let is_refusal = flags.peek().is_some() || !self.errors.is_empty();
        is_refusal && flags.all(|success| success == Some(false)) && self.errors.iter().all(ReplyError::is_refusal)
    }

    pub(super) fn prices(&self) -> &[Price] {
        self.rate.as_ref().map_or(&[], |rate| &rate.prices)
    }

    pub(super) fn domestic_quotes(&self) -> &[DomesticQuote] {
        self.rate.as_ref().map_or(&[], |rate| &rate.domestic_quotes)
    }

    fn success_flags(&self) -> impl Iterator<Item = Option<bool>> {
        let entries = self
            .book
            .iter()
            .flat_map(|book| &book.consignments)
            .chain(self.ship.iter().flat_map(|ship| &ship.consignments));
        self.create.iter().map(|entry| entry.success).chain(entries.map(|entry| entry.success))
    }
}

/// The amount, if there is at least one and they are all equal.
pub(super) fn single_amount(mut amounts: impl Iterator<Item = Amount>) -> Option<Amount> {
    let first = amounts.next()?;
    amounts.all(|other| other == first).then_some(first)
}

impl Price {
    pub(super) fn available_amount(&self) -> Option<Amount> {
        let value = self.amount.filter(|_| self.available != Some(false))?;
        Some(Amount { value, currency: self.currency.clone() })
    }
}

impl ReplyError {
    /// Whether the error shows that TNT did not act. Other errors leave that unknown.
    pub(super) fn is_refusal(&self) -> bool {
        self.code.as_ref().and_then(ErrorCode::number).is_some_and(|code| code != super::codes::REQUEST_FAILED)
    }
}

impl DomesticQuote {
    /// Every rated service, whatever its day of delivery.
    pub fn services(&self) -> impl Iterator<Item = &RatedService> {
        self.deliveries.iter().flat_map(|delivery| &delivery.rated_services).flat_map(|rated| &rated.services)
    }

    /// The charge for the service that TNT marks as accepted, or `None` if `ordered` is a different service.
    pub(super) fn price(&self, ordered: Option<&Service>) -> Option<Amount> {
        let is_ordered = |rated: &&RatedService| ordered.is_none() || rated.service.as_ref() == ordered;
        let accepted = self.services().filter(|rated| rated.accepted == Some(true)).filter(is_ordered);
        single_amount(accepted.filter_map(|rated| Some(Amount { value: rated.charge?, currency: Some("GBP".into()) })))
    }
}

impl<'a> Outcome<'a> {
    fn of(mention: Mention<'a>) -> Self {
        Self {
            reference: mention.reference,
            number: mention.number,
            created: Status::of(mention.answer(Task::Create)),
            booked: Status::of(mention.answer(Task::Book)),
            shipped: Status::of(mention.answer(Task::Ship)),
            booking_reference: mention.booking_reference,
            first_time_trader: mention.first_time_trader,
            price: mention.price,
            errors: mention.errors,
        }
    }
}

impl Status {
    fn of(answer: Option<Answer>) -> Self {
        match answer {
            None => Self::NotReported,
            Some(Answer::Done) => Self::Succeeded,
            Some(Answer::Failed) => Self::Failed,
            Some(Answer::NotAnswered) => Self::Unknown,
        }
    }

    /// Whether this is [`Status::Succeeded`].
    pub fn succeeded(self) -> bool {
        self == Self::Succeeded
    }
}

impl<'a> LinkedError<'a> {
    /// `section` is the tag of the top-level section that contains the error.
    pub(super) fn new(error: &'a ReplyError, section: &str) -> Self {
        let is_in = |table: CodeTable| Self { error, table }.explanation().is_some();
        // Some shipping codes are about rating, and are not in the rating table.
        let is_rating = section == "RATE" && (is_in(CodeTable::Rating) || !is_in(CodeTable::Shipping));
        Self { error, table: if is_rating { CodeTable::Rating } else { CodeTable::Shipping } }
    }

    /// The error's code, if it is a number.
    pub fn code(&self) -> Option<Code> {
        self.error.code.as_ref()?.number()
    }

    /// The catalogue's entry for the error's code.
    pub fn explanation(&self) -> Option<&'static Explanation> {
        self.table.explain(self.code()?)
    }
}

/// One line, such as `order-1: GE123456785NL, created, NOT booked, price 9.10 EUR`.
impl fmt::Display for Outcome<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = [("created", self.created), ("booked", self.booked), ("shipped", self.shipped)]
            .into_iter()
            .filter_map(|(step, status)| match status {
                Status::NotReported => None,
                Status::Succeeded => Some(step.to_owned()),
                Status::Failed => Some(format!("NOT {step}")),
                _ => Some(format!("unknown whether {step}")),
            });
        let parts = (self.number.map(ToString::to_string).into_iter())
            .chain(steps)
            .chain(self.price.as_ref().map(|price| format!("price {price}")))
            .chain(self.booking_reference.map(|reference| format!("booking reference {reference}")))
            .chain((!self.errors.is_empty()).then(|| "has errors".to_owned()));
        write!(f, "{}: {}", self.reference.unwrap_or("(no reference)"), parts.collect::<Vec<_>>().join(", "))
    }
}

impl fmt::Display for LinkedError<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if self.table == CodeTable::Rating { "rating error" } else { "error" };
        let code = self.error.code.as_ref().map_or("without a code", ErrorCode::as_str);
        let text = self.error.description.as_deref().or(self.explanation().map(|explanation| explanation.meaning));
        write!(f, "{kind} {code}: {}", text.unwrap_or("TNT gave no description"))
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.currency {
            Some(currency) => write!(f, "{} {currency}", self.value),
            None => self.value.fmt(f),
        }
    }
}
