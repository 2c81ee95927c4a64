//! How far one item has got over all of its submissions, and what is left to send.

use tnt_bindings::shipping::report::{Answer, Line, Order, Subject, Task};
use tnt_bindings::shipping::{Address, Details, Request};

use super::ledger::Step;
use super::submission::Submission;

#[derive(Default)]
pub(super) struct Progress {
    /// Every task that any submission asked for.
    pub line: Line,
    /// For a group, what became of each member.
    pub members: Vec<Line>,
    /// The submissions after which a repeat could book twice.
    pub doubts: Vec<String>,
    /// TNT has it with other details than the request's.
    pub is_changed: bool,
    /// Documents that were made, and are still to be fetched.
    awaited: Vec<Task>,
}

impl Progress {
    /// `is_follow_up` says that the caller names the number, and so knows what has been done with it.
    pub(super) fn of(order: &Order, past: &[(&Step, &Submission)], request: &Request, is_follow_up: bool) -> Self {
        let mut progress = Self::default();
        progress.line.subject = order.subject.clone();
        let mut doubts = Vec::new();
        for &(step, submission) in past {
            let own = progress.line_in(step, submission);
            if let Some(line) = own {
                progress.take_in(line, step, submission);
                if line.answer(Task::Create) == Some(Answer::Done) && order.tasks.contains(&Task::Create) {
                    progress.is_changed =
                        content(request, &order.subject) != content(&submission.request, &line.subject);
                }
            }
            let mut lines: Vec<&Line> = own.into_iter().collect();
            if order.subject.group.is_some() && order.tasks.iter().any(|task| task.is_binding()) {
                progress.take_in_members(own, step, submission);
                lines = submission.report.lines.iter().collect();
            }
            let may_have_follow_up = submission.is_adopted && !is_follow_up;
            let open = lines.into_iter().flat_map(|line| open_tasks(line, may_have_follow_up));
            doubts.extend(open.filter(|_| !step.is_written_off).map(|task| (task, &submission.id)));
        }
        progress.sum_up_members();
        doubts.retain(|&(task, _)| progress.line.answer(task).is_some_and(|answer| answer != Answer::Done));
        progress.doubts = doubts.into_iter().map(|(_, id)| id.clone()).collect();
        progress
    }

    /// Whether TNT has, or may have, any of it.
    pub(super) fn has_reached_tnt(&self) -> bool {
        !self.doubts.is_empty() || [&self.line].into_iter().chain(&self.members).any(has_success)
    }

    pub(super) fn is_done(&self, tasks: &[Task]) -> bool {
        tasks.iter().all(|&task| self.line.answer(task) == Some(Answer::Done))
    }

    /// What can safely be sent.
    pub(super) fn remaining(&self, order: &Order) -> Vec<Order> {
        let is_created = self.line.answer(Task::Create) == Some(Answer::Done);
        if self.is_changed || !self.doubts.is_empty() || (is_created && self.line.subject.number.is_none()) {
            return Vec::new();
        }
        let is_left = |task: &&Task| !self.is_done(&[**task]) && !self.awaited.contains(task);
        let (by_member, whole): (Vec<Task>, Vec<Task>) =
            order.tasks.iter().filter(is_left).partition(|&&task| self.is_begun_for_members(task));
        let mut orders = vec![Order::new(self.line.subject.clone(), whole)];
        for member in self.members.iter().filter(|member| member.subject.number.is_some()) {
            let failed = member.tasks_with(Answer::Failed).filter(|task| by_member.contains(task));
            orders.push(Order::new(member.subject.clone(), failed.collect::<Vec<_>>()));
        }
        orders.retain(|order| !order.tasks.is_empty());
        orders
    }

    /// Whether naming the whole group again would repeat this task for some member.
    pub(super) fn is_begun_for_members(&self, task: Task) -> bool {
        self.members.iter().any(|member| member.answer(task) == Some(Answer::Done))
    }

