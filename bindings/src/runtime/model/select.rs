//! Finds values by XML path, for the rules that are declared as data.

use std::sync::OnceLock;

use super::{Field, Place, Record, Shape, Trail, View};

/// A path such as `A/B`, `A/@b` or `A/**/B`. Its first use looks up the fields, so it serves one type of record.
///
/// It derefs to its text, so that a rule function can take any text argument as either type.
pub struct XmlPath(&'static str, OnceLock<Vec<Branch>>);

/// A field on the way to the items at a path.
struct Branch {
    index: usize,
    field: &'static Field,
    /// Empty at the end of the path.
    below: Vec<Branch>,
}

impl XmlPath {
    pub const fn new(text: &'static str) -> Self {
        Self(text, OnceLock::new())
    }

    pub(crate) fn text(&self) -> &'static str {
        self.0
    }

    /// Visits every item at the path. During each visit, `trail` points at the item.
    pub(crate) fn select<'a>(
        &self,
        record: &'a dyn Record,
        trail: &mut Trail,
        visit: &mut impl FnMut(&Trail, View<'a>),
    ) {
        walk(record, self.branches(record), trail, visit);
    }

    /// The first item at the path that is not blank text.
    #[inline]
    pub(crate) fn first<'a>(&self, record: &'a dyn Record) -> Option<View<'a>> {
        self.find(record, |item| !matches!(item, View::Value(value) if value.is_blank_text()))
    }

    /// The first item at the path that `is_wanted` picks. It keeps no trail, so it is faster than `select`.
    #[inline]
    pub(crate) fn find<'a>(
        &self,
        record: &'a dyn Record,
        mut is_wanted: impl FnMut(View<'a>) -> bool,
    ) -> Option<View<'a>> {
        find(record, self.branches(record), &mut is_wanted)
    }

    #[inline]
    fn branches(&self, record: &dyn Record) -> &[Branch] {
        self.1.get_or_init(|| branches(record.shape(), self.0))
    }
}

impl std::ops::Deref for XmlPath {
    type Target = str;

    fn deref(&self) -> &str {
        self.0
    }
}

impl std::fmt::Display for XmlPath {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.0)
    }
}

fn branches(shape: &Shape, path: &str) -> Vec<Branch> {
    let any_depth = path.strip_prefix("**/");
    let wanted = any_depth.unwrap_or(path);
    let (name, rest) = wanted.split_once('/').map_or((wanted, None), |(name, rest)| (name, Some(rest)));
    let branch = |(index, field): (usize, &'static Field)| {
        let below = match (field.name == name.trim_start_matches('@'), rest) {
            (true, None) => return Some(Branch { index, field, below: Vec::new() }),
            (true, Some(rest)) => branches(field.shape()?, rest),
            (false, _) if field.place == Place::Group || any_depth.is_some() => branches(field.shape()?, path),
            (false, _) => return None,
        };
        (!below.is_empty()).then_some(Branch { index, field, below })
    };
    shape.fields.iter().enumerate().filter_map(branch).collect()
}

fn walk<'a>(record: &'a dyn Record, branches: &[Branch], trail: &mut Trail, visit: &mut impl FnMut(&Trail, View<'a>)) {
    for Branch { index, field, below } in branches {
        let Some(slot) = record.slot(*index) else { continue };
        for (position, item) in slot.items().enumerate() {
            trail.enter_item(field, position);
            match item {
                View::Record(child) if !below.is_empty() => walk(child, below, trail, visit),
                _ => visit(trail, item),
            }
            trail.leave();
        }
    }
}

fn find<'a>(
    record: &'a dyn Record,
    branches: &[Branch],
    is_wanted: &mut impl FnMut(View<'a>) -> bool,
) -> Option<View<'a>> {
    for Branch { index, below, .. } in branches {
        let Some(slot) = record.slot(*index) else { continue };
        for position in 0..slot.count() {
            let found = match slot.item(position)? {
                View::Record(child) if !below.is_empty() => find(child, below, is_wanted),
                item => is_wanted(item).then_some(item),
            };
            if found.is_some() {
                return found;
            }
        }
    }
    None
}
