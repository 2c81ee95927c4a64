//! A view of a reply, grouped by price check.

use std::collections::HashSet;
use std::fmt;

use jiff::civil::DateTime;
use rust_decimal::Decimal;

use super::generated::codes::FAMILY;
use super::{
    BrokenRule, Charge, Currency, CutOffTimes, Division, Level, PriceCheck, RatedService, Request, Response, Service,
    ServiceOption, codes,
};
use crate::runtime::code::Code;
use crate::runtime::service_error::{NO_REASON, ServiceError};

/// Everything that a reply says about one price check.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Answer {
    /// The prices, cheapest first. A service may appear more than once, with different options.
    pub quotes: Vec<Quote>,
    /// The reasons why the price check failed.
    pub errors: Vec<BrokenRule>,
    /// Warnings and notices. The prices remain valid.
    pub warnings: Vec<BrokenRule>,
    /// The number of prices that are not in `quotes` because they lack a service, a total or a currency.
    pub incomplete: usize,
    /// TNT's descriptions of its own internal failures, if the price check has no price. A retry may succeed.
    #[cfg_attr(feature = "serde", serde(default))]
    pub failures: Vec<String>,
}

/// The price of one service. It is an estimate.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Quote {
    /// The service.
    pub service: Service,
    /// The service's name.
    pub description: Option<String>,
    /// The division that offers the service, if TNT gave one.
    pub division: Option<Division>,
    /// The options that the price includes.
    pub options: Vec<ServiceOption>,
    /// The price with VAT.
    pub total: Decimal,
    /// The price without VAT.
    pub total_without_vat: Option<Decimal>,
    /// The VAT.
    pub vat: Option<Decimal>,
    /// The currency of all the amounts.
    pub currency: Currency,
    /// The surcharges and VAT. The totals already include them.
    pub charges: Vec<Charge>,
    /// The expected delivery, in local time.
    pub arrival: Option<DateTime>,
    /// The deadline for booking, and the time of collection.
    pub cut_off: Option<CutOffTimes>,
    /// Whether this is a list price, as opposed to the price for your account.
    pub is_list_price: bool,
}

impl Request {
    /// The answer to each price check, in the request's order. If the whole request failed, each answer has the cause.
    pub fn answers(&self, response: &Response) -> Vec<Answer> {
        self.checks.iter().map(|check| response.gather(&check.rate_id)).collect()
    }
}

impl Response {
    /// The prices and broken rules that have this rate ID, and the rules that have none.
    fn gather(&self, rate_id: &str) -> Answer {
        let rate_id = rate_id.trim();
        let rules =
            self.broken_rules().iter().filter(|rule| rule.rate_id.as_deref().is_none_or(|other| other == rate_id));
        let (errors, warnings): (Vec<_>, Vec<_>) = rules.cloned().partition(BrokenRule::is_error);
        let is_list_price = warnings.iter().any(|rule| rule.code() == Some(codes::LIST_PRICES));
        let mut answer = Answer { errors, warnings, ..Answer::default() };
        let groups = self.responses.iter().filter_map(|response| response.rated.as_ref());
        for group in groups.filter(|group| group.rate_id.as_deref() == Some(rate_id)) {
            for service in &group.services {
                match quote(service, group.currency.as_ref(), is_list_price) {
                    Some(quote) => answer.quotes.push(quote),
                    None => answer.incomplete += 1,
                }
            }
        }
        if answer.quotes.is_empty() && answer.errors.is_empty() {
            let failures = self.errors.iter().flat_map(|errors| &errors.runtime_errors);
            answer.failures =
                failures.map(|failure| failure.reason.as_deref().unwrap_or(NO_REASON).to_owned()).collect();
        }
        answer.quotes.sort_by(|a, b| (&a.currency, a.total).cmp(&(&b.currency, b.total)));
        answer
    }

    /// The answer to one price check, or `None` if the reply never mentions its rate ID.
    ///
    /// A failure of the whole request mentions no rate ID. [`Request::answers`] reports that too.
    pub fn find_answer(&self, rate_id: &str) -> Option<Answer> {
        let priced = self.responses.iter().filter_map(|response| response.rated.as_ref()?.rate_id.as_deref());
        let refused = self.broken_rules().iter().filter_map(|rule| rule.rate_id.as_deref());
        priced.chain(refused).any(|mentioned| mentioned == rate_id.trim()).then(|| self.gather(rate_id))
    }

    /// The errors, warnings and notices of every price check.
    pub fn broken_rules(&self) -> &[BrokenRule] {
        self.errors.as_ref().map_or(&[], |errors| &errors.broken_rules)
    }
}

fn quote(rated: &RatedService, currency: Option<&Currency>, is_list_price: bool) -> Option<Quote> {
    let product = rated.product.as_ref()?;
    let options = product.options.iter().flat_map(|options| &options.items);
    Some(Quote {
        service: product.service.clone()?,
        description: product.description.clone(),
        division: product.division.clone(),
        options: options.filter_map(|option| option.code.clone()).collect(),
        total: rated.total?,
        total_without_vat: rated.total_without_vat,
        vat: rated.vat,
        currency: currency?.clone(),
        charges: rated.charges.as_ref().map(|charges| charges.items.clone()).unwrap_or_default(),
        arrival: rated.arrival,
        cut_off: rated.cut_off.clone(),
        is_list_price,
    })
}

impl Answer {
    /// Whether there is at least one price, and no error.
    pub fn is_success(&self) -> bool {
        self.errors.is_empty() && !self.quotes.is_empty()
    }

    /// The quote that has the same service and exactly the same options as `check`.
    pub fn quote_for(&self, check: &PriceCheck) -> Option<&Quote> {
        let product = check.product.as_ref()?;
        let asked: HashSet<&ServiceOption> = product.option_codes().collect();
        let is_it = |quote: &&Quote| {
            product.service.as_ref() == Some(&quote.service) && HashSet::from_iter(&quote.options) == asked
        };
        self.quotes.iter().find(is_it)
    }

    /// The lowest price, unless the price check failed.
    pub fn cheapest(&self) -> Option<&Quote> {
        self.quotes.first().filter(|_| self.errors.is_empty())
    }
}

impl BrokenRule {
    /// The error code. [`Code::explanation`] gives its meaning.
    pub fn code(&self) -> Option<Code> {
        let number = self.code_text.as_deref()?.trim_start_matches(FAMILY.prefix).parse().ok()?;
        Some(Code::of(Some(FAMILY), number))
    }

    /// Whether this rule makes its price check fail. Every rule does, except warnings and notices.
    pub fn is_error(&self) -> bool {
        self.level != Some(Level::WARNING) && self.level != Some(Level::INFORMATION)
    }
}

impl fmt::Display for BrokenRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let code = self.code_text.as_ref().map(|code| format!("{code}: ")).unwrap_or_default();
        write!(f, "{code}{}", self.text())
    }
}
