//! The errors and next steps that follow from the journal's receipt.

use std::path::Path;

use tnt_bindings::shipping::report::{Problem, Task};
use tnt_bindings::shipping::{Request, codes};
use tnt_transport::Error;
use tnt_transport::journal::{Conflict, ConflictReason, Entry, OrderReceipt, Receipt, State, Verdict};

use super::advice::{self, AFTER_UNKNOWN, list, quoted};
use crate::exit::{Exit, Failure};

/// The failures in a receipt, the most serious first. `journal` is the option that names the journal, if any.
pub fn failures(receipt: &Receipt, request: &Request, journal: &str, was_sent: bool) -> Vec<Failure> {
    let mut failures = Vec::new();
    let in_doubt = list(&receipt.in_doubt);
    let is_unknown = receipt.verdict == Verdict::Unknown;
    let if_done = how_to_resolve(&receipt.to_resolve, journal);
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
    failures.splice(..0, for_damaged(&receipt.to_resolve, journal));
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
        failures.extend(order.conflict.as_ref().map(|conflict| for_conflict(reference, conflict, receipt, journal)));
    }
    if receipt.failure.is_none() && was_sent {
        failures.extend(for_remaining(receipt));
    }
    let is_created = receipt.orders.iter().any(|order| order.number.is_some());
    if is_created && request.activity.show_group_code.is_some() && receipt.report.group_code.is_none() {
        let failure = Failure::new(Exit::Rejected, "the code of the new group is not known");
        failures.push(failure.help("ask TNT for it, and run the same command with --group CODE"));
    }
    failures
}

pub fn how_to_resolve(entries: &[Entry], journal: &str) -> String {
    let Some(first) = entries.first() else { return String::new() };
    let is_closing =
        entries.iter().all(|entry| entry.group == first.group && (entry.number.is_some() || entry.reference.is_none()));
    let (id, number) = match (entries, &first.group, &first.number) {
        (_, Some(code), _) if is_closing => (first.id.as_str(), code.as_str()),
        ([_], _, number) => (first.id.as_str(), number.as_ref().map_or("NUMBER", |number| number.as_str())),
        _ => ("ID", "NUMBER"),
    };
    let references = entries.iter().filter_map(|entry| entry.customer_reference.as_deref()).map(quoted);
    let search = match Vec::from_iter(references).join(" ") {
        none if none.is_empty() => none,
        references => format!(
            " `tnt track --reference {references}`, with your target, may find it, but \"not found\" proves nothing."
        ),
    };
    format!(
        " If TNT did all that was asked, run `tnt journal resolve {id} --booked {}{journal}`, and then run your command \
         again with --date {}.{search}",
        quoted(number),
        first.ship_date
    )
}

pub fn for_damaged(entries: &[Entry], journal: &str) -> Vec<Failure> {
    let failure = |Entry { id, .. }: &Entry| {
        Failure::new(Exit::Unknown, format_args!("the journal's entry {id} is damaged, and may be this order")).help(format_args!(
            "run `tnt journal import` on its output folder. If you have none, ask TNT, and take the order out of your file \
             if TNT has it. Then run `tnt journal resolve {id} --abandon{journal}`"
        ))
    };
    entries.iter().filter(|entry| entry.state == State::Damaged).map(failure).collect()
}

