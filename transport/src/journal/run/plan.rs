//! Applies the rules, and builds a request from the tasks that are still to do. This module has no I/O.

use tnt_bindings::shipping::report::{Order, Subject, Task};
use tnt_bindings::shipping::{GroupCode, Request};

use super::Call;
use crate::journal::content::{Content, Grouping};
use crate::journal::decide::{Decision, EarlierOrder, NewOrder, RequestContext, Requested, decide, is_disputed};
use crate::journal::item::Item;
use crate::journal::records::{Booking, OrderKind, OrderRecord, Resolved, add_once};
use crate::journal::snapshot::{Doubt, GroupProgress, Progress};

impl Call {
    /// Returns one decision for each item. The table of rules applies only to consignments that the request creates.
    pub(super) fn decide(&self) -> Vec<Decision> {
        let snapshot = &self.session.snapshot;
        let numbers = self.items.iter().filter(|item| matches!(item.kind, OrderKind::Number(_)));
        let numbers = numbers.filter_map(|item| self.existing_order(item));
        let context = RequestContext {
            today: self.today,
            booking: self.booking(),
            repeated_dates: self.repeated_dates(),
            relative_since: self.options.relative_since,
            sends_conflicts: self.options.sends_conflicts,
            unfinished_numbers: numbers.filter(|order| snapshot.state_of(order).is_open()).collect(),
        };
        let mut of_consignments = decide(&self.earlier_orders(), &self.requested(), &context).into_iter();
        let of_item = |item: &Item| match item.kind {
            OrderKind::Consignment => of_consignments.next(),
            _ => self.existing_order(item).map(|order| Decision::Same(order.id.clone())),
        };
        self.items.iter().map(of_item).map(|decision| decision.unwrap_or(Decision::New(NewOrder::default()))).collect()
    }

    pub(super) fn booking(&self) -> Booking {
        Booking::of(&self.as_stored.batch.sender.collection)
    }

    /// Adds the request's ship date to each in-doubt order that the request may be a retry of. See [`is_disputed`].
    pub(super) fn record_disputed_dates(&mut self) {
        let (booking, requested) = (self.booking(), self.requested());
        let mut disputed = self.earlier_orders();
        disputed.retain(|earlier| requested.iter().any(|requested| is_disputed(earlier, requested, &booking)));
        let ids: Vec<String> = disputed.iter().map(|earlier| earlier.record.id.clone()).collect();
        for id in ids {
            self.session.change_order(&id, |order| {
                if order.dates().all(|date| date != booking.ship_date) {
                    order.disputed_dates.push(booking.ship_date);
                }
            });
        }
    }

    /// For a resubmit, marks the attempts that were in doubt before this call as not sent. Returns whether there were
    /// any.
    pub(super) fn resolve_doubts_as_not_sent(&mut self, decisions: &[Decision]) -> bool {
        let mut doubts = self.doubts(decisions);
        doubts.retain(|doubt| self.is_covered_by_resubmit(&doubt.submission));
        for doubt in &doubts {
            self.session.change_order(&doubt.order, |order| {
                for attempt in order.attempts.iter_mut().filter(|attempt| attempt.submission == doubt.submission) {
                    attempt.resolution = Some(Resolved::NotSent);
                }
            });
        }
        if !doubts.is_empty() && self.delayed.is_empty() {
            self.failure = None;
        }
        !doubts.is_empty()
    }

    /// Whether a resubmit may treat this submission as not sent. The caller can only have asked TNT about a submit that
    /// had ended before this call began.
    fn is_covered_by_resubmit(&self, id: &str) -> bool {
        let submission = &self.session.snapshot.submissions[id];
        let Some(limit) = self.options.resubmit_before else { return false };
        let is_unchanged = self.doubts_before_call.get(id) == Some(&submission.in_doubt_since);
        // A submission with an access key is only waiting for its result, until a call reports its outcome as unknown.
        let had_ended = submission.in_doubt_since.is_some() || (!self.has_waited && !submission.awaits_result());
        let is_early = submission.in_doubt_since.unwrap_or(submission.submitted_at) <= limit;
        !self.delayed.contains(id) && (submission.is_adopted || (is_unchanged && had_ended && is_early))
    }

    pub(super) fn progress(&self, item: &Item, decision: &Decision) -> Progress {
        let snapshot = &self.session.snapshot;
        let own = decision.own_order().and_then(|id| snapshot.orders.get(id));
        match (&item.kind, own) {
            (OrderKind::Group(code), _) => self.group(code).overall,
            (OrderKind::Number(number), _) => {
                Progress::of_number(snapshot, number, item.order.subject.reference.as_deref())
            }
            (OrderKind::Consignment, Some(order)) => Progress::of_consignment(snapshot, order),
            (OrderKind::Paperwork, Some(order)) => {
                Progress::of_paperwork(snapshot, order, &item.order.subject, &self.member_ids(item))
            }
            (_, None) => Progress::default(),
        }
    }

