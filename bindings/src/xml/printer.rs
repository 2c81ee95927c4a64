//! The sink that makes a string.

use super::escape::escape;
use super::writer::{Sink, write_to};
use crate::Findings;
use crate::model::Record;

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

struct Printer {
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

    #[inline]
    fn start_tag(&mut self, name: &str) {
        self.end_open_tag();
        self.new_line();
        self.out.push('<');
        self.out.push_str(name);
    }

    #[inline]
    fn end_tag(&mut self, name: &str) {
        self.out.push_str("</");
        self.out.push_str(name);
        self.out.push('>');
    }
}

impl Sink for Printer {
    fn instruction(&mut self, target: &str, data: &str) {
        self.new_line();
        self.out.extend(["<?", target, " ", data, "?>"]);
    }

    fn open(&mut self, name: &str) {
        self.start_tag(name);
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
            self.end_tag(name);
        }
        self.last = Last::Element;
    }

    #[inline]
    fn plain_leaf(&mut self, name: &str, text: &str) {
        self.start_tag(name);
        self.out.push('>');
        self.out.push_str(text);
        self.end_tag(name);
        self.last = Last::Element;
    }
}
