//! A request in the journal's terms: its consignments as drafts of orders, and its groups.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use tnt_bindings::jiff::Timestamp;
use tnt_bindings::jiff::tz::TimeZone;
use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{Subject, Task};

use super::error::StoreError;
use super::keys;
use super::options::Options;
use super::order::{Order, Place, digits};
use super::store::Lookup;

pub(super) struct Demand {
    /// As it reads after being written, because that is what a stored order is compared with.
    pub request: Request,
    pub options: Options,
    pub place: Place,
    pub today: Date,
    pub items: Vec<Item>,
    pub groups: Vec<Group>,
}

#[derive(Clone)]
pub(super) struct Item {
    pub subject: Subject,
    pub tasks: Vec<Task>,
    pub draft: Arc<Order>,
    /// Whether only its group brought it into the request.
    pub is_member: bool,
}

/// A group that the request has tasks for, or that its new consignments join.
pub(super) struct Group {
    pub code: GroupCode,
    pub tasks: Vec<Task>,
}

impl Demand {
    pub(super) fn new(request: &Request, options: &Options, place: Place) -> Result<Self, StoreError> {
        check_identifiers(request, options)?;
        let mut request = request.to_xml().and_then(Request::from_xml).map_or_else(
            |_| request.clone(),
            |stored| Request::new(request.login.clone(), stored.batch, stored.activity),
        );
        request.login.username = request.login.username.trim().to_owned();
        let today = options.today.unwrap_or_else(|| Timestamp::now().to_zoned_datetime(TimeZone::UTC).date());
        let (mut items, mut groups) = (Vec::new(), Vec::new());
        for order in request.orders() {
            if let Some(code) = order.subject.group {
                groups.push(Group { code, tasks: order.tasks });
                continue;
            }
            let mut draft = Order::draft(&request, &order.subject, &place, today);
            if draft.details.is_some() {
                draft.names.order_id = draft.reference.as_ref().and_then(|own| options.identifiers.get(own)).cloned();
                draft.names.batch.clone_from(&options.batch);
            }
            draft.folder.clone_from(&options.folder);
            items.push(Item { subject: order.subject, tasks: order.tasks, draft: draft.into(), is_member: false });
        }
        let joined = request.batch.group_code.clone().filter(|code| groups.iter().all(|group| group.code != *code));
        groups.extend(joined.map(|code| Group { code, tasks: Vec::new() }));
        Ok(Self { request, options: options.clone(), place, today, items, groups })
    }

    pub(super) fn ship_date(&self) -> Date {
        self.request.batch.sender.collection.ship_date
    }

    /// Adds the members that TNT lists for a group.
    pub(super) fn add_members(&mut self, code: &GroupCode, members: Vec<Subject>) {
        let mut seen = HashSet::new();
        for subject in members {
            if subject.number.as_ref().is_some_and(|number| seen.insert(digits(number).to_owned())) {
                let draft = Order::draft(&self.request, &subject, &self.place, self.today);
                let draft = Order { group: Some(code.clone()), folder: self.options.folder.clone(), ..draft };
                self.items.push(Item { subject, tasks: Vec::new(), draft: draft.into(), is_member: true });
            }
        }
    }

    /// The lookups of each item, and then of each group.
    pub(super) fn lookups(&self) -> Vec<Vec<Lookup>> {
        let limit = u32::try_from(self.request.batch.consignments.len() + 1).unwrap_or(u32::MAX);
        let groups = self.groups.iter().map(|group| vec![keys::members(&group.code, self.ship_date())]);
        self.items.iter().map(|item| keys::lookups(&item.draft, limit)).chain(groups).collect()
    }

    pub(super) fn locks(&self) -> Vec<i64> {
        self.items.iter().flat_map(|item| keys::locks(&item.draft)).collect()
    }
}

/// Rejects identifiers that look like mistakes. With a wrong one, the next call might not find the order.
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
        if let Some(other) = owners.insert(identifier.trim(), reference).filter(|other| *other != reference) {
            return refuse(format!("gives the CONREFs {other:?} and {reference:?} the same identifier"));
        }
    }
    Ok(())
}
