//! A view of a request, grouped by consignment.

use std::collections::HashMap;
use std::fmt;

use crate::common::number::identity;
use crate::shipping::{
    ConsignmentContent, ConsignmentNumber, Details, DocumentKind, GroupCode, Print, Request, Selection, Target,
    required_documents,
};

/// One thing that TNT can be asked to do for a consignment.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Task {
    /// Store the consignment and give it a number.
    Create,
    /// Estimate the price.
    Rate,
    /// Order a collection.
    Book,
    /// Hand the consignment over to TNT's operations.
    Ship,
    /// Produce a document.
    Print(DocumentKind),
}

/// A consignment, or a group of them.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Subject {
    /// The consignment's CONREF.
    pub reference: Option<String>,
    /// The consignment's number, once it exists.
    pub number: Option<ConsignmentNumber>,
    /// The group code, if the subject is a whole group.
    pub group: Option<GroupCode>,
}

/// All the tasks that a request has for one consignment or group.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Work {
    /// The consignment or group that the tasks are for.
    pub subject: Subject,
    /// The tasks, in the order that TNT does them.
    pub tasks: Vec<Task>,
}

impl Task {
    /// Whether repeating the task causes a second consignment, collection or invoice.
    pub fn is_binding(self) -> bool {
        matches!(self, Self::Create | Self::Book | Self::Ship)
    }
}

impl Work {
    /// An order for [`Request::with_orders`].
    pub fn new(subject: Subject, tasks: impl IntoIterator<Item = Task>) -> Self {
        Self { subject, tasks: Vec::from_iter(tasks) }
    }
}

impl Request {
    /// Lists the tasks for each consignment and group. The batch's consignments come first, in the batch's order.
    pub fn orders(&self) -> Vec<Work> {
        let mut orders = Orders::of_batch(self);
        let activity = &self.activity;
        for reference in activity.create.iter().flat_map(|create| &create.references) {
            orders.named(reference).tasks.push(Task::Create);
        }
        orders.add_selection(activity.rate.as_ref(), Task::Rate);
        orders.add_target(activity.book.as_ref().map(|book| &book.target), Task::Book);
        orders.add_target(activity.ship.as_ref().map(|ship| &ship.target), Task::Ship);
        if let Some(print) = &activity.print {
            for &kind in DocumentKind::ALL {
                orders.add_selection(print.selection(kind), Task::Print(kind));
            }
            let manifest = print.manifest.as_ref().map(|manifest| &manifest.target);
            orders.add_target(manifest, Task::Print(DocumentKind::Manifest));
            for index in print.required.iter().flat_map(|selection| orders.select(selection)).collect::<Vec<_>>() {
                let order = &mut orders.list[index];
                order.tasks.extend(self.required_for(&order.subject).map(Task::Print));
            }
        }
        orders.finish()
    }

    /// The details of the batch's consignment with this reference, if it is new.
    pub fn details_of(&self, reference: &str) -> Option<&Details> {
        self.batch.consignments.iter().find(|item| item.reference.trim() == reference.trim())?.details()
    }

    pub(in crate::shipping) fn details_for(&self, subject: &Subject) -> Option<&Details> {
        self.details_of(subject.reference.as_deref()?)
    }

    /// The documents that PRINT/REQUIRED is sure to produce.
    pub(in crate::shipping) fn required_for(&self, subject: &Subject) -> impl Iterator<Item = DocumentKind> + use<> {
        let origin = &self.batch.sender.origin().country;
        let kinds = match self.details_for(subject) {
            Some(details) if details.destination().country != *origin => {
                required_documents(details.kind, origin, &details.destination().country)
            }
            // TNT decides which other documents are needed if the consignment is domestic or its details are not in the
            // request.
            _ => &[DocumentKind::Label, DocumentKind::Manifest],
        };
        kinds.iter().copied()
    }

    /// The index in `orders` of each selected consignment, in the selection's order.
    pub(super) fn positions(orders: &[Work], selection: &Selection) -> Vec<usize> {
        let mut index = Orders::default();
        for order in orders {
            index.push(order.subject.clone());
        }
        index.select(selection).into_iter().filter(|&position| position < orders.len()).collect()
    }
}

