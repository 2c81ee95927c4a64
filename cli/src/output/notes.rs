//! The notes and warnings that follow from the journal's receipt.

use tnt_bindings::jiff::tz::TimeZone;
use tnt_bindings::shipping::report::Task;
use tnt_transport::journal::{Entry, OrderReceipt, Receipt, State, Submission};

use super::advice::list;
use super::terminal;

/// Prints notes on orders that were not sent again, are in doubt, or need other papers.
pub fn show_notes(receipt: &Receipt) {
    let effective = || receipt.submissions.iter().filter(|submission| !submission.created_nothing());
    let latest = effective().rfind(|own| own.request.activity.book.is_some()).or(effective().next_back());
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
    for order in &receipt.orders {
        warn_of_new_papers(receipt, order);
        warn_about_number(order);
    }
    let unbooked = receipt.orders.iter().filter(|order| order.state == State::Unbooked && order.created.is_some());
    let unbooked = list(unbooked.filter_map(|order| order.reference.as_ref()));
    if !unbooked.is_empty() {
        terminal::note(format_args!("nobody will collect {unbooked} until a later request books or ships it"));
    }
    for entry in &receipt.to_resolve {
        terminal::note(format_args!("in doubt: {entry}; its ID is {}", entry.id));
    }
}

fn warn_about_number(order: &OrderReceipt) {
    let Some(number) = &order.number else { return };
    if let Some(earlier) = &order.replaces {
        terminal::warning(format_args!(
            "{number} replaces {earlier}. Replace any label and papers that show {earlier}"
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

/// A failed booking can be repeated for another day, and its papers are then made again.
fn warn_of_new_papers(receipt: &Receipt, order: &OrderReceipt) {
    let creates =
        |own: &&Submission| order.reference.as_ref().is_some_and(|name| own.request.details_of(name).is_some());
    let first = receipt.submissions.iter().find(creates).map(|own| own.request.batch.sender.collection.ship_date);
    if let Some(((number, booked), first)) =
        order.number.as_ref().zip(order.ship_date).zip(first).filter(|((_, booked), first)| booked != first)
    {
        terminal::warning(format_args!("{number} is now for {booked}. Replace any papers that show {first}"));
    }
}
