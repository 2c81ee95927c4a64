//! Parsers for option values.

use std::time::Duration;

use tnt_bindings::Code;
use tnt_bindings::label::ProductCode;
use tnt_bindings::prelude::*;
use tnt_bindings::services::{Api, rule_names};
use tnt_transport::Pin;

#[derive(Clone, Copy, PartialEq)]
pub enum ShipDate {
    Next,
    On(Date),
}

#[derive(Clone)]
pub enum Waiver {
    /// A number without a service prefix is waived in every service that has this code.
    Codes(Vec<Code>),
    Rule(&'static str),
}

pub fn ship_date(text: &str) -> Result<ShipDate, &'static str> {
    match text {
        "next" => Ok(ShipDate::Next),
        _ => day(text).map(ShipDate::On).map_err(|_| "give a real date as YYYY-MM-DD or DD/MM/YYYY, or `next`"),
    }
}

pub fn day(text: &str) -> Result<Date, &'static str> {
    let date = Date::strptime("%Y-%m-%d", text).or_else(|_| Date::strptime("%d/%m/%Y", text));
    // A shorter date has a two-digit year, or omits a leading zero.
    date.ok().filter(|_| text.len() == "YYYY-MM-DD".len()).ok_or("give a real date as YYYY-MM-DD or DD/MM/YYYY")
}

pub fn group_code(text: &str) -> Result<GroupCode, &'static str> {
    let code = text.trim();
    if code.is_empty() { Err("give the code that TNT returned when the group was started") } else { Ok(code.into()) }
}

pub fn code<T: From<String>>(text: &str) -> Result<T, &'static str> {
    let code = text.trim().to_ascii_uppercase();
    if code.is_empty() { Err("give a code") } else { Ok(code.into()) }
}

pub fn pin(text: &str) -> Result<Pin, String> {
    text.parse().map_err(|error| format!("{error}; `tnt pin` prints one"))
}

pub fn size(text: &str) -> Result<[Decimal; 3], &'static str> {
    let side = |side: &str| Decimal::from_str_exact(side.trim()).ok().filter(|side| *side > Decimal::ZERO);
    let sides: Option<Vec<Decimal>> = text.split(['x', 'X', '×']).map(side).collect();
    sides
        .and_then(|sides| sides.try_into().ok())
        .ok_or("give the length, width and height in metres, as in 0.33x0.24x0.01")
}

pub fn product(text: &str) -> Result<(Service, ProductCode), String> {
    let (service, code) = text.split_once('=').ok_or("give the service and its product, as in 15N=200:EX")?;
    Ok((service.trim().to_ascii_uppercase().into(), code.parse().map_err(|error| format!("{error}"))?))
}

pub fn local_time(text: &str) -> Result<DateTime, &'static str> {
    let formats = ["%Y-%m-%dT%H:%M", "%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M"];
    formats
        .iter()
        .find_map(|format| DateTime::strptime(format, text).ok())
        .ok_or("give a local time with no zone, such as 2027-03-01T08:00")
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("give a number of seconds above zero")
}

pub fn rule(text: &str) -> Result<&'static str, &'static str> {
    rule_names().find(|name| *name == text).ok_or(
        "no rule that can be waived or denied has this name; each finding shows its rule, and findings about \
         unreadable input cannot be waived",
    )
}

/// Refuses unknown codes and rules, because a mistyped waiver would silently have no effect.
pub fn waiver(text: &str) -> Result<Waiver, &'static str> {
    if let Some(code) = text.parse::<Code>().ok().filter(|code| text.contains(':') && code.explanation().is_some()) {
        return Ok(Waiver::Codes(vec![code]));
    }
    let codes: Vec<Code> = Api::ALL.iter().filter_map(|api| api.parse_code(text)).collect();
    if codes.is_empty() {
        return rule(text).map(Waiver::Rule);
    }
    // Pricing's numbers overlap Shipping's, so a Pricing code must have its P prefix.
    let is_meant = |code: &Code| code.to_string().starts_with('P') == text.starts_with(['P', 'p']);
    let known: Vec<Code> = codes.into_iter().filter(|code| is_meant(code) && code.explanation().is_some()).collect();
    if known.is_empty() { Err("TNT has no such code") } else { Ok(Waiver::Codes(known)) }
}
