//! Finds values by XML path, for the rules that are declared as data.

use super::{Place, Record, Trail, View};

/// Visits everything at `path`, such as `A/B`, `A/@b` or `A/**/B`, with `trail` pointing at it.
pub(crate) fn select<'a>(
    record: &'a dyn Record,
    path: &str,
    trail: &mut Trail,
    visit: &mut dyn FnMut(&Trail, View<'a>),
) {
    let any_depth = path.strip_prefix("**/");
    let wanted = any_depth.unwrap_or(path);
    let (name, rest) = wanted.split_once('/').unwrap_or((wanted, ""));
    let name = name.strip_prefix('@').unwrap_or(name);
    for (index, field) in record.shape().fields.iter().enumerate() {
        let matches = field.name == name;
        if !matches && field.place != Place::Group && !(any_depth.is_some() && field.encloses(name)) {
            continue;
        }
        let Some(slot) = record.slot(index) else { continue };
        for (position, item) in slot.items().enumerate() {
            trail.enter_item(field, position);
            match item {
                _ if matches && rest.is_empty() => visit(trail, item),
                View::Record(child) => select(child, if matches { rest } else { path }, trail, visit),
                View::Value(_) => {}
            }
            trail.leave();
        }
    }
}

/// The first thing at `path` that is not blank text.
pub(crate) fn first<'a>(record: &'a dyn Record, path: &str, trail: &mut Trail) -> Option<View<'a>> {
    let mut found = None;
    select(record, path, trail, &mut |_, item| {
        if found.is_none() && !matches!(item, View::Value(value) if value.is_blank_text()) {
            found = Some(item);
        }
    });
    found
}
