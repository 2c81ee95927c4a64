//! Separates your consignment from others that have the same number.

use std::ops::RangeInclusive;

use jiff::civil::Date;

use super::{Consignment, Country};

/// Selects consignments by what you know about yours.
///
/// A consignment that lacks the value that a condition tests is kept, because it may be yours.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct Filter {
    origin: Option<Country>,
    destination: Option<Country>,
    references: Vec<String>,
    collected: Option<RangeInclusive<Date>>,
}

impl Filter {
    /// Keeps consignments sent from this country.
    pub fn origin(self, country: impl Into<Country>) -> Self {
        Self { origin: Some(country.into()), ..self }
    }

    /// Keeps consignments sent to this country.
    pub fn destination(self, country: impl Into<Country>) -> Self {
        Self { destination: Some(country.into()), ..self }
    }

    /// Keeps consignments with this reference, ignoring case. Call it again to accept more references.
    pub fn reference(mut self, reference: impl Into<String>) -> Self {
        self.references.push(reference.into());
        self
    }

    /// Keeps consignments collected on one of these days.
    pub fn collected(self, days: RangeInclusive<Date>) -> Self {
        Self { collected: Some(days), ..self }
    }

    /// Whether the filter keeps this consignment.
    pub fn matches(&self, consignment: &Consignment) -> bool {
        let is_wanted = |own: &String| self.references.iter().any(|wanted| own.eq_ignore_ascii_case(wanted.trim()));
        let destination = consignment.destination.as_ref().and_then(|country| country.code.as_ref());
        self.origin.as_ref().zip(consignment.origin_country()).is_none_or(|(wanted, own)| wanted == own)
            && self.destination.as_ref().zip(destination).is_none_or(|(wanted, own)| wanted == own)
            && (self.references.is_empty() || consignment.reference.as_ref().is_none_or(is_wanted))
            && self.collected.as_ref().zip(consignment.collected_on()).is_none_or(|(days, day)| days.contains(&day))
    }
}
