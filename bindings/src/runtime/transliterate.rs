//! Optional conversion to ASCII, for accounts where TNT garbles accented letters.

use unicode_normalization::UnicodeNormalization;

use crate::runtime::model::{Record, Trail, ViewMut};
use crate::runtime::path::Path;
use crate::runtime::value::Kind;

/// The nearest ASCII spelling, or `None` if some character has none.
///
/// ```
/// assert_eq!(tnt_bindings::shipping::to_ascii("Łódź").as_deref(), Some("Lodz"));
/// // An accent may be stored separately from its letter.
/// assert_eq!(tnt_bindings::shipping::to_ascii("か\u{3099}"), tnt_bindings::shipping::to_ascii("が"));
/// ```
pub fn to_ascii(text: &str) -> Option<String> {
    let text: String = text.nfc().collect();
    let is_known = text.chars().all(|character| character.is_ascii() || deunicode::deunicode_char(character).is_some());
    is_known.then(|| deunicode::deunicode(&text))
}

/// Converts all text except the login to ASCII, and returns the paths that changed.
pub(crate) fn transliterate(record: &mut dyn Record) -> Vec<Path> {
    let mut changed = Vec::new();
    let mut trail = Trail::new(record.shape());
    rewrite(record, &mut trail, &mut changed);
    changed
}

fn rewrite(record: &mut dyn Record, trail: &mut Trail, changed: &mut Vec<Path>) {
    if record.shape().is_credentials() {
        return;
    }
    for (index, field) in record.shape().fields.iter().enumerate() {
        for position in 0..record.slot(index).map_or(0, |slot| slot.count()) {
            trail.enter_item(field, position);
            match record.slot_mut(index).and_then(|slot| slot.item_mut(position)) {
                Some(ViewMut::Record(child)) => rewrite(child, trail, changed),
                Some(ViewMut::Value(value)) if value.kind() == Kind::Text => {
                    let ascii = value.as_text().filter(|text| !text.is_ascii()).and_then(to_ascii);
                    if ascii.is_some_and(|ascii| value.parse(&ascii, field.format).is_ok()) {
                        changed.push(trail.path());
                    }
                }
                _ => {}
            }
            trail.leave();
        }
    }
}
