//! Fills a value from XML events.

use std::borrow::Cow;

use super::children::Children;
use super::events::{Attribute, Event, Events, QuickEvents};
use crate::extras::{Anchor, Markup};
use crate::finding::quote;
use crate::model::{Content, Field, Order, Place, Record, Shape, Slot};
use crate::read::{Fatal, Log, rule, suggest};
use crate::{Severity, Step};

pub(crate) fn read(text: &str, record: &mut dyn Record, log: &mut Log) -> Result<(), Fatal> {
    let mut events = QuickEvents::new(text)?;
    let (name, instructions) = prolog(&mut events)?;
    if let Some(extras) = record.extras_mut() {
        instructions.into_iter().for_each(|instruction| extras.push(Anchor::Start, instruction));
    }
    let mut reader = Reader { events, log };
    reader.root(&name, record)?;
    loop {
        match reader.events.next() {
            Ok(Event::End) => return Ok(()),
            Ok(Event::Text(text)) if text.trim().is_empty() => {}
            Ok(Event::Instruction(_)) => {}
            _ => {
                let message =
                    format!("there is more after the end of {name}; a file holds one message, so remove the rest");
                return Err(Fatal::new(rule::MALFORMED, reader.events.offset(), message));
            }
        }
    }
}

pub(crate) fn root_name(text: &str) -> Result<(String, usize), Fatal> {
    let mut events = QuickEvents::new(text)?;
    let (name, _) = prolog(&mut events)?;
    Ok((name, events.offset().unwrap_or_default()))
}

pub(crate) fn wrong_root(found: &str, expected: &[&Shape], offset: Option<usize>) -> Fatal {
    let expected: Vec<_> = expected.iter().map(|shape| shape.name).collect();
    Fatal::new(
        rule::WRONG_ROOT,
        offset,
        format!("the root element is {}, but must be {}", quote(found), expected.join(" or ")),
    )
}

/// Reads up to the root's start tag.
fn prolog(events: &mut QuickEvents<'_>) -> Result<(String, Vec<Markup>), Fatal> {
    let mut instructions = Vec::new();
    loop {
        let message = match events.next()? {
            Event::Open(name) => return Ok((name.into_owned(), instructions)),
            Event::Instruction(text) => {
                let (target, data) = text.split_once(char::is_whitespace).unwrap_or((&text, ""));
                if super::writer::is_instruction(target, data) {
                    instructions.push(Markup::Instruction { target: target.to_owned(), data: data.trim().to_owned() });
                    continue;
                }
                "this processing instruction has no valid name; remove it"
            }
            Event::Text(text) if text.trim().is_empty() => continue,
            Event::End => "the input holds no message: it is empty or truncated",
            _ => "expected a message here, but found text; remove whatever comes before the first tag",
        };
        return Err(Fatal::new(rule::MALFORMED, events.offset(), message));
    }
}

pub(super) struct Reader<'l, E> {
    pub events: E,
    pub log: &'l mut Log,
}

/// What a leaf element of a reply held that its typed field could not.
enum Remainder {
    Nothing,
    Empty,
    Inside(Vec<Markup>),
    Whole(Vec<Markup>),
}

