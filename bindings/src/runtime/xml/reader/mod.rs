//! Fills a value from XML events.

mod attributes;
mod children;
mod document;
mod surplus;
mod text;

use children::Children;
pub(crate) use document::{identify, read, wrong_root};
use surplus::keep;
use text::Remainder;

use super::events::{Event, Events};
use crate::runtime::extras::{Anchor, Markup};
use crate::runtime::finding::quote;
use crate::runtime::model::{Content, Holder, Order, Place, Record};
use crate::runtime::path::Step;
use crate::runtime::read::{Fatal, Log, rule, suggest};

pub(super) struct Reader<'l, E> {
    pub events: E,
    pub log: &'l mut Log,
}

impl<'a, E: Events<'a>> Reader<'_, E> {
    /// Reads the root, whose start tag has been consumed.
    pub(super) fn root(&mut self, name: &str, record: &mut dyn Record) -> Result<(), Fatal> {
        let shape = record.shape();
        self.log.offset = self.events.offset();
        self.log.note_position();
        // A part may stand under any tag, because several elements can share its type.
        if shape.message.is_some() && name != shape.name && shape.alias != Some(name) {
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
            // Written any earlier, it would take the other's place when it is read again.
            return self.set_aside(record, children, children.furthest().max(*anchor), name);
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
            _ if field.nillable && self.take_nil(field) => self.nil(name)?,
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
        // An unreadable value still takes its place, so that the next one counts as a repeat.
        children.counts[position] += usize::from(match remainder {
            Remainder::Nothing | Remainder::Inside(_) => true,
            Remainder::Whole(_) => field.holder == Holder::Optional,
            Remainder::Empty => false,
        });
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

    fn corrected_case(&mut self, found: &str, name: &str) {
        self.log.corrected(rule::TAG_CASE, &format!("{} was read as {name}", quote(found)));
    }
}
