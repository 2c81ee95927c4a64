//! Label requests for what Shipping created.

use std::collections::HashMap;

use jiff::civil::Date;

use super::{
    Account, Address, Consignment, Contact, Identity, Measurements, PieceLine, Pieces, Product, ProductCode, Request,
};
use crate::common::{ConsignmentNumber, Payer, Service};
use crate::runtime::finding::{Finding, Findings, quote, refusal};
use crate::runtime::source::{Draft, Element, Validate};
use crate::runtime::validate::{Policy, Valid};
use crate::shipping::report::Report;
use crate::shipping::{self, Details, Sender, ShipmentResult};

/// The label requests for a Shipping request and its result; see [`Conversion`] for the choices.
pub fn from_shipment(request: &shipping::Request, result: &ShipmentResult, policy: &Policy) -> Plan {
    Conversion::default().plan(request, &request.report(result), policy)
}

/// How Shipping's consignments become ExpressLabel's.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[must_use]
pub struct Conversion {
    products: HashMap<Service, ProductCode>,
    shortens: bool,
}

/// What to ask ExpressLabel for. A consignment's key is its CONREF.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[must_use]
#[non_exhaustive]
pub struct Plan {
    /// The requests, each with as many consignments as TNT takes.
    pub requests: Vec<Valid<Request>>,
    /// The consignments that are in none of them.
    pub unlabelled: Vec<Unlabelled>,
    /// What was cut short, as the CONREF and the finding that would have stopped it.
    pub shortened: Vec<(String, Finding)>,
}

/// A consignment for which no label can be asked.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Unlabelled {
    /// Its CONREF.
    pub reference: String,
    /// Why. The paths are those of a label request that holds it alone.
    pub findings: Findings,
}

impl Conversion {
    /// Uses this product for a service, in place of [`ProductCode::usual`].
    pub fn product(mut self, service: impl Into<Service>, product: ProductCode) -> Self {
        self.products.insert(service.into(), product);
        self
    }

    /// Cuts names and descriptions that fit Shipping but not the label. Without this, they are errors.
    pub fn shorten(mut self) -> Self {
        self.shortens = true;
        self
    }

    /// The requests for the consignments of `request` that have details. `report` supplies their numbers.
    pub fn plan(&self, request: &shipping::Request, report: &Report, policy: &Policy) -> Plan {
        let (mut plan, mut ready) = (Plan::default(), Vec::new());
        for consignment in &request.batch.consignments {
            let reference = consignment.reference.trim();
            let number = report.line(reference).and_then(|line| line.subject.number.as_ref());
            let converted = match (consignment.details(), number) {
                (Some(details), Some(number)) => self.convert(reference, number, &request.batch.sender, details),
                (Some(_), None) => Err(refusal("not-created", "it has no number, because TNT has not created it")),
                (None, _) => {
                    Err(refusal("no-details", "it is named by its number alone, and a label needs its DETAILS"))
                }
            };
            match converted.and_then(|converted| self.checked(converted, policy, &mut plan.shortened)) {
                Ok(converted) => ready.push(converted),
                Err(findings) => plan.unlabelled.push(Unlabelled { reference: reference.to_owned(), findings }),
            }
        }
        for batch in ready.chunks(Request::type_shape().most_of("consignment")) {
            match Request::builder().consignments(batch).build().validate(policy) {
                Ok(request) => plan.requests.push(request),
                Err(findings) => plan.unlabelled.extend(
                    batch
                        .iter()
                        .map(|converted| Unlabelled { reference: converted.key.clone(), findings: findings.clone() }),
                ),
            }
        }
        plan
    }

    fn checked(
        &self,
        consignment: Consignment,
        policy: &Policy,
        shortened: &mut Vec<(String, Finding)>,
    ) -> Result<Consignment, Findings> {
        let mut alone = Request::builder().consignments([consignment]).build();
        if self.shortens {
            for finding in alone.findings(policy) {
                if shorten(&mut alone.consignments[0], &finding).is_some() {
                    shortened.push((alone.consignments[0].key.clone(), finding));
                }
            }
        }
        Ok(alone.validate(policy)?.into_inner().consignments.remove(0))
    }

    fn convert(
        &self,
        key: &str,
        number: &ConsignmentNumber,
        sender: &Sender,
        details: &Details,
    ) -> Result<Consignment, Findings> {
        if details.packages.is_empty() {
            return Err(refusal("no-packages", "it has no PACKAGE, and a label needs each parcel's size and weight"));
        }
        let identity = Identity::builder()
            .number(number.digits().unwrap_or(number.as_str()))
            .maybe_customer_reference(details.customer_reference.as_ref());
        let (piece_lines, listed) = piece_lines(details)?;
        Ok(Consignment::builder()
            .key(key)
            .identity(identity.build())
            .collection_time(sender.collection.starts_at())
            .sender(address(sender.origin()))
            .delivery(address(details.destination()))
            .contact(contact(details))
            .product(self.product_of(sender, details)?)
            .account(account(sender, details))
            .maybe_instructions(details.delivery_instructions.as_ref())
            .payer(details.payer)
            .total_pieces(listed.max(details.items))
            .piece_lines(piece_lines)
            .build())
    }