impl<'a, E: Events<'a>> Reader<'_, E> {
    /// Reads the root, whose start tag has been consumed.
    pub(super) fn root(&mut self, name: &str, record: &mut dyn Record) -> Result<(), Fatal> {
        let shape = record.shape();
        self.log.offset = self.events.offset();
        self.log.note_position();
        // A part may stand under any tag, because several elements can share its type.
        if shape.message.is_some() && name != shape.name {
            if shape.is_reply || !name.eq_ignore_ascii_case(shape.name) {
                return Err(wrong_root(name, &[shape], self.events.offset()));
            }
            self.corrected_case(name, shape.name);
        }
        self.record(record)
    }

    fn record(&mut self, record: &mut dyn Record) -> Result<(), Fatal> {
        let shape = record.shape();
        let members = shape.members();
        let (mut on_stack, mut on_heap) = ([0; 40], Vec::new());
        let counts = on_stack.get_mut(..members.len()).unwrap_or_else(|| {
            on_heap.resize(members.len(), 0);
            &mut on_heap
        });
        let offset = self.events.offset();
        let mut children =
            Children { members, counts, last: None, misspelt: Vec::new(), is_reply: shape.is_reply, offset };
        if !self.events.attributes().is_empty() || shape.fields.iter().any(|field| field.place == Place::Attribute) {
            self.attributes(record);
        }
        let has_text = shape.fields.iter().any(|field| field.place == Place::Text);
        let (mut text, mut text_offset, mut anchor) = (String::new(), None, None);
        loop {
            if text.is_empty() {
                self.plain_children(record, &mut children);
                self.events.skip_indentation();
            }
            let event = self.events.next()?;
            self.log.offset = self.events.offset();
            match event {
                Event::Open(name) => {
                    if !text.is_empty() && !has_text {
                        self.stray_text(record, &children, anchor, &std::mem::take(&mut text), text_offset);
                    }
                    self.child(record, &mut children, &mut anchor, &name)?;
                }
                Event::Close | Event::End => break,
                event => {
                    if text.is_empty() {
                        text_offset = self.log.offset;
                    }
                    text.push_str(&self.text_of(event));
                }
            }
            self.log.within_limit()?;
        }
        if has_text {
            self.log.offset = offset;
            self.text_content(record, text.trim());
        } else if !text.is_empty() {
            self.stray_text(record, &children, anchor, &text, text_offset);
        }
        children.finish(record, 0, members.len(), self.log);
        Ok(())
    }

    /// Reads a request's values for as long as they come just as the schema lists them.
    #[inline]
    fn plain_children(&mut self, record: &mut dyn Record, children: &mut Children<'_>) {
        let start = children.last.map_or(0, |last| last + 1);
        for (position, member) in children.members.iter().enumerate().skip(start) {
            let is_due = member.is_plain && !children.is_reply && children.counts[position] == 0;
            let Some(text) = is_due.then(|| self.events.plain_element(member.field.tags)).flatten() else { return };
            let Some(slot) = record.slot_mut(member.index) else { return };
            self.log.offset = self.events.offset();
            self.log.enter(member.field, slot);
            self.log.store(member.field, slot, text.trim(), false);
            self.log.trail.leave();
            (children.counts[position], children.last) = (1, Some(position));
        }
    }

    /// `anchor` is the last member that writing is sure to place, which untyped content follows.
    fn child(
        &mut self,
        record: &mut dyn Record,
        children: &mut Children<'_>,
        anchor: &mut Option<usize>,
        name: &str,
    ) -> Result<(), Fatal> {
        let exact = children.find(|member| member == name);
        let Some(position) =
            exact.or_else(|| children.find(|member| !children.is_reply && member.eq_ignore_ascii_case(name)))
        else {
            if !children.is_reply {
                let suggestion = suggest(name, children.members.iter().map(|member| member.field.name));
                let meant = suggestion.and_then(|suggestion| children.find(|member| member == suggestion));
                children.misspelt.extend(meant.filter(|meant| !children.misspelt.contains(meant)));
                self.log.unknown(Step::element(name.to_owned(), None), suggestion);
            }
            return self.set_aside(record, children, *anchor, name);
        };
        let field = children.members[position].field;
        children.repeat_group(record, position, self.log);
        if children.is_full(position) || children.rival(position).is_some() {
            self.no_room(children, position);
            return self.set_aside(record, children, *anchor, name);
        }
        let is_misplaced = children.is_behind(position) && !children.is_reply && record.shape().order != Order::Any;
        let Some(slot) = children.slot(record, position, self.log) else { return Ok(()) };
        self.log.enter(field, slot);
        if exact.is_none() {
            self.corrected_case(name, field.name);
        }
        if let (true, Some(last)) = (is_misplaced, children.last) {
            let what = format!("{} belongs before {}, and was moved", field.name, children.first_name(last));
            self.log.corrected(rule::ORDER, &what);
        }
        let remainder = match (field.content)() {
            Content::Value(_) => self.leaf(field, slot, children.is_reply)?,
            Content::Record(_) => {
                slot.add().record().map_or(Ok(()), |child| self.record(child))?;
                Remainder::Nothing
            }
        };
        let item = slot.count().saturating_sub(1);
        self.log.trail.leave();
        children.leave_groups(position, self.log);
        children.last = Some(position);
        children.counts[position] += usize::from(matches!(remainder, Remainder::Nothing | Remainder::Inside(_)));
        if !matches!(remainder, Remainder::Empty) || field.min > 0 {
            *anchor = Some(position);
        }
        match remainder {
            Remainder::Nothing | Remainder::Empty => {}
            Remainder::Whole(content) => {
                keep(record, children, *anchor, Markup::Element { name: name.to_owned(), content })
            }
            Remainder::Inside(content) => {
                if let Some(extras) = children.keeper(record, *anchor).and_then(|keeper| keeper.extras_mut()) {
                    content.into_iter().for_each(|markup| extras.push(Anchor::Inside(name.to_owned(), item), markup));
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn leaf(&mut self, field: &'static Field, slot: &mut dyn Slot, is_reply: bool) -> Result<Remainder, Fatal> {
        let (text, mut rest) = match self.events.plain_content() {
            Some(text) => (Cow::Borrowed(text), Vec::new()),
            None => self.leaf_content(field, is_reply).map(|(text, rest)| (Cow::Owned(text), rest))?,
        };
        let text = text.trim();
        Ok(match (self.log.store(field, slot, text, is_reply) || !is_reply, rest.is_empty()) {
            (true, true) => Remainder::Nothing,
            (true, false) => Remainder::Inside(rest),
            (false, true) if text.is_empty() => Remainder::Empty,
            (false, _) => {
                rest.extend((!text.is_empty()).then(|| Markup::Text(text.to_owned())));
                Remainder::Whole(rest)
            }
        })
    }

    /// A leaf's text and, in a reply, the attributes and elements that it should not have.
    fn leaf_content(&mut self, field: &Field, is_reply: bool) -> Result<(String, Vec<Markup>), Fatal> {
        let start = self.log.offset;
        let mut rest = self.untyped_attributes();
        let mut text = if field.markup { self.events.raw_content()? } else { String::new() };
        while !field.markup {
            let event = self.events.next()?;
            self.log.offset = self.events.offset();
            match event {
                Event::Close | Event::End => break,
                Event::Open(_) if field.is_secret() => return Err(Fatal::new(rule::MALFORMED, start, "")),
                Event::Open(name) => rest.push(self.untyped_element(&name)?),
                event => text.push_str(&self.text_of(event)),
            }
            self.log.within_limit()?;
        }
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

    fn text_of(&mut self, event: Event<'a>) -> Cow<'a, str> {
        match event {
            Event::Text(text) => text,
            Event::BareAmpersand(text) => {
                self.bare_ampersand();
                text
            }
            _ => Cow::Borrowed(""),
        }
    }

    fn bare_ampersand(&mut self) {
        // TNT's own replies have them, and nobody can mend those.
        if !self.log.is_reply() {
            self.log.corrected(rule::AMPERSAND, "a bare `&` was read as text; write it as `&amp;`");
        }
    }

    fn corrected_case(&mut self, found: &str, name: &str) {
        self.log.corrected(rule::TAG_CASE, &format!("{} was read as {name}", quote(found)));
    }

    fn no_room(&mut self, children: &Children<'_>, position: usize) {
        let field = children.members[position].field;
        let parent = self.log.name();
        self.log.trail.enter(field, None);
        let finding = match children.rival(position) {
            Some((rival, _)) => {
                let message = format!(
                    "{} cannot stand beside {} in {parent}; keep one of them",
                    field.name,
                    children.first_name(rival)
                );
                self.log.error(rule::CHOICE, message)
            }
            None => self.log.error(
                rule::REPEATED,
                format!("{} is repeated, but {parent} takes only one; remove the other", field.name),
            ),
        };
        if children.is_reply {
            finding.severity = Severity::Warning;
            finding.message = format!("{parent} has no room for this {}, so it is kept as untyped XML", field.name);
        }
        self.log.trail.leave();
    }

    /// Consumes an element that has no place in the type. A reply keeps it.
    fn set_aside(
        &mut self,
        record: &mut dyn Record,
        children: &Children<'_>,
        anchor: Option<usize>,
        name: &str,
    ) -> Result<(), Fatal> {
        let element = self.untyped_element(name)?;
        keep(record, children, anchor, element);
        Ok(())
    }

    fn stray_text(
        &mut self,
        record: &mut dyn Record,
        children: &Children<'_>,
        anchor: Option<usize>,
        text: &str,
        offset: Option<usize>,
    ) {
        if text.trim().is_empty() {
            return;
        }
        if children.is_reply {
            return keep(record, children, anchor, Markup::Text(text.trim().to_owned()));
        }
        let resume = std::mem::replace(&mut self.log.offset, offset);
        self.log.error(rule::STRAY_TEXT, format!("{} holds elements only; move or remove this text", self.log.name()));
        self.log.offset = resume;
    }

    fn text_content(&mut self, record: &mut dyn Record, text: &str) {
        if let Some(index) = record.shape().fields.iter().position(|field| field.place == Place::Text) {
            self.store_own(record, index, text, || Markup::Text(text.to_owned()));
        }
    }

    /// Stores an attribute or the text content of `record` itself.
    fn store_own(&mut self, record: &mut dyn Record, index: usize, text: &str, untyped: impl FnOnce() -> Markup) {
        let shape = record.shape();
        let Some(slot) = record.slot_mut(index) else { return };
        self.log.enter(&shape.fields[index], slot);
        let is_stored = self.log.store(&shape.fields[index], slot, text, shape.is_reply);
        self.log.trail.leave();
        if let (false, Some(extras)) = (is_stored || text.is_empty(), record.extras_mut()) {
            extras.push(Anchor::Start, untyped());
        }
    }

    fn attributes(&mut self, record: &mut dyn Record) {
        let shape = record.shape();
        let declared = || shape.fields.iter().enumerate().filter(|(_, field)| field.place == Place::Attribute);
        let mut seen = Vec::new();
        for markup in self.untyped_attributes() {
            let Markup::Attribute { name, value } = &markup else { continue };
            let is_named =
                |field: &Field| field.name == name || (!shape.is_reply && field.name.eq_ignore_ascii_case(name));
            match (declared().find(|(index, field)| is_named(field) && !seen.contains(index)), record.extras_mut()) {
                (Some((index, field)), _) => {
                    if field.name != name {
                        self.corrected_case(name, field.name);
                    }
                    seen.push(index);
                    self.store_own(record, index, value.trim(), || markup.clone());
                }
                (None, Some(extras)) => extras.push(Anchor::Start, markup),
                (None, None) => self
                    .log
                    .unknown(Step::attribute(name.clone()), suggest(name, declared().map(|(_, field)| field.name))),
            }
        }
        for (index, field) in
            declared().filter(|(index, field)| field.min > 0 && !shape.is_reply && !seen.contains(index))
        {
            if let Some(slot) = record.slot_mut(index) {
                self.log.trail.enter(field, None);
                self.log.missing(field, slot);
                self.log.trail.leave();
            }
        }
    }

    /// The attributes of the element just opened, without those that only instruct a validator.
    #[inline]
    fn untyped_attributes(&mut self) -> Vec<Markup> {
        let mut kept = Vec::new();
        for Attribute { name, value, has_bare_ampersand } in std::mem::take(self.events.attributes()) {
            if has_bare_ampersand {
                self.bare_ampersand();
            }
            let is_schema_hint = ["xmlns:xsi", "xmlns:xsd", "xsi:schemaLocation", "xsi:noNamespaceSchemaLocation"]
                .contains(&name.as_str());
            let is_unused_prefix =
                !self.log.is_reply() && (name.starts_with("xmlns:") || (name == "xmlns" && value.is_empty()));
            if !is_schema_hint && !is_unused_prefix {
                kept.push(Markup::Attribute { name, value });
            }
        }
        kept
    }

    fn untyped_element(&mut self, name: &str) -> Result<Markup, Fatal> {
        let mut content = self.untyped_attributes();
        let mut text = String::new();
        loop {
            let event = self.events.next()?;
            if let Event::Text(piece) | Event::BareAmpersand(piece) = &event {
                text.push_str(piece);
                continue;
            }
            content.extend((!text.trim().is_empty()).then(|| Markup::Text(text.trim().to_owned())));
            text.clear();
            match event {
                Event::Open(child) => content.push(self.untyped_element(&child)?),
                _ => return Ok(Markup::Element { name: name.to_owned(), content }),
            }
        }
    }
}

fn keep(record: &mut dyn Record, children: &Children<'_>, anchor: Option<usize>, markup: Markup) {
    if let Some(extras) = children.keeper(record, anchor).and_then(|keeper| keeper.extras_mut()) {
        extras.push(
            anchor.map_or(Anchor::Start, |position| Anchor::After(children.members[position].field.name.to_owned())),
            markup,
        );
    }
}
