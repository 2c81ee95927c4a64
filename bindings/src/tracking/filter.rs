//! Telling your consignment from others with its number.

use std::ops::RangeInclusive;

use jiff::civil::Date;

use super::{Consignment, Country};

/// Picks consignments by what you know of yours. One that lacks a fact that is asked for does not match.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct Filter {
    origin: Option<Country>,
    references: Vec<String>,
    collected: Option<RangeInclusive<Date>>,
}

impl Filter {
    /// Keeps those sent from this country.
    pub fn origin(self, country: impl Into<Country>) -> Self {
        Self { origin: Some(country.into()), ..self }
    }

    /// Keeps those with this reference, in any case, or with another that is given.
    pub fn reference(mut self, reference: impl Into<String>) -> Self {
        self.references.push(reference.into());
        self
    }

    /// Keeps those collected on one of these days.
    pub fn collected(self, days: RangeInclusive<Date>) -> Self {
        Self { collected: Some(days), ..self }
    }

    /// Whether it is kept.
    pub fn matches(&self, consignment: &Consignment) -> bool {
        let is_own =
            |wanted: &String| consignment.reference.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(wanted.trim()));
        self.origin.as_ref().is_none_or(|origin| consignment.origin_country() == Some(origin))
            && (self.references.is_empty() || self.references.iter().any(is_own))
            && self
                .collected
                .as_ref()
                .is_none_or(|days| consignment.collected_on().is_some_and(|day| days.contains(&day)))
    }
}
