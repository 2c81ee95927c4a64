//! Splits a request into items, and works out the keys of each item.

use std::collections::HashMap;

use tnt_bindings::shipping::Request;
use tnt_bindings::shipping::report::{Order, Subject, Task};

use super::error::StoreError;
use super::options::Options;
use super::records::{OrderKind, names};

/// A part of a request that the journal records as one order. It is one of:
///
/// - a new consignment, with all of its tasks
/// - the BOOK and SHIP of an existing consignment or of a group
/// - the paperwork (prices and documents) of an existing consignment or of a group
#[derive(Clone)]
pub(super) struct Item {
    /// The subject and its tasks. This is the bindings' `Order`, not the journal's `OrderRecord`.
    pub order: Order,
    pub kind: OrderKind,
    /// The keys under which the order is stored.
    pub keys: Vec<String>,
    /// The keys under which earlier orders are looked up: `keys`, and the same keys for the scope's other names.
    pub lookups: Vec<String>,
    /// The item's record name in format 1, for each name of the scope.
    pub slots: Vec<String>,
}

/// New records are stored under the first of `scopes`. The others are only searched.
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
    // The paperwork's key includes the rest of the request. So any different request gets new documents, which does no
    // harm.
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

/// Rejects identifiers that look like mistakes. With a wrong identifier, the next call would look for the order under a
/// different key, and would send it again.
fn check_identifiers(request: &Request, options: &Options) -> Result<(), StoreError> {
    let refuse = |cause: String| Err(StoreError::Usage(format!("`Options::identify` {cause}")));
    let consignments = &request.batch.consignments;
    let is_listed = |reference: &&String| consignments.iter().any(|listed| listed.reference.trim() == *reference);
    let unknown = options.identifiers.keys().find(|reference| !is_listed(reference));
    let mut owners = HashMap::new();
    for reference in consignments.iter().filter(|listed| listed.details().is_some()).map(|new| new.reference.trim()) {
        let Some(identifier) = options.identifiers.get(reference) else {
            let Some(unknown) = unknown else { continue };
            return refuse(format!("names the unknown CONREF {unknown:?}, and gives {reference:?} no identifier"));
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
