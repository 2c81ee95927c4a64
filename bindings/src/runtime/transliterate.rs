//! Optional conversion to ASCII, for accounts where TNT garbles accented letters.

use unicode_normalization::UnicodeNormalization;

use crate::runtime::fix::Fix;
use crate::runtime::model::{Record, Trail, ViewMut};
use crate::runtime::value::Kind;

/// The nearest ASCII spelling, or `None` if some character has none. An e-mail address has none either, because
/// another spelling is another address. Chinese characters get their Chinese reading, even in a Japanese name.
///
/// ```
/// assert_eq!(tnt_bindings::shipping::to_ascii("Łódź").as_deref(), Some("Lodz"));
/// assert_eq!(tnt_bindings::shipping::to_ascii("£30").as_deref(), Some("GBP30"));
/// // An accent may be stored separately from its letter.
/// assert_eq!(tnt_bindings::shipping::to_ascii("か\u{3099}"), tnt_bindings::shipping::to_ascii("が"));
/// ```
pub fn to_ascii(text: &str) -> Option<String> {
    if !text.is_ascii() && is_email_address(text) {
        return None;
    }
    // `deunicode` would write the pound sign as PS.
    let text = with_numbers_apart(text.nfc()).replace('£', "GBP");
    let is_known = text.chars().all(|character| character.is_ascii() || deunicode::deunicode_char(character).is_some());
    is_known.then(|| deunicode::deunicode(&text))
}

fn is_email_address(text: &str) -> bool {
    let is_one_word = !text.trim().contains(char::is_whitespace);
    is_one_word && text.split_once('@').is_some_and(|(name, domain)| !name.is_empty() && domain.contains('.'))
}

/// Puts a space between a digit and a fraction, or a raised or circled digit, so that 12½ does not become 121/2.
fn with_numbers_apart(characters: impl Iterator<Item = char>) -> String {
    let is_sign = |character: char| {
        let is_in_block = matches!(character, '²'..='¾' | '\u{2070}'..='\u{215F}' | '\u{2460}'..='\u{24FF}');
        is_in_block && character.is_numeric()
    };
    let mut text = String::new();
    for character in characters {
        let follows_number = text.ends_with(char::is_numeric) && character.is_numeric();
        if follows_number && is_sign(character) != text.ends_with(is_sign) {
            text.push(' ');
        }
        text.push(character);
    }
    text
}

/// Converts all text except the login to ASCII, and returns the changes.
pub(crate) fn transliterate(record: &mut dyn Record) -> Vec<Fix> {
    let mut changed = Vec::new();
    let mut trail = Trail::new(record.shape());
    rewrite(record, &mut trail, &mut changed);
    changed
}

fn rewrite(record: &mut dyn Record, trail: &mut Trail, changed: &mut Vec<Fix>) {
    if record.shape().is_credentials() {
        return;
    }
    for (index, field) in record.shape().fields.iter().enumerate() {
        for position in 0..record.slot(index).map_or(0, |slot| slot.count()) {
            trail.enter_item(field, position);
            match record.slot_mut(index).and_then(|slot| slot.item_mut(position)) {
                Some(ViewMut::Record(child)) => rewrite(child, trail, changed),
                Some(ViewMut::Value(value)) if value.kind() == Kind::Text => {
                    if let Some(before) = value.as_text().filter(|text| !text.is_ascii()).map(str::to_owned)
                        && let Some(after) = to_ascii(&before)
                        && value.parse(&after, field.format).is_ok()
                    {
                        changed.push(Fix { path: trail.path(), field: trail.keys(), before, after });
                    }
                }
                _ => {}
            }
            trail.leave();
        }
    }
}
