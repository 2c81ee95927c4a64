//! Rule functions for services that have separate error codes for a postcode that is too short, too long or otherwise
//! malformed.

use super::countries;
use super::rules::{HasPostcode, postcode_format};
use crate::runtime::validate::{Context, Rule};

#[derive(PartialEq)]
enum Length {
    Short,
    Possible,
    Long,
}

pub fn postcode_short(address: &impl HasPostcode, cx: &mut Context<'_>, rule: &Rule) {
    if length(address) == Some(Length::Short) {
        postcode_format(address, cx, rule);
    }
}

pub fn postcode_long(address: &impl HasPostcode, cx: &mut Context<'_>, rule: &Rule) {
    if length(address) == Some(Length::Long) {
        postcode_format(address, cx, rule);
    }
}

pub fn postcode_odd(address: &impl HasPostcode, cx: &mut Context<'_>, rule: &Rule) {
    if length(address) == Some(Length::Possible) {
        postcode_format(address, cx, rule);
    }
}

fn length(address: &impl HasPostcode) -> Option<Length> {
    let (country, postcode) = address.country_and_postcode();
    let length = countries::without_separators(postcode?).count();
    let lengths = countries::facts(country.as_str())?
        .postcode_masks
        .each()
        .map(|mask| countries::without_separators(mask).count());
    Some(match (lengths.clone().min()?, lengths.max()?) {
        (shortest, _) if length < shortest => Length::Short,
        (_, longest) if length > longest => Length::Long,
        _ => Length::Possible,
    })
}
