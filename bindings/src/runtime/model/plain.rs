//! Reading a run of values that are just as they should be, with no dynamic call and nothing to report.

use super::{Slot, ViewMut};
use crate::runtime::syntax::scan;
use crate::runtime::value::{Format, Kind};

/// The text that [`Record::read_plain`](super::Record::read_plain) reads from.
pub struct PlainRun<'a, 'c> {
    pub(crate) rest: &'a str,
    /// How often each field has been seen, from the first of the run.
    counts: &'c mut [usize],
    is_reply: bool,
    next: usize,
    /// The last field that was read, counting from the first of the run.
    pub(crate) last: Option<usize>,
}

impl<'a, 'c> PlainRun<'a, 'c> {
    pub(crate) fn new(rest: &'a str, counts: &'c mut [usize], is_reply: bool) -> Self {
        Self { rest, counts, is_reply, next: 0, last: None }
    }

    /// Reads the next field if its element is next, and says whether the run goes on. It leaves alone
    /// whatever the general reader might have something to say about.
    #[inline(always)]
    pub fn leaf(&mut self, slot: &mut impl Slot, (start_tag, end_tag): (&str, &str), format: Format) -> bool {
        self.next += 1;
        let Some(inside) = self.rest.strip_prefix(start_tag) else { return !self.rest.starts_with("</") };
        let Some((text, end)) = scan::content(inside) else { return false };
        end.strip_prefix(end_tag).is_some_and(|rest| self.store(slot, text, format, rest))
    }

    fn store(&mut self, slot: &mut impl Slot, text: &str, format: Format, rest: &'a str) -> bool {
        let (text, position) = (scan::trimmed(text), self.next - 1);
        let Some(count @ 0) = self.counts.get_mut(position).filter(|_| !text.is_empty()) else { return false };
        let ViewMut::Value(value) = slot.add() else { return false };
        let needs_capitals = !self.is_reply && value.kind() == Kind::Code && has_lower_case(text);
        if needs_capitals || !matches!(value.parse(text, format), Ok(None)) {
            slot.remove_last();
            return false;
        }
        *count = 1;
        self.last = Some(position);
        self.rest = scan::after_indentation(rest);
        true
    }
}

pub(crate) fn has_lower_case(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_lowercase())
}
