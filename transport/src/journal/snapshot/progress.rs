//! The progress of one consignment, merged from all attempts.

use std::collections::BTreeMap;

use tnt_bindings::jiff::SignedDuration;
use tnt_bindings::shipping::ConsignmentNumber;
use tnt_bindings::shipping::report::{Answer, Line, Subject, Task};

use super::Snapshot;
use super::evidence::{self, Evidence, Member};
use crate::journal::records::{Attempt, OrderKind, OrderRecord, add_once};
use crate::journal::submission::Submission;

/// How far the clocks of two servers may differ.
const CLOCK_TOLERANCE: SignedDuration = SignedDuration::from_hours(24);

#[derive(Clone, Default)]
pub(in crate::journal) struct Progress {
    /// The merged answer for every task that any attempt asked for.
    pub line: Line,
    /// The ID of the order that created the consignment, if the journal created it.
    pub creator: Option<String>,
    /// The binding tasks that the consignment's own attempts asked for, without those of its group.
    pub own_tasks: Vec<Task>,
    pub doubts: Vec<Doubt>,
    /// For each task that is done, the ID of the submission that did it. A document may still have to be fetched.
    pub done_in: BTreeMap<Task, String>,
    /// The submission IDs of all attempts, with the latest last.
    pub submissions: Vec<String>,
}

/// A binding task that TNT may or may not have done, with the IDs of its order and its submission.
#[derive(Clone, PartialEq)]
pub(in crate::journal) struct Doubt {
    pub task: Task,
    pub order: String,
    pub submission: String,
}

