//! Builds the receipt of a call.

use std::collections::BTreeSet;

use tnt_bindings::shipping::ShipmentResult;
use tnt_bindings::shipping::report::{Answer, Line, Problem, Report, Subject, Task};

use super::Call;
use super::plan::{is_same_subject, merge_by_subject};
use crate::journal::content::{Grouping, booking_differences};
use crate::journal::decide::Decision;
use crate::journal::item::Item;
use crate::journal::receipt::{Conflict, ConflictReason, Created, Entry, OrderReceipt, Receipt, Verdict};
use crate::journal::records::{OrderKind, add_once};
use crate::journal::snapshot::{Doubt, Progress, merge};
use crate::journal::state::State;
use crate::journal::submission::Submission;
use crate::services::shipping::error::Error;

/// One subject of the receipt: an item, or a member of a group that an item books.
struct Row<'a> {
    item: &'a Item,
    decision: &'a Decision,
    progress: Progress,
    /// The answers for the tasks that this request asks for.
    line: Line,
    is_member: bool,
}

impl Call {
    pub(super) fn into_receipt(mut self, decisions: &[Decision], skipped: Vec<Subject>) -> Receipt {
        let rows = self.rows(decisions);
        let orders = self.order_receipts(&rows);
        let report = self.report(&rows, decisions);
        let (mut lost, mut delayed, mut in_doubt) = (Vec::new(), Vec::new(), Vec::new());
        for row in rows.iter().filter(|row| !row.is_member) {
            let doubts = self.doubts_of(row.item, row.decision).into_iter();
            let (waiting, mut doubts): (Vec<_>, Vec<_>) =
                doubts.partition(|doubt| self.delayed.contains(&doubt.submission));
            delayed.extend(waiting);
            in_doubt.extend((!doubts.is_empty()).then(|| row.line.subject.clone()));
            lost.append(&mut doubts);
        }
        // A resubmit would cover these too, so the caller must ask TNT about them as well.
        let submissions = &self.session.snapshot.submissions;
        delayed.retain(|doubt| !lost.is_empty() && submissions[&doubt.submission].in_doubt_since.is_some());
        Receipt {
            verdict: self.verdict(&report, &lost),
            changed: orders.iter().filter_map(changed_subject).collect(),
            to_resolve: self.entries(lost.iter().chain(&delayed).map(|doubt| doubt.order.as_str()).collect()),
            remaining: merge_by_subject(&self.parts(decisions)),
            submissions: self
                .source_submissions(decisions)
                .iter()
                .map(|id| self.session.snapshot.submissions[id].clone())
                .collect(),
            orders,
            report,
            skipped,
            in_doubt,
            failure: self.failure.take(),
            unsaved: self.unsaved.take(),
        }
    }

    /// The subjects for which TNT has already done a binding task of this request.
    pub(super) fn skipped(&self, decisions: &[Decision]) -> Vec<Subject> {
        let mut rows = self.rows(decisions);
        rows.retain(|row| !row.is_member && self.doubts_of(row.item, row.decision).is_empty());
        rows.retain(|row| row.line.tasks_with(Answer::Done).any(Task::is_binding));
        rows.into_iter().map(|row| row.line.subject).collect()
    }

    /// The IDs of the submissions that did a task of the request, or made the last attempt at one, oldest first.
    pub(super) fn source_submissions(&self, decisions: &[Decision]) -> Vec<String> {
        let submissions = &self.session.snapshot.submissions;
        let own = submissions.values().filter(|submission| !submission.replayed);
        let mut ids: BTreeSet<&String> = own.map(|submission| &submission.id).collect();
        let rows = self.rows(decisions);
        for Row { item, progress, line, .. } in &rows {
            let successes = item.order.tasks.iter().filter_map(|task| progress.done_in.get(task));
            let last = progress.submissions.last().filter(|_| !line.is_done());
            // If the request only names a number or a group, leave out the submission that created the consignment.
            let is_about = |id: &&String| match &item.kind {
                OrderKind::Group(code) => self.session.snapshot.is_group_attempt(code, id),
                OrderKind::Number(_) => Some(*id) != last || progress.done_in.get(&Task::Create) != last,
                _ => true,
            };
            ids.extend(successes.chain(last).filter(is_about));
        }
        let mut ids: Vec<String> = ids.into_iter().cloned().collect();
        ids.sort_by_key(|id| !submissions[id].replayed);
        ids
    }

