//! The sink that makes a string.

use super::escape::{escape, is_plain};
use super::writer::{Sink, write_to};
use crate::Findings;
use crate::model::{Node, Record, View};
use crate::value::{Buffer, Format};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    Compact,
    Indented,
}

pub(crate) fn write(record: &dyn Record, layout: Layout) -> Result<String, Findings> {
    let mut out = String::with_capacity(4096);
    out.push_str(r#"<?xml version="1.0" encoding="UTF-8"?>"#);
    let mut printer = Printer { out, layout, depth: 0, last: Last::Element };
    write_to(&mut printer, record.shape().name, record)?;
    printer.new_line();
    Ok(printer.out)
}

pub struct Printer {
    out: String,
    layout: Layout,
    depth: usize,
    last: Last,
}

#[derive(Clone, Copy, PartialEq)]
enum Last {
    /// A start tag that still lacks its `>`.
    OpenTag,
    Text,
    Element,
}

impl Printer {
    /// Writes an element if it is a value that needs no escaping, and says whether it did.
    #[inline(always)]
    pub fn plain_leaf(&mut self, node: &impl Node, (start_tag, end_tag): (&str, &str), format: Format) -> bool {
        let (View::Value(value), mut buffer) = (node.view(), Buffer::new()) else { return false };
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
        self.out.extend([" ", name, "=\"", &escape(value, true), "\""]);
    }

    fn text(&mut self, text: &str) {
        self.end_open_tag();
        self.out.push_str(&escape(text, false));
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