    pub(super) fn group(&self, code: &GroupCode) -> GroupProgress {
        let discovered = self.discovered.get(code).and_then(Option::as_deref);
        GroupProgress::of(&self.session.snapshot, code, discovered.unwrap_or_default())
    }

    /// The IDs of the orders in the group that an item names, if it names one.
    pub(super) fn member_ids(&self, item: &Item) -> Vec<String> {
        let members = item.order.subject.group.iter().flat_map(|code| self.session.snapshot.created_members(code));
        members.map(|order| order.id.clone()).collect()
    }

    /// Every doubt that prevents a part of the request from being sent.
    pub(super) fn doubts(&self, decisions: &[Decision]) -> Vec<Doubt> {
        self.items.iter().zip(decisions).flat_map(|(item, decision)| self.doubts_of(item, decision)).collect()
    }

    pub(super) fn doubts_of(&self, item: &Item, decision: &Decision) -> Vec<Doubt> {
        let snapshot = &self.session.snapshot;
        match (&item.kind, decision) {
            (_, Decision::Unknown(id)) => snapshot.progress_of(&snapshot.orders[id]).doubts,
            (OrderKind::Group(code), _) => {
                let GroupProgress { overall, members, .. } = self.group(code);
                overall.doubts.into_iter().chain(members.into_iter().flat_map(|member| member.doubts)).collect()
            }
            (OrderKind::Number(_), _) => {
                // Ignore an adopted submission that has a result. A caller who names the number knows what was done
                // with it outside the journal.
                let is_unanswered = |doubt: &&Doubt| {
                    let submission = &snapshot.submissions[&doubt.submission];
                    !submission.is_adopted || submission.result.is_none()
                };
                self.progress(item, decision).doubts_about(&item.order.tasks).filter(is_unanswered).cloned().collect()
            }
            _ => {
                let progress = self.progress(item, decision);
                progress.doubts_about(&[&item.order.tasks[..], &progress.own_tasks].concat()).cloned().collect()
            }
        }
    }

    /// For each item, the tasks that are still to do and are safe to send. An empty list means that nothing is sent for
    /// that item.
    pub(super) fn parts(&self, decisions: &[Decision]) -> Vec<Vec<Order>> {
        let own = |(item, decision): (&Item, &Decision)| Vec::from_iter(self.remaining(item, decision));
        let mut parts: Vec<Vec<Order>> = self.items.iter().zip(decisions).map(own).collect();
        let is_new = |order: &&Order| order.tasks.contains(&Task::Create);
        let new_members: Vec<Subject> =
            parts.iter().flatten().filter(is_new).map(|order| order.subject.clone()).collect();
        for (index, item) in self.items.iter().enumerate() {
            let Some(code) = &item.order.subject.group else { continue };
            let new_members =
                if self.as_stored.batch.group_code.as_ref() == Some(code) { &new_members[..] } else { &[] };
            if item.kind != OrderKind::Paperwork {
                parts[index] = self.remaining_for_group(code, &item.order, new_members);
                continue;
            }
            let is_booked_now = |(other, orders): (&Item, &Vec<Order>)| {
                other.kind == OrderKind::Group(code.clone()) && !orders.is_empty()
            };
            if !new_members.is_empty() || self.items.iter().zip(&parts).any(is_booked_now) {
                parts[index] = vec![item.order.clone()];
            }
        }
        parts
    }

    /// The tasks to send for an item. `None` if it is done, in doubt, in conflict, or waiting for a result. For a
    /// group's BOOK and SHIP, see [`Self::remaining_for_group`].
    fn remaining(&self, item: &Item, decision: &Decision) -> Option<Order> {
        match decision {
            _ if matches!(item.kind, OrderKind::Group(_)) => return None,
            Decision::Unknown(_) | Decision::Conflict(..) => return None,
            _ if !self.doubts_of(item, decision).is_empty() => return None,
            _ => {}
        }
        let progress = self.progress(item, decision);
        if progress.submissions.iter().any(|id| self.delayed.contains(id)) {
            return None;
        }
        let mut subject = item.order.subject.clone();
        if progress.done_in.contains_key(&Task::Create) && subject.number.is_none() {
            subject.number = Some(progress.line.subject.number.clone()?);
        }
        Some(Order::new(subject, progress.missing(&item.order.tasks))).filter(|order| !order.tasks.is_empty())
    }

