//! A result, seen one consignment at a time.

use std::collections::HashMap;
use std::fmt;

use rust_decimal::Decimal;

use super::reported_errors::ReportedErrors;
use super::{
    CodeTable, ConsignmentNumber, Currency, DomesticQuote, ErrorCode, Price, RatedService, ReplyError, Service,
    ShipmentResult,
};
use crate::common::number;
use crate::runtime::code::Code;
use crate::runtime::explanation::Explanation;

/// All that a result says about one consignment.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Outcome<'a> {
    /// Your reference.
    pub reference: Option<&'a str>,
    /// TNT's number.
    pub number: Option<&'a ConsignmentNumber>,
    /// Whether it was created by this request.
    pub created: Status,
    /// Whether its collection was ordered.
    pub booked: Status,
    /// Whether it was handed to TNT's operations.
    pub shipped: Status,
    /// The collection's reference, which TNT may leave out even on success.
    pub booking_reference: Option<&'a str>,
    /// Whether TNT treats you as a new customer. Leave the parcels open for the driver to inspect.
    pub first_time_trader: bool,
    /// The estimated price, without VAT, where the result alone leaves no doubt of it.
    /// [`Request::report`](super::Request::report) can tell more, since it knows what was ordered.
    pub price: Option<Amount>,
    /// The errors whose SOURCE names it.
    pub errors: Vec<LinkedError<'a>>,
}

/// How one activity went for one consignment.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Status {
    /// The result has no entry for it.
    #[default]
    NotReported,
    /// `SUCCESS=Y`.
    Succeeded,
    /// `SUCCESS=N`. It is safe to repeat this activity; see [`Request::follow_up`](super::Request::follow_up).
    Failed,
    /// The entry says neither, so ask TNT before repeating anything.
    Unknown,
}

/// A sum of money.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Amount {
    /// How much.
    pub value: Decimal,
    /// Of what, if TNT said.
    pub currency: Option<Currency>,
}

/// An error in a result, with the table that its code is from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct LinkedError<'a> {
    /// The error as TNT sent it.
    pub error: &'a ReplyError,
    /// The table.
    pub table: CodeTable,
}

impl ShipmentResult {
    /// Each consignment that the result mentions, in order of first mention.
    pub fn consignments(&self) -> Vec<Outcome<'_>> {
        let mut outcomes = Outcomes::default();
        for entry in &self.create {
            outcomes.find(entry.reference.as_deref(), entry.number.as_ref()).created.add(entry.success);
        }
        for entry in self.book.iter().flat_map(|book| &book.consignments) {
            let outcome = outcomes.find(entry.reference.as_deref(), entry.number.as_ref());
            outcome.booked.add(entry.success);
            outcome.booking_reference = entry.booking_reference.as_deref();
            outcome.first_time_trader |= entry.first_time_trader == Some(true);
        }
        for entry in self.ship.iter().flat_map(|ship| &ship.consignments) {
            let outcome = outcomes.find(entry.reference.as_deref(), entry.number.as_ref());
            outcome.shipped.add(entry.success);
            outcome.first_time_trader |= entry.first_time_trader == Some(true);
        }
        let mut prices: HashMap<&str, Vec<&Price>> = HashMap::new();
        for price in self.prices().iter().filter(|price| price.offer().is_some()) {
            if let Some(reference) = price.reference.as_deref() {
                outcomes.find(Some(reference), None);
                prices.entry(reference).or_default().push(price);
            }
        }
        for (reference, prices) in prices {
            outcomes.find(Some(reference), None).price = undisputed(prices.iter().filter_map(|price| price.offer()));
        }
        // A UK quote names no consignment.
        if let ([outcome], [quote], []) = (&mut outcomes.list[..], self.domestic_quotes(), self.prices()) {
            outcome.price = quote.price(None);
        }
        for error in self.all_errors() {
            if let Some(reference) = error.error.reference() {
                outcomes.find(Some(reference), None).errors.push(error);
            }
        }
        outcomes.list
    }

    /// What the result says about the consignment with this reference.
    pub fn consignment(&self, reference: &str) -> Option<Outcome<'_>> {
        self.consignments().into_iter().find(|outcome| outcome.reference == Some(reference.trim()))
    }

    /// The errors from every level of the result. Those inside elements that the schema lacks are not
    /// typed; a [`report`](Self::report) has them too.
    pub fn all_errors(&self) -> Vec<LinkedError<'_>> {
        let mut errors = ReportedErrors::in_result(self).typed;
        errors.sort_by_key(|&(section, _)| (section == "RATE", section != "ERROR"));
        errors.into_iter().map(|(section, error)| LinkedError::new(error, section)).collect()
    }

    /// Whether the result reports something, with no ERROR and no `SUCCESS` but `Y` anywhere in it.
    /// Only [`Request::report`](super::Request::report) can tell whether it answers all that was asked.
    pub fn is_success(&self) -> bool {
        self.report().is_success()
    }

    /// Whether TNT refused the request so plainly that sending it again cannot double anything.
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

