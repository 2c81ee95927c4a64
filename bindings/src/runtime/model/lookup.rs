//! From XML names to the fields that they stand for.

use super::{Content, Field, Place, Shape};
use crate::runtime::path::Path;

/// An XML path, followed through a type.
pub(crate) struct Resolved {
    /// The path in Rust and JSON names, counting from 0.
    pub keys: String,
    /// The types that it passes through, outermost first.
    pub shapes: Vec<&'static Shape>,
    /// The field at its end.
    pub field: Option<&'static Field>,
}

impl Resolved {
    /// It stops at a name that the type lacks.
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

pub(super) fn push_key(keys: &mut String, key: &str, position: Option<usize>) {
    keys.extend([if keys.is_empty() { "" } else { "." }, key]);
    keys.extend(position.map(|position| format!("[{position}]")));
}

impl Field {
    pub(crate) fn shape(&self) -> Option<&'static Shape> {
        match (self.content)() {
            Content::Record(shape) => Some(shape),
            Content::Value(_) => None,
        }
    }
}

impl Shape {
    /// The child with this XML name, after the groups that lead to it.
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

    /// A field with this XML name at any depth, a child before any other.
    pub(crate) fn descendant(&self, name: &str) -> Option<&'static Field> {
        let child = self.route_to(name).and_then(|mut route| route.pop());
        child.or_else(|| self.fields.iter().find_map(|field| field.shape()?.descendant(name)))
    }
}
