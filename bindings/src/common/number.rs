//! Consignment numbers and their check digits.

use std::fmt;
use std::str::FromStr;

use super::ConsignmentNumber;
use crate::runtime::finding::quote;

/// A way to compute a consignment number's last digit from the eight before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum CheckDigit {
    /// The weighted scheme of the Universal Postal Union.
    Modulus11,
    /// The remainder of a division by seven.
    Modulus7,
}

/// Why text is not a consignment number.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct NumberError(String);

const LARGEST_SERIAL: u32 = 99_999_999;

impl CheckDigit {
    /// The check digit for a serial number, or `None` if that has more than eight digits.
    pub fn of(self, serial: u32) -> Option<u8> {
        const WEIGHTS_FROM_LAST: [u32; 8] = [7, 9, 5, 3, 2, 4, 6, 8];
        let weighted = || {
            WEIGHTS_FROM_LAST
                .iter()
                .zip(0..)
                .map(|(weight, place)| weight * (serial / 10u32.pow(place) % 10))
                .sum::<u32>()
        };
        let digit = match self {
            _ if serial > LARGEST_SERIAL => return None,
            Self::Modulus7 => serial % 7,
            Self::Modulus11 => match weighted() % 11 {
                0 => 5,
                1 => 0,
                remainder => 11 - remainder,
            },
        };
        u8::try_from(digit).ok()
    }
}

impl ConsignmentNumber {
    /// Makes a nine-digit number from a serial number in your own range. TNT adds the letters.
    ///
    /// ```
    /// use tnt_bindings::shipping::{CheckDigit, ConsignmentNumber};
    ///
    /// let number = ConsignmentNumber::from_serial(12_345_678, CheckDigit::Modulus11)?;
    /// assert_eq!(number, "123456785");
    /// assert_eq!("GE123456785NL".parse::<ConsignmentNumber>()?.digits(), number.digits());
    /// # Ok::<(), tnt_bindings::shipping::NumberError>(())
    /// ```
    pub fn from_serial(serial: u32, scheme: CheckDigit) -> Result<Self, NumberError> {
        let digit =
            scheme.of(serial).ok_or_else(|| NumberError(format!("the serial {serial} has more than eight digits")))?;
        Ok(Self::new(format!("{serial:08}{digit}")))
    }

    /// The nine digits without the letters, or `None` if the number does not have the usual format.
    pub fn digits(&self) -> Option<&str> {
        digits(self.as_str())
    }

    /// Whether the last digit is the correct check digit under this scheme.
    pub fn fits(&self, scheme: CheckDigit) -> bool {
        let Some((serial, last)) = self.digits().map(|digits| digits.split_at(8)) else { return false };
        serial.parse().ok().and_then(|serial| scheme.of(serial)) == last.parse().ok()
    }

    /// Whether both numbers identify the same consignment, with or without the letters.
    pub fn is_same_as(&self, other: &Self) -> bool {
        identity(self.as_str()) == identity(other.as_str())
    }

    /// Whether it has the form of a number within the UK: eight digits, or seven. We know of no check digit for those.
    pub fn is_uk_domestic(&self) -> bool {
        matches!(self.as_str().len(), 7 | 8) && self.as_str().bytes().all(|byte| byte.is_ascii_digit())
    }

    pub(crate) fn verify(&self) -> Result<(), NumberError> {
        let cause = match self.digits() {
            None => "is not a consignment number; give nine digits, alone or between two pairs of capital letters",
            Some(_) if self.fits(CheckDigit::Modulus11) || self.fits(CheckDigit::Modulus7) => return Ok(()),
            Some(_) => "ends in a check digit that fits neither modulus 11 nor modulus 7; look for a typing mistake",
        };
        Err(NumberError(format!("{} {cause}", quote(self.as_str()))))
    }
}

fn digits(text: &str) -> Option<&str> {
    let digits = match text.as_bytes() {
        [a, b, .., y, z] if [a, b, y, z].into_iter().all(u8::is_ascii_uppercase) => &text[2..text.len() - 2],
        _ => text,
    };
    (digits.len() == 9 && digits.bytes().all(|byte| byte.is_ascii_digit())).then_some(digits)
}

/// A key for comparing numbers: the nine digits, or the whole text if it has another format.
pub(crate) fn identity(text: &str) -> &str {
    digits(text).unwrap_or(text)
}

impl FromStr for ConsignmentNumber {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Self, NumberError> {
        let number = Self::new(text.trim().to_ascii_uppercase());
        if number.is_uk_domestic() { Ok(number) } else { number.verify().map(|()| number) }
    }
}

impl fmt::Display for NumberError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for NumberError {}
