//! Walks through a value in schema order, and writes it to a [`Sink`]. A reply's untyped content is written back
//! where it was found.

use super::unwritten_extras::{AnchorRef, UnwrittenExtras};
use crate::runtime::extras::Markup;
use crate::runtime::finding::{Finding, Findings, quote};
use crate::runtime::model::{Content, Field, Holder, Place, Record, Trail, View};
use crate::runtime::read::MAX_ATTRIBUTES;
use crate::runtime::read::rule::UNWRITABLE;
use crate::runtime::syntax::escape::{forbidden_character, is_name};
use crate::runtime::syntax::printer::{Layout, Printer, Sink};
use crate::runtime::value::{Buffer, Value};

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

pub(crate) fn write(record: &dyn Record, layout: Layout) -> Result<String, Findings> {
    let mut printer = Printer::new(layout);
    write_to(&mut printer, record.shape().name, record)?;
    Ok(printer.finish())
}

pub(super) fn write_to(sink: &mut impl Sink, name: &str, record: &dyn Record) -> Result<(), Findings> {
    let mut writer = Writer { sink, trail: Trail::new(record.shape()), attributes: Vec::new() };
    for extra in record.extras().into_iter().flat_map(|extras| extras.iter()) {
        if let Markup::Instruction { target, data } = &extra.markup {
            if !is_instruction(target, data) {
                return Err(writer.refuse(&format!("has the malformed processing instruction {}", quote(target))));
            }
            writer.sink.instruction(target, data);
        }
    }
    writer.element(name, record)
}

/// Whether this is a well-formed processing instruction.
pub(super) fn is_instruction(target: &str, data: &str) -> bool {
    is_name(target)
        && !target.eq_ignore_ascii_case("xml")
        && !data.contains("?>")
        && forbidden_character(data).is_none()
}

struct Writer<'s, S> {
    sink: &'s mut S,
    trail: Trail,
    /// The attribute names of the open tag, to detect an untyped attribute that repeats a name.
    attributes: Vec<String>,
}

