//! Sums up a call for its caller.

use tnt_bindings::shipping::report::{Answer, Line, Order, Problem, Report, Subject, Task};

use super::{Call, Entry};
use crate::error::Error;
use crate::journal::progress::{Progress, has_same_number, merge};
use crate::journal::receipt::{Receipt, Verdict};
use crate::journal::store::Store;
use crate::journal::submission::Submission;

impl<S: Store> Call<S> {
    pub(in crate::journal) fn into_submissions(self) -> Vec<Submission> {
        self.submissions.iter().filter(|submission| self.concerns(submission)).cloned().collect()
    }

    /// `before` is how far each entry had got before anything was sent.
    pub(super) fn into_receipt(mut self, before: &[Progress]) -> Receipt {
        let progress = self.progress();
        let report = self.report(&progress);
        let verdict = self.verdict(&report, &progress);
        let was_had = |(entry, one): &(&Entry, &Progress)| {
            one.doubts.is_empty()
                && !one.is_changed
                && entry.item.order.tasks.iter().any(|&task| task.is_binding() && one.is_done(&[task]))
        };
        Receipt {
            verdict,
            report,
            skipped: subjects(self.entries.iter().zip(before).filter(was_had).map(|(_, one)| one)),
            changed: subjects(progress.iter().filter(|one| one.is_changed)),
            in_doubt: subjects(progress.iter().filter(|one| self.lost_submissions(one).next().is_some())),
            remaining: joined(&self.remaining(&progress)),
            failure: self.failure.take(),
            unsaved: self.unsaved.take(),
            submissions: self.into_submissions(),
        }
    }

    /// A request that only names a number is not about the one that made it, unless that did its work.
    pub(super) fn concerns(&self, submission: &Submission) -> bool {
        let is_about = |entry: &Entry| {
            let order = &entry.item.order;
            let may_have_done = |line: &Line| {
                let is_tried = |&task: &Task| line.answer(task).is_some_and(|answer| answer != Answer::Failed);
                has_same_number(&line.subject, &order.subject) && order.tasks.iter().any(is_tried)
            };
            let is_in_history = self.past(entry).iter().any(|(_, other)| other.id == submission.id);
            let is_origin = entry.is_linked && submission.request.activity.create.is_some();
            is_in_history && (!is_origin || submission.report.lines.iter().any(may_have_done))
        };
        !submission.replayed || self.entries.iter().any(is_about)
    }

    /// The errors about each consignment in its latest submission, and the general ones of the newest.
    pub(super) fn problems(&self, progress: &[Progress]) -> Vec<Problem> {
        let is_all_done = self.entries.iter().zip(progress).all(|(entry, one)| one.is_done(&entry.item.order.tasks));
        let relevant: Vec<&Submission> =
            self.submissions.iter().filter(|submission| self.concerns(submission)).collect();
        let mut problems = Vec::new();
        for (position, submission) in relevant.iter().enumerate() {
            let is_spotless = submission.report.lines.iter().all(Line::is_done);
            for problem in &submission.report.problems {
                let owner = problem.error.reference().filter(|reference| submission.report.line(reference).is_some());
                let still_stands = match owner {
                    Some(reference) => self.is_latest_for(submission, reference, is_spotless, progress),
                    None => position + 1 == relevant.len() && (is_spotless || !is_all_done),
                };
                if still_stands {
                    problems.push_mut(problem.clone()).hide(self.request.login.password.expose());
                }
            }
        }
        problems
    }

    fn is_latest_for(
        &self,
        submission: &Submission,
        reference: &str,
        is_spotless: bool,
        progress: &[Progress],
    ) -> bool {
        self.entries.iter().zip(progress).any(|(entry, progress)| {
            let is_latest = self.past(entry).last().is_some_and(|(step, latest)| {
                let own = step.reference.as_deref().or(progress.line.subject.reference.as_deref());
                latest.id == submission.id && own.is_none_or(|own| own == reference)
            });
            is_latest && (is_spotless || !progress.is_done(&entry.item.order.tasks))
        })
    }

    fn report(&self, progress: &[Progress]) -> Report {
        let newest = self.submissions.last().map(|submission| &submission.report);
        let mut report = Report::default();
        for (entry, progress) in self.entries.iter().zip(progress) {
            let mut line = progress.line.clone();
            let answer = |&task: &Task| (task, progress.line.answer(task).unwrap_or(Answer::Failed));
            line.answers = entry.item.order.tasks.iter().map(answer).collect();
            add_line(&mut report.lines, line);
        }
        for member in progress.iter().flat_map(|progress| &progress.members) {
            add_line(&mut report.lines, member.clone());
        }
        report.problems = self.problems(progress);
        report.group_code = self.started_group().filter(|_| self.request.activity.show_group_code.is_some());
        report.unassigned_prices = newest.map(|newest| newest.unassigned_prices.clone()).unwrap_or_default();
        report
    }

    fn verdict(&self, report: &Report, progress: &[Progress]) -> Verdict {
        let lost: Vec<&Submission> = progress.iter().flat_map(|one| self.lost_submissions(one)).collect();
        let is_failed = !report.is_success() || progress.iter().any(|one| one.is_changed);
        if lost.iter().any(|submission| submission.result.is_none()) {
            Verdict::Unknown
        } else if !lost.is_empty() {
            Verdict::Unanswered
        } else if !is_failed {
            Verdict::Done
        } else if self
            .failure
            .as_ref()
            .is_some_and(|error| error.is_retryable() || matches!(error, Error::OutcomeUnknown(_)))
        {
            // An unknown outcome that leaves no doubt was about paperwork alone.
            Verdict::TryAgain
        } else {
            Verdict::Failed
        }
    }

    fn lost_submissions<'a>(&'a self, progress: &'a Progress) -> impl Iterator<Item = &'a Submission> {
        self.submissions.iter().filter(|one| progress.doubts.contains(&one.id) && !self.delayed.contains(&one.id))
    }
}

/// One order for each subject.
pub(super) fn joined(parts: &[Vec<Order>]) -> Vec<Order> {
    let mut orders: Vec<Order> = Vec::new();
    for order in parts.iter().flatten() {
        match orders.iter_mut().find(|known| is_same(&known.subject, &order.subject)) {
            Some(known) => known.tasks.extend(&order.tasks),
            None => orders.push(order.clone()),
        }
    }
    orders
}

fn add_line(lines: &mut Vec<Line>, line: Line) {
    match lines.iter_mut().find(|known| is_same(&known.subject, &line.subject)) {
        Some(known) => merge(known, &line),
        None => lines.push(line),
    }
}

fn is_same(one: &Subject, other: &Subject) -> bool {
    one == other || has_same_number(one, other)
}

fn subjects<'a>(progress: impl Iterator<Item = &'a Progress>) -> Vec<Subject> {
    progress.map(|one| one.line.subject.clone()).collect()
}
