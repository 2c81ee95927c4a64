//! Tracking, for shipped consignments and for a few demo numbers that always exist.

use tnt_bindings::jiff::ToSpan;
use tnt_bindings::jiff::civil::{Date, DateTime};
use tnt_bindings::services::Api;
use tnt_bindings::tracking::*;
use tnt_bindings::{Code, Element, dec};

use crate::journey::{Instruction, Journey, day};
use crate::prices::service_name;
use crate::query::{Query, Refusal, meaning};
use crate::store::{StoredConsignment, digits};

const PAGE_SIZE: usize = 10;
const KEY_PREFIX: &str = "sandbox page ";

/// The demo numbers, each with its origin, its age in hours, and whether it is delayed.
const DEMO_PARCELS: [(&str, &str, i64, bool); 5] = [
    ("111111111", "NL", 48, false),
    ("222222222", "NL", 8, false),
    ("333333333", "NL", 8, true),
    ("444444444", "NL", 8, false),
    ("444444444", "US", 240, false),
];

/// A consignment that can be tracked.
struct Parcel<'a> {
    number: &'a str,
    origin: Country,
    reference: Option<String>,
    journey: Journey,
    stored: Option<&'a StoredConsignment>,
}

pub(crate) fn answer(query: &Query<'_>) -> Result<String, Refusal> {
    let (request, findings) = query.read_and_validate::<Request>();
    let forced = query.forced_rule().map(|number| Api::Tracking.code(number));
    let response = match (request, findings.first(), forced.or(query.must_fail().then_some(codes::SERVER_FAILED))) {
        (.., Some(code)) => error(code, meaning(code)),
        (_, Some(finding), _) => error(finding.code.unwrap_or(codes::MALFORMED_REQUEST), &finding.message),
        (Some(request), ..) => search(&request, query),
        (None, ..) => return Err(Refusal::Failed),
    };
    Ok(response.to_xml()?)
}

fn error(code: Code, message: &str) -> Response {
    let error = ReplyError::builder().code_text(code.to_string()).message(message).build();
    Response::builder().errors(Errors::builder().items([error]).build()).build()
}

fn search(request: &Request, query: &Query<'_>) -> Response {
    let is_domestic = request.criteria.market == Some(Market::Domestic);
    let mut parcels = parcels(query);
    parcels.retain(|parcel| is_domestic || !parcel.has_own_system());
    match &request.criteria.subject {
        Subject::Account(search) => {
            parcels.retain(|parcel| {
                parcel.is_of(query.username) && parcel.has_account(&search.account) && parcel.is_in(&search.period)
            });
            page(&parcels, request, query)
        }
        Subject::Keys(search) => {
            parcels.retain(|parcel| {
                search.accounts.is_empty() || search.accounts.iter().any(|account| parcel.has_account(account))
            });
            parcels.retain(|parcel| search.period.as_ref().is_none_or(|period| parcel.is_in(period)));
            Response::builder().consignments(by_keys(&parcels, &search.keys, request, query)).build()
        }
        _ => error(codes::NO_CRITERIA, meaning(codes::NO_CRITERIA)),
    }
}

fn page(parcels: &[Parcel<'_>], request: &Request, query: &Query<'_>) -> Response {
    let key = request.continuation_key.as_deref();
    let Some(index) = key.map_or(Some(0), |key| key.strip_prefix(KEY_PREFIX)?.parse::<usize>().ok()) else {
        return error(codes::SERVER_FAILED, meaning(codes::SERVER_FAILED));
    };
    let mut pages = parcels.chunks(PAGE_SIZE).skip(index);
    let consignments: Vec<_> =
        pages.next().unwrap_or_default().iter().map(|parcel| parcel.tracked(request, query)).collect();
    let next = pages.next().map(|_| format!("{KEY_PREFIX}{}", index + 1));
    Response::builder().consignments(consignments).maybe_continuation_key(next).build()
}

fn by_keys(parcels: &[Parcel<'_>], keys: &Keys, request: &Request, query: &Query<'_>) -> Vec<Consignment> {
    let not_found = || Consignment::builder().access(Access::PUBLIC).summary(Summary::NOT_FOUND);
    let mut consignments = Vec::new();
    let mut add = |is_wanted: &dyn Fn(&Parcel<'_>) -> bool, otherwise: Consignment| {
        let found: Vec<_> =
            parcels.iter().filter(|parcel| is_wanted(parcel)).map(|parcel| parcel.tracked(request, query)).collect();
        consignments.extend(if found.is_empty() { vec![otherwise] } else { found });
    };
    match keys {
        Keys::Numbers(numbers) => {
            for number in numbers {
                add(&|parcel| parcel.has_number(number), not_found().number(number).build());
            }
        }
        Keys::References(references) => {
            for reference in references {
                add(&|parcel| parcel.reference.as_ref() == Some(reference), not_found().reference(reference).build());
            }
        }
        _ => add(&|_| false, not_found().build()),
    }
    consignments
}

fn parcels<'a>(query: &Query<'a>) -> Vec<Parcel<'a>> {
    let shipped = query.store.consignments.iter().enumerate().filter(|(_, stored)| stored.times_shipped > 0);
    let shipped = shipped.map(|(index, stored)| Parcel {
        number: digits(&stored.number),
        origin: stored.sender.origin().country.clone(),
        reference: stored.details.customer_reference.clone(),
        journey: Journey {
            announced: stored.created_at,
            ready: stored.sender.collection.starts_at(),
            is_economy: service_name(&stored.details.service).contains("Economy"),
            instruction: query.store.instructions.get(&index).copied(),
        },
        stored: Some(stored),
    });
    let demo = DEMO_PARCELS.into_iter().map(|(number, origin, age, is_delayed)| {
        let ready: DateTime = query.now.saturating_sub(age.hours());
        let journey = Journey {
            announced: ready,
            ready,
            is_economy: false,
            instruction: is_delayed.then_some((Instruction::Delay, query.now)),
        };
        Parcel {
            number,
            origin: origin.into(),
            reference: Some(format!("DEMO-{origin}-{}", &number[..1])),
            journey,
            stored: None,
        }
    });
    shipped.chain(demo).collect()
}

