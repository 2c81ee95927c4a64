//! A builder for tracking requests.

use std::collections::{HashMap, HashSet};

use jiff::civil::Date;

use super::key::{Key, Kind};
use super::{
    Account, AccountSearch, Complete, ConsignmentNumber, Country, Criteria, Day, Detail, KeySearch, Keys, Level,
    Market, Period, PeriodEnd, ProofOfDelivery, Request, Sections, Subject, SummaryOnly,
};
use crate::dec;
use crate::runtime::finding::{Findings, refusal};
use crate::runtime::source::{Element, Validate};
use crate::runtime::validate::{Policy, Valid};

/// A tracking search. By default it asks for every event, and for all the extra details that your login may see.
///
/// ```
/// use tnt_bindings::tracking::Search;
///
/// let numbers = (0..120).map(|serial| format!("7000{serial:05}"));
/// assert_eq!(Search::numbers(numbers).origin("NL").requests().len(), 3);
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[must_use]
pub struct Search {
    /// One subject for each request.
    subjects: Vec<Subject>,
    keys: Vec<Key>,
    /// A request that is sent as it is.
    written: Option<Request>,
    /// The length of the period in days, if it is above `MAX_DAYS`.
    excess_days: Option<i64>,
    market: Option<Market>,
    origin: Option<Country>,
    locale: Option<String>,
    wants_events: bool,
    wants_proof: bool,
}

impl Search {
    /// The longest period, in days, that [`account`](Self::account) accepts. Such a search needs one call for every few
    /// days.
    pub const MAX_DAYS: i64 = 93;

    /// Searches by any number of consignment numbers, with or without their letters. Spaces and hyphens are not sent.
    /// [`pasted_numbers`](super::pasted_numbers) finds the numbers in a text.
    pub fn numbers(numbers: impl IntoIterator<Item = impl Into<ConsignmentNumber>>) -> Self {
        let keys = numbers.into_iter().map(|number| Key::new(number.into().to_string(), Kind::Number));
        Self::by_keys(keys, "ConsignmentNumber", |sent| Keys::Numbers(sent.iter().map(Into::into).collect()))
    }

    /// Searches by any number of your own references, which are CUSTOMERREF in Shipping.
    pub fn references(references: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let keys = references.into_iter().map(|reference| Key::new(reference.into(), Kind::Reference));
        Self::by_keys(keys, "CustomerReference", |sent| Keys::References(sent.to_vec()))
    }

    /// Searches for the consignments of your account that were collected from `from` to `to`, inclusive. A period that
    /// is too long for one request is split into several. It may have at most [`MAX_DAYS`](Self::MAX_DAYS) days.
    pub fn account(number: impl Into<String>, country: impl Into<Country>, from: Date, to: Date) -> Self {
        let account = Account::builder().number(number).country(country).build();
        let excess_days = Some(period(from, to).days()).filter(|&days| days > Self::MAX_DAYS);
        let periods = if excess_days.is_some() { vec![period(from, to)] } else { split(from, to) };
        let subject = |period: Period| AccountSearch::builder().account(account.clone()).period(period).build().into();
        Self { excess_days, ..Self::new(periods.into_iter().map(subject).collect()) }.origin(&account.country)
    }

    /// Wraps a request that you built. It is sent unchanged, and the other settings are ignored.
    pub fn from_request(request: Request) -> Self {
        let keys = match &request.criteria.subject {
            Subject::Keys(search) => Key::all_of(&search.keys),
            Subject::Account(_) => Vec::new(),
        };
        Self { keys, written: Some(request), ..Self::new(Vec::new()) }
    }

    /// Limits a search by number or reference to this account's consignments. TNT does the filtering.
    pub fn of_account(mut self, number: impl Into<String>, country: impl Into<Country>) -> Self {
        let account = Account::builder().number(number).country(country).build();
        for subject in &mut self.subjects {
            if let Subject::Keys(search) = subject {
                search.accounts.push(account.clone());
            }
        }
        self
    }

    /// The search's numbers or references, in the order given and without duplicates.
    pub fn keys(&self) -> &[Key] {
        &self.keys
    }

    /// Sets the sender's country. Without it, the request uses the older interface version, which has no proof of
    /// delivery.
    pub fn origin(self, country: impl Into<Country>) -> Self {
        Self { origin: Some(country.into()), ..self }
    }

    /// Searches the domestic consignments of the [`origin`](Self::origin) country. Consignments within the UK or within
    /// France need this.
    pub fn domestic(self) -> Self {
        Self { market: Some(Market::Domestic), ..self }
    }

    /// Asks for texts in this language, such as `de_DE`.
    pub fn locale(self, locale: impl Into<String>) -> Self {
        Self { locale: Some(locale.into()), ..self }
    }

    /// Asks only for the state, without events.
    pub fn summary_only(self) -> Self {
        Self { wants_events: false, wants_proof: false, ..self }
    }

