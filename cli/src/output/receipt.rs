//! The errors and next steps that follow from the journal's receipt.

use std::path::Path;

use tnt_bindings::shipping::report::{Problem, Task};
use tnt_bindings::shipping::{Request, codes};
use tnt_transport::Error;
use tnt_transport::journal::{Conflict, ConflictReason, Entry, OrderReceipt, Receipt, State, Verdict};

use super::advice::{self, AFTER_UNKNOWN, list};
use crate::exit::{Exit, Failure};

/// The failures in a receipt, the most serious first. `journal` is the journal's folder.
pub fn failures(receipt: &Receipt, request: &Request, journal: Option<&Path>) -> Vec<Failure> {
    let mut failures = Vec::new();
    let in_doubt = list(&receipt.in_doubt);
    let is_unknown = receipt.verdict == Verdict::Unknown;
    let if_done = how_to_resolve(&receipt.to_resolve, request, journal);
    let after_unknown = format!("{AFTER_UNKNOWN}.{if_done}");
    match &receipt.failure {
        Some(error @ (Error::OutcomeUnknown(_) | Error::Incomplete(_))) if is_unknown => {
            failures.push(Failure::caused_by(Exit::Unknown, error).help(&after_unknown));
        }
        Some(error @ Error::OutcomeUnknown(_)) => {
            failures.push(
                Failure::caused_by(Exit::Retry, error)
                    .help("the call that failed books nothing, so run the same command again"),
            );
        }
        other => failures.extend(other.as_ref().map(advice::for_error)),
    }
    if is_unknown && failures.iter().all(|failure| failure.exit != Exit::Unknown) {
        let message = format!("an earlier run began to submit {in_doubt}, and its outcome is unknown");
        failures.insert(0, Failure::new(Exit::Unknown, message).help(&after_unknown));
    }
    if receipt.verdict == Verdict::Unanswered {
        let failure =
            Failure::new(Exit::Rejected, format_args!("the stored results do not say what happened to {in_doubt}"));
        failures.push(failure.help(format_args!(
            "ask TNT, and check whether a follow-up was shipped. If it still needs to be sent, run the same command \
             with --resubmit.{if_done}",
        )));
    }
    for order in &receipt.orders {
        let reference = order.reference.as_deref().unwrap_or_default();
        failures.extend(order.conflict.as_ref().map(|conflict| for_conflict(reference, conflict, receipt)));
    }
    if receipt.failure.is_none() {
        failures.extend(for_remaining(receipt));
    }
    let is_created = receipt.orders.iter().any(|order| order.number.is_some());
    if is_created && request.activity.show_group_code.is_some() && receipt.report.group_code.is_none() {
        let failure = Failure::new(Exit::Rejected, "the code of the new group is not known");
        failures.push(failure.help("ask TNT for it, and run the same command with --group CODE"));
    }
    failures
}

fn how_to_resolve(entries: &[Entry], request: &Request, journal: Option<&Path>) -> String {
    let Some(journal) = journal else { return String::new() };
    let (id, number) = match entries {
        [Entry { id, number: Some(number), .. }] => (id.as_str(), number.as_str()),
        [Entry { id, reference: None, group: Some(code), .. }] => (id.as_str(), code.as_str()),
        [only] => (only.id.as_str(), "NUMBER"),
        _ => ("ID", "NUMBER"),
    };
    let command =
        format!("tnt journal resolve {id} --booked {} --journal {}", quoted(number), quoted(&relative_path(journal)));
    let date = date_advice(entries, request);
    format!(" If TNT did all that was asked, run `{command}`, and then run your command again{date}")
}

/// The command may have another date by the time that TNT has answered, and a much later date is a new order.
fn date_advice(entries: &[Entry], request: &Request) -> String {
    let Some(Entry { ship_date, .. }) = entries.iter().find(|entry| entry.reference.is_some()) else {
        return String::new();
    };
    match request.batch.sender.collection.ship_date {
        asked if asked == *ship_date => format!(" with --date {ship_date}, in place of any other --date"),
        asked => format!(
            " with --date {ship_date}, in place of any other --date. A run for {asked} is sent as a new order, or is a \
             conflict"
        ),
    }
}

fn for_conflict(reference: &str, conflict: &Conflict, receipt: &Receipt) -> Failure {
    let Conflict { earlier, fields, reason, .. } = conflict;
    let cause = match reason {
        ConflictReason::SameShipDate if fields.is_empty() => {
            "It was sent on an earlier day, when --date next gave the same date"
        }
        ConflictReason::SameShipDate => "It has the same references and ship date",
        ConflictReason::UnfinishedBatch => "It has the same references, and this file may repeat its batch",
        _ => "It has the same references, and may be the same order with a changed ship date",
    };
    let folder = earlier.folder.as_ref().map(|folder| format!(", saved in {}", relative_path(Path::new(folder))));
    let differences = if fields.is_empty() {
        "No field differs".to_owned()
    } else {
        format!("These fields differ: {}", list(fields))
    };
    let message = format!(
        "{reference} was not sent, because it is in conflict with an earlier order: {earlier}{}. {cause}. \
         {differences}",
        folder.unwrap_or_default()
    );
    Failure::new(Exit::Rejected, message).help(conflict_advice(conflict, receipt))
}

