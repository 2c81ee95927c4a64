//! Label requests for what Shipping created.

use std::collections::HashMap;

use jiff::civil::Date;
use rust_decimal::Decimal;

use super::fit::{raise_to_least, shorten};
use super::pieces::piece_lines;
use super::{Account, Address, Consignment, Contact, Identity, Product, ProductCode, Request};
use crate::common::rules::given;
use crate::common::{ConsignmentNumber, Payer, Service, ServiceOption};
use crate::runtime::finding::{Finding, Findings, quote, refusal};
use crate::runtime::source::{Draft, Element, Validate};
use crate::runtime::validate::{Policy, Valid};
use crate::shipping::report::Report;
use crate::shipping::{self, Details, Sender, ShipmentResult};

/// Stands for the number that TNT has not given yet.
const SOME_NUMBER: &str = "123456782";

/// The label requests for a Shipping request and its result; see [`Conversion`] for the choices.
pub fn from_shipment(request: &shipping::Request, result: &ShipmentResult, policy: &Policy) -> Plan {
    Conversion::default().plan(request, &request.report(result), policy)
}

/// How Shipping's consignments become ExpressLabel's.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[must_use]
pub struct Conversion {
    /// A service can have one for each market.
    products: HashMap<Service, Vec<ProductCode>>,
    shortens: bool,
    prints_delivery_contact: bool,
    parcel_size: Option<[Decimal; 3]>,
}

/// A consignment that TNT has, for [`Conversion::plan_shipped`].
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Shipped {
    key: String,
    number: Option<ConsignmentNumber>,
    content: Option<(Sender, Details)>,
}

/// What is known of a request's labels before it is sent; see [`Conversion::check`].
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[must_use]
#[non_exhaustive]
pub struct Check {
    /// The consignments that would get no label.
    pub unlabelled: Vec<Unlabelled>,
    /// Each CONREF with what its label would not carry as it stands, or what TNT may refuse.
    pub warnings: Vec<(String, Finding)>,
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
    /// Each CONREF with anything else that its label does not carry as it stands.
    pub warnings: Vec<(String, Finding)>,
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

impl Shipped {
    /// A consignment as it was created. `key` names it in the request and the reply.
    pub fn new(key: impl Into<String>, number: ConsignmentNumber, sender: Sender, details: Details) -> Self {
        Self { content: Some((sender, details)), ..Self::without_details(key, number) }
    }

    /// One that is known by its number alone. It ends up among the [unlabelled](Plan::unlabelled).
    pub fn without_details(key: impl Into<String>, number: ConsignmentNumber) -> Self {
        Self { key: key.into(), number: Some(number), content: None }
    }

    fn of(consignment: &shipping::Consignment, sender: &Sender, number: Option<ConsignmentNumber>) -> Self {
        let content = consignment.details().map(|details| (sender.clone(), details.clone()));
        Self { key: consignment.reference.trim().to_owned(), number, content }
    }
}

impl Conversion {
    /// Uses this product for a service, in place of [`ProductCode::usual`]. It applies to its own market: at
    /// home if its first digit is 1, and abroad if that is 2. Unless it has options, it keeps the usual one's.
    pub fn product(mut self, service: impl Into<Service>, product: ProductCode) -> Self {
        self.products.entry(service.into()).or_default().push(product);
        self
    }

    /// Cuts names and descriptions that fit Shipping but not the label. Without this, they are errors.
    pub fn shorten(mut self) -> Self {
        self.shortens = true;
        self
    }

    /// Prints the delivery contact in place of the sender's address. The French label has both anyway, and the
    /// Italian one has no place for it.
    pub fn delivery_contact(mut self) -> Self {
        self.prints_delivery_contact = true;
        self
    }

    /// Gives this size, in metres, to each parcel that no PACKAGE describes. Those share the weight that is left.
    pub fn parcel_size(mut self, length: Decimal, width: Decimal, height: Decimal) -> Self {
        self.parcel_size = Some([length, width, height]);
        self
    }

