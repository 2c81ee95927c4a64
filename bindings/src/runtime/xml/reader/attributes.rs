//! Reads attributes.

use arrayvec::ArrayVec;

use super::Reader;
use crate::runtime::extras::{Anchor, Markup};
use crate::runtime::model::{Field, Place, Record};
use crate::runtime::path::Step;
use crate::runtime::read::{MAX_ATTRIBUTES, suggest};
use crate::runtime::syntax::scan::trimmed;
use crate::runtime::xml::events::{Attribute, Events};

impl<'a, E: Events<'a>> Reader<'_, E> {
    pub(super) fn attributes(&mut self, record: &mut dyn Record) {
        let shape = record.shape();
        let declared = || shape.fields.iter().enumerate().filter(|(_, field)| field.place == Place::Attribute);
        let mut seen = ArrayVec::<usize, MAX_ATTRIBUTES>::new();
        // The vector is put back afterwards, so that every element reuses its allocation.
        let mut attributes = std::mem::take(self.events.attributes());
        for attribute in attributes.drain(..) {
            if !self.is_content(&attribute) {
                continue;
            }
            let name = &*attribute.name;
            let is_named =
                |field: &Field| field.name == name || (!shape.is_reply && field.name.eq_ignore_ascii_case(name));
            match (declared().find(|(index, field)| is_named(field) && !seen.contains(index)), record.extras_mut()) {
                (Some((index, field)), _) => {
                    if field.name != name {
                        self.corrected_case(name, field.name);
                    }
                    seen.push(index);
                    self.store_own(record, index, trimmed(&attribute.value), || untyped(&attribute));
                }
                (None, Some(extras)) => {
                    self.log.budget.spend_on_untyped(1, 0);
                    extras.push(Anchor::Start, untyped(&attribute));
                }
                (None, None) => self
                    .log
                    .unknown(Step::attribute(name.to_owned()), suggest(name, declared().map(|(_, field)| field.name))),
            }
        }
        *self.events.attributes() = attributes;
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

    /// Takes the attributes of the element just opened, as untyped content.
    pub(super) fn untyped_attributes(&mut self) -> Vec<Markup> {
        let attributes = std::mem::take(self.events.attributes());
        attributes.iter().filter(|attribute| self.is_content(attribute)).map(untyped).collect()
    }

    /// Returns false for a schema hint, and for an unused namespace declaration in a request. It also reports a bare
    /// `&` in any attribute.
    fn is_content(&mut self, Attribute { name, value, has_bare_ampersand }: &Attribute<'_>) -> bool {
        if *has_bare_ampersand {
            self.bare_ampersand();
        }
        let is_schema_hint =
            matches!(&**name, "xmlns:xsi" | "xmlns:xsd" | "xsi:schemaLocation" | "xsi:noNamespaceSchemaLocation");
        let is_unused_prefix =
            !self.log.is_reply() && (name.starts_with("xmlns:") || (name == "xmlns" && value.is_empty()));
        !is_schema_hint && !is_unused_prefix
    }
}

fn untyped(attribute: &Attribute<'_>) -> Markup {
    Markup::Attribute { name: attribute.name.to_string(), value: attribute.value.to_string() }
}
