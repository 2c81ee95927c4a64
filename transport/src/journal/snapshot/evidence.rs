//! What one attempt says about one consignment.

use tnt_bindings::shipping::ConsignmentNumber;
use tnt_bindings::shipping::report::{Answer, Line, Subject, Task};

use super::Snapshot;
use crate::journal::records::{Attempt, OrderKind, OrderRecord, Resolved};
use crate::journal::submission::Submission;

pub(super) struct Evidence<'a> {
    pub order: &'a OrderRecord,
    pub attempt: &'a Attempt,
    pub submission: &'a Submission,
    /// TNT's answers, with the caller's resolution applied.
    pub line: Line,
}

/// A consignment that may be in a group.
pub(super) struct Member<'a> {
    /// Its order, if the journal created it.
    pub id: Option<&'a str>,
    pub subject: &'a Subject,
}

/// One for each attempt in which `find` finds a line.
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

/// A consignment's own attempts.
pub(super) fn of_consignment<'a>(snapshot: &'a Snapshot, order: &'a OrderRecord) -> Vec<Evidence<'a>> {
    let number = snapshot.number_of(order);
    of_order(snapshot, order, |attempt, submission| {
        line_by_reference(attempt, submission).or_else(|| line_by_number(submission, number.as_ref()?).cloned())
    })
}

/// What the attempts of a number's or a group's order did for one consignment.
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

pub(super) fn is_collection(task: Task) -> bool {
    matches!(task, Task::Book | Task::Ship)
}

pub(super) fn line_by_number<'a>(submission: &'a Submission, number: &ConsignmentNumber) -> Option<&'a Line> {
    let has_number = |line: &&Line| line.subject.number.as_ref().is_some_and(|own| own.is_same_as(number));
    submission.report.lines.iter().find(has_number)
}

/// The line of the group as a whole, if the submission names its code.
pub(super) fn group_line(submission: &Submission) -> Option<&Line> {
    let names_group =
        |line: &&Line| line.subject.group.is_some() && line.answers.iter().any(|&(task, _)| is_collection(task));
    submission.report.lines.iter().find(names_group)
}

/// The line of a consignment that the submission was to create.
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

fn line_in_group(attempt: &Attempt, submission: &Submission, member: &Member<'_>) -> Option<Line> {
    let was_member = match member.id {
        Some(id) => attempt.members.iter().any(|listed| listed == id),
        // Nothing says when it joined, so a booking without a result may have covered it.
        None => submission.result.is_none(),
    };
    let overall = group_line(submission);
    // A failed entry may have no number. A CONREF is unique within its group.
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
