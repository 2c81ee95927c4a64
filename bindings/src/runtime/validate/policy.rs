//! The caller's settings for validation.

use jiff::civil::DateTime;
use rust_decimal::Decimal;

use super::UNKNOWN_RULE;
use crate::runtime::code::Code;
use crate::runtime::finding::{Finding, Severity, quote};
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
    /// The waived codes.
    codes: Vec<Code>,
    /// The waived rule names, each with whether any service has a rule of that name.
    rules: Vec<(String, bool)>,
    /// Replacement limits for `max` rules, newest first.
    maxima: Vec<(Code, Decimal)>,
}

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
        Self { now: None, is_strict: false, codes: Vec::new(), rules: Vec::new(), maxima: Vec::new() }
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

    /// Waives a rule by name. `is_known` says whether any service has a rule of this name.
    pub(crate) fn with_waiver(mut self, name: String, is_known: bool) -> Self {
        self.rules.push((name, is_known));
        self
    }

    /// Fails validation on warnings too.
    pub fn strict(mut self) -> Self {
        self.is_strict = true;
        self
    }

    /// Replaces the limit of the `max` rule that has this code.
    pub(crate) fn with_maximum(mut self, code: Code, limit: Decimal) -> Self {
        self.maxima.insert(0, (code, limit));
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

    pub(crate) fn waives(&self, rule: &str, code: Option<Code>) -> bool {
        code.is_some_and(|code| self.codes.contains(&code)) || self.rules.iter().any(|(name, _)| name == rule)
    }

    /// A warning for each waiver that names no rule, and so waives nothing.
    pub(crate) fn unknown_rules(&self, own_names: fn() -> Vec<&'static str>) -> Vec<Finding> {
        let mut findings = Vec::new();
        for (name, _) in self.rules.iter().filter(|(_, is_known)| !is_known) {
            let names = own_names();
            if names.contains(&name.as_str()) {
                continue;
            }
            let meant = suggest(name, names.into_iter());
            let advice = meant.map_or("`rule_names()` lists them".to_owned(), |meant| format!("did you mean {meant}?"));
            let message = format!("the policy waives {}, but no rule has that name; {advice}", quote(name));
            let finding = Finding::error(UNKNOWN_RULE, Path::default(), message);
            findings.push(Finding { severity: Severity::Warning, suggestion: meant.map(str::to_owned), ..finding });
        }
        findings
    }
}
