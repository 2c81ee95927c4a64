//! The notes and warnings that follow from the journal's receipt.

use std::collections::BTreeMap;

use tnt_bindings::jiff::tz::TimeZone;
use tnt_bindings::shipping::report::Task;
use tnt_bindings::shipping::{Request, Sender, Target};
use tnt_transport::journal::{Entry, OrderReceipt, Receipt, State, Submission};

use super::advice::list;
use super::terminal;

/// Prints notes on orders that were not sent again, are in doubt, or resemble an earlier order.
pub fn show_notes(receipt: &Receipt, request: &Request) {
    let effective = || receipt.submissions.iter().filter(|submission| !submission.created_nothing());
    let books = |submission: &&Submission| submission.request.activity.book.is_some();
    let latest = effective().rfind(books).or(effective().next_back());
    let has_unsent = receipt.remaining.iter().any(|order| order.tasks.contains(&Task::Create));
    let is_replayed = receipt.is_replayed() && receipt.changed.is_empty() && !has_unsent;
    if let Some(earlier) = latest.filter(|_| is_replayed) {
        terminal::note(format_args!(
            "this request was submitted before, on {} for collection on {}, so it is not sent again",
            earlier.submitted_at.to_zoned_datetime(TimeZone::system()).strftime("%Y-%m-%d at %H:%M %Z"),
            earlier.request.batch.sender.collection.ship_date,
        ));
    } else if !receipt.skipped.is_empty() {
        terminal::note(format_args!("skipped what TNT has done already for {}", list(&receipt.skipped)));
    }
    let earlier = effective().rfind(|submission| submission.replayed && books(submission));
    if earlier.is_some_and(|earlier| has_other_arrangements(&earlier.request.batch.sender, &request.batch.sender)) {
        terminal::warning(
            "the sender's contact, VAT number or collection instructions have changed since the booking; TNT keeps the \
             earlier ones, so tell TNT if it matters",
        );
    }
    if let Some(booking) = latest.filter(|latest| latest.replayed && books(latest)) {
        warn_of_closed_group(booking, request);
    }
    for order in &receipt.orders {
        warn_of_outdated_papers(receipt, order);
        warn_about_number(order);
    }
    for entry in &receipt.to_resolve {
        terminal::note(format_args!("in doubt: {entry}; its ID is {}", entry.id));
    }
    for earlier in receipt.orders.iter().filter_map(|order| order.upcoming.as_ref()) {
        terminal::note(format_args!("this is a new order; TNT also has an earlier one with its references: {earlier}"));
    }
}

/// The file may still have an earlier day's group code, which would leave this day's parcels unbooked.
fn warn_of_closed_group(earlier: &Submission, request: &Request) {
    let [closed_for, asked_for] = [&earlier.request, request].map(|request| request.batch.sender.collection.ship_date);
    let booked = request.activity.book.as_ref().map(|book| &book.target);
    if let Some(Target::Group(code)) = booked.filter(|_| closed_for != asked_for) {
        terminal::warning(format_args!(
            "group {code} was closed for {closed_for}, so this run books nothing for {asked_for}. If you meant another \
             group, give its code with --group"
        ));
    }
}

fn warn_about_number(order: &OrderReceipt) {
    let Some(number) = &order.number else { return };
    if let Some(earlier) = &order.replaces {
        terminal::warning(format_args!(
            "{number} replaces {earlier}, which TNT no longer keeps. Replace any label and papers that show {earlier}"
        ));
    }
    if order.is_number_unconfirmed {
        terminal::warning(format_args!(
            "{number} could not be checked, because TNT no longer keeps it. It is the number that you gave to `tnt \
             journal resolve`, so make sure that it is right before you use its labels"
        ));
    }
}

/// A driver may have come for an order that lacks only its BOOK or its SHIP.
pub fn warn_of_forgotten(receipt: &Receipt) {
    for earlier in receipt.orders.iter().filter_map(|order| order.forgotten.as_ref()) {
        terminal::warning(format_args!(
            "an earlier run did not finish this order, and TNT no longer keeps it: {earlier}. A new date books it \
             again, so first ask TNT whether it collected the parcels"
        ));
    }
}

/// Warns of each order that a resubmit has recorded as not sent, and that this request does not send.
pub fn warn_of_unsent(were_in_doubt: &[Entry], receipt: &Receipt) {
    let is_wanted = |entry: &&Entry| entry.state != State::Abandoned;
    for entry in
        were_in_doubt.iter().filter(is_wanted).filter(|entry| entry.reference.is_some() && entry.number.is_none())
    {
        let is_in_request = receipt.orders.iter().any(|order| order.id.as_ref() == Some(&entry.id));
        if !is_in_request && receipt.to_resolve.iter().all(|open| open.id != entry.id) {
            let then_close = entry.group.as_ref().map(|code| format!(", and then book group {code} again"));
            terminal::warning(format_args!("this order is now recorded as not sent, and is not in this file: {entry}"));
            terminal::help(format_args!("if you still want it, ship its own file{}", then_close.unwrap_or_default()));
        }
    }
}

/// A failed booking can be repeated for another day, after the papers were made.
fn warn_of_outdated_papers(receipt: &Receipt, order: &OrderReceipt) {
    let (Some(number), Some(booked)) = (&order.number, order.ship_date) else { return };
    let mut printed_dates = BTreeMap::new();
    for (kind, document) in receipt.submissions.iter().flat_map(|submission| &submission.documents) {
        let shown = document.consignments.iter().find(|shown| shown.has_number(number));
        let date = shown.and_then(|shown| shown.header.as_ref()?.ship_date);
        printed_dates.extend(date.map(|date| (kind.as_str(), date)));
    }
    printed_dates.retain(|_, printed| *printed != booked);
    let Some(printed) = printed_dates.values().next() else { return };
    let papers = list(printed_dates.keys());
    terminal::warning(format_args!("{number} is for {booked}, but these papers show {printed}: {papers}"));
    terminal::help("ask TNT whether it accepts those papers, before the parcels are collected");
}

/// These fields are not part of an order's content, so a change to them is not a conflict.
fn has_other_arrangements(earlier: &Sender, now: &Sender) -> bool {
    let text = |value: &Option<String>| value.as_deref().unwrap_or_default().trim().to_owned();
    let outline = |sender: &Sender| {
        let contact = sender.collection.premises.as_ref().map_or(&sender.contact, |premises| &premises.contact);
        [
            text(&sender.collection.instructions),
            text(&sender.vat),
            contact.name.trim().to_owned(),
            contact.telephone.trim().to_owned(),
        ]
    };
    outline(earlier) != outline(now)
}