    /// The BOOK and SHIP to send for a group. The group's code is used only while no member has had the task. After
    /// that, the members are named one by one, so that none is booked twice.
    fn remaining_for_group(&self, code: &GroupCode, asked: &Order, new_members: &[Subject]) -> Vec<Order> {
        let group = self.group(code);
        if !group.overall.doubts.is_empty() || self.discovered.get(code).is_some_and(Option::is_none) {
            return Vec::new();
        }
        let (by_member, by_code): (Vec<Task>, Vec<Task>) = asked.tasks.iter().partition(|&&task| group.is_begun(task));
        let mut orders = vec![Order::new(asked.subject.clone(), by_code)];
        for member in
            group.members.iter().filter(|member| member.line.subject.number.is_some() && member.doubts.is_empty())
        {
            orders.push(Order::new(member.line.subject.clone(), member.missing(&by_member)));
        }
        orders.extend(new_members.iter().map(|subject| Order::new(subject.clone(), by_member.clone())));
        orders.retain(|order| !order.tasks.is_empty());
        orders
    }

    /// The request that contains exactly `parts`. If an earlier call started the group, the request joins that group.
    pub(super) fn request_for(&self, decisions: &[Decision], parts: &[Vec<Order>]) -> Request {
        let is_sent_in_full = |(item, orders): (&Item, &Vec<Order>)| orders[..] == [item.order.clone()];
        if self.items.iter().zip(parts).all(is_sent_in_full) {
            return self.request.clone();
        }
        let mut request = self.request.with_orders(&merge_by_subject(parts));
        if let Some(code) = self.started_group(decisions).filter(|_| request.activity.show_group_code.is_some()) {
            request.activity.show_group_code = None;
            request.batch.group_code = Some(code);
        }
        request
    }

    /// The group that this request has started, in this call or an earlier one.
    pub(super) fn started_group(&self, decisions: &[Decision]) -> Option<GroupCode> {
        let snapshot = &self.session.snapshot;
        let orders =
            self.consignments(decisions).filter_map(|(_, decision)| snapshot.orders.get(decision.own_order()?));
        orders.filter(|order| snapshot.number_of(order).is_some()).find_map(|order| snapshot.group_of(order).cloned())
    }

    /// The order that records the attempts for an existing number or group, or for its paperwork.
    fn existing_order(&self, item: &Item) -> Option<&OrderRecord> {
        let snapshot = &self.session.snapshot;
        match &item.kind {
            OrderKind::Number(number) => snapshot.creator_of(number).or(snapshot.listed(&item.lookups).pop()),
            OrderKind::Group(_) => snapshot.listed(&item.lookups).pop(),
            _ => {
                let dates = self.ship_dates();
                let mut orders =
                    snapshot.orders.values().filter(|order| order.keys.iter().any(|key| item.lookups.contains(key)));
                orders.rfind(|order| order.dates().any(|date| dates.contains(&date)))
            }
        }
    }

    pub(super) fn earlier_orders(&self) -> Vec<EarlierOrder<'_>> {
        let open_batches = self.session.snapshot.open_batches();
        self.earlier_consignments()
            .filter_map(|order| self.session.snapshot.as_earlier_order(order, &open_batches))
            .collect()
    }

    fn requested(&self) -> Vec<Requested<'_>> {
        let items = self.items.iter().filter(|item| item.kind == OrderKind::Consignment);
        items.map(|item| self.requested_for(item)).collect()
    }

    pub(super) fn requested_for<'a>(&'a self, item: &'a Item) -> Requested<'a> {
        Requested {
            keys: &item.lookups,
            content: Content::of(&self.as_stored, item.reference()),
            grouping: Grouping::of(&self.as_stored, None),
            tasks: &item.order.tasks,
        }
    }
}

/// Merges the parts, so that each subject appears once with all of its tasks.
pub(super) fn merge_by_subject(parts: &[Vec<Order>]) -> Vec<Order> {
    let mut orders: Vec<Order> = Vec::new();
    for order in parts.iter().flatten() {
        match orders.iter_mut().find(|known| is_same_subject(&known.subject, &order.subject)) {
            Some(known) => order.tasks.iter().for_each(|&task| add_once(&mut known.tasks, task)),
            None => orders.push(order.clone()),
        }
    }
    orders
}

pub(super) fn is_same_subject(one: &Subject, other: &Subject) -> bool {
    one == other || one.number.as_ref().zip(other.number.as_ref()).is_some_and(|(one, other)| one.is_same_as(other))
}
