//! Dates and collection windows.

use jiff::civil::{Date, Time};

use crate::shipping::{Collection, Window};
use crate::validate::{Context, Rule};

pub fn not_past(date: &Date, cx: &mut Context<'_>, rule: &Rule) {
    if let Some(today) = cx.now().map(|now| now.date()).filter(|today| date < today) {
        cx.report(rule, format!("the ship date, {date}, has passed; choose {today} or later"))
            .limit(today)
            .actual(date);
    }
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
        let (limit, actual) = (format!("{hour:02}:00"), clock(*time));
        cx.report(rule, format!("{} is {actual}, before TNT's collection hours; use {limit} or later", cx.name()))
            .limit(limit)
            .actual(actual);
    }
}

pub fn window_length(window: &Window, cx: &mut Context<'_>, rule: &Rule, minutes: i64) {
    let Some((from, to)) = window.from.zip(window.to) else { return };
    let length = to.duration_since(from).as_mins();
    if length < minutes {
        let message = format!(
            "the window from {} to {} is too short; make it at least {minutes} minutes",
            clock(from),
            clock(to)
        );
        cx.report(rule, message).limit(minutes).actual(length);
    }
}

pub fn windows_overlap(collection: &Collection, cx: &mut Context<'_>, rule: &Rule) {
    let ends = |window: &Window| window.from.zip(window.to);
    if let (Some(first), Some(second)) = (ends(&collection.preferred), collection.alternative.as_ref().and_then(ends))
        && first.0 < second.1
        && second.0 < first.1
    {
        let [first, second] = [first, second].map(|(from, to)| format!("{}-{}", clock(from), clock(to)));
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

fn cut_off(date: Date, end: Option<Time>, cx: &mut Context<'_>, rule: &Rule, minutes: i64) {
    let (Some(now), Some(end)) = (cx.now().filter(|now| now.date() == date), end) else { return };
    if end.duration_since(now.time()).as_secs() <= minutes * 60 {
        let message = format!(
            "the collection is today and it is {} now, so a window that ends at {} is too soon; end it more than {minutes} minutes from now, or ship another day",
            clock(now.time()),
            clock(end),
        );
        cx.report(rule, message).limit(minutes).actual(end.duration_since(now.time()).as_mins());
    }
}

fn clock(time: Time) -> String {
    format!("{:02}:{:02}", time.hour(), time.minute())
}
