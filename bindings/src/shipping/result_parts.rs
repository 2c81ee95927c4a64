//! The errors and prices in a result.

use std::fmt;

use rust_decimal::Decimal;

use super::reported_errors::ReportedErrors;
use super::{CodeTable, Currency, DomesticQuote, ErrorCode, Price, RatedService, ReplyError, Service, ShipmentResult};
use crate::runtime::code::Code;
use crate::runtime::explanation::Explanation;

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

impl Amount {
    /// An amount in a currency, if that is known.
    pub fn new(value: Decimal, currency: Option<Currency>) -> Self {
        Self { value, currency }
    }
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
    /// The errors from every level of the result. Errors inside elements that the schema does not describe are left
    /// out, because they are untyped. A [`report`](Self::report) includes them.
    pub fn all_errors(&self) -> Vec<LinkedError<'_>> {
        let mut errors = ReportedErrors::in_result(self).typed;
        errors.sort_by_key(|&(section, _)| (section == "RATE", section != "ERROR"));
        errors.into_iter().map(|(section, error)| LinkedError::new(error, section)).collect()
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
