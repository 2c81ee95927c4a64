//! The top layer of the runtime: the decoded input, which chooses the XML or JSON reader, and the traits that users
//! call.

mod corrections;
mod draft;
mod element;
mod json_names;
pub(crate) mod messages;
mod validate;

use std::fmt;

pub use draft::Draft;
pub use element::Element;
pub use json_names::token_length;
pub use validate::Validate;
pub(crate) use validate::length_limits;

use crate::runtime::finding::{Finding, Findings, Location};
use crate::runtime::model::{Record, Shape};
use crate::runtime::path::Path;
use crate::runtime::read::{
    Decoded, Encoding, Fatal, Log, Positions, Syntax, count_lines, decode, mask_comments, mask_passwords,
};
use crate::runtime::xml;

/// The text of a message. Use it when you want findings with line numbers.
///
/// It is decoded as its byte-order mark or its XML declaration says, and otherwise as UTF-8. Bytes that are not valid
/// in that encoding are an error in a request, and become `�` in a reply. Input above
/// [`MAX_INPUT_BYTES`](crate::MAX_INPUT_BYTES) is refused, and
/// entities are never expanded or fetched.
///
/// ```
/// use tnt_bindings::{Source, shipping::Window};
///
/// let source = Source::new(b"<PREFCOLLECTTIME><TO>1600</TO><FROM>0900</FROM></PREFCOLLECTTIME>")?;
/// let draft = source.read::<Window>()?;
/// assert_eq!(draft.findings()[0].rule, "element-order");
/// # Ok::<(), tnt_bindings::Findings>(())
/// ```
pub struct Source<'a> {
    decoded: Decoded<'a>,
    syntax: Syntax,
}

impl<'a> Source<'a> {
    /// Decodes XML or, with the `serde` feature, JSON.
    pub fn new(bytes: &'a [u8]) -> Result<Self, Findings> {
        Self::with_encoding(bytes, None)
    }

    /// Like [`new`](Self::new). An `encoding` overrides the XML declaration, but not a byte-order mark.
    pub fn with_encoding(bytes: &'a [u8], encoding: Option<Encoding>) -> Result<Self, Findings> {
        let source = Self { decoded: decode(bytes, encoding)?, syntax: Syntax::Xml };
        #[cfg(feature = "serde")]
        if source.decoded.text.trim_start().starts_with(['{', '[', '/']) {
            return Ok(Self { syntax: Syntax::Json, ..source });
        }
        Ok(source)
    }

    pub(crate) fn xml(bytes: &'a [u8]) -> Result<Self, Findings> {
        Ok(Self { decoded: decode(bytes, None)?, syntax: Syntax::Xml })
    }

    #[cfg(feature = "serde")]
    pub(crate) fn json(bytes: &'a [u8]) -> Result<Self, Findings> {
        Ok(Self { decoded: decode(bytes, None)?, syntax: Syntax::Json })
    }

    /// The decoded text that [`Location`]s point into, with any password masked. Comments are masked too, because
    /// people keep passwords there.
    pub fn masked_text(&self) -> String {
        mask_comments(&mask_passwords(&self.decoded.text), self.syntax)
    }

    /// The text of a file that is not a message, such as a list. It fails if the bytes are not valid in its encoding.
    pub fn checked_text(&self) -> Result<&str, Findings> {
        self.decoded.require_valid().map(|()| self.expose_text())
    }

    /// The decoded text. A request's text contains its password, which [`masked_text`](Self::masked_text) hides.
    pub fn expose_text(&self) -> &str {
        &self.decoded.text
    }

    /// Whether the text is JSON. If not, it is read as XML.
    pub fn is_json(&self) -> bool {
        self.syntax != Syntax::Xml
    }

    /// Reads as much as possible. It returns `Err` only when the text is not well-formed, has the wrong root or
    /// exceeds a limit. Every other problem is listed in the draft's findings.
    pub fn read<T: Element>(&self) -> Result<Draft<'_, T>, Findings> {
        if !T::type_shape().is_reply {
            self.decoded.require_valid()?;
        }
        let mut value = T::blank();
        let mut log = Log::new(T::type_shape(), self.syntax);
        let outcome = self.fill(&mut value, &mut log);
        let is_fatal = outcome.map_err(|fatal| log.fatal(fatal)).is_err();
        let (mut findings, unread) = log.finish();
        count_lines(&self.decoded.text, &mut findings);
        if is_fatal {
            return Err(Findings(findings));
        }
        let mut draft = Draft::new(self, value, findings, unread);
        T::after_reading(&mut draft).map(|()| draft)
    }

    fn fill(&self, record: &mut dyn Record, log: &mut Log) -> Result<(), Fatal> {
        match self.syntax {
            Syntax::Xml => xml::read(&self.decoded.text, record, log),
            #[cfg(feature = "serde")]
            Syntax::Json => crate::runtime::json::read(&self.decoded.text, record, log),
        }
    }

    /// Returns the index in `shapes` of the message that the text contains.
    pub(crate) fn identify(&self, shapes: &[&'static Shape]) -> Result<usize, Findings> {
        let found = match self.syntax {
            Syntax::Xml => xml::identify(&self.decoded.text, shapes),
            #[cfg(feature = "serde")]
            Syntax::Json => crate::runtime::json::identify(&self.decoded.text, shapes),
        };
        found.map_err(|fatal| {
            let mut findings = vec![fatal.into_finding(Path::default())];
            count_lines(&self.decoded.text, &mut findings);
            Findings(findings)
        })
    }

    /// Gives each validation finding its location, by reading the text a second time. A message with no such findings
    /// is read only once.
    fn locate<T: Element>(&self, findings: &mut [Finding]) {
        let is_unplaced = |finding: &Finding| finding.location.is_none();
        if !findings.iter().any(is_unplaced) {
            return;
        }
        let mut log = Log::new(T::type_shape(), self.syntax);
        let unplaced = findings.iter().filter(|finding| is_unplaced(finding));
        log.positions = Some(Positions::wanting(unplaced.map(|finding| &finding.path)));
        let outcome = self.fill(&mut T::blank(), &mut log);
        debug_assert!(outcome.is_ok(), "the text was read once already");
        let Some(positions) = log.positions else { return };
        for finding in findings.iter_mut().filter(|finding| is_unplaced(finding)) {
            finding.location = positions.nearest(&finding.path).map(|offset| Location { line: 0, column: 0, offset });
        }
        count_lines(&self.decoded.text, findings);
    }
}

impl fmt::Debug for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("bytes", &self.decoded.text.len()).finish_non_exhaustive()
    }
}
