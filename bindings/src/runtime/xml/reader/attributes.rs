//! Attributes.

use super::Reader;
use crate::runtime::extras::{Anchor, Markup};
use crate::runtime::model::{Field, Place, Record};
use crate::runtime::path::Step;
use crate::runtime::read::suggest;
use crate::runtime::xml::events::{Attribute, Events};

impl<'a, E: Events<'a>> Reader<'_, E> {
    pub(super) fn attributes(&mut self, record: &mut dyn Record) {
        let shape = record.shape();
        let declared = || shape.fields.iter().enumerate().filter(|(_, field)| field.place == Place::Attribute);
        let mut seen = Vec::new();
        for markup in self.untyped_attributes() {
            let Markup::Attribute { name, value } = &markup else { continue };
            let is_named =
                |field: &Field| field.name == name || (!shape.is_reply && field.name.eq_ignore_ascii_case(name));
            match (declared().find(|(index, field)| is_named(field) && !seen.contains(index)), record.extras_mut()) {
                (Some((index, field)), _) => {
                    if field.name != name {
                        self.corrected_case(name, field.name);
                    }
                    seen.push(index);
                    self.store_own(record, index, value.trim(), || markup.clone());
                }
                (None, Some(extras)) => {
                    self.log.budget.spend_on_untyped(1, 0);
                    extras.push(Anchor::Start, markup);
                }
                (None, None) => self
                    .log
                    .unknown(Step::attribute(name.clone()), suggest(name, declared().map(|(_, field)| field.name))),
            }
        }
        for (index, field) in
            declared().filter(|(index, field)| field.min > 0 && !shape.is_reply && !seen.contains(index))
        {
            if let Some(slot) = record.slot_mut(index) {
                self.log.trail.enter(field, None);
                self.log.missing(field, slot);
                self.log.trail.leave();
            }
        }
    }

    /// The attributes of the element just opened, without those that only instruct a validator.
    #[inline]
    pub(super) fn untyped_attributes(&mut self) -> Vec<Markup> {
        let mut kept = Vec::new();
        for Attribute { name, value, has_bare_ampersand } in std::mem::take(self.events.attributes()) {
            if has_bare_ampersand {
                self.bare_ampersand();
            }
            let is_schema_hint = ["xmlns:xsi", "xmlns:xsd", "xsi:schemaLocation", "xsi:noNamespaceSchemaLocation"]
                .contains(&name.as_str());
            let is_unused_prefix =
                !self.log.is_reply() && (name.starts_with("xmlns:") || (name == "xmlns" && value.is_empty()));
            if !is_schema_hint && !is_unused_prefix {
                kept.push(Markup::Attribute { name, value });
            }
        }
        kept
    }
}
