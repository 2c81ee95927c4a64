//! Runs the XML mapping on yaserde's reader and writer.

use std::borrow::Cow;
use std::io::{Read, Write};

use xml::attribute::OwnedAttribute;
use xml::name::OwnedName;
use xml::namespace::Namespace;
use xml::reader::XmlEvent as ReadEvent;
use xml::writer::XmlEvent as WriteEvent;
use yaserde::de::Deserializer;
use yaserde::ser::Serializer;

use super::events::{Attribute, Event, Events};
use super::reader::Reader;
use super::writer::write_to;
use crate::runtime::finding::{Finding, Findings};
use crate::runtime::model::{Content, Node, Record, Shape};
use crate::runtime::read::{Fatal, Log, MAX_ATTRIBUTES, MAX_DEPTH, Syntax, rule};
use crate::runtime::syntax::escape::{forbidden_character, push_escaped};
use crate::runtime::syntax::printer::Sink;
use crate::runtime::value::{Value, parse_text};

pub fn deserialize<T: Node + Record, R: Read>(reader: &mut Deserializer<R>) -> yaserde::Result<T> {
    let mut value = T::blank();
    let shape = value.shape();
    let is_nested = reader.depth() > 0;
    let events =
        YaserdeEvents { reader, shape, is_nested, scopes: Vec::new(), attributes: Vec::new(), in_secret: false };
    let mut log = Log::new(shape, Syntax::Xml);
    let mut reader = Reader { events, log: &mut log };
    let outcome = match reader.events.next() {
        // A parent chooses its children's tags.
        Ok(Event::Open(name)) => reader.root(if is_nested { shape.name } else { &name }, &mut value),
        Ok(_) => Err(Fatal::new(rule::MALFORMED, None, "expected a start tag")),
        Err(fatal) => Err(fatal),
    };
    outcome.unwrap_or_else(|fatal| log.fatal(fatal));
    let (findings, _) = log.finish();
    if findings.iter().any(Finding::is_error) { Err(Findings(findings).to_string().into()) } else { Ok(value) }
}

struct YaserdeEvents<'r, R: Read> {
    reader: &'r mut Deserializer<R>,
    shape: &'static Shape,
    /// Whether a yaserde-derived parent is reading this value. Such a parent relies on the reader's depth, and
    /// expects to consume our end tag.
    is_nested: bool,
    /// The namespaces of each open element.
    scopes: Vec<Namespace>,
    attributes: Vec<Attribute<'static>>,
    /// Whether the next event is the text of a secret, which yaserde must not log.
    in_secret: bool,
}

impl<R: Read> YaserdeEvents<'_, R> {
    /// `next_event` logs what it reads, so `inner_next` is used wherever the depth allows it.
    fn pull(&mut self) -> yaserde::Result<ReadEvent> {
        if std::mem::take(&mut self.in_secret) {
            return match self.reader.inner_next()? {
                text @ ReadEvent::Characters(_) => Ok(text),
                _ => Err("a secret needs a value".into()),
            };
        }
        match (self.scopes.len(), self.is_nested) {
            (1.., false) => self.reader.inner_next(),
            (1, true) if matches!(self.reader.peek()?, ReadEvent::EndElement { .. }) => self.reader.peek().cloned(),
            _ => self.reader.next_event(),
        }
    }

    fn open(
        &mut self,
        name: String,
        attributes: Vec<OwnedAttribute>,
        scope: Namespace,
    ) -> Result<Event<'static>, Fatal> {
        if self.scopes.len() == MAX_DEPTH || attributes.len() > MAX_ATTRIBUTES {
            let message = format!("the limits are {MAX_DEPTH} levels of nesting and {MAX_ATTRIBUTES} attributes");
            return Err(Fatal::new(rule::LIMIT, None, message));
        }
        let inherited = |prefix: &str| self.scopes.last().and_then(|outer| outer.get(prefix));
        let declarations = scope
            .iter()
            .filter(|&(prefix, uri)| !["", "xml", "xmlns"].contains(&prefix) && inherited(prefix) != Some(uri))
            .map(|(prefix, uri)| (format!("xmlns:{prefix}"), uri.to_owned()));
        let attributes = attributes.into_iter().map(|attribute| (attribute.name.borrow().to_repr(), attribute.value));
        self.attributes = declarations
            .chain(attributes)
            .map(|(name, value)| Attribute { name: name.into(), value: value.into(), has_bare_ampersand: false })
            .collect();
        self.scopes.push(scope);
        self.in_secret = self.is_nested && !self.shape.is_reply && has_secret(self.shape, &name);
        Ok(Event::Open(name.into()))
    }
}

fn has_secret(shape: &Shape, name: &str) -> bool {
    shape.fields.iter().any(|field| match (field.content)() {
        Content::Record(inner) => has_secret(inner, name),
        Content::Value(_) => field.is_secret() && field.name.eq_ignore_ascii_case(name),
    })
}

