//! The rules that check one field.

use std::sync::OnceLock;

use regex_lite::Regex;

use super::number::{plainly_fits, too_long};
use super::text::UNWRITABLE_RULE;
use super::{Context, Rule};
use crate::runtime::finding::quote;
use crate::runtime::model::Field;
use crate::runtime::value::{Buffer, Format, Kind, Value};

/// An XSD pattern, compiled on first use.
pub struct Pattern(&'static str, OnceLock<Option<Regex>>);

impl Pattern {
    pub const fn new(source: &'static str) -> Self {
        Self(source, OnceLock::new())
    }
}

pub(super) fn format(cx: &Context<'_>) -> Format {
    cx.trail.field().map_or(Format::Xsd, |field| field.format)
}

pub(super) fn shown(value: &dyn Value, text: &str) -> String {
    if value.kind() == Kind::Secret { "(secret)".to_owned() } else { quote(text) }
}

/// Runs `test` on the value's text as it will be written. To report a finding, `test` returns the limit and the end
/// of the message.
#[inline]
fn check_written_text(
    value: &impl Value,
    cx: &mut Context<'_>,
    rule: &Rule,
    test: impl FnOnce(&str) -> Option<(String, String)>,
) {
    let mut buffer = Buffer::new();
    let Ok(text) = value.spell(format(cx), &mut buffer) else { return };
    if let Some((limit, advice)) = test(text) {
        let reported = cx.report(rule, format!("{} {} {advice}", cx.name(), shown(value, text))).limit(limit);
        if value.kind() != Kind::Secret {
            reported.actual(text);
        }
    }
}

/// Always reports a finding. The derived code calls it only when the value is absent or blank.
pub fn required<T: ?Sized>(_: &T, cx: &mut Context<'_>, rule: &Rule) {
    cx.report(rule, format!("{} is empty; {}", cx.name(), rule.advice("give it a value")));
}

#[inline(always)]
pub fn max_length(value: &impl Value, cx: &mut Context<'_>, rule: &Rule, limit: usize) {
    if value.as_number().is_some_and(|number| plainly_fits(number, limit)) {
        return;
    }
    let mut buffer = Buffer::new();
    let Ok(text) = value.spell(format(cx), &mut buffer) else { return };
    if text.len() > limit && text.chars().count() > limit {
        report_length(value, text, cx, rule, limit);
    }
}

#[cold]
fn report_length(value: &dyn Value, text: &str, cx: &mut Context<'_>, rule: &Rule, limit: usize) {
    let length = text.chars().count();
    if let Some(number) = value.as_number() {
        return too_long(number, cx, rule, limit, length);
    }
    if !cx.is_echo(rule, text) {
        let message = format!("{} is {length} characters long{}", cx.name(), over_limit(rule, "shorten it to", limit));
        cx.report(rule, message).limit(limit).actual(length);
    }
}

pub fn min_length(value: &impl Value, cx: &mut Context<'_>, rule: &Rule, limit: usize) {
    check_written_text(value, cx, rule, |text| {
        let advice = || format!("is shorter than {limit} characters; {}", rule.advice("give the complete value"));
        (text.chars().count() < limit).then(|| (limit.to_string(), advice()))
    });
}

pub fn digits(value: &impl Value, cx: &mut Context<'_>, rule: &Rule) {
    let Some(text) = value.as_text().filter(|text| !is_digits(text)) else { return };
    let suggestion = meant_digits(text).filter(|_| value.kind() != Kind::Secret);
    let advice =
        suggestion.as_ref().map_or(rule.advice("give digits only").to_owned(), |digits| format!("write {digits}"));
    let message = format!("{} {} is not numeric; {advice}", cx.name(), shown(value, text));
    let reported = cx.report(rule, message).limit("0-9").suggest(suggestion);
    if value.kind() != Kind::Secret {
        reported.actual(text);
    }
}

/// The same number without its separators, or without the `.0` that a spreadsheet adds. `None` if that takes a guess.
fn meant_digits(text: &str) -> Option<String> {
    const LONGEST_GROUP: usize = 4;
    let groups: Vec<&str> = text.split([' ', '-', '.', ',']).collect();
    let digits = match groups[..] {
        [whole, "0" | "00"] if text.contains(['.', ',']) => whole.to_owned(),
        [_, _] if text.contains(['.', ',']) => return None,
        _ if text.contains(['-', '.', ',']) && groups.iter().any(|group| group.len() > LONGEST_GROUP) => return None,
        _ => groups.concat(),
    };
    (!digits.is_empty() && is_digits(&digits)).then_some(digits)
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

pub fn forbid(value: &impl Value, cx: &mut Context<'_>, rule: &Rule, characters: &str) {
    check_written_text(value, cx, rule, |text| {
        let found = text.chars().find(|&character| characters.contains(character))?;
        Some((characters.to_owned(), format!("contains {found:?}; use none of {characters}")))
    });
}

pub fn one_of(value: &impl Value, cx: &mut Context<'_>, rule: &Rule, allowed: &[&str]) {
    check_written_text(value, cx, rule, |text| {
        let equals = |allowed: &&str| value.as_number().is_some_and(|number| allowed.parse() == Ok(number));
        (!allowed.contains(&text) && !allowed.iter().any(equals))
            .then(|| (allowed.join(", "), format!("is not allowed; use one of {}", allowed.join(", "))))
    });
}

pub fn pattern(value: &impl Value, cx: &mut Context<'_>, rule: &Rule, Pattern(source, compiled): &Pattern) {
    let regex = compiled.get_or_init(|| Regex::new(&format!("^(?:{source})$")).ok());
    check_written_text(value, cx, rule, |text| match regex {
        Some(regex) => (!regex.is_match(text)).then(|| {
            (source.to_string(), format!("has the wrong form; {}", rule.advice(&format!("it must match {source}"))))
        }),
        None => Some((source.to_string(), format!("cannot be checked, because the pattern {source} is malformed"))),
    });
}

#[inline]
pub fn max_items<T>(list: &[T], cx: &mut Context<'_>, rule: &Rule, limit: usize) {
    too_many(cx, rule, list.len(), "entries", limit);
}

#[inline]
pub(super) fn too_many(cx: &mut Context<'_>, rule: &Rule, count: usize, what: &str, limit: usize) {
    if count > limit {
        let message = format!("{} has {count} {what}{}", cx.name(), over_limit(rule, "reduce them to", limit));
        cx.report(rule, message).limit(limit).actual(count);
    }
}

/// The end of a message about a limit, with the advice.
fn over_limit(rule: &Rule, advice: &str, limit: usize) -> String {
    match (rule.warn, rule.hint) {
        (true, "") => format!("; TNT may refuse more than {limit}"),
        (true, hint) => format!(", and TNT may refuse more than {limit}; {hint}"),
        (false, "") => format!("; {advice} {limit}"),
        (false, hint) => format!(", and TNT accepts at most {limit}; {hint}"),
    }
}

/// Reports a field of a shared type that has a value at a path where the schema does not allow the field.
pub fn in_place(field: &'static Field, cx: &mut Context<'_>) {
    if !cx.trail.admits(field) {
        cx.enter(field, None);
        cx.report(&UNWRITABLE_RULE, format!("{} {}", field.name, field.out_of_place()));
        cx.leave();
    }
}

/// A list must have at least as many items as its XSD requires.
#[inline]
pub fn occurrences<T>(list: &[T], cx: &mut Context<'_>) {
    let min = cx.trail.field().map_or(0, |field| field.min);
    if list.len() < min {
        let codes = cx.trail.field().map_or(&[][..], |field| field.codes.missing);
        cx.report(
            &Rule { codes, ..UNWRITABLE_RULE },
            format!("{} must appear at least {min} time(s); add it", cx.name()),
        )
        .limit(min)
        .actual(list.len());
    }
}
