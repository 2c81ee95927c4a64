//! The rules that check one number.

use rust_decimal::Decimal;
use rust_decimal::RoundingStrategy;

use super::field::too_many;
use super::{Context, Rule};

#[diagnostic::on_unimplemented(
    message = "this rule needs a number, but the field holds `{Self}`",
    label = "not a number"
)]
pub trait Number: Copy + Into<Decimal> {}

impl Number for Decimal {}
impl Number for u32 {}
impl Number for u64 {}
impl Number for i64 {}

#[inline]
pub fn positive(value: &impl Number, cx: &mut Context<'_>, rule: &Rule) {
    let number: Decimal = (*value).into();
    if number.is_zero() || number.is_sign_negative() {
        out_of_range(cx, rule, number, "above", Decimal::ZERO, None);
    }
}

#[inline(always)]
pub fn max(value: &impl Number, cx: &mut Context<'_>, rule: &Rule, limit: Decimal) {
    let number = (*value).into();
    if cx.policy.changes_a_maximum() || !is_plainly_within(number, limit) {
        compare_with_maximum(number, cx, rule, limit);
    }
}

fn compare_with_maximum(number: Decimal, cx: &mut Context<'_>, rule: &Rule, limit: Decimal) {
    let limit = rule.codes.first().and_then(|&(_, code)| cx.policy.maximum(cx.trail.code_of(code))).unwrap_or(limit);
    if number > limit {
        out_of_range(cx, rule, number, "at most", limit, converted(number, cx, |right| right <= limit));
    }
}

/// A fast check that avoids converting both numbers to the same scale. If it returns false, the caller must compare
/// them.
#[inline]
fn is_plainly_within(number: Decimal, limit: Decimal) -> bool {
    limit.is_sign_positive() && number.scale() >= limit.scale() && number.mantissa() <= limit.mantissa()
}

pub fn min(value: &impl Number, cx: &mut Context<'_>, rule: &Rule, limit: Decimal) {
    if (*value).into() < limit {
        out_of_range(cx, rule, (*value).into(), "at least", limit, None);
    }
}

pub fn above(value: &impl Number, cx: &mut Context<'_>, rule: &Rule, limit: Decimal) {
    if (*value).into() <= limit {
        out_of_range(cx, rule, (*value).into(), "above", limit, None);
    }
}

pub fn below(value: &impl Number, cx: &mut Context<'_>, rule: &Rule, limit: Decimal) {
    let number = (*value).into();
    if number >= limit {
        out_of_range(cx, rule, number, "below", limit, converted(number, cx, |right| right < limit));
    }
}

/// Reports a number so large that it is probably in the wrong unit. It is for a field that has no limit, or a limit
/// far above any real parcel.
pub fn plausible_measure(value: &impl Number, cx: &mut Context<'_>, rule: &Rule) {
    let units = cx.trail.field().map_or(&[][..], |field| field.mistaken_units);
    if let Some(least) = units.iter().map(|unit| unit.from).min() {
        below(value, cx, rule, least.into());
    }
}

pub fn total_digits(value: &impl Number, cx: &mut Context<'_>, rule: &Rule, limit: usize) {
    let number = Into::<Decimal>::into(*value).normalize();
    too_many(cx, rule, digit_count(number).max(number.scale() as usize), "digits", limit);
}

#[inline]
pub fn whole_digits(value: &impl Number, cx: &mut Context<'_>, rule: &Rule, limit: usize) {
    let number: Decimal = (*value).into();
    too_many(cx, rule, digit_count(number).saturating_sub(number.scale() as usize), "digits before the point", limit);
}

pub fn fraction_digits(value: &impl Number, cx: &mut Context<'_>, rule: &Rule, limit: usize) {
    too_many(cx, rule, Into::<Decimal>::into(*value).normalize().scale() as usize, "decimal places", limit);
}

/// A fast check that the number's text fits in `characters`, even with a sign and a decimal point. If it returns
/// false, the caller must measure the text.
#[inline(always)]
pub(super) fn plainly_fits(number: Decimal, characters: usize) -> bool {
    let digits = u32::try_from(characters.saturating_sub("-.".len())).unwrap_or(u32::MAX);
    // The limit is a constant, so the compiler can compute this power.
    let too_large = 10u128.saturating_pow(digits);
    number.scale() < digits && number.mantissa().unsigned_abs() < too_large
}

#[inline]
fn digit_count(number: Decimal) -> usize {
    let digits = number.mantissa().unsigned_abs();
    let log = u32::try_from(digits).map_or_else(|_| digits.checked_ilog10(), u32::checked_ilog10);
    log.map_or(1, |log| log as usize + 1)
}

/// Reports a number that takes more than `limit` characters, because it is too precise or too large.
pub(super) fn too_long(number: Decimal, cx: &mut Context<'_>, rule: &Rule, limit: usize, length: usize) {
    let rounded = rounded_to_fit(number, limit);
    let advice = match (rounded, unit(cx)) {
        (Some(rounded), _) => format!("round it to {rounded}"),
        (None, Some(unit)) => format!("check that it is in {unit}"),
        (None, None) => rule.advice("check the number").to_owned(),
    };
    let message =
        format!("{} is {number}, which takes {length} characters where TNT allows {limit}; {advice}", cx.name());
    cx.report(rule, message).limit(limit).suggest(rounded).actual(length);
}

/// Rounds the number as little as possible to fit in `characters`. It never rounds a non-zero number to zero.
fn rounded_to_fit(number: Decimal, characters: usize) -> Option<Decimal> {
    let at = |places: u32| match number.round_dp(places) {
        nearest if nearest.is_zero() => number.round_dp_with_strategy(places, RoundingStrategy::AwayFromZero),
        nearest => nearest,
    };
    (0..=number.scale())
        .rev()
        .map(|places| at(places).normalize())
        .find(|rounded| rounded.to_string().len() <= characters)
}

/// The unit that a number was probably given in by mistake, and its value in the field's own unit.
fn converted(number: Decimal, cx: &Context<'_>, fits: impl Fn(Decimal) -> bool) -> Option<(&'static str, Decimal)> {
    let mut likely = cx.trail.field()?.mistaken_units.iter().filter(|unit| number >= unit.from.into());
    likely.find_map(|unit| {
        Some((unit.name, number.checked_div(unit.per.into()).filter(|&right| fits(right))?.normalize()))
    })
}

fn unit(cx: &Context<'_>) -> Option<&'static str> {
    cx.trail.field()?.unit
}

#[cold]
fn out_of_range(
    cx: &mut Context<'_>,
    rule: &Rule,
    number: Decimal,
    relation: &str,
    limit: Decimal,
    converted: Option<(&str, Decimal)>,
) {
    let verb = if rule.warn { "should" } else { "must" };
    let unit = unit(cx).map(|unit| format!(" {unit}")).unwrap_or_default();
    let advice = match converted {
        Some((mistaken, right)) => format!("; if that is {mistaken}, write {right}"),
        None if rule.hint.is_empty() => String::new(),
        None => format!("; {}", rule.hint),
    };
    let message = format!("{} is {number}, but {verb} be {relation} {limit}{unit}{advice}", cx.name());
    cx.report(rule, message).limit(limit).suggest(converted.map(|(_, right)| right)).actual(number);
}
