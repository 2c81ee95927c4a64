//! Splits a request into the things that are guarded, and gives each its keys.

use std::collections::HashMap;

use tnt_bindings::shipping::Request;
use tnt_bindings::shipping::report::{Order, Subject, Task};

use super::error::StoreError;
use super::options::Options;
use super::records::{OrderKind, names};

/// A new consignment, the collection of an existing one or of a group, or their paperwork.
#[derive(Clone)]
pub(super) struct Item {
    pub order: Order,
    pub kind: OrderKind,
    /// The keys under which it is stored.
    pub keys: Vec<String>,
    /// The keys under which it is looked for: its own, and those in the scope's other names.
    pub lookups: Vec<String>,
    /// The names that format 1 used for it, in each name of the scope.
    pub slots: Vec<String>,
}

/// The first of `scopes` is the one to store under.
pub(super) fn items(request: &Request, scopes: &[String], options: &Options) -> Result<Vec<Item>, StoreError> {
    check_identifiers(request, options)?;
    let mut in_scopes = scopes.iter().map(|scope| items_in(scope, request, options));
    let mut items = in_scopes.next().unwrap_or_default();
    for others in in_scopes {
        for (item, other) in items.iter_mut().zip(others) {
            item.lookups.extend(other.lookups);
            item.slots.extend(other.slots);
        }
    }
    Ok(items)
}

impl Item {
    fn new(order: Order, kind: OrderKind, key: String) -> Self {
        Self { order, kind, keys: vec![key.clone()], lookups: vec![key.clone()], slots: vec![key] }
    }

    pub(super) fn reference(&self) -> &str {
        self.order.subject.reference.as_deref().unwrap_or_default()
    }
}

fn items_in(scope: &str, request: &Request, options: &Options) -> Vec<Item> {
    let mut items = Vec::new();
    let mut paperwork = Vec::new();
    for order in request.orders() {
        let Some((kind, subject)) = existing(&order.subject) else {
            items.push(new_consignment(order, request, scope, options));
            continue;
        };
        let (binding, non_binding): (Vec<Task>, Vec<Task>) = order.tasks.iter().partition(|task| task.is_binding());
        if !binding.is_empty() {
            items.push(Item::new(Order::new(order.subject.clone(), binding), kind, names::collection(scope, &subject)));
        }
        if !non_binding.is_empty() {
            paperwork.push((subject, Order::new(order.subject, non_binding)));
        }
    }
    // A manifest or a reprint is made anew for any other request, since that does no harm.
    let mut context: Vec<String> = items.iter().flat_map(|item| item.slots.clone()).collect();
    for (subject, order) in &paperwork {
        context.extend(order.tasks.iter().map(|task| format!("{subject} {task}")));
    }
    for (subject, order) in paperwork {
        items.push(Item::new(order, OrderKind::Paperwork, names::paperwork(scope, &subject, &context)));
    }
    items
}

fn existing(subject: &Subject) -> Option<(OrderKind, String)> {
    match (&subject.group, &subject.number) {
        (Some(code), _) => Some((OrderKind::Group(code.clone()), names::group_subject(code))),
        (None, Some(number)) => Some((OrderKind::Number(number.clone()), names::number_subject(number))),
        (None, None) => None,
    }
}

fn new_consignment(order: Order, request: &Request, scope: &str, options: &Options) -> Item {
    let reference = order.subject.reference.clone().unwrap_or_default();
    if let Some(identifier) = options.identifiers.get(&reference) {
        return Item::new(order, OrderKind::Consignment, names::identified(scope, identifier));
    }
    let mut item = Item::new(order, OrderKind::Consignment, names::referenced(scope, request, &reference));
    if let Some(details) = request.details_of(&reference)
        && names::trimmed(&details.customer_reference).is_empty()
    {
        item.keys = names::by_receiver(&item.slots[0], &details.receiver.address);
        item.lookups.clone_from(&item.keys);
    }
    item
}

/// A mistake here would store an order under another key than the next call uses.
fn check_identifiers(request: &Request, options: &Options) -> Result<(), StoreError> {
    let refuse = |cause: String| Err(StoreError::Usage(format!("`Options::identify` {cause}")));
    let consignments = &request.batch.consignments;
    let is_listed = |reference: &&String| consignments.iter().any(|listed| listed.reference.trim() == *reference);
    let unknown = options.identifiers.keys().find(|reference| !is_listed(reference));
    let mut owners = HashMap::new();
    for reference in consignments.iter().filter(|listed| listed.details().is_some()).map(|new| new.reference.trim()) {
        let Some(identifier) = options.identifiers.get(reference) else {
            let Some(unknown) = unknown else { continue };
            return refuse(format!("names the CONREF {unknown:?}, which the request lacks, and not {reference:?}"));
        };
        if identifier.trim().is_empty() {
            return refuse(format!("gives the CONREF {reference:?} an empty identifier"));
        }
        if let Some(other) = owners.insert(identifier, reference).filter(|other| *other != reference) {
            return refuse(format!("gives the CONREFs {other:?} and {reference:?} the same identifier"));
        }
    }
    Ok(())
}
