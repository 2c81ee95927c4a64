//! Looking up error codes.

use super::generated::codes::{rating, shipping};
use super::{ErrorCode, ReplyError};
use crate::runtime::code::Code;
use crate::runtime::explanation::Explanation;

/// A constant for each shipping error code. The rating codes are in [`codes::rating`].
pub mod codes {
    pub use crate::shipping::generated::codes::rating;
    pub use crate::shipping::generated::codes::shipping::*;
}

/// One of TNT's two tables of error codes, whose numbers overlap.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum CodeTable {
    /// The codes that validation uses, and the codes in a result outside its RATE element.
    Shipping,
    /// The codes under a result's RATE element.
    Rating,
}

impl CodeTable {
    /// Every code in the table, in order.
    pub fn explanations(self) -> &'static [Explanation] {
        match self {
            Self::Shipping => shipping::EXPLANATIONS,
            Self::Rating => rating::EXPLANATIONS,
        }
    }

    /// Looks up a code's meaning in this table.
    ///
    /// Rating codes need this method, because their numbers overlap with the shipping codes. For any other code,
    /// [`Code::explanation`] is enough.
    pub fn explain(self, code: impl Into<Code>) -> Option<&'static Explanation> {
        let code = code.into();
        self.explanations().iter().find(|explanation| explanation.code == code)
    }
}

impl ErrorCode {
    /// The code, if its text is a number.
    pub fn number(&self) -> Option<Code> {
        self.as_str().parse().ok().map(Code::new)
    }
}

impl ReplyError {
    /// The consignment reference in the error's SOURCE, if there is one.
    pub fn reference(&self) -> Option<&str> {
        let (label, reference) = self.source.as_deref()?.split_once(':')?;
        label.trim().eq_ignore_ascii_case("consignment reference").then(|| reference.trim())
    }
}
