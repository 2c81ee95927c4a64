//! The general rules that compare fields. They identify the fields by XML path.

use std::collections::{BTreeSet, HashMap};

use rust_decimal::Decimal;

use super::{Context, Rule};
use crate::runtime::finding::quote;
use crate::runtime::model::{Record, Trail, View, XmlPath};
use crate::runtime::path::Path;
use crate::runtime::read::suggest;
use crate::runtime::syntax::scan::trimmed;
use crate::runtime::tally::MAX_FINDINGS;
use crate::runtime::value::{Buffer, Value};

/// The maximum number of text comparisons for "did you mean" suggestions.
const MAX_COMPARISONS: usize = 500_000;

/// If `given` has a value, `needed` must have one too.
pub fn requires(record: &dyn Record, cx: &mut Context<'_>, rule: &Rule, given: &XmlPath, needed: &XmlPath) {
    if given.first(record).is_some() {
        require_value(record, cx, rule, needed, format_args!("{given} is given"));
    }
}

/// `needed` must have a value when `other` is written as `text`.
pub fn required_when(
    record: &dyn Record,
    cx: &mut Context<'_>,
    rule: &Rule,
    needed: &XmlPath,
    other: &XmlPath,
    text: &str,
) {
    let mut applies = false;
    values(record, other, &mut cx.trail, |trail, value| {
        applies |= trail.field().is_some_and(|field| value.spell(field.format, &mut Buffer::new()) == Ok(text));
    });
    if applies {
        require_value(record, cx, rule, needed, format_args!("{other} is {text}"));
    }
}

fn require_value(
    record: &dyn Record,
    cx: &mut Context<'_>,
    rule: &Rule,
    needed: &XmlPath,
    reason: std::fmt::Arguments<'_>,
) {
    if needed.first(record).is_none() {
        cx.report_at(
            rule,
            cx.trail.path().join(needed.text()),
            format!("{reason}, so {needed} needs a value; {}", rule.advice("add it")),
        );
    }
}

pub fn at_most_percent_of(
    record: &dyn Record,
    cx: &mut Context<'_>,
    rule: &Rule,
    part: &XmlPath,
    percent: u32,
    whole: &XmlPath,
) {
    let number = |path: &XmlPath| match path.first(record)? {
        View::Value(value) => value.as_number(),
        View::Record(_) => None,
    };
    let (Some(actual), Some(base)) = (number(part), number(whole)) else { return };
    // A limit too large to compute is one that no value can exceed.
    let Some(limit) = base.checked_mul(Decimal::new(percent.into(), 2)).map(|limit| limit.normalize()) else { return };
    if base > Decimal::ZERO && actual > limit {
        let message =
            format!("{part} is {actual}, more than {percent}% of {whole}; lower it to {limit}, or correct {whole}");
        cx.report_at(rule, cx.trail.path().join(part.text()), message).limit(limit).suggest(Some(limit)).actual(actual);
    }
}

pub fn unique(record: &dyn Record, cx: &mut Context<'_>, rule: &Rule, path: &XmlPath) {
    unique_by(record, cx, rule, path, |text| text);
}

/// No two values at `path` may have the same `identity`.
pub(crate) fn unique_by(
    record: &dyn Record,
    cx: &mut Context<'_>,
    rule: &Rule,
    path: &XmlPath,
    identity: fn(&str) -> &str,
) {
    // Most lists have one value or none.
    let mut has_one = false;
    if path.find(record, |_| std::mem::replace(&mut has_one, true)).is_none() {
        return;
    }
    let mut seen = BTreeSet::new();
    let repeats = texts_where(record, path, &mut cx.trail, |text| !seen.insert(identity(text)));
    for (at, text) in repeats {
        let tag = path.rsplit('/').next().unwrap_or(path);
        cx.report_at(
            rule,
            at,
            format!("{} is used twice as {tag}; {}", quote(text), rule.advice("change or remove one")),
        )
        .actual(text);
    }
}

/// Every value at `path` must be among those at `list`.
pub fn listed_in(record: &dyn Record, cx: &mut Context<'_>, rule: &Rule, path: &XmlPath, list: &XmlPath) {
    let mut listed = Vec::new();
    values(record, list, &mut cx.trail, |_, value| listed.extend(value.as_text().map(trimmed)));
    listed.sort_unstable();
    listed.dedup();
    let is_wrong = |text: &str| listed.binary_search(&text).is_err();
    if path.find(record, |item| item.value().and_then(Value::as_text).is_some_and(is_wrong)).is_none() {
        return;
    }
    let wrong = texts_where(record, path, &mut cx.trail, is_wrong);
    let mut times: HashMap<&str, usize> = HashMap::new();
    for (_, text) in &wrong {
        *times.entry(text).or_default() += 1;
    }
    // Each suggestion needs a pass over the list, so there are no suggestions when there are very many errors.
    let is_flood = times.len().saturating_mul(listed.len()) > MAX_COMPARISONS;
    let candidates = if is_flood { &[][..] } else { &listed };
    for (at, text) in wrong {
        let Some(times) = times.remove(text) else { continue };
        let elsewhere = if times > 1 { format!(", here and in {} more places", times - 1) } else { String::new() };
        let meant = suggest(text, candidates.iter().copied());
        let advice = meant.map_or("correct it, or add what it refers to".to_owned(), |meant| {
            format!("did you mean {}?", quote(meant))
        });
        cx.report_at(rule, at, format!("{} matches no {list}{elsewhere}; {advice}", quote(text)))
            .suggest(meant)
            .actual(text);
    }
}

/// The non-blank texts at `path` for which `is_wrong` is true, with their paths. It returns at most
/// `MAX_FINDINGS + 1` texts, which is enough to exceed the limit on findings.
pub(crate) fn texts_where<'a>(
    record: &'a dyn Record,
    path: &XmlPath,
    trail: &mut Trail,
    mut is_wrong: impl FnMut(&'a str) -> bool,
) -> Vec<(Path, &'a str)> {
    let mut wrong = Vec::new();
    values(record, path, trail, |trail, value| {
        if let Some(text) = value.as_text().map(trimmed).filter(|text| !text.is_empty() && is_wrong(text)) {
            wrong.extend((wrong.len() <= MAX_FINDINGS).then(|| (trail.path(), text)));
        }
    });
    wrong
}

fn values<'a>(record: &'a dyn Record, path: &XmlPath, trail: &mut Trail, mut visit: impl FnMut(&Trail, &'a dyn Value)) {
    path.select(record, trail, &mut |trail, item| {
        if let View::Value(value) = item {
            visit(trail, value);
        }
    });
}