impl Print {
    /// The consignments that are listed for one kind of document.
    pub(super) fn selection(&self, kind: DocumentKind) -> Option<&Selection> {
        match kind {
            DocumentKind::Label => self.label.as_ref(),
            DocumentKind::ConsignmentNote => self.consignment_note.as_ref(),
            DocumentKind::Manifest => self.manifest.as_ref()?.target.selection(),
            DocumentKind::Invoice => self.invoice.as_ref(),
        }
    }
}

#[derive(Default)]
struct Orders {
    list: Vec<Work>,
    by_reference: HashMap<String, usize>,
    by_number: HashMap<String, usize>,
}

impl Orders {
    fn of_batch(request: &Request) -> Self {
        let mut orders = Self::default();
        for consignment in &request.batch.consignments {
            let reference = Some(consignment.reference.trim().to_owned());
            let number = match &consignment.content {
                ConsignmentContent::Number(number) => Some(number.clone()),
                _ => None,
            };
            let index = orders.push(Subject { reference, number, group: None });
            if let Some(own) = consignment.details().and_then(|details| details.number.as_ref()) {
                orders.by_number.insert(identity(own.as_str()).to_owned(), index);
            }
        }
        orders
    }

    fn push(&mut self, subject: Subject) -> usize {
        let index = self.list.len();
        if let Some(reference) = &subject.reference {
            self.by_reference.entry(reference.clone()).or_insert(index);
        }
        if let Some(number) = &subject.number {
            self.by_number.entry(identity(number.as_str()).to_owned()).or_insert(index);
        }
        self.list.push(Work::new(subject, []));
        index
    }

    fn named(&mut self, reference: &str) -> &mut Work {
        let index = self.index_of_reference(reference);
        &mut self.list[index]
    }

    fn index_of_reference(&mut self, reference: &str) -> usize {
        let known = self.by_reference.get(reference.trim()).copied();
        known.unwrap_or_else(|| self.push(Subject { reference: Some(reference.trim().into()), ..Subject::default() }))
    }

    fn index_of_number(&mut self, number: &ConsignmentNumber) -> usize {
        let known = self.by_number.get(identity(number.as_str())).copied();
        known.unwrap_or_else(|| self.push(Subject { number: Some(number.clone()), ..Subject::default() }))
    }

    fn select(&mut self, selection: &Selection) -> Vec<usize> {
        let mut indices = Vec::new();
        for reference in &selection.references {
            indices.push(self.index_of_reference(reference));
        }
        for number in &selection.numbers {
            indices.push(self.index_of_number(number));
        }
        indices
    }

    fn add_selection(&mut self, selection: Option<&Selection>, task: Task) {
        let Some(selection) = selection else { return };
        for index in self.select(selection) {
            self.list[index].tasks.push(task);
        }
    }

    fn add_target(&mut self, target: Option<&Target>, task: Task) {
        let Some(Target::Group(code)) = target else {
            return self.add_selection(target.and_then(Target::selection), task);
        };
        let subject = Subject { group: Some(code.clone()), ..Subject::default() };
        let known = self.list.iter().position(|order| order.subject == subject);
        let index = known.unwrap_or_else(|| self.push(subject));
        self.list[index].tasks.push(task);
    }

    fn finish(mut self) -> Vec<Work> {
        self.list.retain(|order| !order.tasks.is_empty());
        for order in &mut self.list {
            order.tasks.sort_unstable();
            order.tasks.dedup();
        }
        self.list
    }
}

/// TNT's tag for the task, in lower case: `create`, `rate`, `book`, `ship`, or the name of the document.
impl fmt::Display for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Create => "create",
            Self::Rate => "rate",
            Self::Book => "book",
            Self::Ship => "ship",
            Self::Print(kind) => kind.as_str(),
        })
    }
}

/// Such as `order-1 (GE123456785NL)`, or `group 1736`.
impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.group, &self.reference, &self.number) {
            (Some(code), ..) => write!(f, "group {code}"),
            (_, Some(reference), Some(number)) if number.as_str() != reference => write!(f, "{reference} ({number})"),
            (_, Some(reference), _) => f.write_str(reference),
            (_, None, Some(number)) => number.fmt(f),
            (None, None, None) => f.write_str("(no reference)"),
        }
    }
}
