//! Reads leaf elements and other text.

use std::borrow::Cow;

use super::Reader;
use super::untyped::Remainder;
use crate::runtime::extras::{Anchor, Markup};
use crate::runtime::model::{Field, Holder, Record, Slot};
use crate::runtime::path::Step;
use crate::runtime::read::{Fatal, REFUSED_AS_WRITTEN, rule};
use crate::runtime::syntax::scan::trimmed;
use crate::runtime::xml::events::{Event, Events};

impl<'a, E: Events<'a>> Reader<'_, E> {
    #[inline]
    pub(super) fn leaf(
        &mut self,
        field: &'static Field,
        slot: &mut dyn Slot,
        is_reply: bool,
    ) -> Result<Remainder, Fatal> {
        let (text, rest) = match (!field.markup).then(|| self.events.plain_content()).flatten() {
            Some(text) => (Cow::Borrowed(text), Vec::new()),
            None => self.leaf_content(field, is_reply).map(|(text, rest)| (Cow::Owned(text), rest))?,
        };
        let text = trimmed(&text);
        let is_stored = self.log.store(field, slot, text, is_reply) || !is_reply;
        Ok(match is_stored {
            true if rest.is_empty() => Remainder::Nothing,
            true => Remainder::Inside(rest),
            false => Remainder::unstored(text, rest),
        })
    }

    /// Removes `xsi:nil` from the element just opened, and returns whether it is true. A list cannot store a nil
    /// item, so there the attribute stays and is treated as unknown.
    pub(super) fn take_nil(&mut self, field: &Field) -> bool {
        let attributes = self.events.attributes();
        let Some(index) = attributes.iter().position(|attribute| attribute.name == "xsi:nil") else { return false };
        let is_nil = match attributes[index].value.trim() {
            "true" | "1" if field.holder != Holder::List => true,
            "false" | "0" => false,
            _ => return false,
        };
        attributes.remove(index);
        is_nil
    }

    /// Consumes a nil element, which should have no content.
    pub(super) fn nil(&mut self, name: &str) -> Result<Remainder, Fatal> {
        let Markup::Element { content, .. } = self.untyped_element(name)? else { return Ok(Remainder::Nothing) };
        if content.is_empty() {
            return Ok(Remainder::Nothing);
        }
        if self.log.is_reply() {
            return Ok(Remainder::Whole(content));
        }
        self.log.error(rule::STRAY_TEXT, format!("{name} is nil, but has content; remove the content or xsi:nil"));
        Ok(Remainder::Nothing)
    }

    /// A leaf's text and, in a reply, the attributes and elements that it should not have.
    fn leaf_content(&mut self, field: &Field, is_reply: bool) -> Result<(String, Vec<Markup>), Fatal> {
        let start = self.log.offset;
        let mut rest = self.untyped_attributes();
        self.log.budget.spend_on_untyped(rest.len(), 0);
        let text = if field.markup { self.events.raw_content()? } else { self.text_around(field, &mut rest)? };
        self.log.offset = start;
        for markup in rest.extract_if(.., |_| !is_reply) {
            match markup {
                Markup::Attribute { name, .. } => self.log.unknown(Step::attribute(name), None),
                Markup::Element { name, .. } => self.log.unknown(Step::element(name, None), None),
                _ => {}
            }
        }
        Ok((text, rest))
    }

    /// Reads the text up to the end tag. Any child elements are added to `rest`.
    fn text_around(&mut self, field: &Field, rest: &mut Vec<Markup>) -> Result<String, Fatal> {
        let (start, mut text) = (self.log.offset, String::new());
        loop {
            let event = self.events.next()?;
            self.log.offset = self.events.offset();
            match event {
                Event::Close | Event::End => return Ok(text),
                // `Log::fatal` supplies a message that does not reveal the secret.
                Event::Open(_) if field.is_secret() => return Err(Fatal::new(rule::MALFORMED, start, "")),
                Event::Open(name) => rest.push(self.untyped_element(&name)?),
                event => text.push_str(&self.text_of(event)),
            }
            self.log.within_limit()?;
        }
    }

    pub(super) fn text_of(&mut self, event: Event<'a>) -> Cow<'a, str> {
        match event {
            Event::Text(text) => text,
            Event::BareAmpersand(text) => {
                self.bare_ampersand();
                text
            }
            _ => Cow::Borrowed(""),
        }
    }

    pub(super) fn bare_ampersand(&mut self) {
        // TNT's own replies contain bare ampersands, and the user cannot fix those.
        if !self.log.is_reply() && self.log.lists_warnings() {
            self.log.corrected(
                rule::AMPERSAND,
                &format!("a bare `&` was read as text; write it as `&amp;`{REFUSED_AS_WRITTEN}"),
            );
        }
    }

    pub(super) fn text_content(&mut self, record: &mut dyn Record, index: usize, text: &str) {
        self.store_own(record, index, text, || Markup::Text(text.to_owned()));
    }

    /// Stores an attribute or the text content of `record` itself.
    pub(super) fn store_own(
        &mut self,
        record: &mut dyn Record,
        index: usize,
        text: &str,
        untyped: impl FnOnce() -> Markup,
    ) {
        let shape = record.shape();
        let Some(slot) = record.slot_mut(index) else { return };
        self.log.enter(&shape.fields[index], slot);
        let is_stored = self.log.store(&shape.fields[index], slot, text, shape.is_reply);
        self.log.trail.leave();
        if let (false, Some(extras)) = (is_stored || text.is_empty(), record.extras_mut()) {
            extras.push(Anchor::Start, untyped());
        }
    }
}
