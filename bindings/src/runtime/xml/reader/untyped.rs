//! Handles content that has no field in the type. It is an error in a request, and is kept in a reply.

use super::Reader;
use super::children::Children;
use crate::runtime::extras::{Anchor, Markup};
use crate::runtime::finding::Severity;
use crate::runtime::model::{Holder, Record};
use crate::runtime::read::{Fatal, rule};
use crate::runtime::xml::events::{Event, Events};

/// The content of a reply's leaf element that its typed field could not store.
pub(super) enum Remainder {
    /// There is nothing to keep.
    Nothing,
    /// The element was empty, and the field has no value.
    Empty,
    /// The value was stored, but the element also had these attributes or children.
    Inside(Vec<Markup>),
    /// No value was stored, so the whole element is kept, with this content.
    Whole(Vec<Markup>),
}

impl Remainder {
    /// The remainder of a leaf whose text was not stored in its field.
    pub(super) fn unstored(text: &str, mut rest: Vec<Markup>) -> Self {
        if !text.is_empty() {
            rest.push(Markup::Text(text.to_owned()));
        }
        if rest.is_empty() { Self::Empty } else { Self::Whole(rest) }
    }
}

impl Children<'_> {
    /// Records that a member has been read, and keeps its remainder. `item` is the value's index in its field.
    #[inline]
    pub(super) fn note_with_remainder(
        &mut self,
        remainder: Remainder,
        record: &mut dyn Record,
        position: usize,
        item: usize,
    ) {
        let field = self.members[position].field;
        self.last = Some(position);
        match remainder {
            Remainder::Nothing => self.note(position),
            Remainder::Empty if field.min > 0 => self.anchor = Some(position),
            Remainder::Empty => {}
            Remainder::Whole(content) => {
                // An unreadable value is still counted, so that another element with this name is a repeat.
                self.counts[position] += usize::from(field.holder == Holder::Optional);
                self.anchor = Some(position);
                keep(record, self, self.anchor, Markup::Element { name: field.name.to_owned(), content });
            }
            Remainder::Inside(content) => {
                self.note(position);
                if let Some(extras) = self.extras_owner(record, self.anchor).and_then(|owner| owner.extras_mut()) {
                    for markup in content {
                        extras.push(Anchor::Inside(field.name.to_owned(), item), markup);
                    }
                }
            }
        }
    }
}

impl<'a, E: Events<'a>> Reader<'_, E> {
    pub(super) fn report_repeat_or_conflict(&mut self, children: &Children<'_>, position: usize) {
        let field = children.members[position].field;
        let parent = self.log.name();
        self.log.trail.enter(field, None);
        let finding = match children.conflict(position) {
            Some((other, _)) => {
                let message = format!(
                    "{} cannot appear together with {} in {parent}; keep one of them",
                    field.name,
                    children.first_name(other)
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
            finding.message = format!("{parent} does not allow this {} here, so it is kept as untyped XML", field.name);
        }
        self.log.trail.leave();
    }

    /// Consumes an element that has no field in the type. A reply keeps it in its extras.
    pub(super) fn read_as_untyped(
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

    /// Handles text in an element that should contain only elements.
    pub(super) fn stray_text(
        &mut self,
        record: &mut dyn Record,
        children: &Children<'_>,
        text: &str,
        offset: Option<usize>,
    ) {
        if text.trim().is_empty() {
            return;
        }
        if children.is_reply {
            self.log.budget.spend_on_untyped(1, 0);
            return keep(record, children, children.anchor, Markup::Text(text.trim().to_owned()));
        }
        let resume = std::mem::replace(&mut self.log.offset, offset);
        self.log.error(
            rule::STRAY_TEXT,
            format!("{} may contain elements only; move or remove this text", self.log.name()),
        );
        self.log.offset = resume;
    }

    pub(super) fn untyped_element(&mut self, name: &str) -> Result<Markup, Fatal> {
        self.untyped_at(name, 0)
    }

    fn untyped_at(&mut self, name: &str, depth: usize) -> Result<Markup, Fatal> {
        let mut content = self.untyped_attributes();
        self.log.budget.spend_on_untyped(1 + content.len(), depth);
        self.log.within_limit()?;
        let mut text = String::new();
        loop {
            let event = self.events.next()?;
            if let Event::Text(piece) | Event::BareAmpersand(piece) = &event {
                text.push_str(piece);
                continue;
            }
            if !text.trim().is_empty() {
                self.log.budget.spend_on_untyped(1, depth);
                content.push(Markup::Text(text.trim().to_owned()));
            }
            text.clear();
            match event {
                Event::Open(child) => content.push(self.untyped_at(&child, depth + 1)?),
                _ => return Ok(Markup::Element { name: name.to_owned(), content }),
            }
        }
    }
}

fn keep(record: &mut dyn Record, children: &Children<'_>, anchor: Option<usize>, markup: Markup) {
    if let Some(extras) = children.extras_owner(record, anchor).and_then(|owner| owner.extras_mut()) {
        extras.push(
            anchor.map_or(Anchor::Start, |position| Anchor::After(children.members[position].field.name.to_owned())),
            markup,
        );
    }
}
