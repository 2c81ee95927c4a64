//! What the reader needs from a parser.

use std::borrow::Cow;

use crate::runtime::read::Fatal;

pub(super) enum Event<'a> {
    Open(Cow<'a, str>),
    Text(Cow<'a, str>),
    /// Text that starts with an `&` that should have been escaped.
    BareAmpersand(Cow<'a, str>),
    Instruction(Cow<'a, str>),
    Close,
    End,
}

pub(super) struct Attribute {
    pub name: String,
    pub value: String,
    pub has_bare_ampersand: bool,
}

pub(super) trait Events<'a> {
    fn next(&mut self) -> Result<Event<'a>, Fatal>;

    /// Where the last event started.
    fn offset(&self) -> Option<usize>;

    /// The attributes of the element just opened.
    fn attributes(&mut self) -> &mut Vec<Attribute>;

    /// A shortcut: when the element just opened holds nothing but plain text, consumes the rest of
    /// it and returns that text.
    fn plain_content(&mut self) -> Option<&'a str> {
        None
    }

    /// A shortcut: when the next thing is this very element with plain text, consumes it and returns
    /// that text.
    fn plain_element(&mut self, _tags: (&str, &str)) -> Option<&'a str> {
        None
    }

    /// Skips whitespace before a tag, where the caller would ignore it.
    fn skip_indentation(&mut self) {}

    /// Consumes the rest of the element just opened and returns it as text, tags and all.
    fn raw_content(&mut self) -> Result<String, Fatal>;
}