impl<S: Sink> Writer<'_, S> {
    fn element(&mut self, name: &str, record: &dyn Record) -> Result<(), Findings> {
        self.open(name);
        for (index, field) in
            record.shape().fields.iter().enumerate().filter(|(_, field)| field.place == Place::Attribute)
        {
            if let Some(View::Value(value)) = record.slot(index).and_then(|slot| slot.items().next()) {
                self.trail.enter(field, None);
                self.attribute(field.name, self.spell(field, value, &mut Buffer::new())?)?;
                self.trail.leave();
            }
        }
        let mut pending = UnwrittenExtras::of(record);
        if !pending.is_empty() {
            self.untyped(pending.take(AnchorRef::Start))?;
        }
        self.content(record, &mut pending)?;
        if !pending.is_empty() {
            self.untyped(pending.into_rest())?;
        }
        self.sink.close(name);
        Ok(())
    }

    fn content<'a>(&mut self, record: &'a dyn Record, pending: &mut UnwrittenExtras<'a>) -> Result<(), Findings> {
        let (fields, mut next) = (record.shape().fields, 0);
        loop {
            // The fast path writes as many fields as it can. It cannot place untyped content between them.
            let printer = self.sink.as_printer().filter(|_| pending.is_empty());
            let index = printer.map_or(next, |printer| record.print_plain(next, printer));
            let Some(field) = fields.get(index) else { return Ok(()) };
            next = index + 1;
            let Some(slot) = record.slot(index) else { continue };
            let count = slot.count();
            if count > 0 && !self.trail.admits(field) && !record.shape().is_reply {
                self.trail.enter(field, None);
                return Err(self.refuse(&field.out_of_place()));
            }
            if field.place == Place::Attribute {
                continue;
            }
            for position in 0..count {
                self.trail.enter_item(field, position);
                match (slot.item(position), field.place) {
                    (Some(View::Value(value)), _) => self.leaf(field, value, position, pending)?,
                    (Some(View::Record(group)), Place::Group) => self.group(group, pending)?,
                    (Some(View::Record(child)), _) => self.element(field.name, child)?,
                    (None, _) => {}
                }
                self.trail.leave();
            }
            if count < field.min {
                self.absent(field, record.shape().is_reply, pending)?;
            }
            if !pending.is_empty() {
                self.untyped(pending.take(AnchorRef::After(field.name)))?;
            }
        }
    }

    /// Writes a group. A group with no extras of its own, such as a choice, uses those of its parent.
    fn group<'a>(&mut self, group: &'a dyn Record, outer: &mut UnwrittenExtras<'a>) -> Result<(), Findings> {
        if group.extras().is_none() {
            return self.content(group, outer);
        }
        let mut own = UnwrittenExtras::of(group);
        self.content(group, &mut own)?;
        self.untyped(own.into_rest())
    }

    fn leaf(
        &mut self,
        field: &Field,
        value: &dyn Value,
        position: usize,
        pending: &mut UnwrittenExtras<'_>,
    ) -> Result<(), Findings> {
        let mut buffer = Buffer::new();
        let text = self.spell(field, value, &mut buffer)?;
        if field.place == Place::Text {
            return self.text(text);
        }
        let (attributes, elements): (Vec<_>, Vec<_>) = pending
            .take(AnchorRef::Inside(field.name, position))
            .partition(|markup| matches!(markup, Markup::Attribute { .. }));
        self.open(field.name);
        self.untyped(attributes.into_iter())?;
        self.text(text)?;
        self.untyped(elements.into_iter())?;
        self.sink.close(field.name);
        Ok(())
    }

    /// Writes an empty or nil element for a field that must be present. It writes nothing if the extras contain the
    /// original element, whose value was unreadable.
    fn absent(&mut self, field: &'static Field, is_reply: bool, pending: &UnwrittenExtras<'_>) -> Result<(), Findings> {
        if field.holder == Holder::List && !is_reply {
            self.trail.enter(field, None);
            return Err(self.refuse(&format!("must appear at least {} time(s)", field.min)));
        }
        let is_nil = field.nillable && field.holder != Holder::List;
        let is_leaf = field.place == Place::Element && matches!((field.content)(), Content::Value(_));
        if (is_leaf || is_nil) && !pending.has_element(field.name) {
            self.sink.open(field.name);
            if is_nil {
                self.sink.attribute("xmlns:xsi", XSI);
                self.sink.attribute("xsi:nil", "true");
            }
            self.sink.close(field.name);
        }
        Ok(())
    }

    /// Writes untyped content. Attributes come first, wherever they are in the list.
    fn untyped<'m>(&mut self, content: impl Iterator<Item = &'m Markup> + Clone) -> Result<(), Findings> {
        for markup in content.clone() {
            if let Markup::Attribute { name, value } = markup {
                // The reader drops this namespace declaration, because it is almost never used.
                if name.starts_with("xsi:") && !self.attributes.iter().any(|name| name == "xmlns:xsi") {
                    self.attribute("xmlns:xsi", XSI)?;
                }
                self.attribute(name, value)?;
            }
        }
        for markup in content {
            match markup {
                Markup::Element { name, .. } if !is_name(name) => {
                    return Err(self.refuse(&format!("contains {}, which is not an XML name", quote(name))));
                }
                Markup::Element { name, content } => {
                    self.open(name);
                    self.untyped(content.iter())?;
                    self.sink.close(name);
                }
                Markup::Text(text) => self.text(text)?,
                Markup::Attribute { .. } | Markup::Instruction { .. } => {}
            }
        }
        Ok(())
    }

    fn open(&mut self, name: &str) {
        self.attributes.clear();
        self.sink.open(name);
    }

    fn attribute(&mut self, name: &str, value: &str) -> Result<(), Findings> {
        if !is_name(name) || self.attributes.iter().any(|written| written == name) {
            return Err(self.refuse(&format!("has a repeated or malformed attribute, {}", quote(name))));
        }
        if self.attributes.len() == MAX_ATTRIBUTES {
            return Err(self.refuse(&format!("has more than {MAX_ATTRIBUTES} attributes, which is the limit")));
        }
        self.check_characters(value)?;
        self.attributes.push(name.to_owned());
        self.sink.attribute(name, value);
        Ok(())
    }

    fn text(&mut self, text: &str) -> Result<(), Findings> {
        self.check_characters(text)?;
        if !text.is_empty() {
            self.sink.text(text);
        }
        Ok(())
    }

    fn check_characters(&self, text: &str) -> Result<(), Findings> {
        match forbidden_character(text) {
            Some(_) => Err(self.refuse("contains a control character that XML does not allow; remove it")),
            None => Ok(()),
        }
    }

    #[inline]
    fn spell<'v>(&self, field: &Field, value: &'v dyn Value, buffer: &'v mut Buffer) -> Result<&'v str, Findings> {
        value.spell(field.format, buffer).map_err(|fault| self.refuse(fault.cause()))
    }

    #[cold]
    fn refuse(&self, cause: &str) -> Findings {
        let finding = Finding::error(UNWRITABLE, self.trail.path(), format!("{} {cause}", self.trail.name()));
        Finding { field: self.trail.keys(), ..finding }.into()
    }
}
