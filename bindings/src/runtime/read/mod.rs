//! The code that the XML and JSON readers share.
//!
//! `decode` turns the input bytes into text. A reader then fills a blank value, and passes the text of each leaf to
//! `Log::store`. The `Log` tracks the position, the findings and the memory budget.
//!
//! Problems have three levels. A mistake with only one possible meaning is corrected, and causes a warning. Most
//! other problems cause an error, but reading continues, so that one run reports them all. A `Fatal` error stops the
//! reader.

mod budget;
mod decode;
mod log;
mod mask;
mod positions;
mod store;
mod suggest;

pub(crate) use budget::Budget;
pub use budget::MAX_VALUE_BYTES;
pub use decode::Encoding;
pub(crate) use decode::{Decoded, decode};
pub(crate) use log::{Log, Syntax};
pub(crate) use mask::mask_comments;
pub use mask::mask_passwords;
pub(crate) use positions::Positions;
pub(crate) use suggest::suggest;

use crate::runtime::finding::Finding;
use crate::runtime::path::Path;

/// The maximum size of the input: 64 MiB.
pub const MAX_INPUT_BYTES: usize = 64 << 20;

/// The maximum depth of nested elements.
pub const MAX_DEPTH: usize = 64;

/// The maximum number of attributes on one element.
pub const MAX_ATTRIBUTES: usize = 64;

/// The names of the rules that the readers raise. These rules check the text, so they are not in the constraints
/// table.
pub(crate) mod rule {
    pub const LIMIT: &str = crate::runtime::tally::LIMIT_RULE;
    pub const ENCODING: &str = "encoding";
    pub const MALFORMED: &str = "malformed";
    pub const WRONG_ROOT: &str = "wrong-root";
    pub const UNKNOWN: &str = "unknown-name";
    pub const REPEATED: &str = "repeated-element";
    pub const CHOICE: &str = "conflicting-choice";
    pub const STRAY_TEXT: &str = "stray-text";
    pub const MISSING: &str = "missing-value";
    pub const UNREADABLE: &str = "unreadable-value";

    /// A value that cannot be written. No policy can waive this rule, so a valid value can always be sent.
    pub const UNWRITABLE: &str = "unwritable-value";

    pub const ORDER: &str = "element-order";
    pub const SUPPLIED: &str = "element-supplied";
    pub const DROPPED: &str = "empty-number";
    pub const TAG_CASE: &str = "tag-case";
    pub const CODE_CASE: &str = "code-case";
    pub const AMPERSAND: &str = "bare-ampersand";
    pub const DECIMAL_COMMA: &str = "decimal-comma";
    pub const SPELLING: &str = "value-spelling";
    pub const ZONE: &str = "time-zone";
    pub const LEFT_OUT: &str = "left-out";

    /// The errors, which no policy can waive.
    pub const FAULTS: [&str; 11] = [
        LIMIT, ENCODING, MALFORMED, WRONG_ROOT, UNKNOWN, REPEATED, CHOICE, STRAY_TEXT, MISSING, UNREADABLE, UNWRITABLE,
    ];

    /// The corrections, which are warnings and can be waived.
    pub const CORRECTIONS: [&str; 10] =
        [ORDER, SUPPLIED, DROPPED, TAG_CASE, CODE_CASE, AMPERSAND, DECIMAL_COMMA, SPELLING, ZONE, LEFT_OUT];
}

/// Appended to the warning about a correction, if there is evidence that TNT would refuse the original.
pub(crate) const REFUSED_AS_WRITTEN: &str = ". TNT would refuse the file as written";

/// An error after which nothing more can be read. It contains the rule, the offset and the message.
#[derive(Debug)]
pub(crate) struct Fatal(Box<(&'static str, Option<usize>, String)>);

impl Fatal {
    pub(crate) fn new(rule: &'static str, offset: Option<usize>, message: impl Into<String>) -> Self {
        Self(Box::new((rule, offset, message.into())))
    }

    pub(crate) fn too_deep(offset: Option<usize>) -> Self {
        Self::new(
            rule::LIMIT,
            offset,
            format!("the input is nested too deeply; the limit is {MAX_DEPTH} levels of elements"),
        )
    }

    pub(crate) fn into_finding(self, path: Path) -> Finding {
        let (rule, offset, message) = *self.0;
        Finding { breaks_schema: true, ..Finding::error(rule, path, message).at(offset) }
    }
}

/// Fills in each finding's line and column, in one pass over the text.
pub(crate) fn count_lines(text: &str, findings: &mut [Finding]) {
    let mut locations: Vec<_> = findings.iter_mut().filter_map(|finding| finding.location.as_mut()).collect();
    locations.sort_by_key(|location| location.offset);
    let (mut reached, mut line, mut column) = (0, 1, 1);
    for location in locations {
        location.offset = text.floor_char_boundary(location.offset);
        for character in text[reached..location.offset].chars() {
            (line, column) = if character == '\n' { (line + 1, 1) } else { (line, column + 1) };
        }
        (reached, location.line, location.column) = (location.offset, line, column);
    }
}
