//! The functions that only users' stored tables name.
#![allow(dead_code)]

use rust_decimal::Decimal;

use super::{has_lithium_option, total_volume, total_weight};
use crate::runtime::validate::{Context, Rule};
use crate::shipping::Details;

pub fn has_no_lithium_option(details: &Details) -> bool {
    !has_lithium_option(details)
}

pub fn weight_matches_packages(details: &Details, cx: &mut Context<'_>, rule: &Rule, factor: Decimal) {
    total_weight(details, cx, rule, factor, Decimal::ZERO);
}

pub fn volume_matches_packages(details: &Details, cx: &mut Context<'_>, rule: &Rule, factor: Decimal) {
    total_volume(details, cx, rule, factor, Decimal::ZERO);
}

pub fn weight_covers_packages(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    weight_matches_packages(details, cx, rule, u32::MAX.into());
}

pub fn volume_covers_packages(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    volume_matches_packages(details, cx, rule, u32::MAX.into());
}
