//! Finds TNT's answers for one consignment in one attempt.

use tnt_bindings::shipping::ConsignmentNumber;
use tnt_bindings::shipping::report::{Answer, Line, Subject, Task};

use super::Snapshot;
use crate::journal::records::{Attempt, OrderKind, OrderRecord, Resolved};
use crate::journal::submission::Submission;

/// What one attempt shows about one consignment.
pub(super) struct Evidence<'a> {
    pub order: &'a OrderRecord,
    pub attempt: &'a Attempt,
    pub submission: &'a Submission,
    /// TNT's answers, with the caller's resolution applied.
    pub line: Line,
}

/// A consignment that may be in a group.
pub(super) struct Member<'a> {
    /// The ID of its order, if the journal created it.
    pub id: Option<&'a str>,
    pub subject: &'a Subject,
}

/// The evidence of each committed attempt for which `find` returns a line of the report.
pub(super) fn of_order<'a>(
    snapshot: &'a Snapshot,
    order: &'a OrderRecord,
    find: impl Fn(&Attempt, &Submission) -> Option<Line>,
) -> Vec<Evidence<'a>> {
    let of_attempt = |attempt: &'a Attempt| {
        let submission = snapshot.committed(&attempt.submission)?;
        Some(Evidence { order, attempt, submission, line: resolved(find(attempt, submission)?, attempt) })
    };
    order.attempts.iter().filter_map(of_attempt).collect()
}

/// The attempt that created the consignment, or else the last that tried to.
pub(super) fn creation<'a>(snapshot: &'a Snapshot, order: &'a OrderRecord) -> Option<Evidence<'a>> {
    if order.kind != OrderKind::Consignment {
        return None;
    }
    let mut tries = of_order(snapshot, order, line_by_reference);
    let created = tries.iter().rposition(|tried| tried.line.answer(Task::Create) == Some(Answer::Done));
    tries.truncate(created.map_or(tries.len(), |position| position + 1));
    tries.pop()
}

/// The evidence of a consignment's own attempts, without those of its group.
pub(super) fn of_consignment<'a>(snapshot: &'a Snapshot, order: &'a OrderRecord) -> Vec<Evidence<'a>> {
    let number = snapshot.number_of(order);
    of_order(snapshot, order, |attempt, submission| {
        line_by_reference(attempt, submission).or_else(|| line_by_number(submission, number.as_ref()?).cloned())
    })
}

/// The BOOK and SHIP answers for one consignment, from an order that names a number or a group.
pub(super) fn of_collection<'a>(
    snapshot: &'a Snapshot,
    order: &'a OrderRecord,
    member: &Member<'_>,
) -> Vec<Evidence<'a>> {
    of_order(snapshot, order, |attempt, submission| {
        let mut line = match order.kind {
            OrderKind::Group(_) => line_in_group(attempt, submission, member)?,
            _ => line_by_number(submission, member.subject.number.as_ref()?)?.clone(),
        };
        line.answers.retain(|&(task, _)| is_collection(task));
        line.price = None;
        (!line.answers.is_empty()).then_some(line)
    })
}

/// Whether the task is part of a collection, which is the journal's word for BOOK and SHIP together.
pub(super) fn is_collection(task: Task) -> bool {
    matches!(task, Task::Book | Task::Ship)
}

pub(super) fn line_by_number<'a>(submission: &'a Submission, number: &ConsignmentNumber) -> Option<&'a Line> {
    let has_number = |line: &&Line| line.subject.number.as_ref().is_some_and(|own| own.is_same_as(number));
    submission.report.lines.iter().find(has_number)
}

/// The line for the group itself, if the submission books or ships the group by its code.
pub(super) fn group_line(submission: &Submission) -> Option<&Line> {
    let names_group =
        |line: &&Line| line.subject.group.is_some() && line.answers.iter().any(|&(task, _)| is_collection(task));
    submission.report.lines.iter().find(names_group)
}

/// The line of a consignment that the submission was meant to create.
fn line_by_reference(attempt: &Attempt, submission: &Submission) -> Option<Line> {
    let line = submission.report.line(attempt.reference.as_deref()?)?;
    let is_new =
        submission.request.details_of(attempt.reference.as_deref()?).is_some() || line.subject.number.is_none();
    let mut line = is_new.then(|| line.clone())?;
    if line.answer(Task::Create).is_some_and(|answer| answer != Answer::Done) {
        line.subject.number = None;
    }
    Some(line)
}

/// The answers for one member in a group's attempt. If the attempt covered the member and TNT gave no answer for it,
/// the task counts as unanswered, unless TNT refused the whole request.
fn line_in_group(attempt: &Attempt, submission: &Submission, member: &Member<'_>) -> Option<Line> {
    let was_member = match member.id {
        Some(id) => attempt.members.iter().any(|listed| listed == id),
        // It is unknown when this member joined, so an attempt without a result may have included it.
        None => submission.result.is_none(),
    };
    let overall = group_line(submission);
    // TNT may report a failure without a number. The CONREF then identifies the member, since it is unique within a
    // group.
    let has_reference = |line: &&Line| {
        line.subject.number.is_none()
            && line.subject.reference.is_some()
            && line.subject.reference == member.subject.reference
    };
    let by_number = member.subject.number.as_ref().and_then(|number| line_by_number(submission, number));
    let by_reference =
        || submission.report.lines.iter().find(has_reference).filter(|_| was_member || member.id.is_none());
    let own = by_number.or_else(by_reference);
    let mut line = own.cloned().unwrap_or_default();
    for &(task, answer) in overall.iter().filter(|_| was_member).flat_map(|overall| &overall.answers) {
        if line.answer(task).is_none() {
            let is_refused = answer == Answer::Failed && submission.created_nothing();
            line.answers.push((task, if is_refused { Answer::Failed } else { Answer::NotAnswered }));
        }
    }
    line.subject = member.subject.clone();
    Some(line)
}

/// Applies the caller's resolution. `Booked` marks every binding task as done. Any other unanswered task counts as
/// failed, so that it can be sent again.
fn resolved(mut line: Line, attempt: &Attempt) -> Line {
    let Some(resolution) = &attempt.resolution else { return line };
    if let Resolved::Booked(number) = resolution
        && line.answer(Task::Create).is_some()
    {
        line.subject.number.get_or_insert_with(|| number.clone());
    }
    for (task, answer) in &mut line.answers {
        if task.is_binding() && *resolution != Resolved::NotSent {
            *answer = Answer::Done;
        } else if *answer == Answer::NotAnswered {
            *answer = Answer::Failed;
        }
    }
    line
}
