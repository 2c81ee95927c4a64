//! What the reader needs from a parser.

use std::borrow::Cow;

use crate::runtime::read::Fatal;

pub(super) enum Event<'a> {
    /// A start tag, with its name.
    Open(Cow<'a, str>),
    Text(Cow<'a, str>),
    /// Text that starts with an `&` that should have been escaped.
    BareAmpersand(Cow<'a, str>),
    Instruction(Cow<'a, str>),
    /// An end tag.
    Close,
    /// The end of the input.
    End,
}

pub(super) struct Attribute<'a> {
    pub name: Cow<'a, str>,
    pub value: Cow<'a, str>,
    pub has_bare_ampersand: bool,
}

/// A source of XML events: quick-xml or yaserde. The methods with a default are optional fast paths.
pub(super) trait Events<'a> {
    fn next(&mut self) -> Result<Event<'a>, Fatal>;

    /// Where the last event started.
    fn offset(&self) -> Option<usize>;

    /// The attributes of the element just opened.
    fn attributes(&mut self) -> &mut Vec<Attribute<'a>>;

    /// If the element just opened contains only plain text, consumes the rest of the element and returns that text.
    fn plain_content(&mut self) -> Option<&'a str> {
        None
    }

    /// The text that has not been read yet, if the parser can provide it.
    fn unread(&self) -> Option<&'a str> {
        None
    }

    /// Skips forward to `rest`, which must be a suffix of the [`unread`](Self::unread) text.
    fn skip_to(&mut self, _rest: &str) {}

    /// Consumes the rest of the element just opened and returns it as text, including any tags.
    fn raw_content(&mut self) -> Result<String, Fatal>;
}
