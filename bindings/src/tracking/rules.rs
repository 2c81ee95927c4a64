//! The rule functions that `constraints.toml` names. That file supplies each rule's limits, code, severity and path.

use rust_decimal::Decimal;

pub use super::reading::after_reading;
use super::{Level, Period, PeriodEnd, Request};
pub use crate::common::rules::known_country;
use crate::runtime::validate::{Context, Rule};

impl Period {
    /// The number of days in the period, including the first.
    pub(super) fn days(&self) -> i64 {
        match &self.end {
            PeriodEnd::On(last) => last.date.duration_since(self.from.date).as_hours() / 24 + 1,
            PeriodEnd::AfterDays(days) => (*days).into(),
        }
    }
}

pub fn market_and_origin(request: &Request, cx: &mut Context<'_>, rule: &Rule, version: Decimal) {
    let criteria = &request.criteria;
    let has_origin = criteria.origin.as_ref().is_some_and(|origin| !origin.as_str().trim().is_empty());
    if request.version.is_some_and(|own| own >= version) && (criteria.market.is_none() || !has_origin) {
        cx.report(rule, format!("version {version} needs marketType and originCountry; give both"));
    }
}

pub fn version_for_proof(request: &Request, cx: &mut Context<'_>, rule: &Rule, version: Decimal) {
    let Some(Level::Complete(complete)) = request.detail.as_ref().map(|detail| &detail.level) else { return };
    if complete.proof_of_delivery.is_some() && request.version.is_none_or(|own| own < version) {
        cx.report(rule, format!("TNT gives proof of delivery from version {version}; ask for that version"))
            .suggest(Some(version));
    }
}

pub fn period_in_order(period: &Period, cx: &mut Context<'_>, rule: &Rule) {
    if matches!(period.end, PeriodEnd::On(_)) && period.days() < 1 {
        cx.report(rule, "DateTo is before DateFrom; swap them".to_owned());
    }
}

pub fn period_length(period: &Period, cx: &mut Context<'_>, rule: &Rule, limit: i64) {
    let days = period.days();
    if days > limit {
        let message = format!(
            "the period has {days} days, counting the first, but TNT accepts at most {limit}; search it in parts"
        );
        cx.report(rule, message).limit(limit).actual(days);
    }
}

pub fn period_length_advised(period: &Period, cx: &mut Context<'_>, rule: &Rule, advised: i64, limit: i64) {
    let days = period.days();
    if days > advised && days <= limit {
        let message = format!("the period has {days} days, counting the first, and TNT may refuse more than {advised}");
        cx.report(rule, message).limit(advised).actual(days);
    }
}
