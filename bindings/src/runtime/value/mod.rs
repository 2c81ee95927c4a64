//! Leaf values, and how each type is parsed and formatted.

mod binary;
mod calendar;
mod number;
mod text;

use rust_decimal::Decimal;

pub use binary::Base64;
pub use number::decimal_literal;
pub use text::{Secret, code_text, parse_variant};

use crate::runtime::finding::quote;

/// A buffer that is large enough to format any value that is not already text.
pub type Buffer = arrayvec::ArrayString<64>;

/// A leaf value, which is written as the text of an element or attribute.
pub trait Value: std::any::Any {
    fn kind(&self) -> Kind;

    /// Sets this value from trimmed text. Returns a correction if the text was not in TNT's format.
    fn parse(&mut self, text: &str, format: Format) -> Result<Option<Correction>, Fault>;

    /// Formats this value as text. A value that is not already text is formatted in `buffer`.
    fn spell<'a>(&'a self, format: Format, buffer: &'a mut Buffer) -> Result<&'a str, Fault>;

    fn as_text(&self) -> Option<&str> {
        None
    }

    fn as_number(&self) -> Option<Decimal> {
        None
    }

    #[inline]
    fn is_blank_text(&self) -> bool {
        self.as_text().is_some_and(|text| !matches!(text.as_bytes(), [b'!'..=b'~', ..]) && text.trim().is_empty())
    }
}

/// The type of a leaf value.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Text,
    Secret,
    /// An open set of upper-case codes.
    Code,
    /// A closed set, with its allowed texts.
    Enum(&'static [&'static str]),
    Binary,
    Boolean,
    /// An unsigned integer.
    Count,
    Integer,
    Decimal,
    Date,
    Time,
    DateTime,
}

impl Kind {
    /// Whether the type can hold empty text.
    pub fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::Secret | Self::Code | Self::Binary)
    }

    pub fn is_number(self) -> bool {
        matches!(self, Self::Count | Self::Integer | Self::Decimal)
    }
}

/// How a value is written as text.
#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    /// The XML Schema format of the type. JSON uses it too.
    Xsd,
    /// `Y` or `N`.
    YesNo,
    /// `DD/MM/YYYY`.
    DayFirst,
    /// `HH:MM`.
    HourMinute,
    /// `YYYYMMDD`.
    CompactDate,
    /// `HHMM`.
    CompactTime,
    /// `YYYY-MM-DDTHH:MM:SS`. A date without a time is not accepted.
    DateAndTime,
}

/// How text differed from the standard format, in a way that left only one possible meaning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Correction {
    Case,
    DecimalComma,
    Spelling,
    /// A zone was dropped, and the time of day kept.
    Zone,
}

/// Why a value cannot be read or written. The text continues a sentence that starts with the value.
#[derive(Debug, PartialEq)]
pub enum Fault {
    Invalid(String),
    Negative,
    TooLarge,
}

impl Fault {
    pub(crate) fn invalid(cause: &str) -> Self {
        Self::Invalid(cause.to_owned())
    }

    pub(crate) fn cause(&self) -> &str {
        match self {
            Self::Invalid(cause) => cause,
            Self::Negative => "is negative; give a whole number above zero",
            Self::TooLarge => "has too many digits to be stored exactly; round it, or check the number",
        }
    }
}

/// Why text is not a value of the type that it was parsed as.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct ValueError(pub(crate) String);

impl std::fmt::Display for ValueError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for ValueError {}

pub fn parse_text<T: Value>(mut blank: T, text: &str) -> Result<T, ValueError> {
    match blank.parse(text.trim(), Format::Xsd) {
        Ok(_) => Ok(blank),
        Err(fault) => Err(ValueError(format!("{} {}", quote(text), fault.cause()))),
    }
}

fn format_into<'a>(buffer: &'a mut Buffer, text: std::fmt::Arguments<'_>) -> Result<&'a str, Fault> {
    buffer.clear();
    std::fmt::Write::write_fmt(buffer, text).map_err(|_| Fault::TooLarge)?;
    Ok(buffer)
}
