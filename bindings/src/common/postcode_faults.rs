//! Rule functions for services that have separate error codes for a postcode that is too short, too long or otherwise
//! malformed.

use super::countries;
use super::rules::{Place, postcode_format};
use crate::runtime::validate::{Context, Rule};

#[derive(PartialEq)]
enum Length {
    Short,
    Possible,
    Long,
}

pub fn postcode_short(place: &impl Place, cx: &mut Context<'_>, rule: &Rule) {
    if length(place) == Some(Length::Short) {
        postcode_format(place, cx, rule);
    }
}

pub fn postcode_long(place: &impl Place, cx: &mut Context<'_>, rule: &Rule) {
    if length(place) == Some(Length::Long) {
        postcode_format(place, cx, rule);
    }
}

pub fn postcode_odd(place: &impl Place, cx: &mut Context<'_>, rule: &Rule) {
    if length(place) == Some(Length::Possible) {
        postcode_format(place, cx, rule);
    }
}

fn length(place: &impl Place) -> Option<Length> {
    let (country, postcode) = place.country_and_postcode();
    let length = countries::significant(postcode?).count();
    let lengths =
        countries::facts(country.as_str())?.postcode_masks.each().map(|mask| countries::significant(mask).count());
    Some(match (lengths.clone().min()?, lengths.max()?) {
        (shortest, _) if length < shortest => Length::Short,
        (_, longest) if length > longest => Length::Long,
        _ => Length::Possible,
    })
}
