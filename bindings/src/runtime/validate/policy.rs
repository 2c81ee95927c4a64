//! The caller's settings for validation.

use jiff::civil::DateTime;
use rust_decimal::Decimal;

use super::UNKNOWN_RULE;
use crate::runtime::code::Code;
use crate::runtime::finding::{Finding, Severity, quote};
use crate::runtime::model::Field;
use crate::runtime::path::Path;
use crate::runtime::read::suggest;

/// Settings for validation: the current time for date checks, and the exceptions that you have agreed with TNT.
///
/// ```
/// use tnt_bindings::prelude::*;
///
/// let policy = Policy::at(date(2027, 3, 1).at(8, 0, 0, 0))
///     .allow_code(codes::SENDER_STREET1_TOO_LONG)
///     .allow_rule("non-ascii")
///     .max_package_weight(dec!(120));
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[must_use]
pub struct Policy {
    pub(crate) now: Option<DateTime>,
    pub(crate) is_strict: bool,
    /// Whether every safeguard is waived.
    is_tnt: bool,
    /// The waived codes.
    codes: Vec<Code>,
    /// The rules that are waived or denied, newest first.
    rules: Vec<Ruling>,
    /// Replacement limits for `max` rules, newest first.
    maxima: Vec<(Code, Decimal)>,
    /// The errors about those limits.
    faults: Vec<Finding>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Ruling {
    pub rule: String,
    pub is_waived: bool,
    /// Whether any service has a rule of this name.
    pub is_known: bool,
}

pub(crate) const IMPLAUSIBLE_LIMIT: &str = "implausible-limit";

impl Policy {
    /// Checks dates against `now`, which is the sender's local time.
    pub fn at(now: DateTime) -> Self {
        Self { now: Some(now), ..Self::without_clock() }
    }

    /// Reads the system clock once, in the system's time zone.
    #[cfg(feature = "clock")]
    pub fn now() -> Self {
        Self::at(jiff::ZonedDateTime::now().datetime())
    }

    /// Skips the rules that need to know the time.
    pub fn without_clock() -> Self {
        let (codes, rules, maxima, faults) = Default::default();
        Self { now: None, is_strict: false, is_tnt: false, codes, rules, maxima, faults }
    }

    /// Keeps the limits and waivers, and sets another time.
    pub fn as_of(self, now: DateTime) -> Self {
        Self { now: Some(now), ..self }
    }

    /// Waives the findings that have this code. A bare number is a Shipping code.
    pub fn allow_code(mut self, code: impl Into<Code>) -> Self {
        self.codes.push(code.into());
        self
    }

    pub(crate) fn with_ruling(mut self, ruling: Ruling) -> Self {
        self.rules.insert(0, ruling);
        self
    }

    /// Refuses only what TNT refuses. It is for simulating TNT, and is never safe for sending.
    #[doc(hidden)]
    pub fn as_tnt(mut self) -> Self {
        self.rules.retain(|ruling| ruling.is_waived);
        Self { is_tnt: true, ..self }
    }

    /// Whether [`allow_rule`](Self::allow_rule) has waived this rule.
    pub fn waives_rule(&self, rule: &'static str) -> bool {
        self.waives(rule, None, true)
    }

    /// Fails validation on warnings too.
    pub fn strict(mut self) -> Self {
        self.is_strict = true;
        self
    }

    /// Replaces the limit of the `max` rule that has this code, and belongs to this field.
    pub(crate) fn with_maximum(mut self, code: Code, field: Option<&Field>, limit: Decimal) -> Self {
        self.maxima.insert(0, (code, limit));
        let cause = field.and_then(|field| implausible(limit, field));
        self.faults.extend(cause.map(|message| Finding::safeguard(IMPLAUSIBLE_LIMIT, message)));
        self
    }

    #[inline]
    pub(crate) fn maximum(&self, wanted: Code) -> Option<Decimal> {
        self.maxima.iter().find(|(code, _)| *code == wanted).map(|&(_, limit)| limit)
    }

    #[inline]
    pub(crate) fn changes_a_maximum(&self) -> bool {
        !self.maxima.is_empty()
    }

    pub(crate) fn waives(&self, rule: &str, code: Option<Code>, is_safeguard: bool) -> bool {
        let by_default = (is_safeguard && self.is_tnt) || code.is_some_and(|code| self.codes.contains(&code));
        self.ruling(rule).map_or(by_default, |ruling| ruling.is_waived)
    }

    /// Drops the findings that the policy waives, and makes errors of those that it denies.
    pub(crate) fn judge(&self, findings: &mut Vec<Finding>) {
        findings.retain(|finding| {
            let can_be_waived = finding.is_safeguard || !finding.is_error();
            !can_be_waived || !self.waives(finding.rule, finding.code, finding.is_safeguard)
        });
        for finding in findings.iter_mut().filter(|finding| self.ruling(finding.rule).is_some()) {
            finding.severity = Severity::Error;
        }
    }

    fn ruling(&self, rule: &str) -> Option<&Ruling> {
        self.rules.iter().find(|ruling| ruling.rule == rule)
    }

    /// The findings about the policy itself. A mistyped waiver only waives nothing, but a mistyped denial would let
    /// through what it was meant to stop.
    pub(crate) fn own_findings(&self, own_names: fn() -> Vec<&'static str>) -> Vec<Finding> {
        let mut findings = self.faults.clone();
        for Ruling { rule, is_waived, .. } in self.rules.iter().filter(|ruling| !ruling.is_known) {
            let names = own_names();
            if names.contains(&rule.as_str()) {
                continue;
            }
            let meant = suggest(rule, names.into_iter());
            let advice = meant.map_or("`rule_names()` lists them".to_owned(), |meant| format!("did you mean {meant}?"));
            let (verb, severity) = if *is_waived { ("waives", Severity::Warning) } else { ("denies", Severity::Error) };
            let message = format!("the policy {verb} {}, but no rule has that name; {advice}", quote(rule));
            let finding = Finding::error(UNKNOWN_RULE, Path::default(), message);
            findings.push(Finding { severity, suggestion: meant.map(str::to_owned), ..finding });
        }
        findings
    }
}

/// An agreed limit may be well above an ordinary parcel, so it is doubted only from twice the doubtful measure.
fn implausible(limit: Decimal, field: &Field) -> Option<String> {
    let (name, unit) = (field.name, field.unit?);
    let mistaken = field.mistaken_units.iter().min_by_key(|mistaken| mistaken.from)?;
    let meant = (limit / Decimal::from(mistaken.per)).normalize();
    (limit >= Decimal::from(mistaken.from) * Decimal::TWO)
        .then(|| format!("the agreed limit for {name} is {limit} {unit}; if that is {}, give {meant}", mistaken.name))
}
