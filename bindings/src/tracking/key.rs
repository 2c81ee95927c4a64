//! A number or reference in a search, and how it is matched to the consignments in the reply.

use super::pasted::compact;
use super::{Consignment, ConsignmentNumber, Country, Keys};

/// A number or reference of a [`Search`](super::Search).
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Key {
    given: String,
    pub(super) sent: String,
    kind: Kind,
    pub(super) request: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Number,
    Reference,
    AlternativeNumber,
}

impl Key {
    pub(super) fn new(given: String, kind: Kind) -> Self {
        let sent = if kind == Kind::Number { compact(&given) } else { given.trim().to_owned() };
        Self { given, sent, kind, request: 0 }
    }

    /// Piece references give no keys, because a reply does not name pieces.
    /// The country whose domestic numbers have this form.
    pub(super) fn domestic_origin(&self) -> Option<Country> {
        const FRENCH_DIGITS: usize = 16;
        let is_uk = ConsignmentNumber::new(&self.sent).is_uk_domestic();
        let country = is_uk.then_some("GB").or((self.sent.len() == FRENCH_DIGITS).then_some("FR"));
        country.filter(|_| self.kind == Kind::Number).map(Country::from)
    }

    pub(super) fn all_of(keys: &Keys) -> Vec<Self> {
        let texts = |texts: &[String], kind: Kind| texts.iter().map(|text| Self::new(text.clone(), kind)).collect();
        match keys {
            Keys::Numbers(numbers) => {
                numbers.iter().map(|number| Self::new(number.to_string(), Kind::Number)).collect()
            }
            Keys::References(references) => texts(references, Kind::Reference),
            Keys::AlternativeNumbers(numbers) => texts(numbers, Kind::AlternativeNumber),
            Keys::PieceReferences(_) => Vec::new(),
        }
    }

    /// The text as you gave it, with any spaces and letters.
    pub fn given(&self) -> &str {
        &self.given
    }

    /// The index of the [request](super::Search::requests) that contains this key.
    pub fn request(&self) -> usize {
        self.request
    }

    /// Whether a consignment has this number or reference. TNT's reply may leave out a number's letters.
    pub fn names(&self, consignment: &Consignment) -> bool {
        let is_same =
            |own: &Option<String>| own.as_ref().is_some_and(|own| own.to_lowercase() == self.sent.to_lowercase());
        match self.kind {
            Kind::Number => {
                let bare = |number: &str| split_letters(number).0.trim_start_matches('0').to_owned();
                consignment.number.as_ref().is_some_and(|own| bare(&compact(own.as_str())) == bare(&self.sent))
            }
            Kind::Reference => is_same(&consignment.reference),
            Kind::AlternativeNumber => is_same(&consignment.alternative_number),
        }
    }

    /// The country that a number's last two letters name.
    pub fn origin(&self) -> Option<Country> {
        Some(Country::new(split_letters(&self.sent).1))
            .filter(|country| self.kind == Kind::Number && country.is_known())
    }

    /// Builds the entry that TNT returns when it does not know this number or reference.
    pub fn not_found(&self) -> Consignment {
        let mut entry = Consignment::builder().summary(super::Summary::NOT_FOUND).build();
        match self.kind {
            Kind::Number => entry.number = Some(self.sent.as_str().into()),
            Kind::Reference => entry.reference = Some(self.sent.clone()),
            Kind::AlternativeNumber => entry.alternative_number = Some(self.sent.clone()),
        }
        entry
    }
}

/// If a number has two letters at each end, returns the part between them and the last two letters. Otherwise returns
/// the whole number and an empty string.
fn split_letters(number: &str) -> (&str, &str) {
    match number.as_bytes() {
        [a, b, _, .., y, z] if [a, b, y, z].into_iter().all(u8::is_ascii_uppercase) => {
            number[2..].split_at(number.len() - 4)
        }
        _ => (number, ""),
    }
}