fn for_conflict(reference: &str, conflict: &Conflict, receipt: &Receipt, journal: &str) -> Failure {
    let Conflict { earlier, fields, reason, is_collected, .. } = conflict;
    let failure =
        |message: String| Failure::new(Exit::Rejected, format_args!("{reference} was not sent, because {message}"));
    let cause = match reason {
        ConflictReason::GroupClosed => {
            return failure(format!("its group was closed for {}", earlier.ship_date)).help(format_args!(
                "give today's group with --group, or start a new one. A member that was never booked can be given up with \
                 `tnt journal resolve ID --abandon{journal}`, and sent again"
            ));
        }
        ConflictReason::Abandoned => {
            return failure(format!("{earlier} was abandoned")).help("leave it out. To book it after all, add --new");
        }
        ConflictReason::Forgotten => {
            return failure(format!("TNT no longer keeps {earlier}, whose BOOK or SHIP was done"))
                .help("ask TNT whether it collected the parcels. If it did, leave the order out. If not, add --new");
        }
        _ if earlier.state == State::Abandoned && *is_collected => {
            return failure(format!("TNT may collect {earlier}, which was abandoned"))
                .help("if TNT has cancelled that one or never had it, add --new");
        }
        ConflictReason::SameId => "It has the same order ID",
        ConflictReason::SameNumber => "It has the same number",
        ConflictReason::Twin => "It has the same receiver, parcels and values",
        _ => "It has the same references",
    };
    let folder = earlier.folder.as_ref().map(|folder| format!(", saved in {}", relative_path(Path::new(folder))));
    let differences = if fields.is_empty() {
        "Only the batch differs".to_owned()
    } else {
        format!("These fields differ: {}", list(fields))
    };
    failure(format!(
        "it is in conflict with an earlier order: {earlier}{}. {cause}. {differences}",
        folder.unwrap_or_default()
    ))
    .help(conflict_advice(conflict, receipt, journal))
}

/// The safe steps come first, and `--new` last.
fn conflict_advice(
    Conflict { earlier, fields, is_collected, .. }: &Conflict,
    receipt: &Receipt,
    journal: &str,
) -> String {
    let differs = |name: &str| fields.iter().any(|field| field.ends_with(name));
    // If the file has other rows, the earlier date could be wrong for them.
    let date_at_tnt =
        |order: &OrderReceipt| order.conflict.as_ref().map(|own| own.earlier.ship_date).or(order.ship_date);
    let is_whole_file = receipt.orders.iter().all(|order| date_at_tnt(order) == Some(earlier.ship_date));
    let mut advice = "If it is that order, leave it out of the file".to_owned();
    advice += &match (&earlier.batch, &earlier.endpoint) {
        (_, Some(url)) if fields == &["endpoint"] => {
            format!(", or add --scope {} if TNT has changed its address", quoted(url))
        }
        (Some(batch), _) if fields.iter().all(|own| own.ends_with("ship_date")) => {
            format!(", or give --batch {}", quoted(batch))
        }
        _ if fields.len() == 1 && differs("ship_date") && is_whole_file => {
            format!(", or give --date {} to see it again", earlier.ship_date)
        }
        _ if differs("ship_date") => String::new(),
        _ => ", or undo the change".to_owned(),
    };
    if !is_collected && earlier.state != State::Abandoned {
        advice += &format!(
            ". The earlier one was never booked or shipped, so this one can replace it: run `tnt journal resolve {} \
             --abandon{journal}`, and then the same command",
            earlier.id
        );
    } else if fields.iter().any(|field| field.starts_with("details.") && field != "details.customer_reference") {
        // The change may correct a declared value or a hazard, which the user must not undo.
        advice += ". TNT cannot amend a consignment, so if TNT has the wrong data, do not use that consignment's papers, and \
                   ask TNT whether to send the order again";
    }
    if *is_collected && earlier.state == State::Incomplete {
        advice +=
            ". Its BOOK or SHIP is not done, so if you replace it, give it up with `tnt journal resolve ID --abandon`";
    }
    let other = if differs("login.username") || differs("endpoint") {
        "the earlier one was a test"
    } else {
        "this is another order"
    };
    let batch = if differs("ship_date") && earlier.order_id.is_none() {
        "give each day's file its own --batch NAME, or "
    } else {
        ""
    };
    format!("{advice}. If {other}, {batch}run the same command with --new")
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
            "TNT can no longer make these, because it keeps a consignment for only 7 days. {next_step}"
        )));
    }
    let advice = "fix any cause that TNT gave and run the same command again; it asks only for what is missing";
    let is_unfinished = |order: &OrderReceipt| order.number.is_some() && order.state == State::Incomplete;
    let deadline =
        if receipt.orders.iter().any(is_unfinished) { ". Finish it within 7 days, or TNT forgets it" } else { "" };
    (!missing.is_empty()).then(|| failure.help(format_args!("{advice}{deadline}")))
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
