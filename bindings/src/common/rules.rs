//! The rule functions that any service's `constraints.toml` may name.

use super::countries::{self, Postcodes};
use super::{Country, Currency};
use crate::runtime::finding::quote;
use crate::runtime::syntax::scan::trimmed;
pub use crate::runtime::validate::rules::{plausible_measure, printable_text};
use crate::runtime::validate::{Context, Rule};

/// An address of any service.
pub trait HasPostcode {
    fn country_and_postcode(&self) -> (&Country, Option<&str>);
}

/// The trimmed text, or `None` if it is absent or blank.
pub(crate) fn given(text: &Option<String>) -> Option<&str> {
    text.as_deref().map(trimmed).filter(|text| !text.is_empty())
}

pub fn known_country(country: &Country, cx: &mut Context<'_>, rule: &Rule) {
    if !country.is_known() {
        let suggestion = country.suggestion();
        let advice = suggestion.unwrap_or("an ISO 3166-1 alpha-2 code, such as NL");
        let message = format!("{} is not a country code; use {advice}", quote(country.as_str()));
        cx.report(rule, message).suggest(suggestion).actual(country);
    }
}

pub fn known_currency(currency: &Currency, cx: &mut Context<'_>, rule: &Rule) {
    if !currency.is_known() {
        let suggestion = currency.suggestion();
        let advice = suggestion.as_ref().map_or("an ISO 4217 code, such as EUR", Currency::as_str);
        let message = format!("{} is not a currency code; use {advice}", quote(currency.as_str()));
        cx.report(rule, message).suggest(suggestion).actual(currency);
    }
}

pub fn postcode_required(address: &impl HasPostcode, cx: &mut Context<'_>, rule: &Rule) {
    if let (country, None) = address.country_and_postcode()
        && postcodes(country) == Some(Postcodes::Required)
    {
        cx.report(rule, format!("addresses in {country} need a postcode; give one"));
    }
}

pub fn postcode_advised(address: &impl HasPostcode, cx: &mut Context<'_>, rule: &Rule) {
    if let (country, None) = address.country_and_postcode()
        && postcodes(country) == Some(Postcodes::Optional)
    {
        cx.report(rule, format!("{country} has postcodes, and TNT routes by them; give one if you can"));
    }
}

pub fn postcode_unused(address: &impl HasPostcode, cx: &mut Context<'_>, rule: &Rule) {
    if let (country, Some(postcode)) = address.country_and_postcode()
        && postcodes(country) == Some(Postcodes::Unused)
    {
        cx.report(rule, format!("{country} has no postcodes; leave {} empty", rule.at)).actual(postcode);
    }
}

fn postcodes(country: &Country) -> Option<Postcodes> {
    countries::facts(country.as_str()).map(|facts| facts.postcodes)
}

/// It only warns where our formats may be incomplete.
pub fn postcode_format(address: &impl HasPostcode, cx: &mut Context<'_>, rule: &Rule) {
    if let (country, Some(postcode)) = address.country_and_postcode()
        && let Some(facts) = countries::facts(country.as_str())
        && !facts.postcode_masks.matches(facts.without_prefix(postcode))
    {
        let masks = facts.postcode_masks;
        let rule = if masks.are_exact_for(postcode) { *rule } else { rule.as_warning() };
        // Three digits in Denmark are a postcode of the Faroes.
        let padded = ["0", "00"].map(|zeros| format!("{zeros}{postcode}")).into_iter().filter(|_| *country != "DK");
        match padded.into_iter().find(|padded| masks.matches(padded)) {
            Some(padded) => {
                let message = format!(
                    "{} is too short for a postcode in {country}; if it lost a leading zero, write {padded}",
                    quote(postcode)
                );
                cx.report(&rule, message).limit(masks.0).suggest(Some(padded)).actual(postcode);
            }
            None => check_format(postcode, postcode, masks, &format_args!("a postcode in {country}"), cx, &rule),
        }
    }
}

pub(crate) fn check_format(
    whole: &str,
    part: &str,
    masks: countries::Masks,
    what: &dyn std::fmt::Display,
    cx: &mut Context<'_>,
    rule: &Rule,
) {
    if !masks.is_empty() && !masks.matches(part) {
        let forms = masks.0.replace(',', " or ");
        let message = format!(
            "{} does not look like {what}; check it against {forms}, where 9 is a digit, A a letter and X either",
            quote(whole)
        );
        cx.report(rule, message).limit(forms).actual(whole);
    }
}
