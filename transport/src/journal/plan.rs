//! The rule applied to a whole request and its groups, and the tasks that are still to do.

use std::collections::{HashMap, HashSet};
use std::io;

use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{Answer, Task};

use super::demand::{Demand, Group, Item};
use super::entry::State;
use super::ledger::Ledger;
use super::order::{CONSIGNMENT_DAYS, Order, add_once, days_between};
use super::receipt::ConflictReason;
use super::rule::{Decision, Wanted, decide};
use super::store::Transaction;
use super::submission::Submission;

const MANIFEST: Task = Task::Print(DocumentKind::Manifest);

#[derive(Default)]
pub(super) struct Plan {
    pub ledger: Ledger,
    pub rows: Vec<Row>,
    /// The CONREFs of the members that are left out of the request's groups.
    pub left_out: Vec<String>,
}

pub(super) struct Row {
    pub item: Item,
    pub decision: Decision,
    /// The group whose tasks it has.
    pub group: Option<GroupCode>,
}

impl Row {
    pub(super) fn own_id(&self) -> Option<&String> {
        if let Decision::Same(id) = &self.decision { Some(id) } else { None }
    }
}

impl Plan {
    pub(super) async fn read(from: &mut dyn Transaction, demand: &Demand) -> io::Result<Self> {
        let (mut plan, lookups) = (Self::default(), demand.lookups());
        let mut found = plan.ledger.find(from, &lookups.concat()).await?.into_iter();
        let mut found: Vec<Vec<String>> =
            lookups.iter().map(|own| found.by_ref().take(own.len()).flatten().collect()).collect();
        for ids in &mut found {
            ids.sort_unstable();
            ids.dedup();
        }
        let members = found.split_off(demand.items.len());
        plan.decide(demand, &found);
        demand.groups.iter().zip(&members).for_each(|(group, members)| plan.add_group(demand, group, members));
        let submissions = plan.rows.iter().flat_map(|row| plan.submissions_of(row)).cloned().collect();
        plan.ledger.read_submissions(from, submissions).await?;
        Ok(plan)
    }

    fn decide(&mut self, demand: &Demand, found: &[Vec<String>]) {
        let wanted = demand.items.iter().zip(found).map(|(Item { draft, tasks, .. }, ids)| Wanted {
            draft,
            tasks,
            earlier: ids.iter().map(|id| &self.ledger.orders[id]).collect(),
        });
        let decisions = decide(&Vec::from_iter(wanted), demand.today, demand.options.are_conflicts_new);
        // A request may name one consignment in two ways.
        let mut positions: HashMap<String, usize> = HashMap::new();
        for (item, decision) in demand.items.iter().cloned().zip(decisions) {
            let row = Row { group: item.draft.group.clone().filter(|_| item.is_member), item, decision };
            let number = row.item.subject.number.as_ref().map(|number| super::order::digits(number).to_owned());
            let position = row.own_id().cloned().or(number).map(|own| *positions.entry(own).or_insert(self.rows.len()));
            match position.and_then(|position| self.rows.get_mut(position)) {
                Some(first) => {
                    add_tasks(&mut first.item.tasks, &row.item.tasks);
                    first.group = first.group.take().or(row.group);
                }
                None => self.rows.push(row),
            }
        }
    }

    /// Gives a group's tasks to each of its members, so that the rule for one consignment covers them.
    fn add_group(&mut self, demand: &Demand, group: &Group, ids: &[String]) {
        let orders = &self.ledger.orders;
        let members: Vec<&Order> =
            ids.iter().map(|id| &orders[id]).filter(|own| own.place.may_be(&demand.place)).collect();
        self.left_out.extend(members.iter().filter(|own| own.is_abandoned).filter_map(|own| own.subject().reference));
        let code = Some(group.code.clone());
        if !group.tasks.is_empty() {
            let without_number: Vec<_> = members.iter().filter(|own| own.progress.number.is_none()).collect();
            // An old journal has one order for a whole group whose reply was lost.
            let whole = without_number.iter().find(|own| own.reference.is_none() && own.may_be_collected());
            self.rows.retain_mut(|row| {
                let is_new = matches!(row.decision, Decision::Send { .. }) && row.item.is_member;
                if let Some(whole) = whole.filter(|_| is_new) {
                    row.decision = Decision::Unknown(whole.id.clone());
                    return whole.is_in_doubt();
                }
                let is_lost = without_number.iter().any(|own| own.subject().reference == row.item.subject.reference);
                let is_abandoned = row.own_id().is_some_and(|id| orders[id].is_abandoned);
                !((is_new && is_lost) || (row.item.is_member && is_abandoned))
            });
            let listed: HashSet<String> = self.rows.iter().filter_map(Row::own_id).cloned().collect();
            for &own in members.iter().filter(|own| !own.is_abandoned && !listed.contains(&own.id)) {
                if own.reference.is_some() || own.progress.number.is_some() {
                    let draft = Order::draft(&demand.request, &own.subject(), &demand.place, demand.today);
                    let item = Item { subject: own.subject(), tasks: Vec::new(), draft: draft.into(), is_member: true };
                    self.rows.push(Row { item, decision: Decision::Same(own.id.clone()), group: code.clone() });
                }
            }
        }
        let closed = closed_for_other_date(&members, demand.ship_date());
        for row in &mut self.rows {
            let is_member = row.own_id().is_some_and(|id| orders[id].group == code);
            if is_member || row.group == code || row.item.draft.group == code {
                add_tasks(&mut row.item.tasks, &group.tasks);
                row.group = row.group.take().or(code.clone().filter(|_| !group.tasks.is_empty()));
                let binds =
                    matches!(row.decision, Decision::Send { .. }) || group.tasks.iter().any(|task| task.is_binding());
                if let Some(closed) = closed.filter(|_| binds) {
                    row.decision = Decision::Conflict(closed.id.clone(), ConflictReason::GroupClosed);
                }
            }
        }
    }

