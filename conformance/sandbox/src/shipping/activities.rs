//! The five activities: CREATE, RATE, BOOK, SHIP and PRINT.

use std::collections::{BTreeMap, HashMap, HashSet};

use tnt_bindings::prelude::*;
use tnt_bindings::{Code, Finding};

use super::documents;
use crate::fault::Fault;
use crate::prices;
use crate::query::is_unknown_town;
use crate::store::{Store, StoredConsignment, Submission};

/// An error inside one consignment stops only that consignment. Any other error stops the whole request.
pub(crate) fn perform(
    request: Option<&Request>,
    findings: &[Finding],
    fault: Option<Fault>,
    now: DateTime,
    store: &mut Store,
) -> Result<Submission, Findings> {
    let owner = |finding: &Finding| {
        let index = finding.path.steps().iter().find(|step| step.name() == "CONSIGNMENT")?.index()?;
        Some(request?.batch.consignments.get(index - 1)?.reference.as_str())
    };
    let mut result = ShipmentResult::default();
    result.errors = findings
        .iter()
        .map(|finding| error(finding.code.unwrap_or(codes::REQUEST_UNREADABLE), &finding.message, owner(finding)))
        .collect();
    let (Some(request), Some(refused)) = (request, findings.iter().map(owner).collect()) else {
        return Ok(Submission { result: result.to_xml()?, documents: HashMap::new() });
    };
    let mut processor = RequestProcessor { request, fault, now, store, result, refused, by_reference: HashMap::new() };
    let mut documents = HashMap::new();
    if processor.create() {
        processor.rate();
        processor.book();
        processor.ship();
        documents = processor.print()?;
    }
    Ok(Submission { result: processor.result.to_xml()?, documents })
}

fn error(code: Code, description: &str, reference: Option<&str>) -> ReplyError {
    let source = reference.map(|reference| format!("Consignment reference: {reference}"));
    ReplyError::builder().code(code.to_string()).description(description).maybe_source(source).build()
}

struct RequestProcessor<'a> {
    request: &'a Request,
    fault: Option<Fault>,
    now: DateTime,
    store: &'a mut Store,
    result: ShipmentResult,
    /// The references of the consignments that failed validation.
    refused: HashSet<&'a str>,
    /// The index of the stored consignment for each reference in this request.
    by_reference: HashMap<&'a str, usize>,
}

