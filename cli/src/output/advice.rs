//! The exit status and the advice for each error of a call to TNT.

use std::fmt::Display;
use std::io::ErrorKind;

use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{Answer, Report, Task};
use tnt_bindings::{Code, label};
use tnt_transport::journal::{RecoverError, StoreError};
use tnt_transport::{CauseKind, Error, QueryError};

use crate::exit::{Exit, Failure};
use crate::output::hints;

pub const AFTER_UNKNOWN: &str = "TNT may have booked it, and cannot recognise a repeat. Ask TNT about each \
                                 consignment. If TNT has none of them, run the same command with --resubmit";
const OWN_AUTHORITY: &str =
    "if the server or a proxy has its own certificate authority, give that certificate with --ca";
pub const GET_ROUTING_LABEL: &str = "`tnt ship --routing-label` fetches it, and books nothing again";
pub const ONLY_FETCH: &str = "run the same command again to finish; it will only fetch";

pub const UNRECORDED: &str =
    "send the same request as was recorded, with the same date (see --now), or record this one too";

/// Whether this is the answer of a sandbox whose recording lacks the request.
pub fn is_unrecorded(message: &str) -> bool {
    message.contains(tnt_sandbox::UNRECORDED_REQUEST)
}

pub fn for_error(error: &Error) -> Failure {
    let failure = |exit: Exit| Failure::caused_by(exit, error);
    let kind = error.cause().map(|cause| cause.kind());
    let next = if error.may_resubmit() {
        "nothing was created, so it is safe to run the same command again"
    } else {
        ONLY_FETCH
    };
    match error {
        Error::Refused(refusal) if is_unrecorded(refusal.message()) => failure(Exit::Rejected).help(UNRECORDED),
        Error::Refused(refusal) => {
            let remedy = CodeTable::Shipping.explain(refusal.code()).map_or("", |explanation| explanation.remedy);
            failure(Exit::Rejected).help(format_args!("nothing was created. {}", hints::with_command(remedy)))
        }
        Error::OutcomeUnknown(_) => failure(Exit::Unknown).help(AFTER_UNKNOWN),
        _ if kind == Some(CauseKind::Tls) => failure(Exit::Retry).help(format_args!("{OWN_AUTHORITY}; {next}")),
        _ if error.is_retryable() || error.may_resubmit() => failure(Exit::Retry).help(next),
        _ if matches!(kind, Some(CauseKind::PinMismatch | CauseKind::Status(407))) => {
            failure(Exit::Retry).help(format_args!("fix that setting, then {next}"))
        }
        _ => failure(Exit::Rejected)
            .help("trying again will not help. Check the key and the target; TNT keeps replies for 26 days"),
    }
}

/// For a call that books nothing.
pub fn for_query(error: &QueryError) -> Failure {
    let failure = |exit: Exit| Failure::caused_by(exit, error);
    match error {
        QueryError::LoginRefused(_) => failure(Exit::Rejected).help("check TNT_USERNAME and TNT_PASSWORD"),
        QueryError::Refused { code, .. } => with_remedies(failure(Exit::Rejected), *code),
        _ if error.is_retryable() => {
            failure(Exit::Retry).help("this call books nothing, so it is safe to make it again")
        }
        QueryError::Failed(cause) => match cause.kind() {
            CauseKind::Tls => failure(Exit::Retry).help(OWN_AUTHORITY),
            CauseKind::PinMismatch | CauseKind::Status(407) => failure(Exit::Retry).help("fix that setting"),
            _ => failure(Exit::Rejected).help("trying again will not help; check the target"),
        },
        _ => failure(Exit::Rejected),
    }
}

pub fn for_label_query(error: &QueryError) -> Failure {
    match error {
        QueryError::LoginRefused(_) => {
            for_query(error).help("ExpressLabel has its own login; set TNT_LABEL_USERNAME and TNT_LABEL_PASSWORD")
        }
        _ => for_query(error),
    }
}

/// `None` if the consignment has its labels.
pub fn for_label(outcome: &label::Outcome) -> Option<Failure> {
    let failure = |exit: Exit| Failure::new(exit, format_args!("no routing label for {outcome}"));
    Some(match &outcome.answer {
        label::Answer::Labelled => return None,
        label::Answer::Refused(rules) => {
            with_remedies(failure(Exit::Rejected), rules.iter().filter_map(label::BrokenRule::code))
        }
        label::Answer::Fault => failure(Exit::Retry).help("such failures at TNT are often temporary"),
        _ => failure(Exit::Rejected).help("ask TNT whether your ExpressLabel login is live"),
    })
}

pub fn with_remedies(failure: Failure, codes: impl IntoIterator<Item = Code>) -> Failure {
    let mut remedies: Vec<&str> = codes.into_iter().filter_map(|code| Some(code.explanation()?.remedy)).collect();
    remedies.dedup();
    if remedies.is_empty() { failure } else { failure.help(hints::with_command(&remedies.join(" "))) }
}

pub fn for_store(error: &StoreError) -> Failure {
    match error {
        StoreError::Damaged(_) => Failure::caused_by(Exit::Unknown, error)
            .help(
            "restore it from a backup. If you have none, ask TNT which of its orders it has, and take those out of your \
             files, since the journal cannot guard them. Then move the record away"),
        StoreError::Io(cause) if cause.kind() == ErrorKind::InvalidData => Failure::caused_by(Exit::Unknown, error).help(
            "restore the journal from a backup, or move its folder away. Then run `tnt journal import` on your output \
             folders",
        ),
        StoreError::Newer(_) => Failure::caused_by(Exit::Usage, error).help("upgrade tnt"),
        _ => Failure::caused_by(Exit::Usage, error),
    }
}

pub fn for_recovery(error: &RecoverError) -> Failure {
    match error {
        RecoverError::Store(error) => for_store(error),
        RecoverError::Fetch(error) => for_error(error),
        _ => Failure::new(Exit::Rejected, error).help("check the key and the target; nothing was changed"),
    }
}

/// Checks a result whose request is not available.
pub fn for_report(report: &Report) -> Option<Failure> {
    let mut unmade: Vec<Task> = report.lines.iter().flat_map(|line| line.tasks_with(Answer::Failed)).collect();
    unmade.retain(|task| matches!(task, Task::Print(_)));
    unmade.sort_unstable();
    unmade.dedup();
    if !unmade.is_empty() {
        let failure = Failure::new(Exit::Rejected, format_args!("TNT made no {}", list(unmade)));
        return Some(failure.help("ask for it again by number, as in `tnt sample reprint`"));
    }
    let is_empty = report.lines.is_empty() && report.problems.is_empty();
    (is_empty && !report.is_success()).then(|| Failure::new(Exit::Rejected, "TNT's result is empty"))
}

pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// Quotes a word for a shell, if necessary.
pub fn quoted(word: &str) -> String {
    let is_plain = word.chars().all(|character| character.is_alphanumeric() || "/._-".contains(character));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', "'\\''")) }
}