    pub(super) fn own(&self, row: &Row) -> Option<&Order> {
        self.ledger.orders.get(row.own_id()?)
    }

    /// The order whose unknown outcome holds this row back.
    pub(super) fn in_doubt(&self, row: &Row) -> Option<&Order> {
        let (Decision::Same(id) | Decision::Unknown(id)) = &row.decision else { return None };
        self.ledger.orders.get(id).filter(|order| order.is_in_doubt())
    }

    /// The submissions that have the answers to this row's tasks, or to what holds it back.
    pub(super) fn submissions_of<'a>(&'a self, row: &'a Row) -> impl Iterator<Item = &'a String> {
        let own =
            self.own(row).into_iter().flat_map(|order| row.item.tasks.iter().filter_map(|&task| order.outcome(task)));
        let doubts = self.in_doubt(row).into_iter().flat_map(|order| order.binding(Answer::NotAnswered));
        own.chain(doubts).map(|outcome| &outcome.submission)
    }

    pub(super) fn submission(&self, order: &Order, task: Task) -> Option<&Submission> {
        self.ledger.submissions.get(&order.outcome(task)?.submission)
    }

    /// A document counts as done only once it is fetched.
    pub(super) fn answer(&self, order: &Order, task: Task, today: Date) -> Answer {
        let (answer, submission) = (order.outcome(task).map(|outcome| outcome.answer), self.submission(order, task));
        match (task, answer.unwrap_or(Answer::Failed)) {
            (Task::Print(kind), Answer::Done) if submission.is_none_or(|own| !own.documents.contains_key(&kind)) => {
                if submission.is_some_and(|own| own.can_be_fetched(today)) {
                    Answer::NotAnswered
                } else {
                    Answer::Failed
                }
            }
            (_, answer) => answer,
        }
    }

    /// For each row, the tasks that are still to do and are safe to send.
    pub(super) fn remaining(&self, demand: &Demand) -> Vec<Vec<Task>> {
        // A new consignment would start a second group.
        let is_group_in_doubt = demand.request.activity.show_group_code.is_some()
            && self.rows.iter().any(|row| self.in_doubt(row).is_some());
        let is_ready = |order: &&Order| !order.is_in_doubt() && !awaits_check(order, demand);
        let mut remaining: Vec<Vec<Task>> = Vec::new();
        for row in &self.rows {
            remaining.push(match (&row.decision, self.own(row).filter(is_ready)) {
                (Decision::Send { .. }, _) if !is_group_in_doubt => row.item.tasks.clone(),
                (_, Some(order)) => self.missing(order, &row.item.tasks, demand),
                _ => Vec::new(),
            });
        }
        // A manifest of consignments that exist already must show them all.
        let shares_manifest = |row: &Row| {
            row.item.tasks.contains(&MANIFEST) && (row.group.is_some() || row.item.subject.number.is_some())
        };
        let sharing: Vec<(usize, &Row)> =
            self.rows.iter().enumerate().filter(|(_, row)| shares_manifest(row)).collect();
        let ready: Vec<(usize, &Order)> =
            sharing.iter().filter_map(|&(index, row)| Some((index, self.own(row).filter(is_ready)?))).collect();
        let manifests: HashSet<_> =
            ready.iter().map(|(_, order)| order.outcome(MANIFEST).map(|own| &own.submission)).collect();
        if manifests.len() > 1 || sharing.iter().any(|&(index, _)| remaining[index].contains(&MANIFEST)) {
            ready.iter().for_each(|&(index, _)| add_tasks(&mut remaining[index], &[MANIFEST]));
        }
        remaining
    }

    fn missing(&self, order: &Order, tasks: &[Task], demand: &Demand) -> Vec<Task> {
        let is_missing = |task: &Task| match self.answer(order, *task, demand.today) {
            Answer::Done => false,
            Answer::Failed => true,
            Answer::NotAnswered if order.has(*task, Answer::Done) => false,
            Answer::NotAnswered => self.submission(order, *task).is_none_or(|own| !own.awaits_result(demand.today)),
        };
        let mut missing: Vec<Task> = tasks.iter().copied().filter(is_missing).collect();
        let moves = order.ship_date() != demand.ship_date() && !order.has(Task::Book, Answer::Done);
        if moves && missing.iter().any(|task| task.is_binding()) {
            // The papers show the ship date.
            let asked = order.progress.outcomes.iter().map(|outcome| outcome.task).chain(tasks.iter().copied());
            add_tasks(&mut missing, &Vec::from_iter(asked.filter(|task| matches!(task, Task::Print(_)))));
        }
        missing
    }
}

/// Whether the order's number comes from a resolution, and TNT can still be asked about it.
pub(super) fn awaits_check(order: &Order, demand: &Demand) -> bool {
    let is_recent = days_between(order.created_on, demand.today) < CONSIGNMENT_DAYS;
    order.progress.is_number_given && is_recent && order.username == demand.request.login.username
}

/// A member that was booked with the group for another date. A closing that failed in part may move to a later day.
fn closed_for_other_date<'a>(members: &[&'a Order], date: Date) -> Option<&'a Order> {
    let closed = || members.iter().filter(|own| own.progress.is_booked_with_group && !own.is_abandoned);
    let is_open =
        |own: &&Order| own.state() != State::Done || own.bookings.last().is_some_and(|own| own.ship_date == date);
    if closed().any(is_open) { None } else { closed().next().copied() }
}

pub(super) fn add_tasks(tasks: &mut Vec<Task>, more: &[Task]) {
    more.iter().for_each(|&task| add_once(tasks, task));
    tasks.sort_unstable();
}
