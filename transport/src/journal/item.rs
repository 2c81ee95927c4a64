//! Splits a request into the things that are guarded, and names each.

use tnt_bindings::shipping::report::{Order, Task};
use tnt_bindings::shipping::{ConsignmentNumber, Request};

use super::options::Options;
use super::store::name_of;

/// A new consignment, the collection of an existing one or of a group, or their paperwork.
pub(super) struct Item {
    pub order: Order,
    /// The record that holds the histories of everything with this identity.
    pub slot: String,
    /// Tells apart consignments in one slot, where the references alone say too little.
    pub receiver: Option<Receiver>,
    /// The record that may lead to the history in which its number was made.
    pub link: Option<String>,
}

#[derive(Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub(super) struct Receiver {
    company: String,
    postcode: String,
}

impl Receiver {
    pub(super) fn may_be(&self, other: &Self) -> bool {
        self.company == other.company || (!self.postcode.is_empty() && self.postcode == other.postcode)
    }
}

pub(super) fn items(request: &Request, target: &str, options: &Options) -> Vec<Item> {
    let mut items = Vec::new();
    let mut paperwork = Vec::new();
    for order in request.orders() {
        let Some(existing) = existing_name(&order) else {
            items.push(new_consignment(order, request, target, options));
            continue;
        };
        let (binding, harmless): (Vec<Task>, Vec<Task>) = order.tasks.iter().partition(|task| task.is_binding());
        if !binding.is_empty() {
            let link = order.subject.number.as_ref().map(|number| link_name(target, number));
            let slot = name_of("collection", &[target, &existing]);
            items.push(Item { order: Order::new(order.subject.clone(), binding), slot, receiver: None, link });
        }
        if !harmless.is_empty() {
            paperwork.push((existing, Order::new(order.subject, harmless)));
        }
    }
    // A manifest or a reprint is made anew for any other request, since that does no harm.
    let asked = paperwork.iter().flat_map(|(name, order)| order.tasks.iter().map(move |task| format!("{name} {task}")));
    let context: Vec<String> = items.iter().map(|item| item.slot.clone()).chain(asked).collect();
    let context = name_of("context", &[&context.join("\n")]);
    for (existing, order) in paperwork {
        items.push(Item {
            order,
            slot: name_of("paperwork", &[target, &existing, &context]),
            receiver: None,
            link: None,
        });
    }
    items
}

pub(super) fn link_name(target: &str, number: &ConsignmentNumber) -> String {
    name_of("number", &[target, digits(number)])
}

fn existing_name(order: &Order) -> Option<String> {
    let group = order.subject.group.as_ref().map(|code| format!("group {}", code.as_str().trim()));
    group.or_else(|| order.subject.number.as_ref().map(|number| format!("number {}", digits(number))))
}

fn digits(number: &ConsignmentNumber) -> &str {
    number.digits().unwrap_or(number.as_str().trim())
}

fn new_consignment(order: Order, request: &Request, target: &str, options: &Options) -> Item {
    let reference = order.subject.reference.as_deref().unwrap_or_default();
    if let Some(identifier) = options.identifiers.get(reference) {
        return Item { slot: name_of("identified", &[target, identifier]), order, receiver: None, link: None };
    }
    let details = request.details_of(reference);
    let account = trimmed(&request.batch.sender.account).trim_start_matches('0');
    let customer_reference = details.map_or("", |details| trimmed(&details.customer_reference));
    let receiver = details.filter(|_| customer_reference.is_empty()).map(|details| Receiver {
        company: squeezed(&details.receiver.address.company),
        postcode: squeezed(trimmed(&details.receiver.address.postcode)),
    });
    Item {
        slot: name_of("consignment", &[target, account, reference, customer_reference]),
        order,
        receiver,
        link: None,
    }
}

fn trimmed(text: &Option<String>) -> &str {
    text.as_deref().unwrap_or_default().trim()
}

fn squeezed(text: &str) -> String {
    text.chars().filter(|character| character.is_alphanumeric()).flat_map(char::to_uppercase).collect()
}
