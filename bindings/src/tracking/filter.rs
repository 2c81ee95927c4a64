//! Telling your consignment from others with its number.

use std::ops::RangeInclusive;

use jiff::civil::Date;

use super::{Consignment, Country};

/// Picks consignments by what you know of yours. One that does not state a fact is kept, since it may be yours.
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
        let is_wanted = |own: &String| self.references.iter().any(|wanted| own.eq_ignore_ascii_case(wanted.trim()));
        self.origin.as_ref().zip(consignment.origin_country()).is_none_or(|(wanted, own)| wanted == own)
            && (self.references.is_empty() || consignment.reference.as_ref().is_none_or(is_wanted))
            && self.collected.as_ref().zip(consignment.collected_on()).is_none_or(|(days, day)| days.contains(&day))
    }
}
