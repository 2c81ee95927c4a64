//! Applies fixes to a message, and lists what they changed.

mod float_noise;

use std::any::Any;
use std::fmt;

use rust_decimal::Decimal;

use crate::runtime::model::{Record, Trail, View, ViewMut};
use crate::runtime::path::Path;
use crate::runtime::value::{Buffer, Format, Value};

/// One value that a fix changed.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Fix {
    /// Where it is in the message.
    pub path: Path,
    /// The same place in Rust and JSON names, as in [`Finding::field`](crate::Finding::field).
    pub field: String,
    /// The old value. It is empty if there was none.
    pub before: String,
    /// The new value.
    pub after: String,
}

/// Fixes a struct or a single value, if its type is one that the function knows.
pub(crate) type Fixer = fn(&mut dyn Any);

/// Offers every struct and value to `fixer`, except for the login. It also removes float noise, padding zeros and
/// invisible characters.
pub(crate) fn apply(record: &mut dyn Record, fixer: Fixer) -> Vec<Fix> {
    let mut walk = Walk { trail: Trail::new(record.shape()), fixer, fixes: Vec::new() };
    walk.fix_record(record);
    walk.fixes
}

struct Walk {
    trail: Trail,
    fixer: Fixer,
    fixes: Vec<Fix>,
}

impl Walk {
    fn fix_record(&mut self, record: &mut dyn Record) {
        if record.shape().is_credentials() {
            return;
        }
        let fields = record.shape().fields;
        let before: Vec<Vec<String>> = (0..fields.len()).map(|index| spelt_values(record, index)).collect();
        // A struct's fix must see its values without their invisible characters.
        for (index, field) in fields.iter().enumerate() {
            for position in 0..before[index].len() {
                if let Some(ViewMut::Value(value)) = record.slot_mut(index).and_then(|slot| slot.item_mut(position)) {
                    self.fix_value(value, field.format);
                }
            }
        }
        (self.fixer)(record);
        for (index, field) in fields.iter().enumerate() {
            for position in 0..record.slot(index).map_or(0, |slot| slot.count()) {
                self.trail.enter_item(field, position);
                if let Some(ViewMut::Record(child)) = record.slot_mut(index).and_then(|slot| slot.item_mut(position)) {
                    self.fix_record(child);
                }
                self.trail.leave();
            }
            let after = spelt_values(record, index);
            for position in 0..before[index].len().max(after.len()) {
                self.trail.enter_item(field, position);
                self.note_change(before[index].get(position), after.get(position));
                self.trail.leave();
            }
        }
    }

    fn fix_value(&self, value: &mut dyn Value, format: Format) {
        if let Some(visible) = value.as_text().and_then(without_invisible) {
            // Any text parses as text.
            drop(value.parse(visible.trim(), format));
        }
        let value: &mut dyn Any = value;
        match value.downcast_mut::<Decimal>() {
            Some(number) => *number = without_padding(float_noise::removed(*number)),
            None => (self.fixer)(value),
        }
    }

    fn note_change(&mut self, before: Option<&String>, after: Option<&String>) {
        let [before, after] = [before, after].map(|value| value.cloned().unwrap_or_default());
        if before != after {
            self.fixes.push(Fix { path: self.trail.path(), field: self.trail.keys(), before, after });
        }
    }
}

/// Up to three places stay, because `1.840` may mean 1840, and validation must still see that.
fn without_padding(number: Decimal) -> Decimal {
    if number.scale() > 3 { number.normalize() } else { number }
}

/// `None` if the text has no invisible character. The joiners stay in the scripts where they change a letter's shape.
fn without_invisible(text: &str) -> Option<String> {
    let is_cursive = text.contains(|sign: char| ('\u{600}'..'\u{1000}').contains(&sign));
    let is_invisible = |sign: char| match sign {
        '\u{200C}' | '\u{200D}' => !is_cursive,
        _ => {
            matches!(sign, '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}' | '\u{FEFF}')
        }
    };
    text.contains(is_invisible).then(|| text.replace(is_invisible, ""))
}

/// The text of each value in a field. A field that holds structs has none.
fn spelt_values(record: &dyn Record, index: usize) -> Vec<String> {
    let format = record.shape().fields[index].format;
    let values = record.slot(index).into_iter().flat_map(|slot| slot.items()).filter_map(View::value);
    values.map(|value| value.spell(format, &mut Buffer::new()).unwrap_or_default().to_owned()).collect()
}

impl fmt::Display for Fix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {:?} became {:?}", self.path, self.before, self.after)
    }
}
