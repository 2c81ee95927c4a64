//! The results of rendering: output, errors and warnings.

use std::fmt;

/// Why a document cannot be rendered. Consignments are identified by position, counting from 1.
#[derive(Debug, Clone, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The document has no stylesheet instruction, and the options name no layout.
    #[error("the document does not say whether it is a label, consignment note, manifest or invoice")]
    UnknownLayout,
    /// There is nothing to print.
    #[error("the document contains no consignment")]
    NoConsignments,
    /// An element that the layout requires is missing or unreadable.
    #[error("consignment {consignment} has no readable {element}, which this layout needs")]
    Missing {
        /// The position of the consignment.
        consignment: usize,
        /// The element's XML name.
        element: &'static str,
    },
    /// The number of labels is above the limit, so the parcel count is probably wrong.
    #[error("the document asks for {count} labels, and the limit is {limit}; check its count of parcels")]
    TooManyLabels {
        /// The number of labels that the document asks for.
        count: u64,
        /// The limit for one consignment, or for one document.
        limit: u64,
    },
    /// Text does not fit its box, even at the smallest size that can be read.
    #[error("the text starting {0:?} is too long for its place on the page")]
    TextTooLong(String),
    /// The data cannot be encoded in the barcode, or the barcode would be too wide to scan.
    #[error("{0:?} cannot be printed as a barcode")]
    Barcode(String),
    /// The amounts have too many digits to add up.
    #[error("the {0} are too large to add up")]
    Overflow(&'static str),
    /// The PDF library failed.
    #[error("the PDF could not be written: {0}")]
    Pdf(String),
    /// The untyped parts of the document are not readable XML.
    #[error("the document cannot be read: {0}")]
    Unreadable(String),
    /// ZPL was requested for a document that is not a label.
    #[error("only labels can be printed as ZPL")]
    NotALabel,
    /// The reply gives no symbology (barcode type) for a barcode, or gives an unknown one.
    #[error("the barcode's symbology, {0:?}, is not one that can be printed")]
    Symbology(String),
    /// Rendering the document would take too much time or memory.
    #[error("the document is too large to draw at once; split it")]
    TooLarge,
    /// The paper would not do its job. `allow_unusable` in the options renders it anyway.
    #[error("{0}")]
    Unusable(Warning),
    /// The logo is not an image that can be used.
    #[error("the logo cannot be used: {0}")]
    Logo(String),
}

/// A problem with a rendered document that the user must be told about. One that makes it unusable is an
/// [error](Error::Unusable), unless the options allow it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Warning {
    /// The font lacks this character, or its script needs text shaping, as Arabic does. It is printed as `�` or `?`.
    UnsupportedCharacter(char),
    /// The consignment with this number contains dangerous goods, for which TNT requires an ExpressLabel label.
    DangerousGoods(String),
    /// The document's data is contradictory or incomplete. The text says what was printed.
    Inconsistent(String),
    /// The consignment with this number has TNT's test label, which must not go on a parcel.
    TestLabel(String),
    /// The consignment with this number has a dangerous goods option other than HZ, so its routing label does not say
    /// HAZARDOUS.
    NoHazardMark(String),
}

/// Fails on the first warning that makes the paper unusable.
pub(crate) fn require_usable(warnings: &[Warning]) -> Result<(), Error> {
    let is_fatal = |warning: &&Warning| match warning {
        Warning::UnsupportedCharacter(_) | Warning::DangerousGoods(_) | Warning::TestLabel(_) => true,
        Warning::Inconsistent(_) | Warning::NoHazardMark(_) => false,
    };
    warnings.iter().find(is_fatal).map_or(Ok(()), |warning| Err(Error::Unusable(warning.clone())))
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnsupportedCharacter(character) => {
                write!(f, "the character {character:?} (U+{:04X}) cannot be printed", u32::from(*character))
            }
            Self::DangerousGoods(number) => {
                write!(
                    f,
                    "{number} contains dangerous goods; \
                     TNT requires a label from its ExpressLabel service in place of this one"
                )
            }
            Self::TestLabel(number) => write!(f, "{number} has TNT's test label, which must not go on a parcel"),
            Self::NoHazardMark(number) => write!(
                f,
                "{number} contains dangerous goods, but TNT's routing label says HAZARDOUS only for the option HZ; ask \
                 TNT which marks the parcel needs"
            ),
            Self::Inconsistent(text) => f.write_str(text),
        }
    }
}

/// A rendered document.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[must_use]
pub struct Pdf {
    /// The file. The same document and options always give the same bytes.
    pub bytes: Vec<u8>,
    /// The number of pages.
    pub pages: usize,
    /// Warnings to show to the person who prints the document.
    pub warnings: Vec<Warning>,
}

/// Rendered labels, for a printer that supports ZPL II.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[must_use]
pub struct Zpl {
    /// The printer commands, in ASCII. Send them to the printer unchanged.
    pub text: String,
    /// The number of labels.
    pub labels: usize,
    /// Warnings to show to the person who prints the labels.
    pub warnings: Vec<Warning>,
}
