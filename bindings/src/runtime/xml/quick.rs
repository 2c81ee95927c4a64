//! Events from quick-xml. This module checks what quick-xml does not: nesting, references, forbidden characters and
//! limits.

use std::borrow::Cow;

use quick_xml::events::{BytesStart, BytesText, Event as Quick};

use super::events::{Attribute, Event, Events};
use crate::runtime::finding::quote;
use crate::runtime::read::{Fatal, MAX_ATTRIBUTES, MAX_DEPTH, rule};
use crate::runtime::syntax::escape::{Reference, forbidden_character, is_name, resolve, unescape};
use crate::runtime::syntax::{DECLARATION, scan};

const ZERO_WIDTH_SPACE: &str = "\u{FEFF}";

pub(super) struct QuickEvents<'a> {
    text: &'a str,
    /// The offset of the text that has not been read yet.
    position: usize,
    /// The names of the open elements, outermost first.
    open: Vec<&'a str>,
    attributes: Vec<Attribute<'a>>,
    /// The offset where the last event started.
    start: usize,
    /// Whether the last tag was like `<A/>`, so that the next event is `Close`.
    is_self_closing: bool,
}

impl<'a> QuickEvents<'a> {
    pub(super) fn new(text: &'a str) -> Result<Self, Fatal> {
        if let Some((offset, _)) = forbidden_character(text) {
            return Err(Fatal::new(
                rule::MALFORMED,
                Some(offset),
                "XML does not allow this control character; remove it",
            ));
        }
        // Nearly every message starts so, and the declaration says nothing that is needed after decoding.
        let position = text.len() - text.strip_prefix(DECLARATION).map_or(text, scan::after_indentation).len();
        Ok(Self {
            text,
            position,
            open: Vec::with_capacity(16),
            attributes: Vec::new(),
            start: 0,
            is_self_closing: false,
        })
    }

    #[inline]
    fn rest(&self) -> &'a str {
        self.text.get(self.position..).unwrap_or_default()
    }

    #[inline]
    fn skip(&mut self, bytes: usize) {
        self.position += bytes;
    }

    /// Uses a new quick-xml reader for each event, because the fast paths skip text without updating a reader's
    /// state.
    fn read_event(&mut self) -> quick_xml::Result<Quick<'a>> {
        // A new reader would treat this character as a byte-order mark, and drop it.
        if self.rest().starts_with(ZERO_WIDTH_SPACE) {
            self.skip(ZERO_WIDTH_SPACE.len());
            return Ok(Quick::Text(BytesText::from_escaped(ZERO_WIDTH_SPACE)));
        }
        let mut reader = quick_xml::Reader::from_str(self.rest());
        let config = reader.config_mut();
        (config.allow_dangling_amp, config.allow_unmatched_ends) = (true, true);
        let event = reader.read_event()?;
        self.skip(reader.buffer_position() as usize);
        Ok(event)
    }

    fn malformed(&self, message: impl Into<String>) -> Fatal {
        Fatal::new(rule::MALFORMED, Some(self.start), message)
    }

    fn open(&mut self, name: &'a str) -> Result<Event<'a>, Fatal> {
        if self.open.len() == MAX_DEPTH {
            return Err(Fatal::too_deep(Some(self.start)));
        }
        self.open.push(name);
        Ok(Event::Open(Cow::Borrowed(name)))
    }

    fn open_tag(&mut self, tag: &BytesStart<'_>) -> Result<Event<'a>, Fatal> {
        let name = self.text.get(self.start + 1..).and_then(|rest| rest.get(..tag.name().0.len())).unwrap_or_default();
        if !is_name(name) {
            return Err(self.malformed("this `<` does not start a tag; in text, write it as `&lt;`"));
        }
        if self.is_html_root(name) {
            return Err(self.html_page());
        }
        self.attributes.clear();
        for (count, attribute) in tag.attributes().enumerate() {
            if count == MAX_ATTRIBUTES {
                let message = format!("{} has more than {MAX_ATTRIBUTES} attributes, which is the limit", quote(name));
                return Err(Fatal::new(rule::LIMIT, Some(self.start), message));
            }
            let attribute = attribute.ok().filter(|attribute| is_name(attribute.key.0)).ok_or_else(|| {
                self.malformed(format!(
                    "{} has a repeated or malformed attribute; write each once, as name=\"value\"",
                    quote(name)
                ))
            })?;
            let (value, has_bare_ampersand) =
                unescape(&attribute.value.replace(['\n', '\t'], " ")).map_err(|cause| self.malformed(cause))?;
            self.attributes.push(Attribute {
                name: attribute.key.0.to_owned().into(),
                value: value.into(),
                has_bare_ampersand,
            });
        }
        self.open(name)
    }

    fn close_tag(&mut self, name: &str) -> Result<Event<'a>, Fatal> {
        match self.open.pop() {
            Some(expected) if expected == name => Ok(Event::Close),
            Some(expected) => {
                // A malformed end tag can include the text after it, which must not appear in a message.
                let found = if is_name(name) { quote(name) } else { "something else".to_owned() };
                Err(self.malformed(format!("{} is still open, but this tag closes {found}", quote(expected))))
            }
            None => Err(self.malformed("this end tag has no start tag; remove it")),
        }
    }

    fn is_html_root(&self, name: &str) -> bool {
        self.open.is_empty() && name.eq_ignore_ascii_case("html")
    }

    fn html_page(&self) -> Fatal {
        let message = "this is an HTML page, not a TNT message; a proxy or a wrong URL may have answered instead";
        Fatal::new(rule::WRONG_ROOT, Some(self.start), message)
    }

    fn truncated(&self) -> Fatal {
        let inside = self.open.last().map_or("a tag".to_owned(), |name| quote(name));
        Fatal::new(
            rule::MALFORMED,
            Some(self.text.trim_end().len()),
            format!("the input ends inside {inside}: it is truncated"),
        )
    }

    /// The fast path for `<NAME>`, `<NAME a="b">` and `</NAME>`. Nearly every tag has such a form, and does not need quick-xml.
    #[inline(always)]
    fn plain_tag(&mut self) -> Option<Event<'a>> {
        if let Some(rest) = self.open.last().and_then(|name| scan::end_tag(self.rest(), name)) {
            self.skip_to(rest);
            self.open.pop();
            return Some(Event::Close);
        }
        let (name, rest) = scan::name(self.rest().strip_prefix('<')?)
            .filter(|(name, _)| self.open.len() < MAX_DEPTH && !self.is_html_root(name))?;
        let (attribute, rest) = scan::attribute(rest).map_or((None, rest), |(attribute, rest)| (Some(attribute), rest));
        self.skip_to(rest.strip_prefix('>')?);
        self.attributes.clear();
        if let Some((name, value)) = attribute {
            self.attributes.push(Attribute { name: name.into(), value: value.into(), has_bare_ampersand: false });
        }
        self.open.push(name);
        Some(Event::Open(Cow::Borrowed(name)))
    }

    #[inline(never)]
    fn any_event(&mut self) -> Result<Event<'a>, Fatal> {
        loop {
            self.start = self.position;
            let event = self.read_event().map_err(|error| match error {
                quick_xml::Error::Syntax(quick_xml::errors::SyntaxError::InvalidBangMarkup) => {
                    self.malformed("this `<!` starts no comment or CDATA section; in text, write `<` as `&lt;`")
                }
                quick_xml::Error::Syntax(_) => {
                    self.malformed("this markup is never closed: the input is truncated, or a quote or `>` is missing")
                }
                _ => self.malformed("this markup is not well-formed XML"),
            })?;
            return match event {
                Quick::Start(tag) => self.open_tag(&tag),
                Quick::Empty(tag) => {
                    self.is_self_closing = true;
                    self.open_tag(&tag)
                }
                Quick::End(tag) => self.close_tag(tag.name().0),
                Quick::Text(text) if text.starts_with('&') => Ok(Event::BareAmpersand(text.into_inner())),
                Quick::Text(text) => Ok(Event::Text(text.into_inner())),
                Quick::CData(text) => Ok(Event::Text(text.into_inner())),
                Quick::GeneralRef(name) => match resolve(&name) {
                    Reference::Character(character) => Ok(Event::Text(character.to_string().into())),
                    Reference::BareAmpersand => Ok(Event::BareAmpersand(format!("&{};", &*name).into())),
                    Reference::Refused(cause) => Err(self.malformed(cause)),
                },
                Quick::PI(instruction) if self.open.is_empty() => Ok(Event::Instruction(instruction.into_inner())),
                Quick::DocType(kind) if kind.get(..4).is_some_and(|kind| kind.eq_ignore_ascii_case("html")) => {
                    Err(self.html_page())
                }
                Quick::Decl(_) | Quick::DocType(_) if !self.open.is_empty() => {
                    Err(self.malformed("a declaration belongs at the start of the file; remove this one"))
                }
                Quick::Comment(_) | Quick::Decl(_) | Quick::DocType(_) | Quick::PI(_) => continue,
                Quick::Eof if self.open.is_empty() => Ok(Event::End),
                Quick::Eof => Err(self.truncated()),
            };
        }
    }
}

