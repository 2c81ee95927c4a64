//! Step 1: checks every order and its label, offline.

use std::collections::HashSet;

use tnt_bindings::common::Border;
use tnt_bindings::prelude::*;

use crate::consignment::{self, Prepared, is_booked, needs_routing_label};
use crate::fault::OrderFault;
use crate::order::{Carriage, Order};
use crate::outcome::Status;
use crate::state::Run;

/// The finding about a service that has no routing label.
pub(crate) const NO_PRODUCT: &str = "unknown-product";

impl Run<'_> {
    pub(crate) fn check(&mut self) {
        let (mut ids, mut reported) = (HashSet::new(), HashSet::new());
        for index in 0..self.jobs.len() {
            let Some(order) = self.jobs[index].order else { continue };
            let faults = match order.id.trim() {
                _ if !order.source.faults.is_empty() => order.source.faults.clone(),
                "" => vec![OrderFault::error(order, "order", "an order needs an ID")],
                _ if !ids.insert(self.jobs[index].id.clone()) => {
                    vec![OrderFault::error(order, "order", "another order has this ID")]
                }
                _ if order.parcels.is_empty() => vec![OrderFault::error(order, "parcels", "an order needs a parcel")],
                _ => self.prepare(index, order),
            };
            self.reject(index, faults.into_iter().filter(|fault| reported.insert(fault.clone())).collect());
        }
    }

    pub(crate) fn reject(&mut self, index: usize, faults: Vec<OrderFault>) {
        let errors = faults.iter().filter(|fault| fault.is_error && fault.order.is_some());
        let errors: Vec<String> = errors.map(|fault| format!("{}: {}", fault.place(), fault.message)).collect();
        if !errors.is_empty() {
            self.jobs[index].end(Status::Invalid, errors.join("; "));
        }
        self.result.faults.extend(faults);
    }

    fn prepare(&mut self, index: usize, order: &Order) -> Vec<OrderFault> {
        let stand_in =
            if order.kind == ConsignmentKind::Documents { Service::EXPRESS_DOCUMENTS } else { Service::EXPRESS };
        let service = if let Carriage::Service(service) = &order.service { service.clone() } else { stand_in };
        let Some(mut prepared) = Prepared::of(order, service, self.settings, self.result.ship_date) else {
            return vec![OrderFault::error(order, "parcel", "its numbers are too large to add up")];
        };
        let undeclared = prepared.details().customs_border(&prepared.sender).map(|border| undeclared(order, border));
        if let Some(faults) = undeclared.filter(|faults| !faults.is_empty()) {
            return faults;
        }
        let mut needs_quote = order.service == Carriage::Cheapest;
        if let Some(kept) = self.kept_service(index, &prepared).filter(|_| needs_quote) {
            (prepared.details_mut().service, needs_quote) = (kept, false);
        }
        let mut findings = self.findings(&prepared);
        if findings.iter().filter(|finding| prepared.shorten(order, &self.settings.sender, finding)).count() > 0 {
            findings = self.findings(&prepared);
        }
        // An order's accents are as its customer typed them.
        findings.retain(|own| (own.is_error() || own.rule != "non-ascii") && !(needs_quote && own.rule == NO_PRODUCT));
        let job = &mut self.jobs[index];
        job.outcome.service = Some(prepared.details().service.clone()).filter(|_| !needs_quote);
        (job.prepared, job.needs_quote) = (Some(prepared), needs_quote);
        findings.iter().map(|finding| OrderFault::of_finding(finding, order)).collect()
    }

    /// The service that an earlier run chose, unless the order has since been corrected to another route or weight.
    fn kept_service(&self, index: usize, prepared: &Prepared) -> Option<Service> {
        let (entry, details) = (self.jobs[index].entry.as_ref()?, prepared.details());
        let is_same = entry.destination.as_ref() == Some(&details.destination().country)
            && entry.weight == Some(details.total_weight);
        entry.service.clone().filter(|_| entry.is_collected || (is_same && entry.number.is_some()))
    }

    /// Validates the consignment with all that will be asked for it, and then its routing label.
    pub(crate) fn findings(&self, prepared: &Prepared) -> Vec<Finding> {
        let mut request = consignment::request(self.settings, &prepared.sender, &[prepared]);
        let collection = Activity::book_and_ship(Selection::by_reference([&prepared.consignment.reference]));
        (request.activity.book, request.activity.ship) =
            (collection.book.filter(|_| is_booked(&prepared.sender, self.settings)), collection.ship);
        let mut findings = request.findings(&self.policy);
        if needs_routing_label(prepared.details(), self.settings) && !findings.iter().any(Finding::is_error) {
            let unlabelled = self.settings.conversion.check(&request, &self.policy).unlabelled;
            findings.extend(unlabelled.iter().flat_map(|own| own.findings.errors()).cloned());
        }
        findings
    }
}

/// Validation would report the same gaps, but by their effects on the totals.
fn undeclared(order: &Order, Border { from, to, .. }: Border) -> Vec<OrderFault> {
    let cause = format!("the goods cross a customs border, from {from} to {to}");
    if order.items().next().is_none() {
        let message = format!("{cause}; give each item's name, quantity, value, weight and origin");
        return vec![OrderFault::error(order, "item", message)];
    }
    let mut faults = Vec::new();
    for (parcel, own) in order.parcels.iter().enumerate() {
        for (line, item) in own.items.iter().enumerate() {
            let cells = [
                ("quantity", item.quantity.is_some()),
                ("unit_value", item.unit_value.is_some()),
                ("unit_weight", item.unit_weight.is_some()),
                ("origin", item.origin.is_some()),
            ];
            for (name, _) in cells.into_iter().filter(|(_, is_given)| !is_given) {
                faults.push(OrderFault::of_item(order, (parcel, line), name, format!("{cause}, so it needs a value")));
            }
        }
    }
    faults
}
