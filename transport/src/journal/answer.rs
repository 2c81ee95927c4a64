//! Builds the receipt of a call. It has no I/O.

use std::collections::{BTreeMap, HashMap, HashSet};

use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{self, Answer, Line, Problem, Report, Subject, Task};

use super::demand::{Demand, Group};
use super::entry::{Entry, State};
use super::error::StoreError;
use super::order::Order;
use super::plan::{Plan, Row, awaits_check};
use super::receipt::{Conflict, ConflictReason, OrderReceipt, Receipt, Verdict};
use super::rule::Decision;
use super::submission::Submission;
use crate::services::shipping::error::Error;

/// What went wrong in a call, apart from TNT's answers to its tasks.
#[derive(Default)]
pub(super) struct Ending {
    pub failure: Option<Error>,
    pub unsaved: Option<StoreError>,
    pub are_members_unknown: bool,
    /// Why TNT listed no member.
    pub group_problems: Vec<Problem>,
}

pub(super) fn receipt(mut plan: Plan, demand: &Demand, ending: Ending) -> Receipt {
    let lines: Vec<Line> = plan.rows.iter().map(|row| line(&plan, row, demand)).collect();
    let orders: Vec<OrderReceipt> =
        plan.rows.iter().zip(&lines).map(|(row, line)| order(&plan, row, line, demand)).collect();
    let (mut in_doubt, mut skipped, mut lost) = (Vec::new(), Vec::new(), BTreeMap::new());
    let is_earlier = |id: &String| plan.ledger.submissions.get(id).is_none_or(|own| own.replayed);
    for (row, line) in plan.rows.iter().zip(&lines) {
        let sources = |order: &Order| {
            Vec::from_iter(order.binding(Answer::NotAnswered).map(|own| plan.ledger.submissions.get(&own.submission)))
        };
        match (plan.in_doubt(row), plan.own(row)) {
            (Some(order), _) if !sources(order).into_iter().flatten().any(|own| own.awaits_result(demand.today)) => {
                let has_result = sources(order).into_iter().flatten().any(|own| own.result.is_some());
                lost.insert(&order.id, (order.entry(), has_result));
                in_doubt.push(line.subject.clone());
            }
            (None, Some(order))
                if order
                    .binding(Answer::Done)
                    .any(|own| row.item.tasks.contains(&own.task) && is_earlier(&own.submission)) =>
            {
                skipped.push(line.subject.clone());
            }
            _ => {}
        }
    }
    let (to_resolve, have_results): (Vec<Entry>, Vec<bool>) = lost.into_values().unzip();
    let remaining = lines.iter().zip(plan.remaining(demand)).filter(|(_, tasks)| !tasks.is_empty());
    let remaining = remaining.map(|(line, tasks)| report::Work::new(line.subject.clone(), tasks)).collect();
    let changed = orders.iter().filter_map(changed_subject).collect();
    let sources: HashSet<String> = plan
        .rows
        .iter()
        .filter(|row| row.own_id().is_some())
        .flat_map(|row| plan.submissions_of(row))
        .cloned()
        .collect();
    let report = report(&plan, lines, demand, &ending);
    let mut submissions = Vec::from_iter(std::mem::take(&mut plan.ledger.submissions).into_values());
    submissions.retain(|own| !own.replayed || sources.contains(&own.id));
    submissions.sort_by_key(|own| !own.replayed);
    drop_outdated_papers(&plan, &mut submissions);
    let is_unchecked = plan.rows.iter().any(|row| plan.own(row).is_some_and(|order| awaits_check(order, demand)));
    // What is not in doubt is safe to repeat, and a question gets a new access key each time.
    let is_temporary =
        |error: &Error| matches!(error, Error::OutcomeUnknown(_) | Error::Incomplete(_)) || error.is_retryable();
    let verdict = if have_results.contains(&false) {
        Verdict::Unknown
    } else if !have_results.is_empty() {
        Verdict::Unanswered
    } else if report.is_success() && !is_unchecked && ending.unsaved.is_none() {
        Verdict::Done
    } else if ending.unsaved.is_some() || ending.failure.as_ref().is_some_and(is_temporary) {
        Verdict::TryAgain
    } else {
        Verdict::Failed
    };
    let Ending { failure, unsaved, .. } = ending;
    let failure = failure.filter(|_| verdict != Verdict::Done);
    Receipt {
        verdict,
        orders,
        report,
        submissions,
        skipped,
        changed,
        in_doubt,
        to_resolve,
        remaining,
        failure,
        unsaved,
    }
}

