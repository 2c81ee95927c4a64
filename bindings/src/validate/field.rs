//! The rules that judge one field.

use std::sync::OnceLock;

use regex_lite::Regex;

use super::{Context, NON_ASCII, Rule, UNWRITABLE};
use crate::Decimal;
use crate::finding::quote;
use crate::value::{Buffer, Format, Kind, Value};
use crate::xml::{forbidden_character, is_plain};

const UNWRITABLE_RULE: Rule = Rule { name: UNWRITABLE, codes: &[], warn: false, at: "", reads: "" };
const NON_ASCII_RULE: Rule = Rule { name: NON_ASCII, warn: true, ..UNWRITABLE_RULE };

#[diagnostic::on_unimplemented(
    message = "this rule needs a number, but the field holds `{Self}`",
    label = "not a number"
)]
pub trait Number: Copy + Into<Decimal> {}

impl Number for Decimal {}
impl Number for u32 {}
impl Number for i64 {}

/// An XSD pattern, compiled on first use.
pub struct Pattern(&'static str, OnceLock<Option<Regex>>);

impl Pattern {
    pub const fn new(source: &'static str) -> Self {
        Self(source, OnceLock::new())
    }
}

/// What holds for every value: that it can be written, and that TNT can handle its characters.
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

#[cold]
fn unusual_text(value: &dyn Value, text: &str, cx: &mut Context<'_>) {
    if forbidden_character(text).is_some() {
        cx.report(
            &UNWRITABLE_RULE,
            format!("{} holds a control character that XML cannot carry; remove it", cx.name()),
        );
    } else if !text.is_ascii() {
        let shown = shown(value, text);
        let message = format!(
            "{} {shown} is not ASCII, which TNT may garble; it is sent as UTF-8 unless you transliterate it",
            cx.name()
        );
        cx.report(&NON_ASCII_RULE, message);
    }
}

fn format(cx: &Context<'_>) -> Format {
    cx.trail.field().map_or(Format::Xsd, |field| field.format)
}

fn shown(value: &dyn Value, text: &str) -> String {
    if value.kind() == Kind::Secret { "(secret)".to_owned() } else { quote(text) }
}

/// Runs a test on the value as it will be written, and reports what the test says is wrong.
#[inline]
fn judge_text(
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

pub fn required<T: ?Sized>(_: &T, cx: &mut Context<'_>, rule: &Rule) {
    cx.report(rule, format!("{} is empty; give it a value", cx.name()));
}

#[inline]
pub fn max_length(value: &impl Value, cx: &mut Context<'_>, rule: &Rule, limit: usize) {
    let mut buffer = Buffer::new();
    let Ok(text) = value.spell(format(cx), &mut buffer) else { return };
    if text.len() > limit && text.chars().count() > limit {
        let length = text.chars().count();
        let advice = if rule.warn { "TNT may refuse more than" } else { "shorten it to" };
        cx.report(rule, format!("{} is {length} characters long; {advice} {limit}", cx.name()))
            .limit(limit)
            .actual(length);
    }
}

pub fn min_length(value: &impl Value, cx: &mut Context<'_>, rule: &Rule, limit: usize) {
    judge_text(value, cx, rule, |text| {
        (text.chars().count() < limit)
            .then(|| (limit.to_string(), format!("is too short; give at least {limit} characters")))
    });
}

pub fn digits(value: &impl Value, cx: &mut Context<'_>, rule: &Rule) {
    judge_text(value, cx, rule, |text| {
        (!text.bytes().all(|byte| byte.is_ascii_digit()))
            .then(|| ("0-9".to_owned(), "is not numeric; give digits only".to_owned()))
    });
}

pub fn forbid(value: &impl Value, cx: &mut Context<'_>, rule: &Rule, characters: &str) {
    judge_text(value, cx, rule, |text| {
        let found = text.chars().find(|&character| characters.contains(character))?;
        Some((characters.to_owned(), format!("holds {found:?}; use none of {characters}")))
    });
}

pub fn one_of(value: &impl Value, cx: &mut Context<'_>, rule: &Rule, allowed: &[&str]) {
    judge_text(value, cx, rule, |text| {
        let equals =
            |allowed: &&str| *allowed == text || value.as_number().is_some_and(|number| allowed.parse() == Ok(number));
        (!allowed.iter().any(equals))
            .then(|| (allowed.join(", "), format!("is not allowed; use one of {}", allowed.join(", "))))
    });
}

pub fn pattern(value: &impl Value, cx: &mut Context<'_>, rule: &Rule, Pattern(source, compiled): &Pattern) {
    let regex = compiled.get_or_init(|| Regex::new(&format!("^(?:{source})$")).ok());
    judge_text(value, cx, rule, |text| match regex {
        Some(regex) => {
            (!regex.is_match(text)).then(|| (source.to_string(), format!("has the wrong form; it must match {source}")))
        }
        None => Some((source.to_string(), format!("cannot be checked, because the pattern {source} is malformed"))),
    });
}

#[cold]
fn out_of_range(cx: &mut Context<'_>, rule: &Rule, number: Decimal, relation: &str, limit: Decimal) {
    let verb = if rule.warn { "should" } else { "must" };
    cx.report(rule, format!("{} is {number}, but {verb} be {relation} {limit}", cx.name())).limit(limit).actual(number);
}

#[inline]
pub fn positive(value: &impl Number, cx: &mut Context<'_>, rule: &Rule) {
    let number: Decimal = (*value).into();
    if number.is_zero() || number.is_sign_negative() {
        out_of_range(cx, rule, number, "above", Decimal::ZERO);
    }
}

#[inline]
pub fn max(value: &impl Number, cx: &mut Context<'_>, rule: &Rule, limit: Decimal) {
    let limit = rule.codes.first().and_then(|&(_, code)| cx.policy.maximum(code)).unwrap_or(limit);
    if (*value).into() > limit {
        out_of_range(cx, rule, (*value).into(), "at most", limit);
    }
}

pub fn min(value: &impl Number, cx: &mut Context<'_>, rule: &Rule, limit: Decimal) {
    if (*value).into() < limit {
        out_of_range(cx, rule, (*value).into(), "at least", limit);
    }
}

pub fn above(value: &impl Number, cx: &mut Context<'_>, rule: &Rule, limit: Decimal) {
    if (*value).into() <= limit {
        out_of_range(cx, rule, (*value).into(), "above", limit);
    }
}

pub fn below(value: &impl Number, cx: &mut Context<'_>, rule: &Rule, limit: Decimal) {
    if (*value).into() >= limit {
        out_of_range(cx, rule, (*value).into(), "below", limit);
    }
}

pub fn total_digits(value: &impl Number, cx: &mut Context<'_>, rule: &Rule, limit: usize) {
    let number = Into::<Decimal>::into(*value).normalize();
    let significant = number.mantissa().unsigned_abs().checked_ilog10().map_or(1, |log| log + 1);
    too_many(cx, rule, significant.max(number.scale()) as usize, "digits", limit);
}

pub fn fraction_digits(value: &impl Number, cx: &mut Context<'_>, rule: &Rule, limit: usize) {
    too_many(cx, rule, Into::<Decimal>::into(*value).normalize().scale() as usize, "decimal places", limit);
}

#[inline]
pub fn max_items<T>(list: &[T], cx: &mut Context<'_>, rule: &Rule, limit: usize) {
    too_many(cx, rule, list.len(), "entries", limit);
}

#[inline]
fn too_many(cx: &mut Context<'_>, rule: &Rule, count: usize, what: &str, limit: usize) {
    if count > limit {
        let advice = if rule.warn { "TNT may refuse more than" } else { "reduce them to" };
        cx.report(rule, format!("{} has {count} {what}; {advice} {limit}", cx.name())).limit(limit).actual(count);
    }
}

/// A list must have as many items as its XSD demands.
#[inline]
pub fn occurrences<T>(list: &[T], cx: &mut Context<'_>) {
    let min = cx.trail.field().map_or(0, |field| field.min);
    if list.len() < min {
        cx.report(&UNWRITABLE_RULE, format!("{} must appear at least {min} time(s); add it", cx.name()))
            .limit(min)
            .actual(list.len());
    }
}
