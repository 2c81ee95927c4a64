//! The types that make up a report.

use std::fmt;

use super::orders::{Subject, Task};
use crate::shipping::{Amount, CodeTable, GroupCode, LinkedError, ReplyError};

/// The outcome of every task in a request.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Report {
    /// One line for each consignment and group, in the request's order. Consignments that appear only in the result,
    /// such as a group's members, come last.
    pub lines: Vec<Line>,
    /// Every error in the result, at any level.
    pub problems: Vec<Problem>,
    /// The code of the group that was started.
    pub group_code: Option<GroupCode>,
    /// UK domestic prices that could not be matched to a consignment with certainty, in TNT's order.
    pub unassigned_prices: Vec<Amount>,
}

/// The outcome for one consignment, or for a whole group.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Line {
    /// The consignment or group that the line is about.
    pub subject: Subject,
    /// Each task with its answer, in the order that TNT does them.
    pub answers: Vec<(Task, Answer)>,
    /// The estimate for the service that was ordered, without VAT.
    pub price: Option<Amount>,
    /// The collection's reference, which TNT may leave out even on success.
    pub booking_reference: Option<String>,
    /// Whether TNT treats you as a new customer. Leave the parcels open for the driver to inspect.
    pub first_time_trader: bool,
}

/// What a result says about one task.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub enum Answer {
    /// TNT did the task.
    Done,
    /// TNT did not do the task, so it is safe to request it again.
    Failed,
    /// The result does not show whether the task was done. Ask TNT before repeating a [binding](Task::is_binding) task.
    NotAnswered,
}

/// An error in a result.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Problem {
    /// The error, with the request's password masked.
    pub error: ReplyError,
    /// The table that the error's code is from.
    pub table: CodeTable,
}

impl Report {
    /// Whether the report is not empty, every task is done, and there is no error.
    pub fn is_success(&self) -> bool {
        let is_empty = self.lines.is_empty() && self.group_code.is_none() && self.unassigned_prices.is_empty();
        !is_empty && self.problems.is_empty() && self.lines.iter().all(Line::is_done)
    }

    /// The line of the consignment with this reference.
    pub fn line(&self, reference: &str) -> Option<&Line> {
        self.lines.iter().find(|line| line.subject.reference.as_deref() == Some(reference.trim()))
    }
}

impl Line {
    /// The answer to a task, or `None` if the line does not have that task.
    pub fn answer(&self, task: Task) -> Option<Answer> {
        self.answers.iter().find(|(asked, _)| *asked == task).map(|&(_, answer)| answer)
    }

    /// The tasks that have this answer.
    pub fn tasks_with(&self, answer: Answer) -> impl Iterator<Item = Task> {
        self.answers.iter().filter(move |(_, given)| *given == answer).map(|&(task, _)| task)
    }

    /// Whether every task is done.
    pub fn is_done(&self) -> bool {
        self.answers.iter().all(|&(_, answer)| answer == Answer::Done)
    }
}

impl Problem {
    /// The error with its code's explanation.
    pub fn linked(&self) -> LinkedError<'_> {
        LinkedError { error: &self.error, table: self.table }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.linked().fmt(f)
    }
}

/// One line, such as `order-1: GE123456785NL, created, NOT booked, price 9.10 EUR, NO label`.
impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts: Vec<String> = self.subject.number.iter().map(ToString::to_string).collect();
        for (task, done) in [(Task::Create, "created"), (Task::Book, "booked"), (Task::Ship, "shipped")] {
            parts.extend(self.answer(task).map(|answer| match answer {
                Answer::Done => done.to_owned(),
                Answer::Failed => format!("NOT {done}"),
                Answer::NotAnswered => format!("unknown whether {done}"),
            }));
        }
        parts.extend(self.price.as_ref().map(|price| format!("price {price}")));
        parts.extend(self.booking_reference.as_ref().map(|reference| format!("booking reference {reference}")));
        // If the consignment was not created, there is no need to list the missing price and documents.
        if self.answer(Task::Create).is_none_or(|answer| answer == Answer::Done) {
            for &(task, answer) in &self.answers {
                match (task, answer) {
                    (_, Answer::Done) => {}
                    (Task::Rate, _) => parts.push("NO price".to_owned()),
                    (Task::Print(kind), _) => parts.push(format!("NO {kind}")),
                    _ => {}
                }
            }
        }
        match (&self.subject.group, &self.subject.reference) {
            (Some(code), _) => write!(f, "group {code}")?,
            (None, reference) => f.write_str(reference.as_deref().unwrap_or("(no reference)"))?,
        }
        write!(f, ": {}", if parts.is_empty() { "done".to_owned() } else { parts.join(", ") })
    }
}
