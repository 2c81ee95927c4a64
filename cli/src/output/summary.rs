//! The outcome of a request, as text and as JSON.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;
use tnt_bindings::Finding;
use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{Answer, Line, Problem, Report, Task};
use tnt_transport::journal::{Conflict, ConflictReason, OrderReceipt, Receipt, State};

use crate::exit::{Exit, Failure, Result};
use crate::output::json::{AmountJson, EntryJson};
use crate::output::{advice, diagnostics, terminal};

pub struct Summary<'a> {
    pub report: &'a Report,
    pub folder: &'a Path,
    pub files: Vec<String>,
    /// Whether this run sent nothing, and shows a stored result.
    pub is_replayed: bool,
    /// The journal's receipt, and the requested ship date. `tnt fetch` has neither.
    pub receipt: Option<(&'a Receipt, Date)>,
    pub findings: &'a [Finding],
    /// The numbers that have a routing label, if routing labels were requested.
    pub labelled: Option<&'a [ConsignmentNumber]>,
}

/// The keys that every command's line has, beside its own.
#[derive(Serialize)]
struct Outcome<'a, T> {
    #[serde(flatten)]
    answer: T,
    exit: u8,
    message: Option<&'a str>,
    help: Option<&'a str>,
    failures: Vec<FailureJson<'a>>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct FailureJson<'a> {
    message: &'a str,
    help: Option<&'a str>,
}

#[derive(Serialize)]
struct ShipmentJson<'a> {
    folder: String,
    files: &'a [String],
    replayed: bool,
    submitted_at: Option<String>,
    group_code: Option<&'a GroupCode>,
    consignments: Vec<ConsignmentJson<'a>>,
    unassigned_prices: Vec<AmountJson>,
    to_resolve: Vec<EntryJson>,
    errors: Vec<ProblemJson<'a>>,
}

#[derive(Serialize)]
struct ConsignmentJson<'a> {
    id: Option<&'a String>,
    state: Option<State>,
    ship_date: Option<Date>,
    conflict: Option<ConflictJson<'a>>,
    reference: Option<&'a String>,
    number: Option<&'a ConsignmentNumber>,
    number_unconfirmed: bool,
    replaces: Option<&'a ConsignmentNumber>,
    created: Option<Status>,
    rated: Option<Status>,
    booked: Option<Status>,
    shipped: Option<Status>,
    documents: BTreeMap<&'static str, Option<Status>>,
    dangerous_goods: Option<bool>,
    routing_label: Option<bool>,
    skipped: bool,
    price: Option<AmountJson>,
    booking_reference: Option<&'a String>,
    first_time_trader: bool,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Status {
    Known(bool),
    Other(&'static str),
}

#[derive(Serialize)]
struct ConflictJson<'a> {
    number: Option<&'a ConsignmentNumber>,
    fields: &'a [String],
    reason: ConflictReason,
    id: &'a str,
    ship_date: Date,
    folder: Option<&'a String>,
}

#[derive(Serialize)]
struct ProblemJson<'a> {
    code: Option<u16>,
    table: &'static str,
    reference: Option<&'a str>,
    message: String,
}

/// Ends a run that has no result to show.
pub fn fail(failure: Failure, json: bool, findings: &[Finding]) -> Exit {
    if json && let Err(unwritten) = print_outcome(&(), failure.exit, std::slice::from_ref(&failure), findings) {
        terminal::report(unwritten);
    }
    terminal::report(failure)
}

/// Ends a command that books nothing. With `json`, prints `answer` with the first failure's status added.
pub fn conclude_query(
    answer: &impl Serialize,
    failures: Vec<Failure>,
    json: bool,
    findings: &[Finding],
) -> Result<Exit> {
    let exit = failures.first().map_or(Exit::Done, |failure| failure.exit);
    if json {
        print_outcome(answer, exit, &failures, findings)?;
    }
    for failure in failures {
        terminal::report(failure);
    }
    Ok(exit)
}

fn print_outcome(answer: &impl Serialize, exit: Exit, failures: &[Failure], findings: &[Finding]) -> Result<()> {
    let outcome = Outcome {
        answer,
        exit: exit as u8,
        message: failures.first().map(|failure| failure.message.as_str()),
        help: failures.first().and_then(|failure| failure.help.as_deref()),
        failures: failures.iter().map(|own| FailureJson { message: &own.message, help: own.help.as_deref() }).collect(),
        warnings: terminal::take_warnings(),
    };
    diagnostics::json_line(&outcome, findings)
}

