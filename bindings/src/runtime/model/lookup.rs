//! Looks up fields by their XML names.

use super::{Content, Field, Place, Shape};
use crate::runtime::path::Path;

/// The result of following an XML path through a type.
pub(crate) struct Resolved {
    /// The path in Rust and JSON names, counting from 0.
    pub keys: String,
    /// The types that the path passes through, outermost first.
    pub shapes: Vec<&'static Shape>,
    /// The field at the end of the path.
    pub field: Option<&'static Field>,
}

impl Resolved {
    /// Follows `path` from `root`. It stops at the first name that the type lacks, and `field` is then `None`.
    pub(crate) fn new(root: &'static Shape, path: &Path) -> Self {
        let mut resolved = Self { keys: String::new(), shapes: vec![root], field: None };
        let mut shape = Some(root);
        for step in path.steps().iter().skip(1) {
            let Some(route) = shape.and_then(|shape| shape.route_to(step.name())) else {
                resolved.field = None;
                break;
            };
            for &field in &route {
                push_key(&mut resolved.keys, field.key, None);
                shape = field.shape();
                resolved.shapes.extend(shape);
            }
            resolved.keys.extend(step.index().map(|index| format!("[{}]", index - 1)));
            resolved.field = route.last().copied();
        }
        resolved
    }
}

/// Appends `.key` or `.key[position]` to a path in Rust and JSON names.
pub(super) fn push_key(keys: &mut String, key: &str, position: Option<usize>) {
    keys.extend([if keys.is_empty() { "" } else { "." }, key]);
    keys.extend(position.map(|position| format!("[{position}]")));
}

impl Field {
    /// The shape of the field's items, or `None` if they are leaf values.
    pub(crate) fn shape(&self) -> Option<&'static Shape> {
        match (self.content)() {
            Content::Record(shape) => Some(shape),
            Content::Value(_) => None,
        }
    }
}

impl Shape {
    /// The groups that lead to the child with this XML name, followed by the child itself.
    pub(crate) fn route_to(&self, name: &str) -> Option<Vec<&'static Field>> {
        self.fields.iter().find_map(|field| {
            if field.place != Place::Group {
                return (field.name == name).then(|| vec![field]);
            }
            let mut route = field.shape()?.route_to(name)?;
            route.insert(0, field);
            Some(route)
        })
    }

    /// How many children with this XML name the schema allows.
    #[cfg(any(feature = "label", feature = "tracking"))]
    pub(crate) fn most_of(&self, name: &str) -> usize {
        self.descendant(name).map_or(1, |field| field.max)
    }

    /// A field with this XML name at any depth. A direct child is preferred.
    pub(crate) fn descendant(&self, name: &str) -> Option<&'static Field> {
        let child = self.route_to(name).and_then(|mut route| route.pop());
        child.or_else(|| self.fields.iter().find_map(|field| field.shape()?.descendant(name)))
    }
}