/// Papers are made again when the ship date moves, or a group grows.
fn drop_outdated_papers(plan: &Plan, submissions: &mut [Submission]) {
    let outcomes = plan.rows.iter().filter_map(|row| plan.own(row)).flat_map(|order| &order.progress.outcomes);
    let current: HashSet<(Task, &String)> = outcomes.map(|outcome| (outcome.task, &outcome.submission)).collect();
    for Submission { id, documents, replayed, .. } in submissions {
        let is_asked = |kind: DocumentKind| current.iter().any(|&(task, _)| task == Task::Print(kind));
        documents.retain(|&kind, _| !*replayed || !is_asked(kind) || current.contains(&(Task::Print(kind), id)));
    }
}

/// The answers to a row's tasks. One that was never sent counts as failed.
fn line(plan: &Plan, row: &Row, demand: &Demand) -> Line {
    let (mut line, own) = (Line::default(), plan.own(row));
    let otherwise = if matches!(row.decision, Decision::Unknown(_)) { Answer::NotAnswered } else { Answer::Failed };
    let answer = |task: Task| own.map_or(otherwise, |order| plan.answer(order, task, demand.today));
    line.answers = row.item.tasks.iter().map(|&task| (task, answer(task))).collect();
    line.subject = row.item.subject.clone();
    if let Some(Order { reference, progress, .. }) = own.cloned() {
        line.subject.reference = line.subject.reference.take().filter(|_| !row.item.is_member).or(reference);
        line.subject.number = progress.number;
        line.price = progress.price.filter(|_| row.item.tasks.contains(&Task::Rate));
        (line.booking_reference, line.first_time_trader) = (progress.booking_reference, progress.first_time_trader);
    }
    line
}

fn order(plan: &Plan, row: &Row, line: &Line, demand: &Demand) -> OrderReceipt {
    let own = plan.own(row);
    let is_unchecked = own.is_some_and(|order| awaits_check(order, demand));
    let at_tnt = own.filter(|order| order.binding(Answer::Done).next().is_some());
    let earlier = |id: &String| &plan.ledger.orders[id];
    OrderReceipt {
        reference: line.subject.reference.clone(),
        id: own.map(|order| order.id.clone()),
        number: line.subject.number.clone().filter(|_| !is_unchecked),
        is_number_unconfirmed: own.is_some_and(|order| order.progress.is_number_given) && !is_unchecked,
        state: match &row.decision {
            Decision::Conflict(..) => State::Conflict,
            _ if is_unchecked || plan.in_doubt(row).is_some() => State::InDoubt,
            _ if line.tasks_with(Answer::Failed).any(Task::is_binding) => State::Incomplete,
            _ => own.map_or(State::Incomplete, Order::state),
        },
        ship_date: at_tnt.map(Order::ship_date),
        created: own.and_then(Order::created),
        conflict: match &row.decision {
            Decision::Conflict(id, reason) => Some(conflict(&row.item.draft, earlier(id), *reason)),
            _ => None,
        },
        replaces: own.and_then(|order| order.replaces.clone()),
        forgotten: match &row.decision {
            Decision::Send { instead_of: Some(id) } if earlier(id).may_be_at_tnt() => Some(earlier(id).entry()),
            _ => None,
        },
    }
}

fn conflict(draft: &Order, earlier: &Order, reason: ConflictReason) -> Conflict {
    let fields = match reason {
        ConflictReason::GroupClosed => vec!["sender.collection.ship_date".to_owned()],
        ConflictReason::SameNumber => vec!["endpoint".to_owned()],
        ConflictReason::Abandoned => Vec::new(),
        _ if earlier.details.is_none() => earlier.other_content(draft),
        _ => [
            earlier.other_references(draft),
            earlier.other_content(draft),
            earlier.booking().differences(&draft.booking()),
        ]
        .concat(),
    };
    Conflict { earlier: earlier.entry(), fields, reason, is_collected: earlier.may_be_collected() }
}