    fn rows<'a>(&'a self, decisions: &'a [Decision]) -> Vec<Row<'a>> {
        let (mut rows, mut members) = (Vec::new(), Vec::new());
        for (item, decision) in self.items.iter().zip(decisions) {
            let progress = self.progress(item, decision);
            let mut line = asked_line(&progress, &item.order.subject, &item.order.tasks);
            if matches!(decision, Decision::Unknown(_)) {
                line.answers.iter_mut().for_each(|(_, answer)| *answer = Answer::NotAnswered);
            }
            if let OrderKind::Group(code) = &item.kind {
                for progress in self.group(code).members {
                    let own = asked_line(&progress, &progress.line.subject, &item.order.tasks);
                    limit_to_member(&mut line, &own);
                    members.push(Row { item, decision, progress, line: own, is_member: true });
                }
                if self.discovered.get(code).is_some_and(Option::is_none) {
                    line.answers.iter_mut().for_each(|(_, answer)| *answer = Answer::NotAnswered);
                }
            }
            rows.push(Row { item, decision, progress, line, is_member: false });
        }
        rows.append(&mut members);
        rows
    }

    fn order_receipts(&self, rows: &[Row<'_>]) -> Vec<OrderReceipt> {
        let mut seen: Vec<&Subject> = Vec::new();
        let mut receipts = Vec::new();
        for row in rows.iter().filter(|row| row.line.subject.group.is_none()) {
            if !seen.iter().any(|subject| is_same_subject(subject, &row.line.subject)) {
                seen.push(&row.line.subject);
                receipts.push(self.order_receipt(row));
            }
        }
        receipts
    }

    fn order_receipt(&self, row: &Row<'_>) -> OrderReceipt {
        let Row { item, decision, progress, line, is_member } = row;
        let snapshot = &self.session.snapshot;
        let entry = |id: &str| snapshot.entry_of(snapshot.orders.get(id)?);
        let is_left = |answer: Answer| line.tasks_with(answer).any(Task::is_binding);
        let is_doubted =
            if *is_member { !progress.doubts.is_empty() } else { !self.doubts_of(item, decision).is_empty() };
        let own = decision.own_order().filter(|_| !is_member && item.kind != OrderKind::Paperwork);
        let is_unchecked = line.subject.number.as_ref().is_some_and(|number| self.unchecked_numbers.contains(number));
        OrderReceipt {
            reference: line.subject.reference.clone(),
            id: progress.creator.clone().or(own.map(str::to_owned)),
            number: line.subject.number.clone().filter(|_| !is_unchecked),
            is_number_unconfirmed: line.subject.number.as_ref().is_some_and(|own| self.trusted_numbers.contains(own)),
            state: match decision {
                Decision::Conflict(..) => State::Conflict,
                _ if is_doubted || is_unchecked || is_left(Answer::NotAnswered) => State::InDoubt,
                _ if is_left(Answer::Failed) => State::Incomplete,
                _ => State::Done,
            },
            ship_date: snapshot.booked_in(progress).map(Submission::ship_date),
            created: self.created(progress),
            conflict: match decision {
                Decision::Conflict(id, reason) => self.conflict(item, id, *reason),
                _ => None,
            },
            upcoming: match decision {
                Decision::New(new) => new.upcoming.as_deref().and_then(entry),
                _ => None,
            },
            replaces: own.and_then(|id| snapshot.orders.get(id)?.replaces.clone()),
            forgotten: match decision {
                Decision::Recreate(id) => entry(id),
                _ => None,
            },
        }
    }

    fn created(&self, progress: &Progress) -> Option<Created> {
        let snapshot = &self.session.snapshot;
        let booked = &snapshot.booked_in(progress)?.request.batch.sender.collection;
        let (creation, reference) = snapshot.creation_of(snapshot.orders.get(progress.creator.as_ref()?)?)?;
        let mut sender = creation.request.batch.sender.clone();
        sender.collection.ship_date = booked.ship_date;
        sender.collection.preferred.clone_from(&booked.preferred);
        sender.collection.alternative.clone_from(&booked.alternative);
        Some(Created { sender, details: creation.request.details_of(reference)?.clone() })
    }

    fn conflict(&self, item: &Item, id: &str, reason: ConflictReason) -> Option<Conflict> {
        let snapshot = &self.session.snapshot;
        let order = snapshot.orders.get(id)?;
        let (earlier, requested) = (snapshot.as_earlier_order(order, &[])?, self.requested_for(item));
        let mut fields = earlier.content.differences(&requested.content);
        if !earlier.grouping.satisfies(requested.grouping) {
            fields.push("group_code".to_owned());
        }
        fields.extend(booking_differences(&earlier.booking, &self.booking()));
        let is_collected = [Task::Book, Task::Ship].iter().any(|task| earlier.done.contains(task));
        Some(Conflict { earlier: snapshot.entry_of(order)?, fields, reason, is_collected })
    }

    fn entries(&self, ids: BTreeSet<&str>) -> Vec<Entry> {
        let snapshot = &self.session.snapshot;
        ids.into_iter().filter_map(|id| snapshot.entry_of(&snapshot.orders[id])).collect()
    }

    fn report(&self, rows: &[Row<'_>], decisions: &[Decision]) -> Report {
        let submissions = &self.session.snapshot.submissions;
        let newest = self.source_submissions(decisions).pop().map(|id| &submissions[&id].report);
        if self.items.is_empty() {
            return newest.cloned().unwrap_or_default();
        }
        let mut report = Report::default();
        for Row { line, .. } in rows {
            match report.lines.iter_mut().find(|known| is_same_subject(&known.subject, &line.subject)) {
                Some(known) => merge(known, line),
                None => report.lines.push(line.clone()),
            }
        }
        report.problems = self.problems(rows);
        report.unassigned_prices = newest.map(|newest| newest.unassigned_prices.clone()).unwrap_or_default();
        if self.request.activity.show_group_code.is_some() {
            report.group_code = self.started_group(decisions).or_else(|| newest?.group_code.clone());
            if self.lacks_group_code(rows) {
                let problems = self.request.report(&ShipmentResult::default()).problems;
                problems.into_iter().for_each(|problem| add_once(&mut report.problems, problem));
            }
        }
        report
    }

    /// Whether a consignment started a group, and TNT's reply with the group's code was lost.
    fn lacks_group_code(&self, rows: &[Row<'_>]) -> bool {
        let snapshot = &self.session.snapshot;
        let created = rows.iter().filter(|row| row.item.kind == OrderKind::Consignment && row.progress.has_success());
        let mut orders = created.filter_map(|row| snapshot.orders.get(row.progress.creator.as_ref()?));
        orders.any(|order| snapshot.grouping_of(order) == Grouping::Started)
    }

    /// For each row, the errors in its latest submission that are about that row or about no particular consignment.
    fn problems(&self, rows: &[Row<'_>]) -> Vec<Problem> {
        let mut problems = Vec::new();
        for row in rows {
            let Some(id) = row.progress.submissions.last() else { continue };
            let report = &self.session.snapshot.submissions[id].report;
            // A row that is done has no errors, unless its submission had no failed task. No later call would fix such
            // an error, so it is still reported.
            if row.line.is_done() && !report.lines.iter().all(Line::is_done) {
                continue;
            }
            for problem in &report.problems {
                let owner = problem.error.reference().and_then(|reference| report.line(reference));
                let is_ours = |owner: &Line| {
                    is_same_subject(&owner.subject, &row.line.subject)
                        || owner.subject.reference == row.progress.line.subject.reference
                };
                if owner.is_none_or(is_ours) {
                    let mut problem = problem.clone();
                    problem.hide(self.request.login.password.expose());
                    add_once(&mut problems, problem);
                }
            }
        }
        problems
    }

    fn verdict(&self, report: &Report, lost: &[Doubt]) -> Verdict {
        // If an unknown outcome leaves nothing in doubt, the request had only paperwork, which is safe to repeat.
        // So is the check of a number, which gets a new access key each time.
        let is_temporary = |error: &Error| match error {
            Error::OutcomeUnknown(_) => true,
            Error::Incomplete(_) if !self.unchecked_numbers.is_empty() => true,
            _ => error.is_retryable(),
        };
        if lost.iter().any(|doubt| self.session.snapshot.submissions[&doubt.submission].result.is_none()) {
            Verdict::Unknown
        } else if !lost.is_empty() {
            Verdict::Unanswered
        } else if report.is_success() && self.unchecked_numbers.is_empty() {
            Verdict::Done
        } else if self.failure.as_ref().is_some_and(is_temporary) {
            Verdict::TryAgain
        } else {
            Verdict::Failed
        }
    }
}

/// The answers for `tasks`. A task that was never sent to TNT counts as failed.
fn asked_line(progress: &Progress, subject: &Subject, tasks: &[Task]) -> Line {
    let mut line = progress.line.clone();
    line.answers = tasks.iter().map(|&task| (task, progress.line.answer(task).unwrap_or(Answer::Failed))).collect();
    line.subject.reference = subject.reference.clone().or(line.subject.reference.take());
    line.subject.number = line.subject.number.take().or(subject.number.clone());
    line.subject.group.clone_from(&subject.group);
    if !tasks.contains(&Task::Rate) {
        line.price = None;
    }
    line
}

/// A group's task counts as done only if it is done for each member.
fn limit_to_member(group: &mut Line, member: &Line) {
    for (task, answer) in group.answers.iter_mut().filter(|(_, answer)| *answer == Answer::Done) {
        *answer = member.answer(*task).unwrap_or(Answer::Done);
    }
}

fn changed_subject(order: &OrderReceipt) -> Option<Subject> {
    let mut subject = Subject::default();
    subject.number.clone_from(&order.conflict.as_ref()?.earlier.number);
    subject.reference.clone_from(&order.reference);
    Some(subject)
}
