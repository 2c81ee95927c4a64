//! A reply, seen one price check at a time.

use std::collections::HashSet;
use std::fmt;

use jiff::civil::DateTime;
use rust_decimal::Decimal;

use super::generated::codes::FAMILY;
use super::{
    BrokenRule, Charge, Currency, CutOffTimes, Division, Level, PriceCheck, RatedService, Response, Service,
    ServiceOption, codes,
};
use crate::runtime::code::Code;

/// All that a reply says of one price check.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Answer {
    /// Its prices, cheapest first. One service may come more than once, with other options.
    pub quotes: Vec<Quote>,
    /// Why it failed.
    pub errors: Vec<BrokenRule>,
    /// Warnings and notices, beside which the prices stand.
    pub warnings: Vec<BrokenRule>,
    /// How many of its prices lack a service, a total or a currency, and so are no quotes.
    pub incomplete: usize,
    /// If it has no price, TNT's words for any failure of its own in the reply. Asking again may help.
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
    /// Its name.
    pub description: Option<String>,
    /// The division that offers it, if TNT says.
    pub division: Option<Division>,
    /// The options that the price holds.
    pub options: Vec<ServiceOption>,
    /// The price with VAT.
    pub total: Decimal,
    /// The price without VAT.
    pub total_without_vat: Option<Decimal>,
    /// The VAT.
    pub vat: Option<Decimal>,
    /// The currency of them all.
    pub currency: Currency,
    /// The surcharges and VAT, which the totals hold already.
    pub charges: Vec<Charge>,
    /// The expected delivery, in local time.
    pub arrival: Option<DateTime>,
    /// When it must be booked, and when it is collected.
    pub cut_off: Option<CutOffTimes>,
    /// Whether it is a list price, and not your account's.
    pub is_list_price: bool,
}

impl Response {
    /// The prices and broken rules of the price check with this rate ID, and the rules that name none.
    ///
    /// An unknown rate ID gives an answer with no prices. [`find_answer`](Self::find_answer) tells the two apart.
    pub fn answer(&self, rate_id: &str) -> Answer {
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
                failures.map(|failure| failure.reason.as_deref().unwrap_or("no reason given").to_owned()).collect();
        }
        answer.quotes.sort_by(|a, b| (&a.currency, a.total).cmp(&(&b.currency, b.total)));
        answer
    }

    /// As [`answer`](Self::answer), but `None` if the reply never mentions this rate ID.
    ///
    /// A failure of the whole request mentions none; [`broken_rules`](Self::broken_rules) has it.
    pub fn find_answer(&self, rate_id: &str) -> Option<Answer> {
        let priced = self.responses.iter().filter_map(|response| response.rated.as_ref()?.rate_id.as_deref());
        let refused = self.broken_rules().iter().filter_map(|rule| rule.rate_id.as_deref());
        priced.chain(refused).any(|mentioned| mentioned == rate_id.trim()).then(|| self.answer(rate_id))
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
    /// Whether it has a price, and no error.
    pub fn is_success(&self) -> bool {
        self.errors.is_empty() && !self.quotes.is_empty()
    }

    /// The quote for the service of this price check with exactly its options.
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
    /// Its code; see [`Code::explanation`].
    pub fn code(&self) -> Option<Code> {
        let number = self.code_text.as_deref()?.trim_start_matches(FAMILY.prefix).parse().ok()?;
        Some(Code::of(Some(FAMILY), number))
    }

    /// Whether it fails its price check. Anything but a warning or a notice does.
    pub fn is_error(&self) -> bool {
        self.level != Some(Level::WARNING) && self.level != Some(Level::INFORMATION)
    }
}

impl fmt::Display for BrokenRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let code = self.code_text.as_ref().map(|code| format!("{code}: ")).unwrap_or_default();
        write!(f, "{code}{}", self.description.as_deref().unwrap_or("no reason given"))
    }
}
