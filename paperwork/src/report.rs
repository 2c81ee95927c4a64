//! What comes out, what can go wrong, and what is worth saying.

use std::fmt;

/// Why a document cannot be rendered. Consignments are named by position, counting from 1.
#[derive(Debug, Clone, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The document has no stylesheet instruction, and the options name no layout.
    #[error("the document does not say whether it is a label, consignment note, manifest or invoice")]
    UnknownLayout,
    /// There is nothing to print.
    #[error("the document holds no consignment")]
    NoConsignments,
    /// The layout cannot do without this element.
    #[error("consignment {consignment} has no readable {element}, which this layout needs")]
    Missing {
        /// Which consignment.
        consignment: usize,
        /// The element's XML name.
        element: &'static str,
    },
    /// The parcel count cannot be right.
    #[error("the document asks for {count} labels, and the limit is {limit}; check its count of parcels")]
    TooManyLabels {
        /// How many labels it asks for.
        count: u64,
        /// The limit for one consignment, or for one document.
        limit: u64,
    },
    /// Text does not fit its box, even at the smallest size that can be read.
    #[error("the text starting {0:?} is too long for its place on the page")]
    TextTooLong(String),
    /// A barcode cannot hold its data, or would be too wide to scan.
    #[error("{0:?} cannot be printed as a barcode")]
    Barcode(String),
    /// The amounts have too many digits to add up.
    #[error("the {0} are too large to add up")]
    Overflow(&'static str),
    /// The PDF library failed.
    #[error("the PDF could not be written: {0}")]
    Pdf(String),
    /// The document's untyped parts are not XML that can be read.
    #[error("the document cannot be read: {0}")]
    Unreadable(String),
    /// ZPL was asked for a document that is not a label.
    #[error("only labels can be printed as ZPL")]
    NotALabel,
    /// The reply names no symbology for a barcode, or one that is not known.
    #[error("the barcode's symbology, {0:?}, is not one that can be printed")]
    Symbology(String),
    /// Drawing it would take too much time or memory.
    #[error("the document is too large to draw at once; split it")]
    TooLarge,
    /// The logo is not an image that can be used.
    #[error("the logo cannot be used: {0}")]
    Logo(String),
}

/// Something about a rendered document that its user must know.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Warning {
    /// The font lacks this character, or its script needs shaping. It is printed as `�` or `?`.
    UnsupportedCharacter(char),
    /// This consignment holds dangerous goods, for which TNT demands an ExpressLabel label.
    DangerousGoods(String),
    /// The document disagrees with itself, or lacks something; the text says what was printed.
    Inconsistent(String),
    /// This consignment's label is TNT's dummy, which must not go on a parcel.
    TestLabel(String),
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnsupportedCharacter(character) => {
                write!(
                    f,
                    "the character {character:?} (U+{:04X}) cannot be printed, and shows as a placeholder",
                    u32::from(*character)
                )
            }
            Self::DangerousGoods(number) => {
                write!(
                    f,
                    "{number} holds dangerous goods; TNT requires a label from its ExpressLabel service in place of this one"
                )
            }
            Self::TestLabel(number) => write!(f, "{number} has TNT's test label, which must not go on a parcel"),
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
    /// What whoever prints it must be told.
    pub warnings: Vec<Warning>,
}

/// Rendered labels, for a printer that speaks ZPL II.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[must_use]
pub struct Zpl {
    /// The commands, to send to the printer as they are. They are ASCII.
    pub text: String,
    /// The number of labels.
    pub labels: usize,
    /// What whoever prints them must be told.
    pub warnings: Vec<Warning>,
}
