//! Error codes.

use std::fmt;

/// One of TNT's error codes. Each service's `codes` module, such as
/// [`shipping::codes`](crate::shipping::codes), names them. Equal numbers of two services are two codes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Code {
    pub(crate) family: Option<&'static CodeFamily>,
    number: u16,
}

/// Whose codes they are, and how that service spells them.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CodeFamily {
    /// The service's name.
    pub service: &'static str,
    /// What stands before the number.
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

/// As its service spells it: `107`, `P13` or `0001`.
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
