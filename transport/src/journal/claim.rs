//! Builds the request for what is still to do, and claims its tasks in the ledger.

use tnt_bindings::jiff::Timestamp;
use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{self, Subject, Task};

use super::demand::Demand;
use super::likeness::hash;
use super::order::{Order, new_id};
use super::plan::{Plan, add_tasks};
use super::rule::Decision;
use super::submission::{Part, Submission};

/// A submit that the ledger has recorded. Only `request` has the password.
pub(super) struct Claim {
    pub request: Request,
    pub submission: Submission,
}

impl Plan {
    /// Gives each order the names that this request knows it by, so that they guard it from now on.
    pub(super) fn adopt_names(&mut self) {
        for row in self.rows.iter().filter(|row| !row.item.is_member && row.item.draft.details.is_some()) {
            let (Some(id), draft) = (row.own_id(), &row.item.draft) else { continue };
            self.ledger.edit(id, |Order { names, place, group, .. }| {
                names.order_id = names.order_id.take().or(draft.names.order_id.clone());
                names.batch = names.batch.take().or(draft.names.batch.clone());
                place.scope = place.scope.take().or(draft.place.scope.clone());
                place.endpoint = place.endpoint.take().or(draft.place.endpoint.clone());
                *group = group.take().or(draft.group.clone());
            });
        }
    }

    /// `remaining` has the tasks to send for each row.
    pub(super) fn claim(&mut self, demand: &Demand, remaining: &[Vec<Task>]) -> Claim {
        let (id, mut parts, mut orders) = (new_id(), Vec::new(), Vec::new());
        let mut request = demand.request.clone();
        if let Some(code) = self.started_group().filter(|_| request.activity.show_group_code.is_some()) {
            (request.activity.show_group_code, request.batch.group_code) = (None, Some(code));
        }
        for (index, tasks) in remaining.iter().enumerate().filter(|(_, tasks)| !tasks.is_empty()) {
            let mut order = self.order_for(index, &mut request);
            let row = &mut self.rows[index];
            order.claim(tasks, &id, &request.batch.sender);
            if tasks.iter().any(|task| task.is_binding()) {
                order.progress.is_booked_with_group |= row.group.is_some();
                order.is_abandoned = false;
            }
            order.group = order.group.or(row.group.clone());
            let mut subject = order.subject();
            if row.item.subject.number.is_some() {
                subject.reference = row.item.subject.reference.clone().or(subject.reference);
            }
            add_tasks(&mut row.item.tasks, tasks);
            row.decision = Decision::Same(order.id.clone());
            parts.push(Part { order: order.id.clone(), subject: subject.clone() });
            orders.push(report::Work::new(subject, tasks.clone()));
            self.ledger.put(order);
        }
        orders.extend(self.group_manifest(demand, remaining));
        if orders != request.orders() {
            request = request.with_orders(&orders);
        }
        let new = Submission::new(id, &request, Timestamp::now(), demand.today);
        Claim {
            submission: Submission { replayed: false, folder: demand.options.folder.clone(), parts, ..new },
            request,
        }
    }

    /// The group that an earlier call started for this request.
    pub(super) fn started_group(&self) -> Option<GroupCode> {
        self.rows.iter().filter(|row| !row.item.is_member).find_map(|row| self.own(row)?.group.clone())
    }

    /// The row's own order, or a new one.
    fn order_for(&mut self, index: usize, request: &mut Request) -> Order {
        let row = &self.rows[index];
        let Decision::Send { instead_of } = &row.decision else {
            return self.own(row).expect("only a new order or a row's own is sent").clone();
        };
        let mut order = Order { id: new_id(), ..Order::clone(&row.item.draft) };
        if order.details.is_some() {
            order.group.clone_from(&request.batch.group_code);
        }
        let mut is_name_taken = false;
        match instead_of.as_ref().and_then(|id| self.ledger.orders.get(id)).cloned() {
            Some(void) if void.progress.number.is_some() => {
                is_name_taken = void.group.is_some() && void.group == order.group;
                order.replaces = void.progress.number;
                self.ledger.edit(&void.id, |void| void.is_abandoned = true);
            }
            Some(refused) => {
                (order.id, order.submissions, order.replaces) = (refused.id, refused.submissions, refused.replaces)
            }
            None => {}
        }
        let reference = order.reference.clone().unwrap_or_default();
        // A CONREF is unique in its group, even if that member is abandoned.
        if order.details.is_some() && (is_name_taken || self.left_out.contains(&reference)) {
            let alias = format!("{}~{:04x}", String::from_iter(reference.chars().take(10)), hash(&[&new_id()]) as u16);
            rename(request, &reference, &alias);
            order.names.sent_as = Some(alias);
        }
        order
    }

    /// TNT's summary manifest of a group shows all of its members, so it is used only if none is left out.
    fn group_manifest(&self, demand: &Demand, remaining: &[Vec<Task>]) -> Option<report::Work> {
        let manifest = Task::Print(DocumentKind::Manifest);
        let group = demand.groups.iter().find(|group| group.tasks.contains(&manifest))?;
        let mut members =
            self.rows.iter().zip(remaining).filter(|(row, _)| row.group.as_ref() == Some(&group.code)).peekable();
        let is_whole = members.peek().is_some() && members.all(|(_, tasks)| tasks.contains(&manifest));
        let mut subject = Subject::default();
        subject.group = Some(group.code.clone());
        (is_whole && self.left_out.is_empty()).then(|| report::Work::new(subject, [manifest]))
    }
}

/// The activities are built from the orders, except for the documents that TNT chooses.
fn rename(request: &mut Request, reference: &str, alias: &str) {
    let required =
        request.activity.print.iter_mut().flat_map(|print| &mut print.required).flat_map(|own| &mut own.references);
    let listed = request.batch.consignments.iter_mut().map(|consignment| &mut consignment.reference);
    listed.chain(required).filter(|own| own.trim() == reference).for_each(|own| alias.clone_into(own));
}
