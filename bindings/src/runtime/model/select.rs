//! Finds values by XML path, for the rules that are declared as data.

use super::{Field, Place, Record, Trail, View};

/// Visits every item at `path`, such as `A/B`, `A/@b` or `A/**/B`. During each visit, `trail` points at the item.
pub(crate) fn select<'a>(
    record: &'a dyn Record,
    path: &str,
    trail: &mut Trail,
    visit: &mut dyn FnMut(&Trail, View<'a>),
) {
    let any_depth = path.strip_prefix("**/");
    let wanted = any_depth.unwrap_or(path);
    let (name, rest) = wanted.split_at(wanted.bytes().position(|byte| byte == b'/').unwrap_or(wanted.len()));
    let path =
        SplitPath { name: name.trim_start_matches('@'), is_at_any_depth: any_depth.is_some(), rest: rest.get(1..) };
    follow(record, &path, trail, visit);
}

/// A path, split into its first name and the rest.
struct SplitPath<'p> {
    name: &'p str,
    /// Whether `**/` came before the name.
    is_at_any_depth: bool,
    rest: Option<&'p str>,
}

fn follow<'a>(
    record: &'a dyn Record,
    path: &SplitPath<'_>,
    trail: &mut Trail,
    visit: &mut dyn FnMut(&Trail, View<'a>),
) {
    let SplitPath { name, is_at_any_depth, rest } = *path;
    let may_lead_there =
        |field: &Field| field.name == name || field.place == Place::Group || (is_at_any_depth && field.encloses(name));
    for (index, field) in record.shape().fields.iter().enumerate().filter(|(_, field)| may_lead_there(field)) {
        let Some(slot) = record.slot(index) else { continue };
        let matches = field.name == name;
        for (position, item) in slot.items().enumerate() {
            trail.enter_item(field, position);
            match (item, matches, rest) {
                (_, true, None) => visit(trail, item),
                (View::Record(child), true, Some(rest)) => select(child, rest, trail, visit),
                (View::Record(child), false, _) => follow(child, path, trail, visit),
                (View::Value(_), ..) => {}
            }
            trail.leave();
        }
    }
}

/// The first item at `path` that is not blank text.
pub(crate) fn first<'a>(record: &'a dyn Record, path: &str, trail: &mut Trail) -> Option<View<'a>> {
    let mut found = None;
    select(record, path, trail, &mut |_, item| {
        if found.is_none() && !matches!(item, View::Value(value) if value.is_blank_text()) {
            found = Some(item);
        }
    });
    found
}