impl Progress {
    pub fn of_consignment(snapshot: &Snapshot, order: &OrderRecord) -> Self {
        let mut progress = Self { creator: Some(order.id.clone()), ..Self::default() };
        for evidence in evidence::of_consignment(snapshot, order) {
            progress.add_own(&evidence);
        }
        let Some(creation) = evidence::creation(snapshot, order) else { return progress };
        progress.line.subject = creation.line.subject.clone();
        let subject = &creation.line.subject;
        if subject.number.is_some() {
            // TNT reuses numbers. An attempt from before this consignment was created is about another consignment.
            let is_ours = |evidence: &Evidence<'_>| {
                evidence.attempt.members.contains(&order.id)
                    || evidence.submission.submitted_at.duration_until(creation.submission.submitted_at)
                        < CLOCK_TOLERANCE
            };
            let covers_it = |evidence: &Evidence<'_>| match &evidence.order.kind {
                OrderKind::Group(code) => snapshot.may_be_in_group(order, code),
                _ => true,
            };
            let member = Member { id: Some(&order.id), subject };
            for evidence in collection_evidence(snapshot, &member).into_iter().filter(is_ours).filter(covers_it) {
                progress.add(&evidence);
            }
        }
        progress.finish()
    }

    /// The progress of the consignment with this number. `reference` identifies it in a group's result that has no
    /// number.
    pub fn of_number(snapshot: &Snapshot, number: &ConsignmentNumber, reference: Option<&str>) -> Self {
        if let Some(creator) = snapshot.creator_of(number) {
            return Self::of_consignment(snapshot, creator);
        }
        let mut subject = Subject::default();
        subject.number = Some(number.clone());
        subject.reference = reference.map(str::to_owned);
        Self::of_external(snapshot, subject)
    }

    /// The progress of a consignment that was created without the journal.
    pub(super) fn of_external(snapshot: &Snapshot, subject: Subject) -> Self {
        let mut progress = Self::default();
        for evidence in collection_evidence(snapshot, &Member { id: None, subject: &subject }) {
            match evidence.order.kind {
                OrderKind::Group(_) => progress.add(&evidence),
                _ => progress.add_own(&evidence),
            }
        }
        progress.line.subject.number = subject.number;
        progress.line.subject.reference = subject.reference.or(progress.line.subject.reference.take());
        progress.finish()
    }

    /// The progress of prices and documents. Only attempts that covered all of `members` count, so that a group's
    /// manifest is never out of date.
    pub fn of_paperwork(snapshot: &Snapshot, order: &OrderRecord, subject: &Subject, members: &[String]) -> Self {
        let find = |attempt: &Attempt, submission: &Submission| {
            let line = match &subject.number {
                Some(number) => evidence::line_by_number(submission, number),
                None => submission.report.lines.iter().find(|line| line.subject.group == subject.group),
            };
            let mut line = line.filter(|_| members.iter().all(|member| attempt.members.contains(member)))?.clone();
            line.answers.retain(|(task, _)| !task.is_binding());
            Some(line)
        };
        let mut progress = Self::default();
        for evidence in evidence::of_order(snapshot, order, find) {
            progress.add(&evidence);
        }
        progress
    }

    pub fn has_success(&self) -> bool {
        !self.done_in.is_empty()
    }

    pub fn is_done(&self, tasks: &[Task]) -> bool {
        tasks.iter().all(|&task| self.line.answer(task) == Some(Answer::Done))
    }

    pub fn doubts_about<'a>(&'a self, tasks: &'a [Task]) -> impl Iterator<Item = &'a Doubt> {
        self.doubts.iter().filter(|doubt| tasks.contains(&doubt.task))
    }

    /// The tasks in `tasks` that TNT is not known to have done.
    pub fn missing(&self, tasks: &[Task]) -> Vec<Task> {
        tasks.iter().copied().filter(|task| !self.done_in.contains_key(task)).collect()
    }

    pub(super) fn add_own(&mut self, evidence: &Evidence<'_>) {
        for &(task, _) in evidence.line.answers.iter().filter(|(task, _)| task.is_binding()) {
            add_once(&mut self.own_tasks, task);
        }
        self.add(evidence);
    }

    fn add(&mut self, evidence: &Evidence<'_>) {
        let Evidence { order, attempt, submission, .. } = evidence;
        let mut line = evidence.line.clone();
        // An adopted submission was sent without the journal. If its booking failed, someone may have repeated it
        // since, also without the journal.
        let may_have_follow_up =
            submission.is_adopted && attempt.resolution.is_none() && line.answer(Task::Create) != Some(Answer::Failed);
        for (task, answer) in &mut line.answers {
            if task.is_binding() && (*answer == Answer::NotAnswered || may_have_follow_up) {
                self.doubts.push(Doubt { task: *task, order: order.id.clone(), submission: submission.id.clone() });
            }
            if *answer == Answer::Done && !self.is_done(&[*task]) {
                self.done_in.insert(*task, submission.id.clone());
            }
            if matches!(task, Task::Print(kind) if !submission.documents.contains_key(kind)) && *answer == Answer::Done
            {
                *answer = Answer::NotAnswered;
            }
        }
        merge(&mut self.line, &line);
        add_once(&mut self.submissions, submission.id.clone());
    }

    /// Removes the doubts about each task that another attempt is known to have done.
    pub(super) fn finish(mut self) -> Self {
        self.doubts.retain(|doubt| !self.done_in.contains_key(&doubt.task));
        self
    }
}

/// Merges the answers of a later line into `line`. A task that is done stays done.
pub(in crate::journal) fn merge(line: &mut Line, later: &Line) {
    for &(task, answer) in &later.answers {
        match line.answers.iter_mut().find(|(known, _)| *known == task) {
            Some((_, Answer::Done)) => {}
            Some((_, known)) => *known = answer,
            None => line.answers.push((task, answer)),
        }
    }
    line.answers.sort_unstable_by_key(|&(task, _)| task);
    line.subject.number = later.subject.number.clone().or(line.subject.number.take());
    line.subject.reference = line.subject.reference.take().or(later.subject.reference.clone());
    line.price = later.price.clone().or(line.price.take());
    line.booking_reference = later.booking_reference.clone().or(line.booking_reference.take());
    line.first_time_trader |= later.first_time_trader;
}

/// Every BOOK and SHIP of a consignment that is recorded in another order: one for its number, or one for a group.
fn collection_evidence<'a>(snapshot: &'a Snapshot, member: &Member<'_>) -> Vec<Evidence<'a>> {
    let groups = snapshot.orders.values().filter(|order| matches!(order.kind, OrderKind::Group(_)));
    let by_number = member.subject.number.iter().flat_map(|number| snapshot.listed(snapshot.number_keys(number)));
    let mut found: Vec<_> =
        groups.chain(by_number).flat_map(|order| evidence::of_collection(snapshot, order, member)).collect();
    found.sort_by_key(|evidence| (!evidence.submission.replayed, &evidence.submission.id));
    found
}