#[derive(Default)]
struct Outcomes<'a> {
    list: Vec<Outcome<'a>>,
    by_reference: HashMap<&'a str, usize>,
    by_number: HashMap<&'a str, usize>,
}

impl<'a> Outcomes<'a> {
    /// The number decides, since consignments from different requests may share a reference.
    fn find(&mut self, reference: Option<&'a str>, number: Option<&'a ConsignmentNumber>) -> &mut Outcome<'a> {
        let key = number.map(|number| number::identity(number.as_str()));
        let by_number = key.or(reference.map(number::identity)).and_then(|key| self.by_number.get(key));
        let by_reference = reference.and_then(|reference| self.by_reference.get(reference));
        let known = match number {
            Some(_) => by_number.or(by_reference.filter(|&&index| self.list[index].number.is_none())),
            None => by_reference.or(by_number),
        };
        let index = known.copied().unwrap_or(self.list.len());
        if known.is_none() {
            self.list.push(Outcome::default());
        }
        self.by_reference.extend(reference.map(|reference| (reference, index)));
        self.by_number.extend(key.map(|key| (key, index)));
        let outcome = &mut self.list[index];
        outcome.reference = outcome.reference.or(reference);
        outcome.number = outcome.number.or(number);
        outcome
    }
}

/// The amount, if there is one and no other.
pub(super) fn undisputed(mut amounts: impl Iterator<Item = Amount>) -> Option<Amount> {
    let first = amounts.next()?;
    amounts.all(|other| other == first).then_some(first)
}

impl Price {
    pub(super) fn offer(&self) -> Option<Amount> {
        let value = self.amount.filter(|_| self.available != Some(false))?;
        Some(Amount { value, currency: self.currency.clone() })
    }
}

impl ReplyError {
    /// Whether it says that TNT did not act, as opposed to leaving that open.
    pub(super) fn is_refusal(&self) -> bool {
        self.code.as_ref().and_then(ErrorCode::number).is_some_and(|code| code != super::codes::REQUEST_FAILED)
    }
}

impl DomesticQuote {
    /// Every rated service, whatever its day of delivery.
    pub fn services(&self) -> impl Iterator<Item = &RatedService> {
        self.deliveries.iter().flat_map(|delivery| &delivery.rated_services).flat_map(|rated| &rated.services)
    }

    /// The charge for the service that TNT marks as accepted, unless another was `ordered`.
    pub(super) fn price(&self, ordered: Option<&Service>) -> Option<Amount> {
        let is_ordered = |rated: &&RatedService| ordered.is_none() || rated.service.as_ref() == ordered;
        let accepted = self.services().filter(|rated| rated.accepted == Some(true)).filter(is_ordered);
        undisputed(accepted.filter_map(|rated| Some(Amount { value: rated.charge?, currency: Some("GBP".into()) })))
    }
}

impl Status {
    /// Takes in one more entry. Entries that disagree leave it unknown.
    fn add(&mut self, success: Option<bool>) {
        let status = match success {
            Some(true) => Self::Succeeded,
            Some(false) => Self::Failed,
            None => Self::Unknown,
        };
        *self = if *self == Self::NotReported || *self == status { status } else { Self::Unknown };
    }

    /// Whether it is [`Status::Succeeded`].
    pub fn succeeded(self) -> bool {
        self == Self::Succeeded
    }
}

impl<'a> LinkedError<'a> {
    /// `section` is the tag of the root's child that holds the error.
    pub(super) fn new(error: &'a ReplyError, section: &str) -> Self {
        let is_in = |table: CodeTable| Self { error, table }.explanation().is_some();
        // Some shipping codes are about rating, and have no twin in the rating table.
        let is_rating = section == "RATE" && (is_in(CodeTable::Rating) || !is_in(CodeTable::Shipping));
        Self { error, table: if is_rating { CodeTable::Rating } else { CodeTable::Shipping } }
    }

    /// Its code, if that is a number.
    pub fn code(&self) -> Option<Code> {
        self.error.code.as_ref()?.number()
    }

    /// The catalogue's entry for its code.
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
