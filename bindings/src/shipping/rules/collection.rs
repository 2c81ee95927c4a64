//! Dates and collection windows.

use jiff::civil::{Date, Time};

use crate::runtime::validate::{Context, Rule};
use crate::shipping::{Activity, Collection, Request, Window};

/// Whether the request's activities match `is_asked`. True if the value being validated is not part of a request.
fn activity_matches(cx: &Context<'_>, is_asked: fn(&Activity) -> bool) -> bool {
    cx.root::<Request>().is_none_or(|request| is_asked(&request.activity))
}

fn books(activity: &Activity) -> bool {
    activity.book.is_some()
}

/// `constraints.toml` lists this rule twice: as an error for a request that creates or books, and as a warning for any
/// other request.
pub fn not_past(date: &Date, cx: &mut Context<'_>, rule: &Rule) {
    let Some(today) = cx.now().map(|now| now.date()).filter(|today| date < today) else { return };
    let message = match (activity_matches(cx, |activity| activity.create.is_some() || books(activity)), rule.warn) {
        (true, false) => format!("the ship date, {date}, has passed; choose {today} or later"),
        (false, true) => {
            format!("the ship date, {date}, has passed; nothing is created or booked, but TNT may still object")
        }
        _ => return,
    };
    cx.report(rule, message).limit(today).actual(date);
}

pub fn within_days(date: &Date, cx: &mut Context<'_>, rule: &Rule, days: i64) {
    let last = cx.now().map(|now| now.date().saturating_add(jiff::SignedDuration::from_hours(24 * days)));
    if let Some(last) = last.filter(|last| date > last) {
        cx.report(rule, format!("the ship date, {date}, is more than {days} days ahead; choose {last} or earlier"))
            .limit(last)
            .actual(date);
    }
}

pub fn not_before_hour(time: &Time, cx: &mut Context<'_>, rule: &Rule, hour: i8) {
    if time.hour() < hour {
        let (limit, actual) = (format!("{hour:02}:00"), format_time(*time));
        cx.report(
            rule,
            format!(
                "{} is {actual}, before TNT's collection hours; use {limit} or later, on the 24-hour clock",
                cx.name()
            ),
        )
        .limit(limit)
        .actual(actual);
    }
}

pub fn window_length(window: &Window, cx: &mut Context<'_>, rule: &Rule, minutes: i64) {
    let Some((from, to)) = window.from.zip(window.to) else { return };
    let length = to.duration_since(from).as_mins();
    if length < minutes {
        let (start, end) = (format_time(from), format_time(to));
        let message = if length < 0 {
            format!("the window from {start} to {end} ends before it starts; use the 24-hour clock, or swap the two")
        } else {
            format!("the window from {start} to {end} is too short; make it at least {minutes} minutes")
        };
        cx.report(rule, message).limit(minutes).actual(length);
    }
}

pub fn windows_overlap(collection: &Collection, cx: &mut Context<'_>, rule: &Rule) {
    let ends = |window: &Window| window.from.zip(window.to);
    if let (Some(first), Some(second)) = (ends(&collection.preferred), collection.alternative.as_ref().and_then(ends))
        && first.0 < second.1
        && second.0 < first.1
    {
        let [first, second] = [first, second].map(|(from, to)| format!("{}-{}", format_time(from), format_time(to)));
        cx.report(
            rule,
            format!("the alternative window, {second}, overlaps the preferred one, {first}; separate or merge them"),
        )
        .actual(second);
    }
}

pub fn preferred_cut_off(collection: &Collection, cx: &mut Context<'_>, rule: &Rule, minutes: i64) {
    cut_off(collection.ship_date, collection.preferred.to, cx, rule, minutes);
}

pub fn alternative_cut_off(collection: &Collection, cx: &mut Context<'_>, rule: &Rule, minutes: i64) {
    cut_off(collection.ship_date, collection.alternative.as_ref().and_then(|window| window.to), cx, rule, minutes);
}

/// The error form of the rule applies to a request that books, and the warning form to any other request.
fn cut_off(date: Date, end: Option<Time>, cx: &mut Context<'_>, rule: &Rule, minutes: i64) {
    let (Some(now), Some(end)) = (cx.now().filter(|now| now.date() == date), end) else { return };
    let left = end.duration_since(now.time());
    if left.as_secs() > minutes * 60 {
        return;
    }
    let advice = match (activity_matches(cx, books), rule.warn) {
        (true, false) => format!("end it more than {minutes} minutes from now, or ship another day"),
        (false, true) => "nothing is booked, but if TNT objects, leave FROM and TO empty".to_owned(),
        _ => return,
    };
    let (now, end) = (format_time(now.time()), format_time(end));
    let message =
        format!("the collection is today and it is {now} now, so a window that ends at {end} is too soon; {advice}");
    cx.report(rule, message).limit(minutes).actual(left.as_mins());
}

fn format_time(time: Time) -> String {
    format!("{:02}:{:02}", time.hour(), time.minute())
}