    fn line_in<'a>(&self, step: &Step, submission: &'a Submission) -> Option<&'a Line> {
        let (subject, mut lines) = (&self.line.subject, submission.report.lines.iter());
        if subject.group.is_some() {
            return lines.find(|line| line.subject.group == subject.group);
        }
        let by_number = lines.clone().find(|line| has_same_number(&line.subject, subject));
        let is_comparable = |line: &&Line| subject.number.is_none() || line.subject.number.is_none();
        by_number.or_else(|| {
            lines
                .filter(is_comparable)
                .find(|line| step.reference.is_some() && line.subject.reference == step.reference)
        })
    }

    fn take_in(&mut self, line: &Line, step: &Step, submission: &Submission) {
        let mut line = written_off(line, step);
        if line.answer(Task::Create).is_some_and(|answer| answer != Answer::Done) {
            line.subject.number = None;
        }
        for (task, answer) in &mut line.answers {
            if matches!(task, Task::Print(kind) if !submission.documents.contains_key(kind)) && *answer == Answer::Done
            {
                *answer = Answer::NotAnswered;
                self.awaited.push(*task);
            }
        }
        merge(&mut self.line, &line);
    }

    fn take_in_members(&mut self, group: Option<&Line>, step: &Step, submission: &Submission) {
        // The whole group is only named again when no member had succeeded.
        for member in &mut self.members {
            member.answers.retain(|&(task, _)| group.is_none_or(|group| group.answer(task).is_none()));
        }
        for line in submission.report.lines.iter().filter(|line| line.subject.group.is_none()) {
            let mut line = written_off(line, step);
            if line.answer(Task::Create) == Some(Answer::Failed) {
                continue;
            }
            line.answers.retain(|(task, _)| matches!(task, Task::Book | Task::Ship));
            match self.members.iter_mut().find(|member| has_same_number(&member.subject, &line.subject)) {
                Some(member) => merge(member, &line),
                None => self.members.push(line),
            }
        }
        self.members.retain(|member| !member.answers.is_empty());
    }

    fn sum_up_members(&mut self) {
        for (task, answer) in &mut self.line.answers {
            let given: Vec<Answer> = self.members.iter().filter_map(|member| member.answer(*task)).collect();
            let worst =
                [Answer::NotAnswered, Answer::Failed, Answer::Done].into_iter().find(|worst| given.contains(worst));
            *answer = worst.unwrap_or(*answer);
        }
    }
}

/// Adds what a later line says. What is done stays done.
pub(super) fn merge(line: &mut Line, later: &Line) {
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

pub(super) fn has_same_number(one: &Subject, other: &Subject) -> bool {
    one.number.as_ref().zip(other.number.as_ref()).is_some_and(|(one, other)| one.is_same_as(other))
}

fn has_success(line: &Line) -> bool {
    line.tasks_with(Answer::Done).next().is_some()
}

fn written_off(line: &Line, step: &Step) -> Line {
    let mut line = line.clone();
    for (_, answer) in
        line.answers.iter_mut().filter(|(_, answer)| step.is_written_off && *answer == Answer::NotAnswered)
    {
        *answer = Answer::Failed;
    }
    line
}

/// The binding tasks that may have been done, though the line does not say so.
fn open_tasks(line: &Line, may_have_follow_up: bool) -> impl Iterator<Item = Task> {
    let exists = line.answer(Task::Create) != Some(Answer::Failed);
    let repeated = line.tasks_with(Answer::Failed).filter(move |_| may_have_follow_up && exists);
    line.tasks_with(Answer::NotAnswered).chain(repeated).filter(|task| task.is_binding())
}

/// All that TNT stores with a consignment and cannot amend. Dates, times and contacts go with the booking.
fn content<'a>(request: &'a Request, subject: &Subject) -> (Option<&'a Details>, [&'a Address; 2]) {
    let sender = &request.batch.sender;
    (
        subject.reference.as_deref().and_then(|reference| request.details_of(reference)),
        [&sender.address, sender.origin()],
    )
}
