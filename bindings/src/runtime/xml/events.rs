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

pub(super) struct Attribute<'a> {
    pub name: Cow<'a, str>,
    pub value: Cow<'a, str>,
    pub has_bare_ampersand: bool,
}

pub(super) trait Events<'a> {
    fn next(&mut self) -> Result<Event<'a>, Fatal>;

    /// Where the last event started.
    fn offset(&self) -> Option<usize>;

    /// The attributes of the element just opened.
    fn attributes(&mut self) -> &mut Vec<Attribute<'a>>;

    /// A shortcut: when the element just opened holds nothing but plain text, consumes the rest of
    /// it and returns that text.
    fn plain_content(&mut self) -> Option<&'a str> {
        None
    }

    /// For shortcuts: the text that is still to be read, if the parser has it as text.
    fn unread(&self) -> Option<&'a str> {
        None
    }

    /// Goes on at this end of the [`unread`](Self::unread) text.
    fn skip_to(&mut self, _rest: &str) {}

    /// Consumes the rest of the element just opened and returns it as text, tags and all.
    fn raw_content(&mut self) -> Result<String, Fatal>;
}
