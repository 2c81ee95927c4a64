//! Error codes.

use std::fmt;

/// One of TNT's error codes. Each service has a `codes` module with named constants, such as
/// [`shipping::codes`](crate::shipping::codes). Codes of different services are not equal, even if their numbers are.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Code {
    /// `None` for Shipping.
    pub(crate) family: Option<&'static CodeFamily>,
    number: u16,
}

/// The service that a code belongs to, and how that service formats its codes.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CodeFamily {
    /// The service's name.
    pub service: &'static str,
    /// The text before the number.
    pub prefix: &'static str,
    /// The number is padded with zeros to this many digits.
    pub digits: usize,
}

impl Code {
    /// The Shipping code with this number.
    pub const fn new(number: u16) -> Self {
        Self { family: None, number }
    }

    #[doc(hidden)]
    pub const fn of(family: Option<&'static CodeFamily>, number: u16) -> Self {
        Self { family, number }
    }

    /// The number.
    pub const fn get(self) -> u16 {
        self.number
    }
}

impl From<u16> for Code {
    fn from(number: u16) -> Self {
        Self::new(number)
    }
}

/// Formats the code as its service does: `107`, `P13` or `0001`.
impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.family {
            None => self.number.fmt(f),
            Some(&CodeFamily { prefix, digits, .. }) => f.pad(&format!("{prefix}{:0digits$}", self.number)),
        }
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.family {
            None => write!(f, "Code({self})"),
            Some(family) => write!(f, "Code({} {self})", family.service),
        }
    }
}