    /// All that can be known offline about the labels of the consignments that `request` creates. Call it before
    /// you ship, since a booked consignment cannot change.
    pub fn check(&self, request: &shipping::Request, policy: &Policy) -> Check {
        let shipped = request.batch.consignments.iter().filter_map(|consignment| {
            let number = consignment.details()?.number.clone().unwrap_or_else(|| SOME_NUMBER.into());
            Some(Shipped::of(consignment, &request.batch.sender, Some(number)))
        });
        let Plan { requests, unlabelled, mut warnings, .. } = self.plan_shipped(shipped, policy);
        for request in &requests {
            for finding in request.warnings() {
                let position = finding.path.steps().get(1).and_then(|step| step.index());
                let owner = position.and_then(|position| request.consignments.get(position - 1));
                warnings.extend(owner.map(|owner| (owner.key.clone(), finding.clone())));
            }
        }
        let by_number = request.batch.consignments.iter().filter(|consignment| consignment.details().is_none());
        let mut bare: Vec<&str> = by_number.map(|consignment| consignment.reference.trim()).collect();
        bare.extend(request.batch.consignments.is_empty().then_some("the request"));
        let message = "it has no DETAILS, so it can be labelled only if your journal created it";
        warnings.extend(bare.into_iter().map(|name| (name.to_owned(), Finding::warning("no-details", message))));
        Check { unlabelled, warnings }
    }

    /// The requests for the consignments of `request` that have details. `report` supplies their numbers.
    ///
    /// With the journal of `tnt-transport`, use `Receipt::label_plan`, which also knows earlier submits.
    pub fn plan(&self, request: &shipping::Request, report: &Report, policy: &Policy) -> Plan {
        let shipped = request.batch.consignments.iter().map(|consignment| {
            let number = report.line(consignment.reference.trim()).and_then(|line| line.subject.number.clone());
            Shipped::of(consignment, &request.batch.sender, number)
        });
        self.plan_shipped(shipped, policy)
    }

    /// The requests for these consignments, which may have come from several Shipping requests.
    pub fn plan_shipped(&self, consignments: impl IntoIterator<Item = Shipped>, policy: &Policy) -> Plan {
        let (mut plan, mut ready) = (Plan::default(), Vec::new());
        for Shipped { key, number, content } in consignments {
            let converted = match (&content, &number) {
                (Some((sender, details)), Some(number)) => self.convert(&key, number, sender, details),
                (Some(_), None) => Err(refusal("not-created", "it has no number, because TNT has not created it")),
                (None, _) => {
                    Err(refusal("no-details", "it is named by its number alone, and a label needs its DETAILS"))
                }
            };
            if let Some(warning) = content.as_ref().and_then(|(sender, details)| self.unused_product(sender, details)) {
                plan.warnings.push((key.clone(), warning));
            }
            match converted.and_then(|converted| self.fitted(converted, policy, &mut plan)) {
                Ok(converted) => ready.push(converted),
                Err(findings) => plan.unlabelled.push(Unlabelled { reference: key, findings }),
            }
        }
        for request in Request::split(ready) {
            let keys: Vec<String> = request.consignments.iter().map(|converted| converted.key.clone()).collect();
            match request.validate(policy) {
                Ok(request) => plan.requests.push(request),
                Err(findings) => plan
                    .unlabelled
                    .extend(keys.into_iter().map(|reference| Unlabelled { reference, findings: findings.clone() })),
            }
        }
        plan
    }

