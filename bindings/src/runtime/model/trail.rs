//! Tracks the current position while code walks through a value. A `Path` is built from the position only when it is
//! needed, such as for a finding.

use super::lookup::push_key;
use super::{Codes, Field, Holder, Place, Shape};
use crate::runtime::code::Code;
use crate::runtime::path::{Path, Step};

#[derive(Clone)]
pub(crate) struct Trail {
    root: &'static Shape,
    /// The fields that were entered, each with the item's index if the field is a list.
    steps: Vec<(&'static Field, Option<usize>)>,
}

impl Trail {
    pub(crate) fn new(root: &'static Shape) -> Self {
        Self { root, steps: Vec::with_capacity(16) }
    }

    #[inline]
    pub(crate) fn enter(&mut self, field: &'static Field, position: Option<usize>) {
        self.steps.push((field, position));
    }

    /// Enters one item of a field. The item's index is recorded only if the field is a list.
    #[inline]
    pub(crate) fn enter_item(&mut self, field: &'static Field, position: usize) {
        self.enter(field, (field.holder == Holder::List).then_some(position));
    }

    #[inline]
    pub(crate) fn leave(&mut self) {
        self.steps.pop();
    }

    pub(crate) fn field(&self) -> Option<&'static Field> {
        self.steps.last().map(|&(field, _)| field)
    }

    /// The XML name of the innermost field that has one, or else the root's name.
    pub(crate) fn name(&self) -> &'static str {
        self.steps.iter().map(|(field, _)| field.name).rfind(|name| !name.is_empty()).unwrap_or(self.root.name)
    }

    pub(crate) fn path(&self) -> Path {
        let steps = self.steps.iter().filter_map(|&(field, position)| match field.place {
            Place::Element => Some(Step::element(field.name, position.map(|position| position + 1))),
            Place::Attribute => Some(Step::attribute(field.name)),
            Place::Text | Place::Group => None,
        });
        Path::new(std::iter::once(Step::element(self.root.name, None)).chain(steps).collect())
    }

    /// The path in Rust and JSON names.
    pub(crate) fn keys(&self) -> String {
        let mut keys = String::new();
        for &(field, position) in &self.steps {
            push_key(&mut keys, field.key, position);
        }
        keys
    }

    /// The other elements of the message that may have this child or attribute.
    pub(crate) fn homes_of(&self, step: &Step) -> Vec<&'static str> {
        let (mut homes, mut pending) = (Vec::new(), vec![(self.root.name, self.root)]);
        while let Some((owner, shape)) = pending.pop() {
            for field in shape.fields {
                let is_it = field.name == step.name() && (field.place == Place::Attribute) == step.is_attribute();
                homes.extend((is_it && owner != self.name() && !homes.contains(&owner)).then_some(owner));
                let owner = if field.place == Place::Element { field.name } else { owner };
                pending.extend(field.shape().map(|shape| (owner, shape)));
            }
        }
        homes
    }

    /// The type that the current field belongs to, unless that is the root.
    pub(crate) fn owner(&self) -> Option<&'static Shape> {
        self.steps.iter().nth_back(1)?.0.shape()
    }

    /// The code for the innermost role that has one. Roles can nest: the collection address is inside the sender.
    pub(crate) fn code(&self, codes: Codes) -> Option<Code> {
        let mut roles = self.steps.iter().rev().filter_map(|(field, _)| field.role).chain([""]);
        roles.find_map(|role| codes.iter().find(|(listed, _)| *listed == role)).map(|&(_, number)| self.code_of(number))
    }

    #[inline]
    pub(crate) fn code_of(&self, number: u16) -> Code {
        Code::of(self.root.code_family, number)
    }

    /// The code for a message that breaks the schema.
    pub(crate) fn malformed(&self) -> Option<Code> {
        self.root.malformed.map(|number| self.code_of(number))
    }

    /// Whether the schema allows this field at the current position.
    #[inline]
    pub(crate) fn admits(&self, field: &Field) -> bool {
        field.only_in.is_empty() || self.is_among_places_of(field)
    }

    fn is_among_places_of(&self, field: &Field) -> bool {
        if self.root.message.is_none() {
            // The root is only a part of a message, so its full path is unknown. Allow the field, unless it is an
            // attribute of a group, which has no tag to put it on.
            return field.place != Place::Attribute || self.field().is_none_or(|outer| outer.place != Place::Group);
        }
        let path = self.path();
        field.only_in.iter().any(|place| place.split('/').eq(path.steps().iter().map(Step::name)))
    }
}
