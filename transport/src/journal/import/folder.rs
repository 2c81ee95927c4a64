//! Reads an output folder that has no copy of its orders, because an earlier release wrote it.
//!
//! Such a folder has only a hash of its request. If the request is at hand, the hash recognises it. Otherwise the orders
//! are pieced together from the results and documents.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use tnt_bindings::jiff::Timestamp;
use tnt_bindings::jiff::tz::TimeZone;
use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{self, Line, Task};

use super::fingerprint;
use super::history::{History, derived_id};
use crate::journal::order::{Condition, Order, Place};
use crate::journal::submission::{RESULT, Submission};

pub(super) const RECORD: &str = "record.json";

#[derive(Deserialize)]
pub(super) struct Record {
    pub target: String,
    request: Option<String>,
    state: String,
    access_keys: Vec<String>,
    #[serde(default)]
    pub journal: Option<PathBuf>,
    #[serde(default)]
    scope: Option<String>,
    #[serde(default)]
    submissions: Vec<Saved>,
}

#[derive(Clone, Deserialize)]
pub(super) struct Saved {
    pub id: String,
    state: String,
    access_key: Option<String>,
    files: BTreeMap<String, usize>,
}

impl Record {
    /// The submits that TNT acted on, or may have. The first release listed none, and kept one.
    pub(super) fn submits(&self) -> Vec<Saved> {
        let Some(hash) = &self.request else { return Vec::new() };
        let stems = DocumentKind::ALL.iter().map(|kind| kind.as_str()).chain([RESULT]);
        // In the state `submitting`, any key belongs to an earlier attempt.
        let access_key = self.access_keys.last().filter(|_| self.state != "submitting").cloned();
        let id = derived_id(&format!("{:016}{hash}", 0), access_key.as_deref().unwrap_or_default());
        let only = Saved {
            id,
            state: self.state.clone(),
            access_key,
            files: stems.map(|stem| (stem.to_owned(), 1)).collect(),
        };
        let mut submits = if self.submissions.is_empty() { vec![only] } else { self.submissions.clone() };
        submits.retain(|saved| saved.state != "nothing-created");
        submits
    }

    pub(super) fn is_of(&self, request: &Request) -> bool {
        [fingerprint::dated, fingerprint::undated].iter().any(|hash| self.request == Some(hash(request, &self.target)))
    }

    pub(super) fn read_orders(
        &self,
        folder: &Path,
        at_hand: Option<&Request>,
        endpoint: &str,
    ) -> (Vec<Order>, Vec<Submission>) {
        let written = fs::metadata(folder.join(RECORD)).and_then(|file| file.modified()).ok();
        let written: Timestamp = written.and_then(|time| time.try_into().ok()).unwrap_or_default();
        let place = Place { endpoint: Some(endpoint.to_owned()), scope: self.scope.clone() };
        let (mut history, mut submissions) = (History::default(), Vec::new());
        for saved in self.submits() {
            let replies = Replies::read(folder, &saved);
            let own = at_hand.filter(|request| submissions.is_empty() && self.is_of(request));
            // The first release let `tnt fetch` finish a folder with any key.
            let is_foreign = own.is_some_and(|request| !replies.agree_with(request));
            let written_on = written.to_zoned_datetime(TimeZone::UTC).date();
            let Some((mut request, guessed)) =
                own.map(|own| (own.clone(), Vec::new())).or_else(|| replies.request(at_hand, written_on))
            else {
                continue;
            };
            let collection = &mut request.batch.sender.collection;
            collection.ship_date = replies.ship_date().filter(|_| !is_foreign).unwrap_or(collection.ship_date);
            let sent_on = written_on.min(collection.ship_date);
            let mut submission = Submission::new(saved.id.clone(), &request, written, sent_on);
            submission.folder = folder.canonicalize().ok().map(|path| path.display().to_string());
            if !is_foreign {
                saved.access_key.and_then(|key| key.parse().ok()).into_iter().for_each(|key| submission.accept(key));
                replies.files.into_iter().for_each(|(kind, bytes)| submission.add_reply(&kind, bytes));
            }
            history.play(&mut submission, &place, &|reference| Some(derived_id(&saved.id, reference)));
            for reference in guessed {
                history.ledger.edit(&derived_id(&saved.id, &reference), |order| order.condition = Condition::Partial);
            }
            submissions.push(submission);
        }
        submissions.iter().for_each(|submission| history.doubt_failures(submission));
        (history.ledger.orders.into_values().map(|order| Order { version: 1, ..order }).collect(), submissions)
    }
}

