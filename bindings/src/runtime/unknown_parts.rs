//! Finds the parts of a reply that the schema does not describe.

use crate::runtime::extras::{Anchor, Extra, Markup};
use crate::runtime::model::{Record, Trail, View};
use crate::runtime::path::{Path, Step};

pub(crate) fn unknown_parts(record: &dyn Record) -> Vec<Path> {
    let mut found = Vec::new();
    search(record, &mut Trail::new(record.shape()), &mut found);
    found
}

fn search(record: &dyn Record, trail: &mut Trail, found: &mut Vec<Path>) {
    for extra in record.extras().into_iter().flat_map(|extras| extras.iter()) {
        found.extend(path_of(extra, trail.path()));
    }
    for (index, field) in record.shape().fields.iter().enumerate() {
        for (position, item) in record.slot(index).into_iter().flat_map(|slot| slot.items()).enumerate() {
            if let View::Record(child) = item {
                trail.enter_item(field, position);
                search(child, trail, found);
                trail.leave();
            }
        }
    }
}

/// `None` for a processing instruction, which no schema describes.
fn path_of(extra: &Extra, owner: Path) -> Option<Path> {
    let parent = match &extra.anchor {
        Anchor::Inside(name, _) => owner.child(Step::element(name.clone(), None)),
        _ => owner,
    };
    match &extra.markup {
        Markup::Element { name, .. } => Some(parent.child(Step::element(name.clone(), None))),
        Markup::Attribute { name, .. } => Some(parent.child(Step::attribute(name.clone()))),
        Markup::Text(_) => Some(parent),
        Markup::Instruction { .. } => None,
    }
}
