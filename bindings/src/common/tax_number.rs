//! The kinds of tax number. Shippers put them all in the VAT field, because TNT has no other field for them.

use std::fmt;

/// The kind of number in a VAT field.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TaxNumberKind {
    /// A VAT number, or anything that is not clearly another kind.
    Vat,
    /// A number of the EU's Import One-Stop Shop.
    Ioss,
    /// A customs registration number, in a format that differs from its country's VAT numbers.
    Eori,
}

impl TaxNumberKind {
    /// Detects the kind from the number's format, or from an `IOSS` or `EORI` prefix.
    pub fn of(number: &str) -> Self {
        let mut number = number.to_ascii_uppercase();
        number.retain(|character| character != ' ');
        let (letters, digits) = number.split_at(number.find(|character: char| character.is_ascii_digit()).unwrap_or(0));
        let length = digits.bytes().all(|byte| byte.is_ascii_digit()).then_some(digits.len());
        match (letters, length) {
            _ if letters.starts_with("IOSS") => Self::Ioss,
            _ if letters.starts_with("EORI") => Self::Eori,
            ("IM", Some(10)) => Self::Ioss,
            ("NL", Some(9)) | ("DE", Some(7 | 15)) | ("FR", Some(14)) | ("PL", Some(15)) | ("ATEOS", Some(10)) => {
                Self::Eori
            }
            ("GB" | "XI", Some(12)) if digits.ends_with("000") => Self::Eori,
            _ => Self::Vat,
        }
    }
}

impl fmt::Display for TaxNumberKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Vat => "VAT",
            Self::Ioss => "IOSS",
            Self::Eori => "EORI",
        })
    }
}
