//! The XML reader's fast path. It reads consecutive elements straight from the text, as long as they are in schema
//! order and need no correction or finding. At anything else it stops, and the general reader continues from there.

use super::{Content, EmptySlot, Order, Place, Record, Slot, ViewMut};
use crate::runtime::syntax::escape::unescape;
use crate::runtime::syntax::scan;
use crate::runtime::value::{Format, Kind, Value};

/// A run ends when its lists take this many bytes, so that the reader can check its memory budget.
const MAX_LISTED_BYTES: usize = 1 << 20;

/// The state of one run of the fast path, which [`Record::read_plain`] advances.
pub struct PlainRun<'a, 'c> {
    /// The text that has not been read yet.
    pub(crate) rest: &'a str,
    /// How often each field has been seen. Index 0 is the first field of the run.
    counts: &'c mut [usize],
    is_reply: bool,
    /// The index in `counts` of the field after the current one.
    next: usize,
    /// The index in `counts` of the last field that was read.
    pub(crate) last: Option<usize>,
    pub(crate) usage: Usage,
}

/// How much a run has read, at any depth. The reader charges this to its memory budget.
#[derive(Clone, Copy, Default)]
pub(crate) struct Usage {
    pub elements: usize,
    pub listed_bytes: usize,
}

impl<'a, 'c> PlainRun<'a, 'c> {
    pub(crate) fn new(rest: &'a str, counts: &'c mut [usize], is_reply: bool) -> Self {
        Self { rest, counts, is_reply, next: 0, last: None, usage: Usage::default() }
    }

    /// Reads the next field if its element comes next in the text. Returns whether the run continues. It does not
    /// consume anything that the general reader might report.
    #[inline(always)]
    pub fn single<S: Slot + EmptySlot>(
        &mut self,
        slot: &mut S,
        (start_tag, end_tag): (&str, &str),
        format: Format,
    ) -> bool {
        self.next += 1;
        if S::HOLDS_RECORD {
            let is_there = self.rest.starts_with(&start_tag[..start_tag.len() - ">".len()]);
            return if is_there { self.record(slot, (start_tag, end_tag)) } else { !self.rest.starts_with("</") };
        }
        // If the element is absent, try the next field, unless the parent element ends here.
        let Some(inside) = self.rest.strip_prefix(start_tag) else { return !self.rest.starts_with("</") };
        let Some((text, end)) = scan::content(inside) else { return false };
        match end.strip_prefix(end_tag) {
            Some(rest) => self.store(slot, text, format, rest),
            None => self.escaped_value(slot, inside, end_tag, format),
        }
    }

    /// Reads text with references, such as `&amp;`.
    #[inline(never)]
    fn escaped_value(&mut self, slot: &mut dyn Slot, inside: &'a str, end_tag: &str, format: Format) -> bool {
        let (raw, end) = inside.split_at(memchr::memchr(b'<', inside.as_bytes()).unwrap_or_default());
        match scan::after(end, end_tag).map(|rest| (unescape(raw), rest)) {
            Some((Ok((text, false)), rest)) => self.store(slot, &text, format, rest),
            _ => false,
        }
    }

    /// Reads the fields of a group, whose members follow it in `counts`.
    #[inline(always)]
    pub fn group(&mut self, group: &mut impl Record) -> bool {
        let (position, elements_before) = (self.next, self.usage.elements);
        self.next += 1;
        let goes_on = if group.shape().order == Order::Choice { self.arm(group) } else { group.read_plain(0, self) };
        if self.usage.elements > elements_before {
            self.counts[position] = 1;
        }
        goes_on
    }

    /// Reads the arm of a choice that has the next element, unless an arm has been read already.
    fn arm(&mut self, choice: &mut dyn Record) -> bool {
        let (members, first) = (&choice.shape().members().list, self.next);
        let name = self.rest.strip_prefix('<').and_then(scan::name).filter(|_| self.counts[first - 1] == 0);
        let Some(found) = name.and_then(|(name, _)| members.iter().position(|own| own.field.name == name)) else {
            return false;
        };
        let arm = members[found].route.first().copied().unwrap_or(found);
        self.next = first + arm;
        let goes_on = choice.read_plain(members[arm].index, self);
        self.next = first + members.len();
        goes_on
    }

    /// Reads a struct whole, or not at all.
    fn record<S: Slot + EmptySlot>(&mut self, slot: &mut S, (start_tag, end_tag): (&str, &str)) -> bool {
        let Some(inside) = scan::after(self.rest, start_tag) else {
            return self.value_with_attribute(slot, (start_tag, end_tag));
        };
        let is_plain = matches!((S::CONTENT)(), Content::Record(shape) if shape.members().is_plain);
        if !is_plain || self.counts.get(self.next - 1) != Some(&0) {
            return false;
        }
        let is_read = self.item(slot.add(), inside, end_tag, Format::Xsd);
        if !is_read {
            *slot = S::empty();
        }
        is_read
    }