    /// Fits the consignment to the label's limits, notes each change in `plan`, and validates it.
    fn fitted(&self, consignment: Consignment, policy: &Policy, plan: &mut Plan) -> Result<Consignment, Findings> {
        let key = consignment.key.clone();
        if self.prints_delivery_contact && consignment.is_within("IT") {
            let message = "the Italian label has no place for the delivery contact";
            plan.warnings.push((key.clone(), Finding::warning("delivery-contact-not-printed", message)));
        }
        if let Some(line) = given(&consignment.delivery.street3) {
            let message = format!("TNT's label has two address lines, so {} is not printed", quote(line));
            plan.warnings.push((key.clone(), Finding::warning("address-line-not-printed", message)));
        }
        let mut alone = Request::builder().consignments([consignment]).build();
        for finding in alone.findings(policy) {
            if let Some(message) = raise_to_least(&mut alone.consignments[0], &finding) {
                plan.warnings.push((key.clone(), Finding::warning("raised-to-least", message)));
            } else if self.shortens && shorten(&mut alone.consignments[0], &finding).is_some() {
                plan.shortened.push((key.clone(), finding));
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
        let ((piece_lines, total), product) =
            match (piece_lines(details, self.parcel_size), self.product_of(sender, details)) {
                (Ok(lines), Ok(product)) => (lines, product),
                (lines, product) => {
                    return Err(Findings(lines.err().into_iter().chain(product.err()).flatten().collect()));
                }
            };
        let identity = Identity::builder()
            .number(number.digits().unwrap_or(number.as_str()))
            .maybe_customer_reference(details.customer_reference.as_ref());
        let mut consignment = Consignment::builder()
            .key(key)
            .identity(identity.build())
            .collection_time(sender.collection.starts_at())
            .sender(address(sender.origin()))
            .delivery(address(details.destination()))
            .product(product)
            .account(account(sender, details))
            .maybe_instructions(details.delivery_instructions.as_ref())
            .maybe_customs_controlled(details.customs_controlled)
            .payer(details.payer)
            .total_pieces(total)
            .piece_lines(piece_lines)
            .build();
        // The Italian label prints the contact as the sender, and the standard one in place of the sender.
        if consignment.is_within("IT") {
            consignment.contact = Some(Contact::builder().name(&sender.origin().company).build());
        } else if consignment.is_within("FR") || self.prints_delivery_contact {
            consignment.contact = Some(contact(details));
        }
        Ok(consignment)
    }

    fn unused_product(&self, sender: &Sender, details: &Details) -> Option<Finding> {
        let is_unused = !self.products.get(&details.service)?.iter().any(|code| code.is_for(sender, details));
        let (service, digit) = (&details.service, ProductCode::line_of_business(sender, details));
        let message = format!(
            "the product given for {service} is for another market, and is not used; here its first digit is {digit}"
        );
        is_unused.then(|| Finding::warning("product-for-other-market", message))
    }

    fn product_of(&self, sender: &Sender, details: &Details) -> Result<Product, Findings> {
        let usual = ProductCode::usual(sender, details);
        let assigned = self.products.get(&details.service).into_iter().flatten();
        let Some(code) = assigned.rev().find(|code| code.is_for(sender, details)).or(usual.as_ref()) else {
            let (from, to) = (&sender.origin().country, &details.destination().country);
            let service = quote(details.service.as_str());
            let message = format!(
                "no ExpressLabel product is known for SERVICE {service} from {from} to {to}; ask TNT for its code, whose first digit is {} in this market, and give that",
                ProductCode::line_of_business(sender, details)
            );
            return Err(refusal("unknown-product", message));
        };
        let with_options = if code.options().next().is_some() { Some(code) } else { usual.as_ref() };
        let mut options = details.options.clone();
        options.extend(
            with_options
                .into_iter()
                .flat_map(ProductCode::options)
                .filter(|option| !details.options.contains(option))
                .cloned(),
        );
        // Only an option marks the label, and within a country Shipping needs none.
        if details.hazardous == Some(true) && !options.iter().any(ServiceOption::is_dangerous_goods) {
            options.push(ServiceOption::HAZARDOUS);
        }
        let [line_of_business, group, subgroup] = code.digits;
        let product = Product::builder().line_of_business(line_of_business).group(group).subgroup(subgroup);
        Ok(product.id(&code.id).kind(details.kind).options(options).build())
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

impl Request {
    /// Requests for any number of consignments, each with as many as TNT takes.
    pub fn split(consignments: impl IntoIterator<Item = Consignment>) -> Vec<Self> {
        let consignments = Vec::from_iter(consignments);
        let batches = consignments.chunks(Self::type_shape().most_of("consignment"));
        batches.map(|batch| Self::builder().consignments(batch).build()).collect()
    }
}

impl Draft<'_, Request> {
    /// Moves every collection to this day, at the same time.
    pub fn set_ship_date(&mut self, date: Date) {
        for consignment in &mut self.value_mut().consignments {
            consignment.collection_time = date.to_datetime(consignment.collection_time.time());
        }
    }
}