    /// Asks for a link to the proof of delivery. It needs the [`origin`](Self::origin).
    pub fn proof_of_delivery(self) -> Self {
        Self { wants_events: true, wants_proof: true, ..self }
    }

    /// Builds the requests. Numbers or references are grouped up to TNT's limit for one request.
    pub fn requests(&self) -> Vec<Request> {
        let version = (self.origin.is_some() || self.wants_proof).then_some(dec!(3.1));
        let market = self.market.or(version.map(|_| Market::International));
        let request = |subject: &Subject| {
            let criteria =
                Criteria::builder().maybe_market(market).maybe_origin(self.origin.as_ref()).subject(subject.clone());
            Request::builder()
                .maybe_locale(self.locale.as_ref())
                .maybe_version(version)
                .criteria(criteria.build())
                .detail(Detail::builder().level(self.level()).build())
                .build()
        };
        self.written.iter().cloned().chain(self.subjects.iter().map(request)).collect()
    }

    /// Builds and validates the requests, ready for a client. Fails with the findings of the first invalid request.
    pub fn validate(&self, policy: &Policy) -> Result<Vec<Valid<Request>>, Findings> {
        if let Some(days) = self.excess_days {
            let message = format!(
                "the period has {days} days, but a search may cover at most {}; search it in parts",
                Self::MAX_DAYS
            );
            let mut findings = refusal("period-length", message);
            findings.0[0].code = Some(super::codes::PERIOD_TOO_LONG);
            return Err(findings);
        }
        self.requests().into_iter().map(|request| request.validate(policy)).collect()
    }

    /// The searches for those of `missing` that the UK's or France's domestic system may have. It goes by the origin
    /// of this search, or else by the form of the number. A search that names its market has none.
    pub fn domestic_searches(&self, missing: &[&Key]) -> Vec<Self> {
        let Some(Subject::Keys(first)) = self.subjects.first().filter(|_| self.market.is_none()) else {
            return Vec::new();
        };
        let search_in = |country: &str| {
            let origin_of = |key: &Key| self.origin.clone().or_else(|| key.domestic_origin());
            let given = missing.iter().filter(|key| origin_of(key).is_some_and(|origin| origin == country));
            let given = given.map(|key| key.given().to_owned());
            let Self { subjects, keys, .. } = match first.keys {
                Keys::Numbers(_) => Self::numbers(given),
                _ => Self::references(given),
            };
            let search = Self { subjects, keys, ..self.clone() }.origin(country).domestic();
            first.accounts.iter().fold(search, |search, account| search.of_account(&account.number, &account.country))
        };
        ["GB", "FR"].into_iter().map(search_in).filter(|search| !search.keys.is_empty()).collect()
    }

    fn new(subjects: Vec<Subject>) -> Self {
        Self {
            subjects,
            keys: Vec::new(),
            written: None,
            excess_days: None,
            market: None,
            origin: None,
            locale: None,
            wants_events: true,
            wants_proof: false,
        }
    }

    fn by_keys(keys: impl Iterator<Item = Key>, tag: &str, wrap: fn(&[String]) -> Keys) -> Self {
        let (mut seen, size) = (HashSet::new(), Keys::type_shape().most_of(tag));
        let mut keys: Vec<Key> = keys.filter(|key| seen.insert(key.given().to_owned())).collect();
        let (mut sent, mut positions) = (Vec::new(), HashMap::new());
        for key in &mut keys {
            let position = *positions.entry(key.sent.clone()).or_insert(sent.len());
            sent.extend((position == sent.len()).then(|| key.sent.clone()));
            key.request = position / size;
        }
        let subjects = sent.chunks(size).map(|batch| KeySearch::builder().keys(wrap(batch)).build().into());
        Self { keys, ..Self::new(subjects.collect()) }
    }

    fn level(&self) -> Level {
        if !self.wants_events {
            return SummaryOnly::default().into();
        }
        let sections = Sections::builder().origin_address(true).destination_address(true).package(true).shipment(true);
        let proof = self.wants_proof.then(|| ProofOfDelivery::builder().build());
        Complete::builder().sections(sections.build()).maybe_proof_of_delivery(proof).build().into()
    }
}

fn period(from: Date, to: Date) -> Period {
    Period::builder().from(from.into()).end(PeriodEnd::On(to.into())).build()
}

/// Splits a period into the longest parts that pass validation without a warning.
fn split(from: Date, to: Date) -> Vec<Period> {
    let (mut periods, mut first, mut last) = (Vec::new(), from, from.min(to));
    while let Some(next) = last.tomorrow().ok().filter(|_| from <= last && last < to) {
        if !period(first, next).findings(&Policy::without_clock()).is_empty() {
            periods.push(period(first, last));
            first = next;
        }
        last = next;
    }
    periods.push(period(first, to));
    periods
}

impl From<Date> for Day {
    fn from(date: Date) -> Self {
        Self::builder().date(date).build()
    }
}