struct Replies {
    files: Vec<(String, Vec<u8>)>,
    report: report::Report,
    printed: Vec<PrintedConsignment>,
}

impl Replies {
    fn read(folder: &Path, saved: &Saved) -> Self {
        let read = |(stem, &number): (&String, &usize)| {
            let name = if number == 1 { format!("{stem}.xml") } else { format!("{stem}-{number}.xml") };
            Some((stem.clone(), fs::read(folder.join(name)).ok()?))
        };
        let files: Vec<(String, Vec<u8>)> = saved.files.iter().filter_map(read).collect();
        let result =
            files.iter().find(|(stem, _)| stem == RESULT).and_then(|(_, bytes)| ShipmentResult::from_xml(bytes).ok());
        let documents = files.iter().filter_map(|(_, bytes)| PrintDocument::from_xml(bytes).ok());
        let printed = documents.flat_map(|document| document.consignments).collect();
        Self { report: result.map(|result| result.report()).unwrap_or_default(), printed, files }
    }

    fn ship_date(&self) -> Option<Date> {
        self.printed.iter().find_map(|shown| shown.header.as_ref()?.ship_date)
    }

    fn shown(&self, line: &Line) -> impl Iterator<Item = &PrintedConsignment> {
        self.printed.iter().filter(|shown| line.subject.number.as_ref().is_some_and(|number| shown.has_number(number)))
    }

    fn agree_with(&self, request: &Request) -> bool {
        self.report.lines.iter().all(|line| {
            let details = line.subject.reference.as_deref().and_then(|reference| request.details_of(reference));
            details.is_none_or(|details| self.shown(line).all(|shown| shown.is_for(details)))
        })
    }

    /// A request that would have given these replies, and the CONREFs whose details are not known in full. After a
    /// failure, the request at hand is taken for its correction wherever the documents agree with it.
    fn request(&self, at_hand: Option<&Request>, written_on: Date) -> Option<(Request, Vec<String>)> {
        let mut sender = Order::blank(String::new(), written_on, Condition::Partial).sender;
        sender.account = self.printed.iter().find_map(|shown| shown.sender()?.account.clone());
        sender.address.country =
            self.printed.iter().find_map(|shown| shown.origin_country.clone()).unwrap_or("".into());
        let mut request =
            Request::new(Login::new("", ""), Batch::builder().sender(*sender).build(), Activity::default());
        let (mut orders, mut guessed) = (Vec::new(), Vec::new());
        for line in self.report.lines.iter().filter(|line| line.subject.number.is_some()) {
            let mut order = report::Work::new(line.subject.clone(), line.answers.iter().map(|&(task, _)| task));
            let reference = line.subject.reference.clone().unwrap_or_default();
            let own = at_hand.and_then(|own| Some((own, own.details_of(&reference)?)));
            let own = own.filter(|(_, details)| self.shown(line).all(|shown| shown.is_for(details)));
            let details = own.map(|(_, details)| details.clone()).or_else(|| self.shown(line).find_map(details_on));
            match details.filter(|_| order.tasks.contains(&Task::Create)) {
                Some(details) => {
                    if let Some((own, _)) = own {
                        (request.login, request.batch.sender) = (own.login.clone(), own.batch.sender.clone());
                    }
                    guessed.extend((own.is_none() || self.report.is_success()).then(|| reference.clone()));
                    request.batch.consignments.push(Consignment::new(reference, details));
                    order.subject.number = None;
                }
                None => order.tasks.retain(|&task| task != Task::Create),
            }
            orders.push(order);
        }
        (!orders.is_empty()).then(|| (request.with_orders(&orders), guessed))
    }
}

fn details_on(shown: &PrintedConsignment) -> Option<Details> {
    let (party, text) =
        (shown.receiver.as_ref().or(shown.delivery.as_ref())?, |own: &Option<String>| own.clone().unwrap_or_default());
    let address =
        Address::builder().company(text(&party.company)).street1(text(&party.street1)).city(text(&party.city));
    let address = address.maybe_postcode(party.postcode.clone()).country("").build();
    let details = Details::builder()
        .receiver(Receiver::builder().address(address).contact(Contact::new("", "", "")).build())
        .maybe_customer_reference(shown.customer_reference.clone())
        .kind(shown.kind.unwrap_or(ConsignmentKind::Goods))
        .items(shown.total_items.unwrap_or(1))
        .total_weight(shown.total_weight.as_ref().and_then(|weight| weight.value).unwrap_or_default())
        .total_volume(Decimal::ZERO);
    Some(details.service("").build())
}
