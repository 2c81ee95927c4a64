//! Builds a request for some of the tasks of another request.

use std::collections::HashSet;
use std::sync::LazyLock;

use super::orders::{Subject, Task, Work};
use crate::runtime::source::Validate;
use crate::runtime::validate::Policy;
use crate::shipping::{
    Activity, Address, Batch, Book, Collection, Consignment, ConsignmentNumber, Contact, Create, DocumentKind,
    Manifest, Print, Request, Selection, Sender, Ship, Target, codes,
};

impl Batch {
    /// How many consignments one request may have.
    pub fn most_consignments() -> usize {
        // Only validation knows the table's limit, so it is asked once about a batch that is too large.
        static LIMIT: LazyLock<usize> = LazyLock::new(|| {
            let address = Address::builder().company("").street1("").city("").country("").build();
            let sender = Sender::builder().address(address).contact(Contact::new("", "", ""));
            let sender = sender.collection(Collection::builder().ship_date(jiff::civil::Date::ZERO).build()).build();
            let consignments: Vec<Consignment> =
                (0..1000).map(|row| Consignment::new(row.to_string(), ConsignmentNumber::new("123456785"))).collect();
            let findings =
                Batch::builder().sender(sender).consignments(consignments).build().findings(&Policy::without_clock());
            let too_many = findings.iter().find(|finding| finding.code == Some(codes::TOO_MANY_CONSIGNMENTS));
            too_many.and_then(|finding| finding.limit.as_ref()?.parse().ok()).unwrap_or(1000)
        });
        *LIMIT
    }
}

impl Request {
    /// Builds a request with the same login and sender as this one, but with only these orders.
    ///
    /// A subject without a number refers to a new consignment in this request's batch. A subject with a number gets a
    /// CONSIGNMENT with only CONREF and CONNUMBER, and the activities refer to it by number.
    ///
    /// The collection address is kept, although TNT's guide shows it only together with DETAILS. A refused request is
    /// safer than a collection at the wrong address.
    pub fn with_orders(&self, orders: &[Work]) -> Self {
        let with = |task: Task| orders.iter().filter(move |order| order.tasks.contains(&task));
        let asked = &self.activity;
        let create = selection(with(Task::Create)).map(|new| Create::builder().references(new.references).build());
        let activity = Activity {
            show_group_code: asked.show_group_code.clone().filter(|_| create.is_some()),
            create,
            rate: selection(with(Task::Rate)),
            book: target(with(Task::Book)).map(|target| match &asked.book {
                Some(book) => Book { target, ..book.clone() },
                None => Book::builder().target(target).build(),
            }),
            ship: target(with(Task::Ship)).map(|target| Ship::builder().target(target).build()),
            print: self.print_for(orders),
        };
        let mut sender = self.batch.sender.clone();
        if activity.book.is_none() {
            sender.collection.confirmation_email = None;
        }
        let group_code = self.batch.group_code.clone().filter(|_| activity.create.is_some());
        let batch = Batch { group_code, sender, consignments: self.consignments_for(orders) };
        let mut request = Self::new(self.login.clone(), batch, activity);
        request.fit_batch_size();
        request
    }

    fn consignments_for(&self, orders: &[Work]) -> Vec<Consignment> {
        let mut consignments: Vec<Consignment> = Vec::new();
        let new = orders.iter().filter(|order| order.subject.number.is_none());
        let mut taken: HashSet<&str> = new.filter_map(|order| order.subject.reference.as_deref()).collect();
        for Work { subject, .. } in orders {
            let reference = subject.reference.as_deref();
            let Some(number) = &subject.number else {
                let listed = self.batch.consignments.iter().find(|item| Some(item.reference.trim()) == reference);
                consignments.extend(listed.cloned());
                continue;
            };
            // Consignments from different requests may share a reference.
            let reference = reference.filter(|reference| taken.insert(reference)).unwrap_or(number.as_str());
            consignments.push(Consignment::new(reference, number.clone()));
        }
        consignments
    }

    /// A group can have more members than a batch may list. The activities still name them all.
    fn fit_batch_size(&mut self) {
        if self.batch.consignments.len() > Batch::most_consignments() {
            self.batch.consignments.retain(|consignment| consignment.details().is_some());
        }
    }

    fn print_for(&self, orders: &[Work]) -> Option<Print> {
        let asked = self.activity.print.clone().unwrap_or_default();
        let is_listed = |selection: Option<&Selection>, subject: &Subject| {
            selection.is_some_and(|selection| subject.reference.iter().any(|name| selection.references.contains(name)))
        };
        // For a new consignment, TNT still decides what is required.
        let is_required =
            |order: &Work| order.tasks.contains(&Task::Create) && is_listed(asked.required.as_ref(), &order.subject);
        let with = |kind: DocumentKind| {
            let is_wanted = |order: &&Work| {
                order.tasks.contains(&Task::Print(kind))
                    && (!is_required(order) || is_listed(asked.selection(kind), &order.subject))
            };
            orders.iter().filter(is_wanted).collect::<Vec<_>>().into_iter()
        };
        let print = Print {
            required: selection(orders.iter().filter(|order| is_required(order))),
            consignment_note: selection(with(DocumentKind::ConsignmentNote)),
            label: selection(with(DocumentKind::Label)),
            manifest: target(with(DocumentKind::Manifest)).map(|target| Manifest::builder().target(target).build()),
            invoice: selection(with(DocumentKind::Invoice)),
            ..Print::default()
        };
        (print != Print::default()).then_some(Print { email_to: asked.email_to, email_from: asked.email_from, ..print })
    }
}

fn selection<'a>(orders: impl Iterator<Item = &'a Work>) -> Option<Selection> {
    let mut selection = Selection::default();
    for Work { subject, .. } in orders {
        match &subject.number {
            Some(number) => selection.numbers.push(number.clone()),
            None => selection.references.extend(subject.reference.clone()),
        }
    }
    (!selection.is_empty()).then_some(selection)
}

/// An activity takes a group or a list, never both. If there is a group, it covers its members.
fn target<'a>(orders: impl Iterator<Item = &'a Work> + Clone) -> Option<Target> {
    let group = orders.clone().find_map(|order| order.subject.group.clone());
    group.map(Target::from).or_else(|| selection(orders).map(Target::from))
}
