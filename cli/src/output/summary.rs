//! What became of a request, for people and as JSON.

use serde_json::{Value, json};
use tnt_bindings::Finding;
use tnt_bindings::jiff::Timestamp;
use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{Answer, Line, Problem, Report, Subject, Task};

use crate::exit::{Exit, Failure, Result};
use crate::folder::Folder;
use crate::output::{advice, diagnostics, terminal};

pub struct Summary<'a> {
    pub report: &'a Report,
    pub folder: &'a Folder,
    /// Whether this run sent nothing, and shows what is stored.
    pub is_replayed: bool,
    pub submitted_at: Option<Timestamp>,
    pub skipped: &'a [Subject],
    /// The references that have a routing label, if those were asked for.
    pub labelled: Option<&'a [String]>,
}

/// Ends a run that has no result to show.
pub fn fail(failure: Failure, json: bool, findings: &[Finding]) -> Exit {
    if json {
        let line = json!({ "exit": failure.exit as u8, "message": failure.message });
        if let Err(unwritten) = diagnostics::json_line(&line, findings) {
            terminal::report(unwritten);
        }
    }
    terminal::report(failure)
}

/// Ends a command that books nothing. With `json`, `line` is printed, with the first failure's status.
pub fn conclude_query(mut line: Value, failures: Vec<Failure>, json: bool, findings: &[Finding]) -> Result<Exit> {
    let exit = failures.first().map_or(Exit::Done, |failure| failure.exit);
    if json {
        line["exit"] = json!(exit as u8);
        line["message"] = json!(failures.first().map(|failure| &failure.message));
        diagnostics::json_line(&line, findings)?;
    }
    for failure in failures {
        terminal::report(failure);
    }
    Ok(exit)
}

impl Summary<'_> {
    /// Shows the result, whatever else went wrong. The first failure decides the exit status.
    pub fn conclude(&self, failures: Vec<Failure>, json: bool) -> Result<Exit> {
        let by_report = if self.report.is_success() { Exit::Done } else { Exit::Rejected };
        let exit = failures.first().map_or(by_report, |failure| failure.exit);
        if json {
            let mut line = self.to_json();
            line["exit"] = json!(exit as u8);
            line["message"] = json!(failures.first().map(|failure| &failure.message));
            terminal::json_line(&line)?;
        } else {
            self.print()?;
        }
        for failure in failures {
            terminal::report(failure);
        }
        Ok(exit)
    }

    fn print(&self) -> Result<()> {
        let Report { lines, problems, group_code, unassigned_prices, .. } = self.report;
        for line in lines {
            terminal::line(line)?;
        }
        if let Some(code) = group_code {
            terminal::line(format_args!("Group code: {code}"))?;
        }
        if !unassigned_prices.is_empty() {
            terminal::line(format_args!(
                "UK prices that TNT ties to no consignment: {}",
                advice::list(unassigned_prices)
            ))?;
        }
        for problem in problems {
            let source = problem.error.reference().or(problem.error.source.as_deref());
            let about = source.map(|source| format!("{source}: ")).unwrap_or_default();
            let remedy = problem.linked().explanation().map(|explanation| format!(" ({})", explanation.remedy));
            terminal::line(format_args!("{about}{problem}{}", remedy.unwrap_or_default()))?;
        }
        if lines.iter().any(|line| line.first_time_trader) {
            terminal::line("TNT flags you as a first-time trader: leave the parcels open for the driver to inspect.")?;
        }
        terminal::line(format_args!("Saved in {}: {}", self.folder, self.folder.replies().join(", ")))
    }

    fn to_json(&self) -> Value {
        let consignments = self.report.lines.iter().filter(|line| line.subject.group.is_none());
        json!({
            "folder": self.folder.to_string(),
            "files": self.folder.replies(),
            "replayed": self.is_replayed,
            "submitted_at": self.submitted_at.map(|time| format!("{time:.0}")),
            "group_code": self.report.group_code,
            "consignments": consignments.map(|line| self.line_json(line)).collect::<Value>(),
            "unassigned_prices": self.report.unassigned_prices.iter().map(amount_json).collect::<Value>(),
            "errors": self.report.problems.iter().map(problem_json).collect::<Value>(),
        })
    }

    fn line_json(&self, line: &Line) -> Value {
        let status = |task: Task| match line.answer(task) {
            None => Value::Null,
            Some(Answer::NotAnswered) => "unknown".into(),
            Some(answer) => (answer == Answer::Done).into(),
        };
        let documents = DocumentKind::ALL.iter().map(|&kind| (kind.to_string(), status(Task::Print(kind))));
        json!({
            "reference": line.subject.reference,
            "number": line.subject.number,
            "created": status(Task::Create),
            "rated": status(Task::Rate),
            "booked": status(Task::Book),
            "shipped": status(Task::Ship),
            "documents": documents.collect::<serde_json::Map<_, _>>(),
            "routing_label": self.labelled.map(|labelled| line.subject.reference.as_ref().is_some_and(|own| labelled.contains(own))),
            "skipped": self.skipped.contains(&line.subject),
            "price": line.price.as_ref().map(amount_json),
            "booking_reference": line.booking_reference,
            "first_time_trader": line.first_time_trader,
        })
    }
}

fn amount_json(amount: &Amount) -> Value {
    json!({ "amount": amount.value.to_string(), "currency": amount.currency })
}

fn problem_json(problem: &Problem) -> Value {
    json!({
        "code": problem.linked().code().map(|code| code.get()),
        "table": if problem.table == CodeTable::Rating { "rating" } else { "shipping" },
        "reference": problem.error.reference(),
        "message": problem.to_string(),
    })
}
