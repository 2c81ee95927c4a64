//! Opt-in ASCII, for accounts where TNT garbles accents.

use super::Request;
use crate::model::{Record, Trail, ViewMut};
use crate::value::Kind;
use crate::{Element, Path};

/// The nearest ASCII spelling, or `None` if some character has none.
///
/// ```
/// assert_eq!(tnt_bindings::shipping::to_ascii("Łódź").as_deref(), Some("Lodz"));
/// ```
pub fn to_ascii(text: &str) -> Option<String> {
    let is_known = text.chars().all(|character| character.is_ascii() || deunicode::deunicode_char(character).is_some());
    is_known.then(|| deunicode::deunicode(text))
}

impl Request {
    /// Rewrites all text but the login by [`to_ascii`], and returns the places that changed. Text
    /// with no ASCII spelling stays as it is, and validation still warns of it.
    pub fn transliterate(&mut self) -> Vec<Path> {
        let login = self.login.clone();
        let mut changed = Vec::new();
        rewrite(self, &mut Trail::new(Self::type_shape().name), &mut changed);
        self.login = login;
        changed.retain(|path| path.steps()[1].name() != "LOGIN");
        changed
    }
}

fn rewrite(record: &mut dyn Record, trail: &mut Trail, changed: &mut Vec<Path>) {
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