impl Summary<'_> {
    /// Prints the result, even if there are failures. The first failure decides the exit status.
    pub fn conclude(&self, mut failures: Vec<Failure>, json: bool) -> Result<Exit> {
        let is_unexplained = failures.is_empty() && self.report.lines.is_empty() && self.report.problems.is_empty();
        if is_unexplained && !self.report.is_success() {
            let failure = Failure::new(Exit::Rejected, "TNT reports no work on any consignment");
            failures.push(failure.help("list each consignment under the request's ACTIVITY, starting with CREATE"));
        }
        let by_report = if self.report.is_success() { Exit::Done } else { Exit::Rejected };
        let exit = failures.first().map_or(by_report, |failure| failure.exit);
        if json {
            print_outcome(&self.to_json(), exit, &failures, self.findings)?;
        } else if failures.is_empty() || self.has_result() {
            self.print()?;
        }
        for failure in failures {
            terminal::report(failure);
        }
        Ok(exit)
    }

    fn has_result(&self) -> bool {
        self.receipt.is_none_or(|(receipt, _)| receipt.submissions.iter().any(|submission| submission.result.is_some()))
    }

    fn order(&self, line: &Line) -> Option<&OrderReceipt> {
        let is_it =
            |order: &&OrderReceipt| order.reference == line.subject.reference && order.number == line.subject.number;
        self.receipt?.0.orders.iter().find(is_it).filter(|_| line.subject.group.is_none())
    }

    /// A remark from the journal, to add to a consignment's line.
    fn remark(&self, line: &Line) -> Option<String> {
        let (order, (_, asked_for)) = (self.order(line)?, self.receipt?);
        if order.state == State::Conflict {
            return Some("; in conflict, so not sent".to_owned());
        }
        let is_binding = line.tasks_with(Answer::Done).any(Task::is_binding);
        let date = order.ship_date.filter(|&date| date != asked_for && is_binding)?;
        let state = if line.answer(Task::Book) == Some(Answer::Done) { "already booked" } else { "TNT has it" };
        Some(format!("; {state} for {date}, not {asked_for}"))
    }

    fn print(&self) -> Result<()> {
        let Report { lines, problems, group_code, unassigned_prices, .. } = self.report;
        for line in lines {
            terminal::line(format_args!("{line}{}", self.remark(line).unwrap_or_default()))?;
        }
        if let Some(code) = group_code {
            terminal::line(format_args!("Group code: {code}"))?;
        }
        if !unassigned_prices.is_empty() {
            terminal::line(format_args!(
                "UK prices that TNT did not link to a consignment: {}",
                advice::list(unassigned_prices)
            ))?;
        }
        for problem in problems {
            let source = problem.error.reference().or(problem.error.source.as_deref());
            let about = source.map(|source| format!("{source}: ")).unwrap_or_default();
            let remedy = problem
                .linked()
                .explanation()
                .map(|explanation| format!(" ({})", super::hints::with_command(explanation.remedy)));
            terminal::line(format_args!("{about}{problem}{}", remedy.unwrap_or_default()))?;
        }
        if lines.iter().any(|line| line.first_time_trader) {
            terminal::line("TNT flags you as a first-time trader: leave the parcels open for the driver to inspect.")?;
        }
        if self.files.is_empty() {
            return Ok(());
        }
        terminal::line(format_args!("Saved in {}: {}", self.folder.display(), self.files.join(", ")))
    }

    fn to_json(&self) -> ShipmentJson<'_> {
        let consignments = self.report.lines.iter().filter(|line| line.subject.group.is_none());
        let receipt = self.receipt.map(|(receipt, _)| receipt);
        let submitted_at = receipt.and_then(|receipt| Some(receipt.submissions.last()?.submitted_at));
        ShipmentJson {
            folder: self.folder.display().to_string(),
            files: &self.files,
            replayed: self.is_replayed,
            submitted_at: submitted_at.map(|time| format!("{time:.0}")),
            group_code: self.report.group_code.as_ref(),
            consignments: consignments.map(|line| self.line_json(line)).collect(),
            unassigned_prices: self.report.unassigned_prices.iter().map(AmountJson::from).collect(),
            to_resolve: receipt.iter().flat_map(|receipt| &receipt.to_resolve).map(EntryJson::from).collect(),
            errors: self.report.problems.iter().map(problem_json).collect(),
        }
    }

    fn line_json<'a>(&'a self, line: &'a Line) -> ConsignmentJson<'a> {
        let status = |task: Task| {
            line.answer(task).map(|answer| match answer {
                Answer::NotAnswered => Status::Other("unknown"),
                Answer::Done | Answer::Failed => Status::Known(answer == Answer::Done),
            })
        };
        let (order, number) = (self.order(line), line.subject.number.as_ref());
        let is_labelled = |labelled: &[ConsignmentNumber]| {
            number.is_some_and(|own| labelled.iter().any(|other| other.is_same_as(own)))
        };
        ConsignmentJson {
            id: order.and_then(|order| order.id.as_ref()),
            state: order.map(|order| order.state),
            ship_date: order.and_then(|order| order.ship_date),
            conflict: order.and_then(|order| order.conflict.as_ref()).map(conflict_json),
            reference: line.subject.reference.as_ref(),
            number,
            number_unconfirmed: order.is_some_and(|order| order.is_number_unconfirmed),
            replaces: order.and_then(|order| order.replaces.as_ref()),
            created: status(Task::Create),
            rated: status(Task::Rate),
            booked: status(Task::Book),
            shipped: status(Task::Ship),
            documents: DocumentKind::ALL.iter().map(|&kind| (kind.as_str(), status(Task::Print(kind)))).collect(),
            dangerous_goods: order.and_then(|order| Some(order.created.as_ref()?.details.is_marked_dangerous())),
            routing_label: self.labelled.map(is_labelled),
            skipped: self.receipt.is_some_and(|(receipt, _)| receipt.skipped.contains(&line.subject)),
            price: line.price.as_ref().map(AmountJson::from),
            booking_reference: line.booking_reference.as_ref(),
            first_time_trader: line.first_time_trader,
        }
    }
}

fn conflict_json(Conflict { earlier, fields, reason, .. }: &Conflict) -> ConflictJson<'_> {
    let (number, folder) = (earlier.number.as_ref(), earlier.folder.as_ref());
    ConflictJson { number, fields, reason: *reason, id: &earlier.id, ship_date: earlier.ship_date, folder }
}

fn problem_json(problem: &Problem) -> ProblemJson<'_> {
    ProblemJson {
        code: problem.linked().code().map(|code| code.get()),
        table: if problem.table == CodeTable::Rating { "rating" } else { "shipping" },
        reference: problem.error.reference(),
        message: problem.to_string(),
    }
}
