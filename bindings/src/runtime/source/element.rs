//! Reading and writing, for every generated type.

use super::{Draft, Source};
use crate::runtime::finding::Findings;
use crate::runtime::model::{Node, Record, Shape};
use crate::runtime::syntax::printer::Layout;
use crate::runtime::xml;

/// A message, or a part of one, that can be read and written.
///
/// [`Source`] says how bytes are decoded. Reading does not check business rules; use
/// [`Validate`](crate::Validate) for that. Whitespace around a value is ignored.
pub trait Element: Node + Record {
    #[doc(hidden)]
    fn type_shape() -> &'static Shape;

    #[doc(hidden)]
    fn after_reading(_: &mut Draft<'_, Self>) -> Result<(), Findings> {
        Ok(())
    }

    /// Reads XML, and corrects mistakes that have only one possible meaning, such as elements out of order.
    /// [`Source::read`] lists those corrections.
    fn from_xml(input: impl AsRef<[u8]>) -> Result<Self, Findings> {
        Source::xml(input.as_ref())?.read()?.into_value()
    }

    /// Reads XML, and fails on anything that [`from_xml`](Self::from_xml) would correct.
    fn from_xml_strict(input: impl AsRef<[u8]>) -> Result<Self, Findings> {
        let source = Source::xml(input.as_ref())?;
        let draft = source.read()?;
        match draft.findings() {
            [] => draft.into_value(),
            findings => Err(Findings(findings.to_vec())),
        }
    }

    /// Writes one line of XML, in TNT's element order and with every element that must be present.
    ///
    /// It fails on a value that the format cannot represent, such as a control character.
    fn to_xml(&self) -> Result<String, Findings> {
        xml::write(self, Layout::Compact)
    }

    /// Like [`to_xml`](Self::to_xml), with one element on each line.
    fn to_xml_pretty(&self) -> Result<String, Findings> {
        xml::write(self, Layout::Indented)
    }

    /// Reads JSON. Unlike `serde_json::from_str`, it reports every error with its line, and keeps every digit of an
    /// unquoted number.
    #[cfg(feature = "serde")]
    fn from_json(input: impl AsRef<[u8]>) -> Result<Self, Findings> {
        Source::json(input.as_ref())?.read()?.into_value()
    }

    /// Writes indented JSON, with the Rust field names as keys. A request's JSON contains its password.
    #[cfg(feature = "serde")]
    fn to_json(&self) -> Result<String, Findings> {
        crate::runtime::json::write(self)
    }
}
