//! Finds every ERROR and `SUCCESS=N` in a result, at any depth, including elements that the schema does not describe.

use std::any::Any;

use super::{ActivityEntry, CreateEntry, ErrorCode, ReplyError, ShipmentResult};
use crate::runtime::extras::Markup;
use crate::runtime::model::{Record, View};
use crate::runtime::value::{Buffer, Format};

const ERROR: &str = "ERROR";
const SUCCESS: &str = "SUCCESS";

#[derive(Default)]
pub(super) struct ReportedErrors<'a> {
    /// Each typed error, with the tag of the top-level section that contains it.
    pub typed: Vec<(&'a str, &'a ReplyError)>,
    /// Errors in untyped XML, and failures outside the entries of CREATE, BOOK and SHIP.
    pub other: Vec<ReplyError>,
}

impl<'a> ReportedErrors<'a> {
    pub(super) fn in_result(result: &'a ShipmentResult) -> Self {
        let mut errors = Self::default();
        errors.search_record(result, "document", None);
        errors
    }

    fn search_record(&mut self, record: &'a dyn Record, name: &str, section: Option<&'a str>) {
        let any: &dyn Any = record;
        let is_entry = any.is::<CreateEntry>() || any.is::<ActivityEntry>();
        for (index, field) in record.shape().fields.iter().enumerate() {
            let section = section.unwrap_or(field.name);
            for item in record.slot(index).into_iter().flat_map(|slot| slot.items()) {
                match item {
                    View::Record(child) => match (child as &dyn Any).downcast_ref() {
                        Some(error) => self.typed.push((section, error)),
                        None if field.name == ERROR => self.other.push(error_without_code(name, "contains an ERROR")),
                        None => self.search_record(child, field.name, Some(section)),
                    },
                    View::Value(_) if is_entry && field.name == SUCCESS => {}
                    View::Value(value) => {
                        let mut buffer = Buffer::new();
                        self.note_text(name, field.name, value.spell(Format::YesNo, &mut buffer).unwrap_or_default());
                    }
                }
            }
        }
        for extra in record.extras().into_iter().flat_map(|extras| extras.iter()) {
            self.search_markup(extra.markup(), name);
        }
    }

    fn search_markup(&mut self, markup: &Markup, parent: &str) {
        let Markup::Element { name, content } = markup else { return };
        if name.eq_ignore_ascii_case(ERROR) && content.iter().any(|child| matches!(child, Markup::Element { .. })) {
            let error = ReplyError::builder()
                .maybe_code(child_text(content, "CODE").map(ErrorCode::new))
                .maybe_description(child_text(content, "DESCRIPTION"))
                .maybe_source(child_text(content, "SOURCE"));
            return self.other.push(error.build());
        }
        self.note_text(parent, name, own_text(content).unwrap_or_default());
        for child in content {
            self.search_markup(child, name);
        }
    }

    fn note_text(&mut self, parent: &str, name: &str, text: &str) {
        if name.eq_ignore_ascii_case(ERROR) {
            self.other.push(error_without_code(parent, format!("contains an ERROR {text}").trim_end()));
        } else if name.eq_ignore_ascii_case(SUCCESS) && text.eq_ignore_ascii_case("N") {
            self.other.push(error_without_code(parent, "says SUCCESS=N"));
        }
    }
}

fn error_without_code(element: &str, what: &str) -> ReplyError {
    ReplyError::builder().description(format!("the result's {element} {what}")).build()
}

fn own_text(content: &[Markup]) -> Option<&str> {
    content.iter().find_map(|markup| match markup {
        Markup::Text(text) => Some(text.trim()),
        _ => None,
    })
}

fn child_text<'a>(content: &'a [Markup], wanted: &str) -> Option<&'a str> {
    content.iter().find_map(|markup| match markup {
        Markup::Element { name, content } if name.eq_ignore_ascii_case(wanted) => own_text(content),
        _ => None,
    })
}
