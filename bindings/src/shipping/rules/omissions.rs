//! Activities that leave out a part of the batch, as when a file was copied and edited in only one place.

use std::collections::{BTreeSet, HashSet};

use super::activity::{BATCH_REFERENCES, consignments, report_each};
use super::consignment::is_goods;
use crate::common::Border;
use crate::runtime::finding::quote;
use crate::runtime::validate::{Context, Rule};
use crate::shipping::report::{Task, Work};
use crate::shipping::{Details, DocumentKind, Request};

pub fn left_out_of_activity(request: &Request, cx: &mut Context<'_>, rule: &Rule) {
    // The search below would be slow for a batch that is far too long.
    if plainly_lists_the_same_everywhere(request) || cx.follows_an_error(rule) {
        return;
    }
    let orders = request.orders();
    let asked: BTreeSet<Task> = orders.iter().flat_map(|order| &order.tasks).copied().collect();
    let of_group = orders.iter().filter(|order| order.subject.group.is_some() && request.batch.group_code.is_some());
    let done_by_group: Vec<Task> = of_group.flat_map(|order| &order.tasks).copied().collect();
    let is_outside_group = request.batch.group_code.is_none() && request.activity.groups().next().is_some();
    let advice = if is_outside_group { "give the batch the same GROUPCODE" } else { "list its CONREF there too" };
    for order in orders.iter().filter(|order| order.tasks.contains(&Task::Create)) {
        let is_missing = |task: &&Task| !order.tasks.contains(task) && !done_by_group.contains(task);
        let missing = asked.iter().filter(is_missing).filter(|&&task| needs(request, order, task));
        let tags: Vec<String> = missing.map(|task| task.to_string().to_uppercase()).collect();
        if let Some(reference) = order.subject.reference.as_deref().filter(|_| !tags.is_empty()) {
            let cause = format!("is created, but is left out of {}; {advice}", tags.join(", "));
            report_each(request, BATCH_REFERENCES, &HashSet::from([reference]), &cause, cx, rule);
        }
    }
}

/// A fast check of the usual request. RATE may list fewer, because TNT does not rate every consignment.
fn plainly_lists_the_same_everywhere(request: &Request) -> bool {
    let activity = &request.activity;
    let Some(create) = &activity.create else { return true };
    let is_rate = |selection| activity.rate.as_ref().is_some_and(|rate| std::ptr::eq(rate, selection));
    request.activity.groups().next().is_none()
        && activity.selections().all(|selection| is_rate(selection) || selection.references == create.references)
}

/// A missing invoice has a rule of its own.
fn needs(request: &Request, order: &Work, task: Task) -> bool {
    let details = request.details_for(&order.subject);
    let is_dangerous = details.is_some_and(Details::is_marked_dangerous);
    match task {
        Task::Print(DocumentKind::Invoice) => false,
        Task::Print(DocumentKind::Label) => !is_dangerous,
        Task::Print(DocumentKind::ConsignmentNote) => {
            let is_free_goods =
                |details: &Details| is_goods(details) && details.customs_border(&request.batch.sender).is_none();
            let is_required = request.required_for(&order.subject).any(|kind| kind == DocumentKind::ConsignmentNote);
            is_dangerous || (is_required && !details.is_some_and(is_free_goods))
        }
        Task::Print(_) => true,
        _ => task.is_binding(),
    }
}

/// A request that only creates and rates a consignment may leave its papers to a later one.
pub fn invoice_missing(request: &Request, cx: &mut Context<'_>, rule: &Rule) {
    let Request { batch, activity, .. } = request;
    let invoiced = activity.print.as_ref().and_then(|print| print.invoice.as_ref());
    let created = activity.create.as_ref().map(|create| &create.references);
    if created.is_none() || created == invoiced.map(|invoiced| &invoiced.references) || cx.follows_an_error(rule) {
        return;
    }
    let is_grouped = batch.group_code.is_some() || activity.show_group_code.is_some();
    for order in request.orders() {
        let goes_out = is_grouped || order.tasks.iter().any(|task| !matches!(task, Task::Create | Task::Rate));
        let lacks_invoice =
            order.tasks.contains(&Task::Create) && !order.tasks.contains(&Task::Print(DocumentKind::Invoice));
        let border = request.details_for(&order.subject).and_then(|details| details.customs_border(&batch.sender));
        if let Some((reference, Border { from, to })) =
            order.subject.reference.as_deref().zip(border).filter(|_| goes_out && lacks_invoice)
        {
            let cause = format!(
                "has goods from {from} to {to}, which customs will stop, because no invoice will be printed; list it under PRINT/INVOICE, unless you print your own invoice"
            );
            report_each(request, BATCH_REFERENCES, &HashSet::from([reference]), &cause, cx, rule);
        }
    }
}

pub fn unused_number(request: &Request, cx: &mut Context<'_>, rule: &Rule) {
    let mut unused = consignments(request, |item| item.details().is_none());
    // Only TNT knows whether the number is in a group.
    if unused.is_empty() || request.activity.groups().next().is_some() || cx.follows_an_error(rule) {
        return;
    }
    for reference in request.orders().into_iter().filter_map(|order| order.subject.reference) {
        unused.remove(reference.as_str());
    }
    let cause = "has a number that no activity names, so TNT will ignore it; give the same number under ACTIVITY";
    report_each(request, BATCH_REFERENCES, &unused, cause, cx, rule);
}

pub fn group_codes_differ(request: &Request, cx: &mut Context<'_>, rule: &Rule) {
    let mut codes = request.batch.group_code.iter().chain(request.activity.groups()).map(|code| code.as_str().trim());
    let Some(first) = codes.next() else { return };
    if let Some(other) = codes.find(|code| *code != first) {
        let message = format!(
            "the request names both group {} and group {}; give the same GROUPCODE in every place",
            quote(first),
            quote(other)
        );
        cx.report(rule, message).limit(first).actual(other);
    }
}
