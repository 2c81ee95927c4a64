//! The checks of the characters in every value.

use std::ops::RangeInclusive;

use super::field::{format, shown};
use super::{Context, Rule};
use crate::runtime::finding::quote;
use crate::runtime::read::rule::UNWRITABLE;
use crate::runtime::syntax::escape::{forbidden_character, is_plain};
use crate::runtime::tally::MAX_FINDINGS;
#[cfg(feature = "transliterate")]
use crate::runtime::transliterate::to_ascii as ascii_spelling;
use crate::runtime::value::{Buffer, Kind, Value};

pub(crate) const NON_ASCII: &str = "non-ascii";
pub(crate) const ESCAPED_TWICE: &str = "escaped-twice";

pub(super) const UNWRITABLE_RULE: Rule = Rule {
    name: UNWRITABLE,
    codes: &[],
    warn: false,
    safeguard: false,
    at: "",
    reads: "",
    follows: "",
    echoes: "",
    hint: "",
};
const NON_ASCII_RULE: Rule = Rule { name: NON_ASCII, warn: true, ..UNWRITABLE_RULE };
const ESCAPED_TWICE_RULE: Rule = Rule { name: ESCAPED_TWICE, ..NON_ASCII_RULE };

/// Latin, Greek and Cyrillic letters, and the usual signs. A test of the paperwork checks that its fonts have them.
const PRINTABLE: [RangeInclusive<char>; 27] = [
    ' '..='~',
    '\u{A0}'..='\u{2E9}',
    '\u{300}'..='\u{34F}',
    '\u{374}'..='\u{375}',
    '\u{384}'..='\u{38A}',
    '\u{38C}'..='\u{38C}',
    '\u{38E}'..='\u{3A1}',
    '\u{3A3}'..='\u{3CE}',
    '\u{3D0}'..='\u{513}',
    '\u{1E00}'..='\u{1E9B}',
    '\u{1E9E}'..='\u{1E9E}',
    '\u{1EA0}'..='\u{1EF9}',
    '\u{200B}'..='\u{200D}',
    '\u{2010}'..='\u{2010}',
    '\u{2012}'..='\u{2022}',
    '\u{2026}'..='\u{2026}',
    '\u{2030}'..='\u{2030}',
    '\u{2032}'..='\u{2034}',
    '\u{2039}'..='\u{203A}',
    '\u{20A0}'..='\u{20B5}',
    '\u{2113}'..='\u{2113}',
    '\u{2116}'..='\u{2116}',
    '\u{2122}'..='\u{2122}',
    '\u{2126}'..='\u{2126}',
    '\u{2190}'..='\u{2195}',
    '\u{2212}'..='\u{2212}',
    '\u{2264}'..='\u{2265}',
];

/// The checks for every value: it can be written, and TNT can handle its characters.
#[inline]
pub fn check_text(value: &impl Value, cx: &mut Context<'_>) {
    match value.as_text() {
        Some(text) if !is_plain(text) => unusual_text(value, text, cx),
        None if !value.kind().is_number() => {
            if let Err(fault) = value.spell(format(cx), &mut Buffer::new()) {
                cx.report(&UNWRITABLE_RULE, format!("{} {}", cx.name(), fault.cause()));
            }
        }
        _ => {}
    }
}

/// Reports the texts in a message that a paper cannot show. `unprinted` lists the tags that are on no paper.
pub fn printable_text<T>(_: &T, cx: &mut Context<'_>, rule: &Rule, unprinted: &str) {
    for (path, cause) in std::mem::take(&mut cx.unprintable) {
        if !path.steps().iter().any(|step| unprinted.split(' ').any(|tag| tag == step.name())) {
            cx.report_at(rule, path, cause);
        }
    }
}

#[cold]
fn unusual_text(value: &dyn Value, text: &str, cx: &mut Context<'_>) {
    let name = cx.name();
    if forbidden_character(text).is_some() {
        cx.report(&UNWRITABLE_RULE, format!("{name} contains a control character that XML does not allow; remove it"));
        return;
    }
    let is_login = || cx.trail.owner().is_some_and(|owner| owner.is_credentials());
    if let Some(escape) = escape_in(text).filter(|_| !is_login()) {
        let message = format!("{name} contains {escape}, which would be printed just so; it may be escaped twice");
        cx.report(&ESCAPED_TWICE_RULE, message).actual(text);
    }
    if text.is_ascii() {
        return;
    }
    let is_login = cx.trail.owner().is_some_and(|owner| owner.is_credentials());
    if let Some(cause) = why_unprintable(text).filter(|_| !is_login && cx.unprintable.len() <= MAX_FINDINGS) {
        cx.unprintable.push((cx.trail.path(), format!("{name} {} {cause}", quote(text))));
    }
    let ascii = ascii_spelling(text).filter(|_| !is_login && value.kind() == Kind::Text);
    let advice = match &ascii {
        Some(ascii) => format!("in ASCII it is {}", quote(ascii)),
        None => "it is sent as UTF-8 unless you rewrite it in ASCII".to_owned(),
    };
    let message = format!("{name} {} is not ASCII, which TNT may garble; {advice}", shown(value, text));
    cx.report(&NON_ASCII_RULE, message).suggest(ascii);
}

/// An escape of XML or HTML, such as `&#039;` or `&uuml;`. A name in capitals is text, as in `R&D; Lab`.
fn escape_in(text: &str) -> Option<&str> {
    text.match_indices('&').find_map(|(start, _)| {
        let name = text[start + 1..].split_once(';')?.0;
        let is_escape = match name.strip_prefix('#') {
            Some(number) => number.trim_start_matches('x').parse::<u32>().is_ok() || number.starts_with('x'),
            None => name.len() > 1 && name.bytes().skip(1).all(|byte| byte.is_ascii_lowercase()),
        };
        (is_escape && name.len() <= "#x10FFFF".len()).then(|| &text[start..start + name.len() + 2])
    })
}

pub(crate) fn is_printable(sign: char) -> bool {
    sign.is_whitespace() || PRINTABLE.iter().any(|range| range.contains(&sign))
}

fn why_unprintable(text: &str) -> Option<String> {
    let (bytes, _, is_lossy) = encoding_rs::WINDOWS_1252.encode(text);
    if let Some(meant) = std::str::from_utf8(&bytes).ok().filter(|_| !is_lossy && text.contains(['Ã', 'Â', 'Å', 'Ä']))
    {
        return Some(format!("was saved as UTF-8, but read in another encoding; it probably means {}", quote(meant)));
    }
    let sign = text.chars().find(|&sign| !is_printable(sign))?;
    Some(format!(
        "has the character U+{:04X}, which the papers cannot show; write it in Latin letters, or leave it out",
        u32::from(sign)
    ))
}

#[cfg(not(feature = "transliterate"))]
fn ascii_spelling(_: &str) -> Option<String> {
    None
}