fn conflict_advice(Conflict { earlier, fields, is_collected, .. }: &Conflict, receipt: &Receipt) -> String {
    let has_moved = fields.is_empty() || fields.iter().any(|field| field.ends_with("ship_date"));
    // If the file has other rows, using the earlier date would send them again.
    let date_at_tnt =
        |order: &OrderReceipt| order.conflict.as_ref().map(|own| own.earlier.ship_date).or(order.ship_date);
    let is_whole_file = receipt.orders.iter().all(|order| date_at_tnt(order) == Some(earlier.ship_date));
    let or_undo = match (has_moved, is_whole_file) {
        (false, _) => ", or undo the change".to_owned(),
        (true, true) if fields.len() <= 1 => format!(", or give --date {} to see it again", earlier.ship_date),
        (true, _) => String::new(),
    };
    let has_other_login = fields.iter().any(|field| field == "login.username");
    let in_its_place = if has_other_login {
        " The earlier one was sent with another login; if that was a test, use --new."
    } else if !is_collected && earlier.group.is_none() && earlier.state == State::Done {
        " The earlier one was never booked or shipped, so nobody will collect it; to send this one in its place, use \
         --new."
    } else if earlier.state == State::Incomplete {
        " The earlier one is unfinished: its BOOK or SHIP is not done. If you replace it, give it up with `tnt journal \
         resolve ID --abandon`, and do not ship its follow-up.xml."
    } else {
        ""
    };
    // The change may correct a declared value or a hazard, which the user must not undo.
    let has_other_content = !has_other_login && fields.iter().any(|field| !field.ends_with("ship_date"));
    let if_corrected = if has_other_content {
        " But if TNT has the wrong data, do not use that consignment's papers, and ask TNT whether to send the order \
         again with --new."
    } else {
        ""
    };
    format!(
        "TNT cannot amend a consignment.{in_its_place} If the earlier consignment is this same order, leave it out of \
         the file{or_undo}.{if_corrected} If this is another order, run the same command with --new"
    )
}

fn for_remaining(receipt: &Receipt) -> Option<Failure> {
    let mut missing = Vec::new();
    for order in &receipt.remaining {
        let what = match order.tasks.contains(&Task::Create) {
            true => "not created".to_owned(),
            false => format!("no {}", list(order.tasks.iter().map(|&task| noun(task)))),
        };
        missing.push(format!("{}: {what}", order.subject));
    }
    let failure =
        Failure::new(Exit::Rejected, format_args!("TNT did not do all that was asked. {}", missing.join("; ")));
    if has_only_expired_paperwork(receipt) {
        let next_step = if receipt.orders.iter().any(|order| order.is_number_unconfirmed) {
            "Ask TNT whether it collected the parcels. If it did, the order needs nothing more"
        } else {
            "The order needs nothing more"
        };
        return Some(failure.help(format_args!(
            "TNT can no longer make these, because it keeps a consignment for only 7 days. {next_step}, so do not \
             change the date: that would send it as a new order"
        )));
    }
    let advice = "fix any cause that TNT gave and run the same command again; it asks only for what is missing. Keep \
                  each row's CONREF and CUSTOMERREF, even if you remove another row, because a row with other \
                  references is sent as a new order";
    let is_unfinished = |order: &OrderReceipt| order.number.is_some() && order.state == State::Incomplete;
    let deadline = if receipt.orders.iter().any(is_unfinished) {
        ". Finish it within 7 days. After that, TNT has forgotten the consignment, and a run books it again even if a \
         driver has taken the parcels"
    } else {
        ""
    };
    (!missing.is_empty()).then(|| failure.help(format_args!("{advice}{deadline}")))
}

/// For a file that must be fixed, and that also has orders that an earlier run has finished.
pub fn advice_on_finished(receipt: &Receipt) -> Option<String> {
    let unbooked = receipt.remaining.iter().filter(|order| order.tasks.iter().any(|task| task.is_binding()));
    let unbooked: Vec<_> = unbooked.map(|order| &order.subject.reference).collect();
    let sent = receipt.orders.iter().filter(|order| order.state == State::Done && order.created.is_some());
    let finished = sent.filter(|order| !unbooked.contains(&&order.reference));
    let references: Vec<_> = finished.filter_map(|order| order.reference.as_deref()).collect();
    (!references.is_empty()).then(|| {
        format!(
            "fix the file, and run the same command again. Before you change the ship date or --out, remove {} from the \
             file, because what an earlier run has sent would be sent again",
            list(references)
        )
    })
}

/// Whether a consignment must still be created, booked or shipped.
pub fn lacks_binding_task(receipt: &Receipt) -> bool {
    receipt.remaining.iter().flat_map(|order| &order.tasks).any(|task| task.is_binding())
}

fn has_only_expired_paperwork(receipt: &Receipt) -> bool {
    let is_unknown_number = |problem: &Problem| problem.linked().code() == Some(codes::UNKNOWN_NUMBER);
    let is_paperwork = !receipt.remaining.is_empty() && !lacks_binding_task(receipt);
    let is_ours = receipt.orders.iter().all(|order| order.created.is_some());
    is_paperwork && is_ours && receipt.report.problems.iter().any(is_unknown_number)
}

fn noun(task: Task) -> String {
    match task {
        Task::Rate => "price".to_owned(),
        Task::Book => "booking".to_owned(),
        Task::Ship => "hand-over".to_owned(),
        other => other.to_string(),
    }
}

/// The path relative to the current directory, if it is inside that directory.
fn relative_path(path: &Path) -> String {
    let here = Path::new(".").canonicalize().unwrap_or_default();
    let inside = path.strip_prefix(here).ok().filter(|inside| !inside.as_os_str().is_empty());
    inside.unwrap_or(path).display().to_string()
}

/// Quotes a word for a shell, if necessary.
fn quoted(word: &str) -> String {
    let is_plain = word.chars().all(|character| character.is_alphanumeric() || "/._-".contains(character));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', "'\\''")) }
}