    fn product_of(&self, sender: &Sender, details: &Details) -> Result<Product, Findings> {
        let Some(code) = self.products.get(&details.service).cloned().or_else(|| ProductCode::usual(sender, details))
        else {
            let (from, to) = (&sender.origin().country, &details.destination().country);
            let service = quote(details.service.as_str());
            let message = format!(
                "no ExpressLabel product is known for SERVICE {service} from {from} to {to}; ask TNT for its code, and give that"
            );
            return Err(refusal("unknown-product", message));
        };
        let mut options = details.options.clone();
        options.extend(code.option.filter(|option| !details.options.contains(option)));
        let [line_of_business, group, subgroup] = code.digits;
        let product = Product::builder().line_of_business(line_of_business).group(group).subgroup(subgroup);
        Ok(product.id(code.id).kind(details.kind).options(options).build())
    }
}

fn address(address: &shipping::Address) -> Address {
    Address::builder()
        .name(&address.company)
        .street1(&address.street1)
        .maybe_street2(address.street2.as_ref())
        .maybe_street3(address.street3.as_ref())
        .town(&address.city)
        .exact_match(true)
        .maybe_province(address.province.as_ref())
        .maybe_postcode(address.postcode.as_ref())
        .country(&address.country)
        .build()
}

fn contact(details: &Details) -> Contact {
    let contact = details.delivery.as_ref().map_or(&details.receiver.contact, |premises| &premises.contact);
    let telephone = format!("{} {}", contact.dial_code.as_deref().unwrap_or_default(), contact.telephone);
    Contact::builder().name(&contact.name).telephone(telephone.trim()).maybe_email(contact.email.as_ref()).build()
}

fn account(sender: &Sender, details: &Details) -> Account {
    let receiver = &details.receiver;
    let (number, country) = match details.payer {
        Payer::Receiver => (&receiver.account, receiver.account_country.as_ref().unwrap_or(&receiver.address.country)),
        _ => (&sender.account, &sender.address.country),
    };
    Account::builder().number(number.clone().unwrap_or_default()).country(country).build()
}

/// The lines, with their parcels numbered across the consignment, and the number of those.
fn piece_lines(details: &Details) -> Result<(Vec<PieceLine>, u32), Findings> {
    /// Far above any label's limit, which validation states. It only keeps the lists from filling the memory.
    const MOST_LISTED: u32 = 100_000;
    let (mut lines, mut listed) = (Vec::new(), 0u32);
    for (package, identifier) in details.packages.iter().zip(1..) {
        let Some(last) = listed.checked_add(package.items).filter(|&last| last <= MOST_LISTED) else {
            return Err(refusal("parcel-count", "it has far too many parcels to label; check ITEMS"));
        };
        let numbers: Vec<String> = (listed + 1..=last).map(|number| number.to_string()).collect();
        listed = last;
        let size = Measurements::builder().length(package.length).width(package.width).height(package.height);
        let line = PieceLine::builder()
            .identifier(identifier)
            .description(&package.description)
            .measurements(size.weight(package.weight).build())
            .pieces([Pieces::builder().sequence_numbers(numbers.join(",")).build()]);
        lines.push(line.build());
    }
    Ok((lines, listed))
}

/// Cuts the text that a finding calls too long, if it is one that a parcel can arrive without.
fn shorten(consignment: &mut Consignment, finding: &Finding) -> Option<()> {
    let limit: usize = finding.limit.as_deref()?.parse().ok()?;
    let place = finding.path.steps().get(2)?;
    let text = match (finding.rule, place.name()) {
        ("address.name.max-length", "sender") => &mut consignment.sender.name,
        ("address.name.max-length", _) => &mut consignment.delivery.name,
        ("piece-line.description.max-length", _) => {
            &mut consignment.piece_lines.get_mut(place.index()? - 1)?.description
        }
        _ => return None,
    };
    *text = text.chars().take(limit).collect::<String>().trim_end().to_owned();
    Some(())
}

impl Draft<'_, Request> {
    /// Moves every collection to this day, at the same time.
    pub fn set_ship_date(&mut self, date: Date) {
        for consignment in &mut self.value_mut().consignments {
            consignment.collection_time = date.to_datetime(consignment.collection_time.time());
        }
    }
}
