//! Questions to TNT that change nothing there, so the journal does not record them: who is in a group, and whether a
//! number from a resolution is right.

use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{self, Subject, Task};

use super::answer::Ending;
use super::demand::Demand;
use super::engine::Engine;
use super::error::StoreError;
use super::ledger::{self, Ledger};
use super::order::Order;
use super::plan::Plan;
use crate::client::Client;
use crate::connection::cause::{Cause, CauseKind, with_sources};
use crate::services::shipping::error::Error;
use crate::services::shipping::shipment::Shipment;

/// A consignment may have joined a group without this journal, so its manifest is asked for before it is booked.
pub(super) async fn add_members(client: &Client, demand: &mut Demand, ending: &mut Ending) {
    let codes: Vec<GroupCode> =
        demand.groups.iter().filter(|own| !own.tasks.is_empty()).map(|own| own.code.clone()).collect();
    for code in codes {
        match members(client, demand, &code, ending).await {
            Ok(members) => demand.add_members(&code, members),
            Err(error) => (ending.failure, ending.are_members_unknown) = (Some(error), true),
        }
    }
}

async fn members(
    client: &Client,
    demand: &Demand,
    code: &GroupCode,
    ending: &mut Ending,
) -> Result<Vec<Subject>, Error> {
    let mut group = Subject::default();
    group.group = Some(code.clone());
    let shipment = print(client, demand, group, DocumentKind::Manifest).await?;
    let Some(manifest) = shipment.documents.get(&DocumentKind::Manifest) else {
        ending.group_problems.extend(shipment.result.report().problems);
        if has_error(&shipment, &[codes::UNKNOWN_GROUP, codes::GROUP_INVALID]) {
            return Ok(Vec::new());
        }
        return Err(unanswered(format!("TNT made no manifest of group {code}, so it is unknown who has joined it")));
    };
    let member = |shown: &PrintedConsignment| {
        let mut member = Subject::default();
        (member.reference, member.number) = (shown.reference.clone(), shown.number.clone());
        member
    };
    Ok(manifest.consignments.iter().map(member).collect())
}

/// Compares each of these orders with TNT's label for its number. One that differs is in doubt again.
pub(super) async fn check_numbers(
    engine: &Engine,
    demand: &Demand,
    plan: &Plan,
    ids: &[String],
    ending: &mut Ending,
) -> Result<(), StoreError> {
    let (mut faults, mut unchecked) = (Vec::new(), Vec::new());
    for order in ids.iter().map(|id| &plan.ledger.orders[id]) {
        let Some(number) = &order.progress.number else { continue };
        let fault = match fault_of(&engine.client, demand, order, number).await {
            Ok(fault) => fault,
            Err(error) => {
                unchecked.push(format!("{number} could not be checked: {}", with_sources(&error)));
                ending.failure = Some(error);
                continue;
            }
        };
        let change = |ledger: &mut Ledger| {
            ledger.edit(&order.id, |stored| match &fault {
                _ if stored.progress.number != order.progress.number => {}
                Some(_) => stored.withdraw_given_number(),
                None => stored.progress.is_number_given = false,
            });
            Ok(())
        };
        ledger::update(&*engine.store, std::slice::from_ref(&order.id), &change).await?;
        faults
            .extend(fault.map(|cause| format!("the number {number}, which was given for an order, is wrong: {cause}")));
    }
    if !faults.is_empty() {
        faults.push("check the number with TNT, and resolve the order again".to_owned());
        faults.append(&mut unchecked);
        ending.failure = Some(Error::OutcomeUnknown(Cause::new(CauseKind::Unreadable, faults.join("; "))));
    }
    Ok(())
}

/// It names the fields but not their values, which may belong to another customer.
async fn fault_of(
    client: &Client,
    demand: &Demand,
    order: &Order,
    number: &ConsignmentNumber,
) -> Result<Option<String>, Error> {
    let mut subject = Subject::default();
    subject.number = Some(number.clone());
    let shipment = print(client, demand, subject, DocumentKind::Label).await?;
    if has_error(&shipment, &[codes::UNKNOWN_NUMBER]) {
        return Ok(Some("TNT does not know it".to_owned()));
    }
    let mut printed = shipment.documents.values().flat_map(|document| &document.consignments);
    let shown = printed.find(|shown| shown.has_number(number));
    let shown =
        shown.ok_or_else(|| unanswered(format!("TNT made no label for {number}, so it could not be checked")))?;
    let differences = differences(shown, order).join(" and ");
    Ok((!differences.is_empty()).then(|| format!("TNT's documents show another order, with {differences}")))
}

/// A right number that is called wrong leads to a second booking, so only what TNT cannot have changed counts.
pub(super) fn differences(shown: &PrintedConsignment, order: &Order) -> Vec<&'static str> {
    let (Some(details), header) = (&order.details, shown.header.as_ref()) else { return Vec::new() };
    let own = order.subject().reference.unwrap_or_default();
    // TNT may print the CONREF of the request for the label, or garble one that is not ASCII.
    let is_other = |printed: &str| !printed.trim().eq_ignore_ascii_case(&own) && !shown.has_number(&printed.into());
    let has_other_reference = own.is_ascii() && shown.reference.as_deref().is_some_and(is_other);
    // Only the collection address tells two returns apart. Without one, TNT may print the account's address.
    let origins = header.and_then(|header| header.collection.as_ref()).zip(order.sender.collection.premises.as_ref());
    // TNT may print a later date, round the value, or print zero for none.
    let is_early = |date: Date| order.bookings.iter().all(|booking| date < booking.ship_date);
    let has_other_value = shown.goods_value.zip(details.goods_value).is_some_and(|(printed, own)| {
        let is_close = printed.checked_sub(own).is_some_and(|difference| difference.abs() < Decimal::ONE);
        let currencies = shown.currency.as_ref().zip(details.currency.as_ref());
        !printed.is_zero()
            && (!is_close || currencies.is_some_and(|(printed, own)| printed.is_known() && printed != own))
    });
    let checks = [
        (!shown.is_for(details), "another receiver or CUSTOMERREF"),
        (has_other_reference, "another CONREF"),
        (origins.is_some_and(|(printed, own)| !printed.is_at(&own.address)), "another collection address"),
        (header.and_then(|header| header.ship_date).is_some_and(is_early), "an earlier ship date"),
        (has_other_value, "another goods value or currency"),
    ];
    checks.into_iter().filter_map(|(differs, difference)| differs.then_some(difference)).collect()
}

async fn print(client: &Client, demand: &Demand, subject: Subject, kind: DocumentKind) -> Result<Shipment, Error> {
    let mut request = demand.request.with_orders(&[report::Work::new(subject, [Task::Print(kind)])]);
    if let Some(print) = &mut request.activity.print {
        (print.email_to, print.email_from) = (None, None);
    }
    // TNT may object to a date in the past, even if nothing is booked.
    request.batch.sender.collection.ship_date = demand.ship_date().max(demand.today);
    client.fetch(&client.submit_part(&request).await?).await
}

fn has_error(shipment: &Shipment, codes: &[tnt_bindings::Code]) -> bool {
    shipment.result.all_errors().iter().any(|error| error.code().is_some_and(|code| codes.contains(&code)))
}

fn unanswered(message: String) -> Error {
    Error::NotSent(Cause::new(CauseKind::Unreadable, message))
}