impl<'a> Events<'a> for QuickEvents<'a> {
    #[inline(always)]
    fn next(&mut self) -> Result<Event<'a>, Fatal> {
        if std::mem::take(&mut self.is_self_closing) {
            self.open.pop();
            return Ok(Event::Close);
        }
        self.start = self.position;
        self.plain_tag().map_or_else(|| self.any_event(), Ok)
    }

    #[inline]
    fn offset(&self) -> Option<usize> {
        Some(self.start)
    }

    #[inline]
    fn attributes(&mut self) -> &mut Vec<Attribute<'a>> {
        &mut self.attributes
    }

    #[inline]
    fn plain_content(&mut self) -> Option<&'a str> {
        if self.is_self_closing || !self.attributes.is_empty() {
            return None;
        }
        let (text, rest) = scan::content(self.rest())?;
        self.skip_to(scan::end_tag(rest, self.open.last()?)?);
        self.open.pop();
        Some(text)
    }

    #[inline]
    fn unread(&self) -> Option<&'a str> {
        (!self.is_self_closing).then(|| self.rest())
    }

    #[inline]
    fn skip_to(&mut self, rest: &str) {
        self.position = self.text.len() - rest.len();
    }

    // The nested markup is truncated and may not be well-formed, so this only searches for the end tag.
    fn raw_content(&mut self) -> Result<String, Fatal> {
        let mut text = String::new();
        if !self.is_self_closing {
            let name = self.open.last().copied().unwrap_or_default();
            let rest = self.rest();
            let end_tag = format!("</{name}");
            let is_end_tag = |&(end, _): &(usize, &str)| rest[end + end_tag.len()..].trim_start().starts_with('>');
            let (end, _) = rest.rmatch_indices(&end_tag).find(is_end_tag).ok_or_else(|| self.truncated())?;
            let mut raw = &rest[..end];
            self.skip(raw.len());
            while !raw.is_empty() {
                let (outside, inside) = raw.split_once("<![CDATA[").unwrap_or((raw, ""));
                let (inside, after) = inside.split_once("]]>").unwrap_or((inside, ""));
                text.push_str(&unescape(outside).map_or_else(|_| outside.to_owned(), |(text, _)| text));
                text.push_str(inside);
                raw = after;
            }
        }
        self.next().map(|_| text)
    }
}