impl<R: Read> Events<'static> for YaserdeEvents<'_, R> {
    fn next(&mut self) -> Result<Event<'static>, Fatal> {
        loop {
            return match self.pull().map_err(|error| Fatal::new(rule::MALFORMED, None, error.to_string()))? {
                ReadEvent::StartElement { name, attributes, namespace } => {
                    self.open(name.borrow().to_repr(), attributes, namespace)
                }
                ReadEvent::EndElement { .. } => {
                    self.scopes.pop();
                    Ok(Event::Close)
                }
                ReadEvent::Characters(text) | ReadEvent::CData(text) | ReadEvent::Whitespace(text) => {
                    Ok(Event::Text(text.into()))
                }
                ReadEvent::EndDocument => Err(Fatal::new(rule::MALFORMED, None, "the input is truncated")),
                _ => continue,
            };
        }
    }

    fn offset(&self) -> Option<usize> {
        None
    }

    fn attributes(&mut self) -> &mut Vec<Attribute<'static>> {
        &mut self.attributes
    }

    fn raw_content(&mut self) -> Result<String, Fatal> {
        let (mut text, mut open) = (String::new(), Vec::new());
        loop {
            match self.next()? {
                Event::Text(piece) => text.push_str(&piece),
                Event::Open(name) => text.extend(["<", open.push_mut(name), ">"]),
                _ => match open.pop() {
                    Some(name) => text.extend(["</", &name, ">"]),
                    None => return Ok(text),
                },
            }
        }
    }
}

pub fn serialize<W: Write>(record: &dyn Record, writer: &mut Serializer<W>) -> yaserde::Result<()> {
    let name = writer.get_start_event_name().unwrap_or_else(|| record.shape().name.to_owned());
    let recording = Recording::of(&name, record)?;
    let writes_outer_tags = !writer.skip_start_end();
    let mut depth = 0;
    for piece in &recording.0 {
        depth -= usize::from(matches!(piece, Piece::Close));
        let event = match piece {
            Piece::Instruction(name, data) => WriteEvent::ProcessingInstruction { name, data: Some(data) },
            Piece::Open(name, attributes) => WriteEvent::StartElement {
                name: name.borrow(),
                attributes: attributes.iter().map(OwnedAttribute::borrow).collect(),
                namespace: Cow::Owned(Namespace::empty()),
            },
            // xml-rs would write a carriage return as it is, and a reader would make it a line feed.
            Piece::Escaped(text) => WriteEvent::RawCharacters(text),
            Piece::Close => WriteEvent::EndElement { name: None },
        };
        if writes_outer_tags || depth > 0 {
            writer.write(event)?;
        }
        depth += usize::from(matches!(piece, Piece::Open(..)));
    }
    Ok(())
}

pub fn serialize_leaf<W: Write>(text: &str, name: &str, writer: &mut Serializer<W>) -> yaserde::Result<()> {
    if forbidden_character(text).is_some() {
        return Err(format!("{name} contains a control character that XML does not allow; remove it").into());
    }
    yaserde::primitives::serialize_primitives(&text, name, writer, ToString::to_string)
}

/// Reads a code or an enum. It does not consume the end tag, because a yaserde-derived parent expects to.
pub fn deserialize_leaf<T: Node + Value, R: Read>(reader: &mut Deserializer<R>) -> yaserde::Result<T> {
    let mut text = String::new();
    reader.next_event()?;
    while !matches!(reader.peek()?, ReadEvent::EndElement { .. }) {
        match reader.next_event()? {
            ReadEvent::Characters(piece) | ReadEvent::CData(piece) => text.push_str(&piece),
            _ => return Err("a code may contain only text".into()),
        }
    }
    parse_text(T::blank(), &text).map_err(|error| error.to_string().into())
}

/// Adds the value's own attributes, for a yaserde-derived parent that flattens it.
pub fn with_attributes(
    record: &dyn Record,
    mut attributes: Vec<OwnedAttribute>,
) -> yaserde::Result<Vec<OwnedAttribute>> {
    let own = Recording::of(record.shape().name, record)?.0.into_iter().find_map(|piece| match piece {
        Piece::Open(_, own) => Some(own),
        _ => None,
    });
    attributes.extend(own.into_iter().flatten());
    Ok(attributes)
}

/// The writer's events, collected first because xml-rs needs a start tag together with its attributes.
struct Recording(Vec<Piece>);

enum Piece {
    Instruction(String, String),
    Open(OwnedName, Vec<OwnedAttribute>),
    Escaped(String),
    Close,
}

impl Recording {
    fn of(name: &str, record: &dyn Record) -> yaserde::Result<Self> {
        let mut recording = Self(Vec::new());
        write_to(&mut recording, name, record).map_err(|findings| findings.to_string())?;
        for piece in &recording.0 {
            if let Piece::Open(name, attributes) = piece
                && attributes.iter().any(|attribute| attribute.value.contains('\t'))
            {
                return Err(format!(
                    "an attribute of {name} contains a tab, which yaserde cannot escape; use `to_xml`"
                )
                .into());
            }
        }
        Ok(recording)
    }
}

impl Sink for Recording {
    fn instruction(&mut self, target: &str, data: &str) {
        self.0.push(Piece::Instruction(target.to_owned(), data.to_owned()));
    }

    fn open(&mut self, name: &str) {
        self.0.push(Piece::Open(OwnedName::local(name), Vec::new()));
    }

    fn attribute(&mut self, name: &str, value: &str) {
        if let Some(Piece::Open(_, attributes)) = self.0.last_mut() {
            attributes.push(OwnedAttribute::new(OwnedName::local(name), value));
        }
    }

    fn text(&mut self, text: &str) {
        let mut escaped = String::new();
        push_escaped(&mut escaped, text, false);
        self.0.push(Piece::Escaped(escaped));
    }

    fn close(&mut self, _: &str) {
        self.0.push(Piece::Close);
    }
}