impl Parcel<'_> {
    /// UK and French domestic consignments are found only in their own market.
    fn has_own_system(&self) -> bool {
        let stays_home = self.stored.is_some_and(|stored| stored.details.destination().country == self.origin);
        stays_home && ["GB", "FR"].contains(&self.origin.as_str())
    }

    fn is_of(&self, username: &str) -> bool {
        self.stored.is_some_and(|stored| stored.username == username)
    }

    fn has_account(&self, account: &Account) -> bool {
        self.stored.is_some_and(|stored| stored.sender.account.as_ref() == Some(&account.number))
    }

    fn has_number(&self, wanted: &ConsignmentNumber) -> bool {
        let has_letters = wanted.digits().is_some_and(|digits| digits != wanted.as_str());
        digits(wanted) == self.number && (!has_letters || wanted.as_str().ends_with(self.origin.as_str()))
    }

    fn is_in(&self, period: &Period) -> bool {
        let last: Date = match &period.end {
            PeriodEnd::On(last) => last.date,
            PeriodEnd::AfterDays(days) => period.from.date.saturating_add((i64::from(*days).min(366) - 1).days()),
            _ => period.from.date,
        };
        (period.from.date..=last).contains(&self.journey.ready.date())
    }

    fn tracked(&self, request: &Request, query: &Query<'_>) -> Consignment {
        let (summary, events) = self.journey.as_of(query.now);
        let delivery = events.first().filter(|_| summary == Summary::DELIVERED);
        let destination = self.stored.map(|stored| stored.details.destination());
        let country = |code: &Country| NamedCountry::builder().code(code).maybe_name(code.name()).build();
        let mut consignment = Consignment::builder()
            .access(if self.is_of(query.username) { Access::FULL } else { Access::PUBLIC })
            .number(self.number)
            .origin_depot("SBX")
            .maybe_reference(self.reference.as_ref())
            .collection_day(day(self.journey.ready))
            .delivery_town(destination.map_or("HAMBURG".to_owned(), |address| address.city.to_uppercase()))
            .maybe_delivery_day(delivery.and_then(|event| event.local_day.clone()))
            .maybe_delivery_time(delivery.and_then(|event| event.local_time.clone()))
            .maybe_signatory(delivery.map(|_| "Reception"))
            .summary(&summary)
            .destination(country(destination.map_or(&Country::new("DE"), |address| &address.country)))
            .origin(country(&self.origin))
            .pieces(self.stored.map_or(1, |stored| stored.details.items))
            .build();
        let Some(Level::Complete(complete)) = request.detail.as_ref().map(|detail| &detail.level) else {
            return consignment;
        };
        consignment.events = events;
        if let Some(stored) = self.stored.filter(|_| self.is_of(query.username)) {
            self.add_extras(&mut consignment, stored, complete, request);
        }
        consignment
    }

    fn add_extras(
        &self,
        consignment: &mut Consignment,
        stored: &StoredConsignment,
        complete: &Complete,
        request: &Request,
    ) {
        let details = &stored.details;
        if complete.sections.shipment == Some(true) {
            let shipment =
                ShipmentSummary::builder().due_day(day(self.journey.due())).service(service_name(&details.service));
            consignment.shipment = Some(shipment.build());
        }
        if complete.sections.package == Some(true) {
            let weight = Weight::builder().units("kgs").value(details.total_weight).build();
            consignment.package = Some(PackageSummary::builder().pieces(details.items).weight(weight).build());
        }
        if complete.proof_of_delivery.is_some() && request.version >= Some(dec!(3.1)) && consignment.is_delivered() {
            consignment.proof_of_delivery =
                Some(format!("https://sandbox.invalid/proof/{}?signed=yes", self.number).into());
        }
    }
}
