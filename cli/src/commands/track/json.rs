//! Tracking results as JSON.

use serde::Serialize;
use tnt_bindings::prelude::*;
use tnt_bindings::tracking::{Access, Address, Consignment, Event, Key, StatusCode, Summary};
use tnt_transport::poll::{Answer, Poll};

use super::show::{minute, proof};
use crate::args::queries::TrackArgs;
use crate::output::advice;

#[derive(Serialize)]
pub struct PollJson {
    consignments: Vec<ConsignmentJson>,
    unanswered: Vec<UnansweredJson>,
    complete: bool,
}

#[derive(Serialize)]
struct UnansweredJson {
    asked: String,
    cause: String,
}

#[derive(Serialize)]
struct ConsignmentJson {
    asked: Option<String>,
    access: Option<Access>,
    number: Option<ConsignmentNumber>,
    summary: Option<Summary>,
    reference: Option<String>,
    origin: Option<Country>,
    destination: Option<Country>,
    town: Option<String>,
    collected: Option<Date>,
    due: Option<Date>,
    delivered: Option<Date>,
    signatory: Option<String>,
    events: Vec<EventJson>,
    pieces: Option<u32>,
    weight: Option<String>,
    weight_unit: Option<String>,
    service: Option<String>,
    addresses: Vec<Address>,
    reply: Consignment,
    /// The key is there only if the link was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    proof_of_delivery: Option<Option<String>>,
}

#[derive(Serialize)]
struct EventJson {
    date: Option<Date>,
    time: Option<String>,
    code: Option<StatusCode>,
    description: Option<String>,
    depot: Option<String>,
    depot_name: Option<String>,
}

pub fn of_poll(poll: &Poll, args: &TrackArgs) -> PollJson {
    let (mut consignments, mut unanswered) = (Vec::new(), Vec::new());
    for (key, answer) in &poll.answers {
        match answer {
            Answer::Found(found) => consignments.extend(found.iter().map(|own| of_consignment(Some(key), own, args))),
            Answer::NotFound => consignments.push(of_consignment(Some(key), &key.not_found(), args)),
            Answer::Unanswered(cause) => {
                unanswered
                    .push(UnansweredJson { asked: key.given().to_owned(), cause: advice::for_query(cause).message });
            }
        }
    }
    consignments.extend(poll.others.iter().map(|consignment| of_consignment(None, consignment, args)));
    PollJson { consignments, unanswered, complete: poll.is_complete() }
}

fn of_consignment(key: Option<&Key>, consignment: &Consignment, args: &TrackArgs) -> ConsignmentJson {
    let mut reply = consignment.clone();
    reply.proof_of_delivery = None;
    let weight = consignment.package.as_ref().and_then(|package| package.weight.as_ref());
    ConsignmentJson {
        asked: key.map(|key| key.given().to_owned()),
        access: consignment.access.clone(),
        number: consignment.number.clone(),
        summary: consignment.summary.clone(),
        reference: consignment.reference.clone(),
        origin: consignment.origin_country().cloned(),
        destination: consignment.destination.as_ref().and_then(|country| country.code.clone()),
        town: consignment.delivery_town.clone(),
        collected: consignment.collected_on(),
        due: consignment.due_on(),
        delivered: consignment.delivered_on(),
        signatory: consignment.signatory.clone(),
        events: consignment.events.iter().map(of_event).collect(),
        pieces: consignment.pieces.or(consignment.package.as_ref().and_then(|package| package.pieces)),
        weight: weight.and_then(|weight| weight.value).map(|value| value.to_string()),
        weight_unit: weight.and_then(|weight| weight.units.clone()),
        service: consignment.shipment.as_ref().and_then(|shipment| shipment.service.clone()),
        addresses: consignment.addresses.as_ref().map(|addresses| addresses.items.clone()).unwrap_or_default(),
        reply,
        proof_of_delivery: args.proof_of_delivery.then(|| proof(consignment, args)),
    }
}

fn of_event(event: &Event) -> EventJson {
    EventJson {
        date: event.date(),
        time: event.time().map(minute),
        code: event.status.clone(),
        description: event.description.clone(),
        depot: event.depot.clone(),
        depot_name: event.depot_name.clone(),
    }
}
