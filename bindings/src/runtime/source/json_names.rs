//! Validation messages use XML names. For JSON input, this module replaces those names with the JSON keys.

use crate::runtime::finding::Finding;
use crate::runtime::model::{Field, Resolved, Shape};
use crate::runtime::value::Format;

pub(super) fn translate(finding: &mut Finding, root: &'static Shape) {
    let resolved = Resolved::new(root, &finding.path);
    let mut translated = String::with_capacity(finding.message.len());
    let mut last_named: Option<&Field> = None;
    let mut rest = finding.message.as_str();
    while !rest.is_empty() {
        let (token, after) = rest.split_at(token_length(rest));
        let named = field_named(token, after, &resolved);
        let is_flag = last_named.is_some_and(|field| field.format == Format::YesNo);
        translated.push_str(match (named, token) {
            (Some(field), _) => field.key,
            (None, "Y") if is_flag => "true",
            (None, "/") if last_named.is_some() => ".",
            (None, _) => token,
        });
        last_named = named.or(last_named);
        rest = after;
    }
    finding.message = translated;
    finding.is_about_json = true;
}

/// The length of the first token, which is a word, a quoted string or a single character.
pub fn token_length(text: &str) -> usize {
    let is_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
    let mut characters = text.char_indices();
    match characters.next() {
        Some((_, '"')) => {
            let mut is_escaped = false;
            let is_end = |&(_, character): &(usize, char)| {
                let ends = character == '"' && !is_escaped;
                is_escaped = character == '\\' && !is_escaped;
                ends
            };
            characters.find(is_end).map_or(text.len(), |(end, _)| end + 1)
        }
        Some((_, first)) if is_word(first) => text.find(|character| !is_word(character)).unwrap_or(text.len()),
        first => first.map_or(0, |(_, character)| character.len_utf8()),
    }
}

/// The nearest field with this tag, unless the word is more likely to be ordinary text or a country code.
fn field_named(word: &str, after: &str, place: &Resolved) -> Option<&'static Field> {
    if let Some(own) = place.field.filter(|field| field.name == word && !after.starts_with(" number")) {
        return Some(own);
    }
    if !word.contains(char::is_uppercase) || after.starts_with(" number") {
        return None;
    }
    let reach = if word.len() <= 2 { 1 } else { usize::MAX };
    place.shapes.iter().rev().take(reach).find_map(|shape| shape.descendant(word))
}
