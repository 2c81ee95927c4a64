//! Prints XML to a string.

use super::escape::{is_plain, push_escaped};
use crate::runtime::value::{Buffer, Format, Value};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    Compact,
    Indented,
}

/// Receives the writer's output. Names and text contain only characters that XML allows, and are not yet escaped.
pub(crate) trait Sink {
    fn instruction(&mut self, target: &str, data: &str);
    fn open(&mut self, name: &str);
    fn attribute(&mut self, name: &str, value: &str);
    fn text(&mut self, text: &str);
    fn close(&mut self, name: &str);

    /// Returns `self` if this sink is a [`Printer`], which derived code can write to directly.
    fn as_printer(&mut self) -> Option<&mut Printer> {
        None
    }
}

pub struct Printer {
    out: String,
    layout: Layout,
    depth: usize,
    last: Last,
}

/// What was printed last.
#[derive(Clone, Copy, PartialEq)]
enum Last {
    /// A start tag that still lacks its `>`.
    OpenTag,
    Text,
    Element,
}

impl Printer {
    pub(crate) fn new(layout: Layout) -> Self {
        let mut out = String::with_capacity(4096);
        out.push_str(super::DECLARATION);
        Self { out, layout, depth: 0, last: Last::Element }
    }

    pub(crate) fn finish(mut self) -> String {
        self.new_line();
        self.out
    }

    /// Writes an element if its value is not empty and needs no escaping. Returns whether it wrote the element.
    #[inline(always)]
    pub fn plain_leaf(
        &mut self,
        value: Option<&dyn Value>,
        (start_tag, end_tag): (&str, &str),
        format: Format,
    ) -> bool {
        let Some(value) = value else { return false };
        let mut buffer = Buffer::new();
        let Ok(text) = value.spell(format, &mut buffer) else { return false };
        if text.is_empty() || !(value.kind().is_number() || is_plain(text)) {
            return false;
        }
        self.end_open_tag();
        self.new_line();
        self.out.push_str(start_tag);
        self.out.push_str(text);
        self.out.push_str(end_tag);
        self.last = Last::Element;
        true
    }

    #[inline]
    fn new_line(&mut self) {
        if self.layout == Layout::Indented && self.last != Last::Text {
            self.out.push('\n');
            (0..self.depth).for_each(|_| self.out.push_str("  "));
        }
    }

    #[inline]
    fn end_open_tag(&mut self) {
        if self.last == Last::OpenTag {
            self.out.push('>');
        }
    }
}

impl Sink for Printer {
    fn instruction(&mut self, target: &str, data: &str) {
        self.new_line();
        self.out.extend(["<?", target, " ", data, "?>"]);
    }

    fn open(&mut self, name: &str) {
        self.end_open_tag();
        self.new_line();
        self.out.push('<');
        self.out.push_str(name);
        self.depth += 1;
        self.last = Last::OpenTag;
    }

    fn attribute(&mut self, name: &str, value: &str) {
        self.out.extend([" ", name, "=\""]);
        push_escaped(&mut self.out, value, true);
        self.out.push('"');
    }

    fn text(&mut self, text: &str) {
        self.end_open_tag();
        push_escaped(&mut self.out, text, false);
        self.last = Last::Text;
    }

    fn close(&mut self, name: &str) {
        self.depth -= 1;
        if self.last == Last::OpenTag {
            self.out.push_str("/>");
        } else {
            self.new_line();
            self.out.push_str("</");
            self.out.push_str(name);
            self.out.push('>');
        }
        self.last = Last::Element;
    }

    fn as_printer(&mut self) -> Option<&mut Printer> {
        Some(self)
    }
}