fn changed_subject(order: &OrderReceipt) -> Option<Subject> {
    let mut subject = Subject::default();
    subject.number.clone_from(&order.conflict.as_ref()?.earlier.number);
    subject.reference.clone_from(&order.reference);
    Some(subject)
}

fn report(plan: &Plan, lines: Vec<Line>, demand: &Demand, ending: &Ending) -> Report {
    let newest = plan.ledger.submissions.values().max_by_key(|own| (!own.replayed, &own.id));
    if plan.rows.is_empty() && demand.groups.iter().all(|group| group.tasks.is_empty()) {
        return newest.map(|own| own.report.clone()).unwrap_or_default();
    }
    let mut report = Report::default();
    report.problems = problems(plan, &lines);
    if plan.rows.is_empty() || ending.are_members_unknown {
        report.problems.extend(ending.group_problems.iter().cloned());
    }
    report.unassigned_prices = newest.map(|own| own.report.unassigned_prices.clone()).unwrap_or_default();
    let groups = demand.groups.iter().filter(|group| !group.tasks.is_empty());
    report.lines = groups.map(|group| group_line(group, plan, &lines, ending)).collect();
    report
        .lines
        .splice(..0, lines.iter().zip(&plan.rows).filter(|(_, row)| !row.item.is_member).map(|(line, _)| line.clone()));
    report.lines.extend(lines.into_iter().zip(&plan.rows).filter(|(_, row)| row.item.is_member).map(|(line, _)| line));
    if demand.request.activity.show_group_code.is_some() {
        report.group_code = plan.started_group();
        let is_created = plan.rows.iter().any(|row| plan.own(row).is_some_and(|order| order.progress.number.is_some()));
        if is_created && report.group_code.is_none() && report.problems.is_empty() {
            report.problems = demand.request.report(&ShipmentResult::default()).problems;
        }
    }
    report.problems.iter_mut().for_each(|problem| problem.hide(demand.request.login.password.expose()));
    report
}

/// A group's task is done only if it is done for every member.
fn group_line(group: &Group, plan: &Plan, lines: &[Line], ending: &Ending) -> Line {
    let members = || plan.rows.iter().zip(lines).filter(|(row, _)| row.group.as_ref() == Some(&group.code));
    let worst = |task: Task| {
        let is_given = |answer: &Answer| members().any(|(_, line)| line.answer(task) == Some(*answer));
        let worst = [Answer::NotAnswered, Answer::Failed, Answer::Done].into_iter().find(is_given);
        worst.filter(|_| !ending.are_members_unknown).unwrap_or(Answer::Failed)
    };
    let mut line = Line::default();
    line.subject.group = Some(group.code.clone());
    line.answers = group.tasks.iter().map(|&task| (task, worst(task))).collect();
    line
}

/// The errors that still apply: those about a row that is not done, or about no consignment in particular.
fn problems(plan: &Plan, lines: &[Line]) -> Vec<Problem> {
    let mut rows_of: BTreeMap<&String, HashMap<Option<String>, bool>> = BTreeMap::new();
    for (row, line) in plan.rows.iter().zip(lines) {
        let Some(order) = plan.own(row) else { continue };
        let unfinished = line.answers.iter().filter(|(_, answer)| line.is_done() || *answer != Answer::Done);
        for outcome in unfinished.filter_map(|&(task, _)| order.outcome(task)) {
            let names = [order.subject().reference, line.subject.reference.clone()];
            rows_of.entry(&outcome.submission).or_default().extend(names.map(|name| (name, line.is_done())));
        }
    }
    let mut problems = Vec::new();
    for (id, rows) in rows_of {
        let Some(Submission { report, replayed, .. }) = plan.ledger.submissions.get(id) else { continue };
        // No later call would mend an error in a result whose tasks are all done, so it is still reported.
        let is_unexplained = report.lines.iter().all(Line::is_done);
        for problem in &report.problems {
            let owner = problem.error.reference().filter(|reference| report.line(reference).is_some());
            let applies = match owner {
                Some(owner) => rows.get(&Some(owner.to_owned())).is_some_and(|is_done| !is_done || is_unexplained),
                // An imported submission lacks the rows that TNT refused.
                None if *replayed && problem.error.reference().is_some() => false,
                None => is_unexplained || rows.values().any(|is_done| !is_done),
            };
            problems.extend((applies && !problems.contains(problem)).then(|| problem.clone()));
        }
    }
    problems
}
