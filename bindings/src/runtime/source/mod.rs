//! The top layer of the runtime: the decoded input, which chooses the XML or JSON reader, and the traits that users
//! call.

mod corrections;
mod draft;
mod element;
mod json_names;
pub(crate) mod messages;
mod validate;

use std::borrow::Cow;
use std::fmt;

pub use draft::Draft;
pub use element::Element;
pub use validate::Validate;
pub(crate) use validate::length_limits;

use crate::runtime::finding::{Finding, Findings, Location};
use crate::runtime::model::{Record, Shape};
use crate::runtime::path::Path;
use crate::runtime::read::{Fatal, Log, Positions, Syntax, count_lines, decode, mask_passwords};
use crate::runtime::xml;

/// The text of a message. Use it when you want findings with line numbers.
///
/// UTF-8 and UTF-16 are detected. Other bytes are read in the encoding that the XML declares, or
/// else as Windows-1252. Input above [`MAX_INPUT_BYTES`](crate::MAX_INPUT_BYTES) is refused, and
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
    text: Cow<'a, str>,
    syntax: Syntax,
}

impl<'a> Source<'a> {
    /// Decodes XML or, with the `serde` feature, JSON.
    pub fn new(bytes: &'a [u8]) -> Result<Self, Findings> {
        let source = Self::xml(bytes)?;
        #[cfg(feature = "serde")]
        if source.text.trim_start().starts_with(['{', '[', '/']) {
            return Ok(Self { syntax: Syntax::Json, ..source });
        }
        Ok(source)
    }

    pub(crate) fn xml(bytes: &'a [u8]) -> Result<Self, Findings> {
        Ok(Self { text: decode(bytes)?, syntax: Syntax::Xml })
    }

    #[cfg(feature = "serde")]
    pub(crate) fn json(bytes: &'a [u8]) -> Result<Self, Findings> {
        Ok(Self { text: decode(bytes)?, syntax: Syntax::Json })
    }

    /// The decoded text that [`Location`]s point into, with any password masked.
    pub fn masked_text(&self) -> String {
        mask_passwords(&self.text)
    }

    /// The decoded text. A request's text contains its password, which [`masked_text`](Self::masked_text) hides.
    pub fn expose_text(&self) -> &str {
        &self.text
    }

    /// Whether the text is JSON. If not, it is read as XML.
    pub fn is_json(&self) -> bool {
        self.syntax != Syntax::Xml
    }

    /// Reads as much as possible. It returns `Err` only when the text is not well-formed, has the wrong root or
    /// exceeds a limit. Every other problem is listed in the draft's findings.
    pub fn read<T: Element>(&self) -> Result<Draft<'_, T>, Findings> {
        let mut value = T::blank();
        let mut log = Log::new(T::type_shape(), self.syntax);
        let outcome = self.fill(&mut value, &mut log);
        let is_fatal = outcome.map_err(|fatal| log.fatal(fatal)).is_err();
        let (mut findings, unread) = log.finish();
        count_lines(&self.text, &mut findings);
        if is_fatal {
            return Err(Findings(findings));
        }
        let mut draft = Draft::new(self, value, findings, unread);
        T::after_reading(&mut draft).map(|()| draft)
    }

    fn fill(&self, record: &mut dyn Record, log: &mut Log) -> Result<(), Fatal> {
        match self.syntax {
            Syntax::Xml => xml::read(&self.text, record, log),
            #[cfg(feature = "serde")]
            Syntax::Json => crate::runtime::json::read(&self.text, record, log),
        }
    }

    /// Returns the index in `shapes` of the message that the text contains.
    pub(crate) fn identify(&self, shapes: &[&'static Shape]) -> Result<usize, Findings> {
        let found = match self.syntax {
            Syntax::Xml => xml::identify(&self.text, shapes),
            #[cfg(feature = "serde")]
            Syntax::Json => crate::runtime::json::identify(&self.text, shapes),
        };
        found.map_err(|fatal| {
            let mut findings = vec![fatal.into_finding(Path::default())];
            count_lines(&self.text, &mut findings);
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
        count_lines(&self.text, findings);
    }
}

impl fmt::Debug for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("bytes", &self.text.len()).finish_non_exhaustive()
    }
}