impl RequestProcessor<'_> {
    fn fail(&mut self, code: Code, about: &str, reference: Option<&str>) {
        let meaning = CodeTable::Shipping.explain(code).map_or("", |explanation| explanation.meaning);
        let error = error(code, &format!("{meaning} ({about})"), reference);
        if !self.result.errors.contains(&error) {
            self.result.errors.push(error);
        }
    }

    /// Returns whether the other activities can go on.
    fn create(&mut self) -> bool {
        let Request { login, batch, activity, .. } = self.request;
        if batch.group_code.as_ref().is_some_and(|code| self.group(code).is_none()) {
            return false;
        }
        if activity.show_group_code.is_some() {
            self.result.group_code =
                Some(batch.group_code.clone().unwrap_or_else(|| self.store.start_group(&login.username)));
        }
        let group = batch.group_code.clone().or(self.result.group_code.clone());
        for consignment in &batch.consignments {
            let reference = consignment.reference.as_str();
            let is_asked = activity.create.iter().any(|create| create.references.contains(&consignment.reference));
            let index = match &consignment.content {
                _ if self.refused.contains(reference) => None,
                ConsignmentContent::Number(number) => self.find(number, Some(reference)),
                ConsignmentContent::Details(details) if is_asked => self.create_one(reference, details, group.as_ref()),
                _ => None,
            };
            self.by_reference.extend(index.map(|index| (reference, index)));
        }
        true
    }

    fn create_one(&mut self, reference: &str, details: &Details, group: Option<&GroupCode>) -> Option<usize> {
        let Request { login, batch, .. } = self.request;
        let members = group.and_then(|code| self.group(code)).unwrap_or_default();
        let number = match &details.number {
            _ if members.iter().any(|&index| self.store.consignments[index].reference == reference) => {
                Err(codes::DUPLICATE_REFERENCE_IN_GROUP)
            }
            _ if is_unknown_town(&details.receiver.address.city) => Err(codes::RECEIVER_CITY_NOT_FOUND),
            Some(own) if self.store.is_taken(own) => Err(codes::DUPLICATE_NUMBER),
            Some(own) => Ok(own.clone()),
            None => {
                self.store.next_number(details.is_uk_domestic(&batch.sender)).ok_or(codes::IDENTIFIER_NOT_ALLOCATED)
            }
        };
        let mut number = number.map_err(|code| self.fail(code, reference, Some(reference))).ok()?;
        if number.digits() == Some(number.as_str()) && !details.is_uk_domestic(&batch.sender) {
            number = ConsignmentNumber::new(format!("GE{number}{}", batch.sender.origin().country));
        }
        self.result.create.push(CreateEntry::builder().reference(reference).number(&number).success(true).build());
        Some(self.store.add(StoredConsignment {
            number,
            reference: reference.to_owned(),
            username: login.username.clone(),
            group_code: group.cloned(),
            sender: batch.sender.clone(),
            details: details.clone(),
            created_at: self.now,
            times_booked: 0,
            times_shipped: 0,
        }))
    }

    fn rate(&mut self) {
        let Some(selection) = &self.request.activity.rate else { return };
        let mut rate = RateResult::default();
        for (reference, index) in self.selected(selection) {
            let stored = &self.store.consignments[index];
            if stored.details.payer == Payer::Receiver {
                self.fail(codes::RATING_RECEIVER_PAYS, &reference, Some(&reference));
            } else if stored.details.has_dangerous_goods() {
                rate.errors.push(error(codes::rating::NO_RATES, "Dangerous goods are not rated.", Some(&reference)));
            } else if stored.details.is_uk_domestic(&stored.sender) {
                rate.domestic_quotes.push(prices::domestic(stored, self.now));
            } else {
                rate.prices.push(prices::international(stored, &reference));
            }
        }
        self.result.rate = Some(rate);
    }

    fn book(&mut self) {
        let Some(book) = &self.request.activity.book else { return };
        let login = &self.request.login;
        let succeeds = self.fault != Some(Fault::FailBook);
        let also_ships = login.version == Some(dec!(2.0));
        let is_first_time = !self.store.has_booked(&login.username);
        let is_shown =
            book.show_booking_reference == Some(true) && login.version.is_some_and(|version| version >= dec!(2.2));
        let booking_reference = (succeeds && is_shown).then(|| self.store.next_booking_reference());
        let mut booked = BookResult::default();
        for (reference, index) in self.targeted(&book.target) {
            let stored = &mut self.store.consignments[index];
            stored.times_booked += u32::from(succeeds);
            if succeeds {
                stored.sender.collection.ship_date = self.request.batch.sender.collection.ship_date;
            }
            stored.times_shipped += u32::from(succeeds && also_ships);
            let mut entry = self.entry(reference, index, succeeds);
            let stored = &self.store.consignments[index];
            entry.first_time_trader = Some(is_first_time);
            entry.booking_reference =
                booking_reference.clone().filter(|_| !stored.details.is_uk_domestic(&stored.sender));
            booked.consignments.push(entry);
        }
        self.result.book = Some(booked);
    }

    fn ship(&mut self) {
        let Some(ship) = &self.request.activity.ship else { return };
        let succeeds = self.fault != Some(Fault::FailShip);
        let mut shipped = ShipResult::default();
        for (reference, index) in self.targeted(&ship.target) {
            self.store.consignments[index].times_shipped += u32::from(succeeds);
            shipped.consignments.push(self.entry(reference, index, succeeds));
        }
        self.result.ship = Some(shipped);
    }

    /// As in TNT's guide, a consignment named by its reference has no number in a failed entry.
    fn entry(&self, reference: String, index: usize, succeeds: bool) -> ActivityEntry {
        let has_number = succeeds || !self.by_reference.contains_key(reference.as_str());
        let number = has_number.then(|| &self.store.consignments[index].number);
        ActivityEntry::builder().reference(reference).maybe_number(number).success(succeeds).build()
    }

    fn print(&mut self) -> Result<HashMap<DocumentKind, String>, Findings> {
        let Some(print) = &self.request.activity.print else { return Ok(HashMap::new()) };
        let mut wanted: BTreeMap<DocumentKind, Vec<usize>> = BTreeMap::new();
        let mut seen = HashSet::new();
        let mut want = |kind: DocumentKind, index: usize| {
            wanted.entry(kind).or_default().extend(seen.insert((kind, index)).then_some(index));
        };
        for (_, index) in print.required.iter().flat_map(|selection| self.selected(selection)).collect::<Vec<_>>() {
            let StoredConsignment { details, sender, .. } = &self.store.consignments[index];
            required_documents(details.kind, &sender.origin().country, &details.destination().country)
                .iter()
                .for_each(|&kind| want(kind, index));
        }
        for (kind, selection) in [
            (DocumentKind::Label, &print.label),
            (DocumentKind::ConsignmentNote, &print.consignment_note),
            (DocumentKind::Invoice, &print.invoice),
        ] {
            selection.iter().flat_map(|selection| self.selected(selection)).for_each(|(_, index)| want(kind, index));
        }
        let manifest = print.manifest.as_ref().map(|manifest| &manifest.target);
        manifest
            .into_iter()
            .flat_map(|target| self.targeted(target))
            .for_each(|(_, index)| want(DocumentKind::Manifest, index));
        let group = if let Some(Target::Group(code)) = manifest { Some(code) } else { None };
        let status = |kind: DocumentKind| {
            wanted.contains_key(&kind).then(|| DocumentStatus::builder().status("CREATED").build())
        };
        let printed = PrintResult::builder()
            .maybe_label(status(DocumentKind::Label))
            .maybe_consignment_note(status(DocumentKind::ConsignmentNote))
            .maybe_manifest(status(DocumentKind::Manifest))
            .maybe_invoice(status(DocumentKind::Invoice));
        self.result.print = Some(printed.build());
        let write = |(kind, indices): (DocumentKind, Vec<usize>)| {
            let consignments: Vec<_> = indices.iter().map(|&index| &self.store.consignments[index]).collect();
            Ok((
                kind,
                documents::build(kind, &consignments, group.filter(|_| kind == DocumentKind::Manifest)).to_xml()?,
            ))
        };
        wanted.into_iter().map(write).collect()
    }

    /// The stored consignments that an activity names, each with the reference to report it by.
    fn targeted(&mut self, target: &Target) -> Vec<(String, usize)> {
        let Target::Group(code) = target else {
            return target.selection().map(|selection| self.selected(selection)).unwrap_or_default();
        };
        let members = self.group(code);
        if members.as_ref().is_some_and(Vec::is_empty) {
            self.fail(codes::GROUP_INVALID, code.as_str(), None);
        }
        members.into_iter().flatten().map(|index| self.with_reference(index)).collect()
    }

    fn selected(&mut self, selection: &Selection) -> Vec<(String, usize)> {
        let by_reference = selection
            .references
            .iter()
            .filter_map(|reference| Some((reference.clone(), *self.by_reference.get(reference.as_str())?)));
        let mut selected: Vec<_> = by_reference.collect();
        for number in &selection.numbers {
            let index = self.find(number, None);
            selected.extend(index.map(|index| self.with_reference(index)));
        }
        selected
    }

    fn with_reference(&self, index: usize) -> (String, usize) {
        (self.store.consignments[index].reference.clone(), index)
    }

    fn find(&mut self, number: &ConsignmentNumber, reference: Option<&str>) -> Option<usize> {
        let index = self.store.find(number, &self.request.login.username, self.now);
        if index.is_none() {
            self.fail(codes::UNKNOWN_NUMBER, number.as_str(), reference);
        }
        index
    }

    fn group(&mut self, code: &GroupCode) -> Option<Vec<usize>> {
        let members = self.store.members(code, &self.request.login.username, self.now);
        if members.is_none() {
            self.fail(codes::UNKNOWN_GROUP, code.as_str(), None);
        }
        members
    }
}