    /// Reads a value that is a struct because it has an attribute, such as `<Weight units="kgs">2</Weight>`.
    fn value_with_attribute(&mut self, slot: &mut dyn Slot, (start_tag, end_tag): (&str, &str)) -> bool {
        let after_name = &self.rest[start_tag.len() - ">".len()..];
        // In a request, a missing attribute may have to be reported.
        let is_free = self.is_reply && self.counts.get(self.next - 1) == Some(&0);
        let Some((attribute, after_attribute)) = scan::attribute(after_name).filter(|_| is_free) else { return false };
        let Some((text, end)) = after_attribute.strip_prefix('>').and_then(scan::content) else { return false };
        let Some(rest) = scan::after(end, end_tag) else { return false };
        let is_stored = slot.add().record().is_some_and(|record| {
            self.store_own(record, (Place::Text, ""), scan::trimmed(text))
                && self.store_own(record, (Place::Attribute, attribute.0), attribute.1)
        });
        if !is_stored {
            slot.remove_last();
            return false;
        }
        self.usage.elements += 2;
        self.advance(rest);
        true
    }

    /// Stores the text or one attribute of a struct that has no child elements.
    fn store_own(&self, record: &mut dyn Record, (place, name): (Place, &str), text: &str) -> bool {
        let shape = record.shape();
        let Some(index) = shape.fields.iter().position(|field| field.place == place && field.name == name) else {
            return false;
        };
        let field = &shape.fields[index];
        let may_store = !text.is_empty() && field.only_in.is_empty() && shape.is_text_only();
        let Some(slot) = record.slot_mut(index).filter(|_| may_store) else { return false };
        let is_stored = match slot.add() {
            ViewMut::Value(value) => self.parse(value, text, field.format),
            ViewMut::Record(_) => false,
        };
        if !is_stored {
            slot.remove_last();
        }
        is_stored
    }

    /// Like [`single`](Self::single), for a list whose items are plain values or structs with only plain fields.
    pub fn list(&mut self, slot: &mut dyn Slot, (start_tag, end_tag): (&str, &str), format: Format) -> bool {
        self.next += 1;
        while let Some(inside) = scan::after(self.rest, start_tag) {
            if self.usage.listed_bytes > MAX_LISTED_BYTES {
                return false;
            }
            let item = slot.add();
            let size = if let ViewMut::Record(record) = &item { record.shape().size } else { size_of::<String>() };
            if !self.item(item, inside, end_tag, format) {
                slot.remove_last();
                return false;
            }
            self.usage.listed_bytes += size;
        }
        !self.rest.starts_with("</")
    }

    /// Fills an item from the text after its start tag. If that fails, the caller must discard the item.
    fn item(&mut self, item: ViewMut<'_>, inside: &'a str, end_tag: &str, format: Format) -> bool {
        let usage_before = self.usage;
        let end = match item {
            ViewMut::Value(value) => self.value_content(value, inside, format),
            ViewMut::Record(record) => self.record_content(record, inside),
        };
        let rest = end.and_then(|end| scan::after(end, end_tag));
        match rest {
            Some(rest) => self.advance(rest),
            None => self.usage = usage_before,
        }
        rest.is_some()
    }

    fn value_content(&self, value: &mut dyn Value, inside: &'a str, format: Format) -> Option<&'a str> {
        let (text, end) = scan::content(inside)?;
        let text = scan::trimmed(text);
        (!text.is_empty() && self.parse(value, text, format)).then_some(end)
    }

    fn record_content(&mut self, record: &mut dyn Record, inside: &'a str) -> Option<&'a str> {
        let shape = record.shape();
        let members = shape.members();
        let required = members.required.as_ref().filter(|_| members.is_plain)?;
        let mut counts = [0; 32];
        let counts = counts.get_mut(..members.list.len())?;
        let mut inner = PlainRun::new(scan::after_indentation(inside), counts, shape.is_reply);
        inner.usage = self.usage;
        record.read_plain(0, &mut inner);
        self.usage = inner.usage;
        required.iter().all(|&(position, least)| inner.counts[position] >= least).then_some(inner.rest)
    }

    #[inline]
    fn store(&mut self, slot: &mut (impl Slot + ?Sized), text: &str, format: Format, rest: &'a str) -> bool {
        let text = scan::trimmed(text);
        if text.is_empty() || self.counts.get(self.next - 1) != Some(&0) {
            return false;
        }
        let ViewMut::Value(value) = slot.add() else { return false };
        if !self.parse(value, text, format) {
            slot.remove_last();
            return false;
        }
        self.advance(rest);
        true
    }

    /// Parses a value, and returns whether the text was valid and needed no correction.
    #[inline(always)]
    fn parse(&self, value: &mut dyn Value, text: &str, format: Format) -> bool {
        let needs_capitals = !self.is_reply && value.kind() == Kind::Code && has_lower_case(text);
        !needs_capitals && matches!(value.parse(text, format), Ok(None))
    }

    /// Moves past one element of the current field.
    #[inline]
    fn advance(&mut self, rest: &'a str) {
        let position = self.next - 1;
        self.counts[position] += 1;
        self.last = Some(position);
        self.usage.elements += 1;
        self.rest = scan::after_indentation(rest);
    }
}

pub(crate) fn has_lower_case(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_lowercase())
}
