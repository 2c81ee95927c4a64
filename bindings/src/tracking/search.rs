//! Short ways to ask where consignments are.

use std::collections::HashSet;
use std::hash::Hash;

use jiff::civil::Date;

use super::{
    Account, AccountSearch, Complete, ConsignmentNumber, Country, Criteria, Day, Detail, KeySearch, Keys, Level,
    Market, Period, PeriodEnd, ProofOfDelivery, Request, Sections, Subject, SummaryOnly,
};
use crate::dec;
use crate::runtime::finding::Findings;
use crate::runtime::source::{Element, Validate};
use crate::runtime::validate::{Policy, Valid};

/// What to track. It asks for every event, and for every extra that your login may see.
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
    /// One for each request.
    subjects: Vec<Subject>,
    market: Option<Market>,
    origin: Option<Country>,
    locale: Option<String>,
    wants_events: bool,
    wants_proof: bool,
}

impl Search {
    /// Any count of TNT's numbers, with or without their letters.
    pub fn numbers(numbers: impl IntoIterator<Item = impl Into<ConsignmentNumber>>) -> Self {
        let numbers = numbers.into_iter().map(|number| number.into().as_str().trim().to_ascii_uppercase().into());
        Self::by_keys(numbers, "ConsignmentNumber", Keys::Numbers)
    }

    /// Any count of your references: Shipping's CUSTOMERREF.
    pub fn references(references: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::by_keys(references.into_iter().map(Into::into), "CustomerReference", Keys::References)
    }

    /// The consignments of an account of yours that were collected from one day to another.
    pub fn account(number: impl Into<String>, country: impl Into<Country>, from: Date, to: Date) -> Self {
        let account = Account::builder().number(number).country(country).build();
        let origin = account.country.clone();
        let period = Period::builder().from(from.into()).end(PeriodEnd::On(to.into())).build();
        Self::new(vec![AccountSearch::builder().account(account).period(period).build().into()]).origin(origin)
    }

    /// The sender's country. Without it, the request is in the older version, which has no proof of
    /// delivery.
    pub fn origin(self, country: impl Into<Country>) -> Self {
        Self { origin: Some(country.into()), ..self }
    }

    /// Looks among the domestic consignments of the [`origin`](Self::origin), as those within the UK and
    /// France need.
    pub fn domestic(self) -> Self {
        Self { market: Some(Market::Domestic), ..self }
    }

    /// Asks for texts in this language, such as `de_DE`.
    pub fn locale(self, locale: impl Into<String>) -> Self {
        Self { locale: Some(locale.into()), ..self }
    }

    /// Asks for the state alone, with no events.
    pub fn summary_only(self) -> Self {
        Self { wants_events: false, wants_proof: false, ..self }
    }

    /// Asks for a link to the proof of delivery. It needs the [`origin`](Self::origin).
    pub fn proof_of_delivery(self) -> Self {
        Self { wants_events: true, wants_proof: true, ..self }
    }

    /// The requests, each with as many numbers or references as TNT takes.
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
        self.subjects.iter().map(request).collect()
    }

    /// The requests as a client takes them, or the findings of the first that is not valid.
    pub fn validate(&self, policy: &Policy) -> Result<Vec<Valid<Request>>, Findings> {
        self.requests().into_iter().map(|request| request.validate(policy)).collect()
    }

    fn new(subjects: Vec<Subject>) -> Self {
        Self { subjects, market: None, origin: None, locale: None, wants_events: true, wants_proof: false }
    }

    fn by_keys<T: Clone + Eq + Hash>(keys: impl Iterator<Item = T>, tag: &str, wrap: fn(Vec<T>) -> Keys) -> Self {
        let mut seen = HashSet::new();
        let keys: Vec<T> = keys.filter(|key| seen.insert(key.clone())).collect();
        let batches = keys.chunks(Keys::type_shape().most_of(tag));
        Self::new(batches.map(|batch| KeySearch::builder().keys(wrap(batch.to_vec())).build().into()).collect())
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

impl From<Date> for Day {
    fn from(date: Date) -> Self {
        Self::builder().date(date).build()
    }
}
