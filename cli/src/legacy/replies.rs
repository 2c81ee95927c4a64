//! Reconstructs a folder's request from the replies that are saved in it.

use std::path::Path;
use std::time::SystemTime;

use tnt_bindings::jiff::Timestamp;
use tnt_bindings::jiff::tz::TimeZone;
use tnt_bindings::prelude::report::{Answer, Task};
use tnt_bindings::prelude::*;
use tnt_transport::journal::Earlier;

use crate::exit::Result;
use crate::folder::record::{self, FolderRecord, State};
use crate::folder::{RESULT, file_name, read_if_present};

pub struct Replies {
    pub earlier: Earlier,
    pub result: Option<ShipmentResult>,
    pub written_on: Option<Date>,
    printed: Vec<PrintedConsignment>,
}

impl Replies {
    pub fn read(folder: &Path, record: &FolderRecord) -> Result<Self> {
        let stored = |stem: &str| read_if_present(&folder.join(file_name(stem, 1, "xml")));
        let mut earlier = Earlier::default();
        earlier.submitted_at = written_at(folder).and_then(|time| time.try_into().ok());
        earlier.result = stored(RESULT)?;
        // In the state `submitting`, any key belongs to an earlier attempt.
        earlier.key = record.last_key().filter(|_| record.state != State::Submitting);
        for &kind in DocumentKind::ALL {
            earlier.documents.extend(stored(kind.as_str())?.map(|bytes| (kind, bytes)));
        }
        let documents = earlier.documents.values().filter_map(|bytes| PrintDocument::from_xml(bytes).ok());
        Ok(Self {
            printed: documents.flat_map(|document| document.consignments).collect(),
            result: earlier.result.as_ref().and_then(|bytes| ShipmentResult::from_xml(bytes).ok()),
            written_on: earlier.submitted_at.map(|time: Timestamp| time.to_zoned_datetime(TimeZone::system()).date()),
            earlier,
        })
    }

    pub fn ship_date(&self) -> Option<Date> {
        self.printed.iter().find_map(|shown| shown.header.as_ref()?.ship_date)
    }

    /// Whether every receiver on the documents matches this request.
    pub fn belong_to(&self, request: &Request) -> bool {
        request.batch.consignments.iter().all(|consignment| {
            let mut shown = self.shown(consignment.reference.trim());
            consignment.details().is_none_or(|details| shown.all(|shown| shown.is_for(details)))
        })
    }

    /// The consignments of `request` that the result names, with the receivers that the documents show. Returns `None`
    /// unless at least one created consignment clearly belongs to the request.
    pub fn part_of(&self, request: &Request) -> Option<Request> {
        let report = self.result.as_ref()?.report();
        let mut orders = request.orders();
        orders.retain(|order| order.subject.reference.as_deref().and_then(|own| report.line(own)).is_some());
        let mut part = request.with_orders(&orders);
        let mut is_recognised = false;
        for consignment in &mut part.batch.consignments {
            let reference = consignment.reference.trim().to_owned();
            let is_created =
                report.line(&reference).is_some_and(|line| line.answer(Task::Create) == Some(Answer::Done));
            let Some(details) = consignment.details_mut().filter(|_| is_created) else { continue };
            let Some(other) = self.shown(&reference).find(|shown| !shown.is_for(details)) else {
                is_recognised = true;
                continue;
            };
            is_recognised |= is_same_order(other, details);
            self.shown(&reference).for_each(|shown| restore(details, shown));
        }
        is_recognised.then_some(part)
    }

    fn shown(&self, reference: &str) -> impl Iterator<Item = &PrintedConsignment> {
        let number = self.result.as_ref().and_then(|result| result.report().line(reference)?.subject.number.clone());
        self.printed.iter().filter(move |shown| number.as_ref().is_some_and(|number| shown.has_number(number)))
    }
}

pub fn written_at(folder: &Path) -> Option<SystemTime> {
    folder.join(record::FILE).metadata().ok()?.modified().ok()
}

/// Whether this is the same order with a corrected receiver, and not another order.
fn is_same_order(shown: &PrintedConsignment, details: &Details) -> bool {
    let is_same = |shown: Option<&String>, own: &str| shown.is_some_and(|shown| shown.eq_ignore_ascii_case(own.trim()));
    let (party, own) = (shown.receiver.as_ref(), &details.receiver.address);
    match details.customer_reference.as_deref().filter(|reference| !reference.trim().is_empty()) {
        Some(reference) => is_same(shown.customer_reference.as_ref(), reference),
        None => party.is_some_and(|party| {
            is_same(party.company.as_ref(), &own.company) || is_same(party.street1.as_ref(), &own.street1)
        }),
    }
}

/// Restores the values that a document shows.
fn restore(details: &mut Details, shown: &PrintedConsignment) {
    let restore_address = |address: &mut Address, party: &Option<PrintedParty>| {
        let Some(party) = party else { return };
        address.company = party.company.clone().unwrap_or(address.company.clone());
        address.street1 = party.street1.clone().unwrap_or(address.street1.clone());
        address.postcode = party.postcode.clone().or(address.postcode.take());
    };
    details.customer_reference = shown.customer_reference.clone().or(details.customer_reference.take());
    restore_address(&mut details.receiver.address, &shown.receiver);
    if let Some(delivery) = &mut details.delivery {
        restore_address(&mut delivery.address, &shown.delivery);
    }
}
