//! The errors and warnings from reading, validation and writing.

use std::fmt;

use crate::runtime::code::Code;
use crate::runtime::path::{Path, Segment, segments};

/// Whether a finding stops a request from being sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub enum Severity {
    /// The request can be sent.
    Warning,
    /// The request must be fixed before it is sent.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// A position in a [`Source`](crate::Source)'s text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Location {
    /// The line, counting from 1.
    pub line: usize,
    /// The character on that line, counting from 1.
    pub column: usize,
    /// The byte offset into the decoded text.
    pub offset: usize,
}

// Without this alias, serde's derive would try to borrow the string from the input.
type RuleName = &'static str;

/// One error or warning about a message. It never contains a password.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Finding {
    /// Whether the finding stops the request from being sent.
    pub severity: Severity,
    /// TNT's code for this problem, if there is one.
    pub code: Option<Code>,
    /// The rule's stable name, which [`Policy::allow_rule`](crate::Policy::allow_rule) takes.
    #[cfg_attr(feature = "serde", serde(deserialize_with = "stored_rule"))]
    pub rule: RuleName,
    /// Where it is in the message.
    pub path: Path,
    /// The same place in Rust and JSON names, counting from 0: `batch.consignments[0].reference`.
    pub field: String,
    /// Where it is in the text, if the message was read from text.
    pub location: Option<Location>,
    /// What is wrong, and what to do.
    pub message: String,
    /// The limit that was broken.
    pub limit: Option<String>,
    /// The value, length or count that broke it.
    pub actual: Option<String>,
    /// The value that was probably meant for this place, where that can be worked out. It is never applied
    /// automatically; [`Draft::fix`](crate::Draft::fix) makes only the changes that are certain.
    pub suggestion: Option<String>,
    /// Whether the XSD forbids it, so that TNT would answer with a `parse_error`.
    pub breaks_schema: bool,
    /// Whether this error is about something that TNT may accept, but that would harm you. If the request is right as
    /// it is, waive the [`rule`](Self::rule).
    #[cfg_attr(feature = "serde", serde(default))]
    pub is_safeguard: bool,
    /// Whether the message was read from JSON. If so, the finding uses JSON names.
    pub(crate) is_about_json: bool,
}

impl Finding {
    pub(crate) fn error(rule: &'static str, path: Path, message: String) -> Self {
        Self {
            severity: Severity::Error,
            code: None,
            rule,
            path,
            field: String::new(),
            location: None,
            message,
            limit: None,
            actual: None,
            suggestion: None,
            breaks_schema: false,
            is_safeguard: false,
            is_about_json: false,
        }
    }

    pub(crate) fn safeguard(rule: &'static str, message: String) -> Self {
        let mut finding = Self::error(rule, Path::default(), message);
        finding.make_safeguard();
        finding
    }

    #[cfg(any(feature = "label", feature = "pricing"))]
    pub(crate) fn warning(rule: &'static str, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(rule, Path::default(), message.into()) }
    }

    /// Makes this an error that can be waived, and says so in its message.
    pub(crate) fn make_safeguard(&mut self) {
        (self.severity, self.is_safeguard) = (Severity::Error, true);
        self.message += &format!(". If it is right as it is, allow the rule {}", self.rule);
    }

    /// Sets the offset. The line and column are counted later, for all findings in one pass.
    pub(crate) fn at(mut self, offset: Option<usize>) -> Self {
        self.location = offset.map(|offset| Location { line: 0, column: 0, offset });
        self
    }

    /// The place in the input's own names: [`field`](Self::field) for JSON, otherwise [`path`](Self::path). It is
    /// empty when the finding is about the whole input.
    pub fn place(&self) -> String {
        match self.path.steps() {
            _ if self.is_about_json => self.field.clone(),
            [] => String::new(),
            _ => self.path.to_string(),
        }
    }

    /// The parts of [`field`](Self::field), for matching a finding to a field of your own form.
    ///
    /// `batch.consignments[0].reference` gives `Name("batch")`, `Name("consignments")`, `Index(0)` and
    /// `Name("reference")`.
    pub fn field_segments(&self) -> Vec<Segment<'_>> {
        segments(&self.field)
    }

    /// Whether the severity is [`Severity::Error`].
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.severity)?;
        if let Some(code) = self.code {
            write!(f, " {code}")?;
        }
        let place = self.place();
        if !place.is_empty() {
            write!(f, " at {place}")?;
        }
        if let Some(Location { line, column, .. }) = self.location {
            write!(f, " (line {line}, column {column})")?;
        }
        write!(f, ": {}", self.message)
    }
}

/// Why a message could not be read, validated or written: every finding, warnings included.
///
/// It derefs to a slice of [`Finding`]s.
#[derive(Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Findings(pub(crate) Vec<Finding>);

impl Findings {
    /// The findings that are errors.
    pub fn errors(&self) -> impl Iterator<Item = &Finding> {
        self.0.iter().filter(|finding| finding.is_error())
    }
}

/// An error that says why a message cannot be built. It has no path.
#[cfg(any(feature = "label", feature = "pricing", feature = "tracking"))]
pub(crate) fn refusal(rule: &'static str, message: impl Into<String>) -> Findings {
    Finding::error(rule, Path::default(), message.into()).into()
}

impl From<Finding> for Findings {
    fn from(finding: Finding) -> Self {
        Self(vec![finding])
    }
}

impl std::ops::Deref for Findings {
    type Target = [Finding];

    fn deref(&self) -> &[Finding] {
        &self.0
    }
}

impl IntoIterator for Findings {
    type Item = Finding;
    type IntoIter = std::vec::IntoIter<Finding>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a> IntoIterator for &'a Findings {
    type Item = &'a Finding;
    type IntoIter = std::slice::Iter<'a, Finding>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, finding) in self.0.iter().enumerate() {
            write!(f, "{}{finding}", if index == 0 { "" } else { "\n" })?;
        }
        Ok(())
    }
}

// `unwrap`, and `?` in `main`, print the `Debug` form, and the user needs to see the messages.
impl fmt::Debug for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Findings {}

/// Interns a deserialised rule name, so that findings stored by any release can be loaded. Each distinct name is
/// leaked once.
#[cfg(feature = "serde")]
fn stored_rule<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<RuleName, D::Error> {
    use std::collections::BTreeSet;
    use std::sync::{Mutex, PoisonError};

    const MAX_NAMES: usize = 10_000;
    const LONGEST_NAME: usize = 200;
    static NAMES: Mutex<BTreeSet<RuleName>> = Mutex::new(BTreeSet::new());
    let name: String = serde::Deserialize::deserialize(deserializer)?;
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(&known) = names.get(name.as_str()) {
        return Ok(known);
    }
    if names.len() == MAX_NAMES || name.len() > LONGEST_NAME {
        return Err(serde::de::Error::custom(format!("{} is not the name of a rule", quote(&name))));
    }
    let name: RuleName = name.leak();
    names.insert(name);
    Ok(name)
}

/// Quotes untrusted text for a message. It escapes control characters and limits the length.
pub(crate) fn quote(text: &str) -> String {
    const SHOWN: usize = 60;
    match text.char_indices().nth(SHOWN) {
        Some((cut, _)) => format!("{:?}…", &text[..cut]),
        None => format!("{text:?}"),
    }
}
