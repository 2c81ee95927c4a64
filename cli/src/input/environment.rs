//! The clock, and environment variables.

use tnt_bindings::jiff::civil::Weekday;
use tnt_bindings::prelude::*;

use crate::exit::{Exit, Failure, Result};

pub fn system_time() -> DateTime {
    ZonedDateTime::now().datetime()
}

pub fn next_weekday(today: Date) -> Date {
    let mut days = std::iter::successors(today.tomorrow().ok(), |day| day.tomorrow().ok());
    days.find(|day| !matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday)).unwrap_or(today)
}

pub fn variable(name: &str) -> Result<Option<String>> {
    match std::env::var_os(name).filter(|value| !value.is_empty()).map(|value| value.into_string()) {
        Some(Err(_)) => Err(Failure::new(Exit::Usage, format_args!("{name} is not valid UTF-8"))),
        value => Ok(value.and_then(std::result::Result::ok)),
    }
}
