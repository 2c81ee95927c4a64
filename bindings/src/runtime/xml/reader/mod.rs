//! Fills a value from XML events.
//!
//! `Reader::record` reads one element, and calls itself through `Reader::child` for each nested record. Before each
//! event it tries the fast path, `PlainRun`. Any child that the fast path does not read is matched by name to a
//! member of the type, so children may come in any order. `Children` counts the members that were seen. At the end
//! tag, it reports or supplies the missing ones.
//!
//! Requests and replies are treated differently. In a request, a mistake with only one meaning is corrected with a
//! warning, and unknown content is an error. In a reply, unknown content is kept in the `Extras`.

mod attributes;
mod children;
mod document;
mod text;
mod untyped;

use children::Children;
pub(crate) use document::{identify, read, wrong_root};
use untyped::Remainder;

use super::events::{Event, Events};
use crate::runtime::finding::quote;
use crate::runtime::model::{Content, Holder, Member, Order, PlainRun, Record};
use crate::runtime::path::Step;
use crate::runtime::read::{Fatal, Log, rule, suggest};
use crate::runtime::syntax::scan::{self, trimmed};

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
        // A part of a message may have any root tag, because several elements can share its type.
        if shape.message.is_some() && name != shape.name && shape.alias != Some(name) {
            if shape.is_reply || !name.eq_ignore_ascii_case(shape.name) {
                return Err(wrong_root(name, &[shape], self.events.offset()));
            }
            self.corrected_case(name, shape.name);
        }
        self.record(record)
    }

    /// Reads the attributes and content of the element just opened, including its end tag.
    fn record(&mut self, record: &mut dyn Record) -> Result<(), Fatal> {
        let shape = record.shape();
        let members = shape.members();
        let offset = self.events.offset();
        if members.has_attributes || !self.events.attributes().is_empty() {
            self.attributes(record);
        }
        if let Some(index) = members.text.filter(|_| members.list.is_empty())
            && let Some(text) = self.events.plain_content()
        {
            self.text_content(record, index, trimmed(text));
            return Ok(());
        }
        let (mut on_stack, mut on_heap) = ([0; 32], Vec::new());
        let counts = on_stack.get_mut(..members.list.len()).unwrap_or_else(|| {
            on_heap.resize(members.list.len(), 0);
            &mut on_heap
        });
        let is_reply = shape.is_reply;
        let mut children = Children {
            members: &members.list,
            counts,
            last: None,
            anchor: None,
            misspelt: Vec::new(),
            is_reply,
            offset,
        };
        let (mut text, mut text_offset) = (String::new(), None);
        loop {
            if text.is_empty() {
                self.plain_children(record, &mut children);
            }
            let event = self.events.next()?;
            self.log.offset = self.events.offset();
            match event {
                Event::Open(name) => {
                    if !text.is_empty() && members.text.is_none() {
                        self.stray_text(record, &children, &std::mem::take(&mut text), text_offset);
                    }
                    self.child(record, &mut children, &name)?;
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
        if let Some(index) = members.text {
            self.log.offset = offset;
            self.text_content(record, index, text.trim());
        } else if !text.is_empty() {
            self.stray_text(record, &children, &text, text_offset);
        }
        let is_missing = |&(position, least): &(usize, usize)| children.counts[position] < least;
        if members.required.as_ref().is_none_or(|required| required.iter().any(is_missing)) {
            children.finish(record, 0, members.list.len(), self.log);
        }
        Ok(())
    }

    /// Runs the fast path, which reads elements as long as they are in schema order and need no correction.
    fn plain_children(&mut self, record: &mut dyn Record, children: &mut Children<'_>) {
        let Some(rest) = self.events.unread().map(scan::after_indentation) else { return };
        if rest.starts_with("</") {
            return self.events.skip_to(rest);
        }
        let may_repeat = |member: &Member| member.is_plain && member.field.holder == Holder::List;
        let start = children.last.map_or(0, |last| last + usize::from(!may_repeat(&children.members[last])));
        let is_choice = record.shape().order == Order::Choice;
        // Only the general path records positions, so the fast path is off when they are wanted.
        let first =
            children.members.get(start).filter(|first| first.is_plain && !is_choice && self.log.positions.is_none());
        let mut run = PlainRun::new(rest, &mut children.counts[start..], children.is_reply);
        if let Some(first) = first {
            record.read_plain(first.index, &mut run);
        }
        self.events.skip_to(run.rest);
        if let Some(last) = run.last {
            self.log.budget.spend_on_values(run.usage.elements);
            self.log.budget.spend_on_lists(run.usage.listed_bytes);
            children.last = Some(start + last);
            children.anchor = children.last;
        }
    }

    /// Reads one child element, whose start tag has been consumed.
    fn child(&mut self, record: &mut dyn Record, children: &mut Children<'_>, name: &str) -> Result<(), Fatal> {
        let exact = children.find(|member| scan::after(name, member) == Some(""));
        let Some(position) =
            exact.or_else(|| children.find(|member| !children.is_reply && member.eq_ignore_ascii_case(name)))
        else {
            if !children.is_reply {
                let suggestion = suggest(name, children.members.iter().map(|member| member.field.name));
                let meant = suggestion.and_then(|suggestion| children.find(|member| member == suggestion));
                children.misspelt.extend(meant.filter(|meant| !children.misspelt.contains(meant)));
                self.log.unknown(Step::element(name.to_owned(), None), suggestion);
            }
            return self.read_as_untyped(record, children, children.anchor, name);
        };
        let field = children.members[position].field;
        children.repeat_group(record, position, self.log);
        if children.is_full(position) || children.conflict(position).is_some() {
            self.report_repeat_or_conflict(children, position);
            // Anchor it after all the elements seen so far. If it were written earlier, it would replace the accepted
            // element when the output is read again.
            return self.read_as_untyped(record, children, children.furthest().max(children.anchor), name);
        }
        let is_misplaced =
            children.is_out_of_order(position) && !children.is_reply && record.shape().order != Order::Any;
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
        children.note_with_remainder(remainder, record, position, item);
        Ok(())
    }

    fn corrected_case(&mut self, found: &str, name: &str) {
        self.log.corrected(rule::TAG_CASE, &format!("{} was read as {name}", quote(found)));
    }
}
