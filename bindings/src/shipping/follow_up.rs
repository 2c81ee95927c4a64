//! Builds a request that repeats only the tasks that failed.

use std::fmt;

use super::report::{Answer, Line, Task, Work};
use super::{Request, ShipmentResult};
use crate::runtime::finding::quote;

/// A result reports a failure without saying which consignment number it concerns.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct FollowUpError {
    reference: String,
}

impl Request {
    /// Builds a request that repeats the BOOK, SHIP and PRINT tasks that failed in `result`. Returns `None` if there
    /// are none.
    ///
    /// `Journal` in `tnt-transport` does this for you. To choose the tasks yourself, use
    /// [`with_orders`](Self::with_orders), which also describes the request that this method builds.
    ///
    /// The new request has no CREATE, so it cannot make a second consignment. A consignment that was never created is
    /// left out: fix it and send it again.
    pub fn follow_up(&self, result: &ShipmentResult) -> Result<Option<Self>, FollowUpError> {
        let report = self.report(result);
        let asked = self.orders();
        let has_group = asked.iter().any(|order| order.subject.group.is_some());
        let mut orders = Vec::new();
        for (position, line) in report.lines.iter().enumerate() {
            let tasks = repeatable(line, result);
            let is_asked = position < asked.len() || has_group;
            if tasks.is_empty() || line.answer(Task::Create) == Some(Answer::Failed) && !lacks_create(line, result) {
                continue;
            }
            let is_named = line.subject.number.is_some() || line.subject.group.is_some();
            if is_named && is_asked {
                orders.push(Work::new(line.subject.clone(), tasks));
            } else if is_asked || tasks.iter().any(|&task| is_unanswered(&report.lines, task)) {
                return Err(FollowUpError { reference: line.subject.reference.clone().unwrap_or_default() });
            }
        }
        Ok((!orders.is_empty()).then(|| self.with_orders(&orders)))
    }
}

/// The failed tasks to repeat. For a group, BOOK and SHIP are repeated for each member, not for the whole group.
fn repeatable(line: &Line, result: &ShipmentResult) -> Vec<Task> {
    let is_repeated = |task: &Task| match task {
        Task::Book => line.subject.group.is_none() && result.book.is_some(),
        Task::Ship => line.subject.group.is_none() && result.ship.is_some(),
        Task::Print(_) => result.print.is_some(),
        _ => false,
    };
    line.tasks_with(Answer::Failed).filter(is_repeated).collect()
}

/// Whether the result has no error, and no CREATE entry for this consignment.
fn lacks_create(line: &Line, result: &ShipmentResult) -> bool {
    result.errors.is_empty() && result.create.iter().all(|entry| entry.reference != line.subject.reference)
}

fn is_unanswered(lines: &[Line], task: Task) -> bool {
    lines.iter().any(|line| line.answer(task) == Some(Answer::NotAnswered))
}

impl fmt::Display for FollowUpError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "the result gives no number for the failed consignment {}; repeat it by the number that you stored",
            quote(&self.reference)
        )
    }
}

impl std::error::Error for FollowUpError {}
