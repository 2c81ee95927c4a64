//! Builds label requests for consignments that Shipping created.

use std::collections::HashMap;

use jiff::civil::Date;
use rust_decimal::Decimal;

use super::fit::{raise_to_minimum, shorten};
use super::pieces::piece_lines;
use super::{Account, Address, Consignment, Contact, Identity, Product, ProductCode, Request};
use crate::common::street::join_lines;
use crate::common::{ConsignmentNumber, Payer, Service, ServiceOption};
use crate::runtime::finding::{Finding, Findings, quote, refusal};
use crate::runtime::source::{Draft, Element, Validate};
use crate::runtime::validate::{Policy, Valid};
use crate::shipping::report::Report;
use crate::shipping::{self, Details, Sender};

/// A placeholder for a number that TNT has not assigned yet.
const PLACEHOLDER_NUMBER: &str = "123456782";

/// The rules of the conversion itself that a policy can allow or deny. They are about no part of a message, so no
/// table has them.
pub(crate) const CONVERSION_RULES: [&str; 3] = [OTHER_MARKET, RAISED, CONTACT_NOT_PRINTED];
const OTHER_MARKET: &str = "product-for-other-market";
const RAISED: &str = "raised-to-least";
const CONTACT_NOT_PRINTED: &str = "delivery-contact-not-printed";

/// Settings for converting Shipping consignments to ExpressLabel consignments.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[must_use]
pub struct Conversion {
    /// A service can have one product for each market.
    products: HashMap<Service, Vec<ProductCode>>,
    shortens: bool,
    is_for_dangerous_goods: bool,
    prints_delivery_contact: bool,
    parcel_size: Option<[Decimal; 3]>,
}

/// A consignment that TNT has created. It is the input of [`Conversion::plan_shipped`].
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Shipped {
    key: String,
    number: Option<ConsignmentNumber>,
    content: Option<(Sender, Details)>,
}

/// The label problems that can be found before a Shipping request is sent. See [`Conversion::check`].
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[must_use]
#[non_exhaustive]
pub struct Check {
    /// The consignments that would get no label.
    pub unlabelled: Vec<Unlabelled>,
    /// Warnings, each with its CONREF, about values that the label would change or omit, or that TNT may refuse.
    pub warnings: Vec<(String, Finding)>,
}

/// The requests to send to ExpressLabel. Each consignment's key is its CONREF.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[must_use]
#[non_exhaustive]
pub struct Plan {
    /// The requests. Consignments are grouped up to TNT's limit for one request.
    pub requests: Vec<Valid<Request>>,
    /// The consignments that could not be included in a request.
    pub unlabelled: Vec<Unlabelled>,
    /// The texts that were truncated. Each entry has the CONREF, and the error that the full text would have caused.
    pub shortened: Vec<(String, Finding)>,
    /// Warnings, each with its CONREF, about any other value that the label changes or omits.
    pub warnings: Vec<(String, Finding)>,
}

/// A consignment for which no label can be requested.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Unlabelled {
    /// The consignment's CONREF.
    pub reference: String,
    /// The reasons. Their paths refer to a label request that contains only this consignment.
    pub findings: Findings,
}

impl Shipped {
    /// A consignment as it was created. `key` identifies it in the label request and in the reply.
    pub fn new(key: impl Into<String>, number: ConsignmentNumber, sender: Sender, details: Details) -> Self {
        Self { content: Some((sender, details)), ..Self::without_details(key, number) }
    }

    /// A consignment of which only the number is known. A plan lists it as [unlabelled](Plan::unlabelled).
    pub fn without_details(key: impl Into<String>, number: ConsignmentNumber) -> Self {
        Self { key: key.into(), number: Some(number), content: None }
    }

    fn of(consignment: &shipping::Consignment, sender: &Sender, number: Option<ConsignmentNumber>) -> Self {
        let content = consignment.details().map(|details| (sender.clone(), details.clone()));
        Self { key: consignment.reference.trim().to_owned(), number, content }
    }
}

impl Conversion {
    /// Uses this product for a service, instead of [`ProductCode::usual`].
    ///
    /// A product whose first digit is 1 applies only to domestic consignments, and one whose first digit is 2 only to
    /// international consignments. If the product has no options, the usual product's options are used.
    pub fn product(mut self, service: impl Into<Service>, product: ProductCode) -> Self {
        self.products.entry(service.into()).or_default().push(product);
        self
    }

    /// Truncates names and descriptions that Shipping accepts but that are too long for the label. Without this
    /// setting, they are errors.
    pub fn shorten(mut self) -> Self {
        self.shortens = true;
        self
    }

    /// Prints the delivery contact instead of the sender's address. The French label always shows both, and the Italian
    /// label has no space for the delivery contact.
    pub fn delivery_contact(mut self) -> Self {
        self.prints_delivery_contact = true;
        self
    }

    /// Sets the size, in metres, of each parcel that no PACKAGE describes. The remaining weight is divided equally
    /// between those parcels.
    pub fn parcel_size(mut self, length: Decimal, width: Decimal, height: Decimal) -> Self {
        self.parcel_size = Some([length, width, height]);
        self
    }

    /// Leaves out the consignments that have no dangerous goods, and so can travel with an address label.
    pub fn only_dangerous_goods(mut self) -> Self {
        self.is_for_dangerous_goods = true;
        self
    }

    /// Checks offline whether the consignments that `request` creates can be labelled. Call it before you ship, because
    /// a booked consignment cannot be changed.
    pub fn check(&self, request: &shipping::Request, policy: &Policy) -> Check {
        let shipped = request.batch.consignments.iter().filter_map(|consignment| {
            let number = consignment.details()?.number.clone().unwrap_or_else(|| PLACEHOLDER_NUMBER.into());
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
        bare.retain(|_| !self.is_for_dangerous_goods);
        let message = "it has no DETAILS, so it can be labelled only if your journal created it";
        warnings.extend(bare.into_iter().map(|name| (name.to_owned(), Finding::warning("no-details", message))));
        Check { unlabelled, warnings }
    }

    /// Builds the label requests for the consignments in `request` that have details. `report` supplies their numbers.
    ///
    /// If you use the journal of `tnt-transport`, call `Receipt::label_plan` instead. It also covers consignments that
    /// earlier submissions created.
    pub fn plan(&self, request: &shipping::Request, report: &Report, policy: &Policy) -> Plan {
        let shipped = request.batch.consignments.iter().map(|consignment| {
            let number = report.line(consignment.reference.trim()).and_then(|line| line.subject.number.clone());
            Shipped::of(consignment, &request.batch.sender, number)
        });
        self.plan_shipped(shipped, policy)
    }

    /// Builds the label requests for these consignments, which may come from several Shipping requests.
    pub fn plan_shipped(&self, consignments: impl IntoIterator<Item = Shipped>, policy: &Policy) -> Plan {
        let (mut plan, mut ready) = (Plan::default(), Vec::new());
        for Shipped { key, number, content } in consignments {
            if self.is_for_dangerous_goods
                && !content.as_ref().is_some_and(|(_, details)| details.is_marked_dangerous())
            {
                continue;
            }
            let converted = match (&content, &number) {
                (Some((sender, details)), Some(number)) => self.convert(&key, number, sender, details, policy),
                (Some(_), None) => Err(refusal("not-created", "it has no number, because TNT has not created it")),
                (None, _) => {
                    Err(refusal("no-details", "it is named by its number alone, and a label needs its DETAILS"))
                }
            };
            let unused = content.as_ref().and_then(|(sender, details)| self.unused_product(sender, details));
            match converted.and_then(|converted| self.fit_and_validate(converted, unused, policy, &mut plan)) {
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
    fn fit_and_validate(
        &self,
        mut consignment: Consignment,
        unused_product: Option<Finding>,
        policy: &Policy,
        plan: &mut Plan,
    ) -> Result<Consignment, Findings> {
        let (key, mut findings) = (consignment.key.clone(), Vec::from_iter(unused_product));
        if self.prints_delivery_contact && consignment.is_within("IT") {
            findings
                .push(Finding::warning(CONTACT_NOT_PRINTED, "the Italian label has no place for the delivery contact"));
        }
        join_lines(&mut consignment.delivery);
        let mut alone = Request::builder().consignments([consignment]).build();
        for finding in alone.findings(policy) {
            if let Some(message) = raise_to_minimum(&mut alone.consignments[0], &finding) {
                findings.push(Finding::warning(RAISED, message));
            } else if self.shortens && shorten(&mut alone.consignments[0], &finding).is_some() {
                plan.shortened.push((key.clone(), finding));
            }
        }
        policy.judge(&mut findings);
        if findings.iter().any(Finding::is_error) {
            return Err(Findings(findings));
        }
        plan.warnings.extend(findings.into_iter().map(|finding| (key.clone(), finding)));
        Ok(alone.validate(policy)?.into_inner().consignments.remove(0))
    }

    fn convert(
        &self,
        key: &str,
        number: &ConsignmentNumber,
        sender: &Sender,
        details: &Details,
        policy: &Policy,
    ) -> Result<Consignment, Findings> {
        let ((piece_lines, total), product) =
            match (piece_lines(details, self.parcel_size, policy), self.product_of(sender, details)) {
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
        // The Italian label prints the contact as the sender. The standard label prints it instead of the sender.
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
            "the product given for {service} is for another market; give one for this market too, whose first digit is {digit}"
        );
        is_unused.then(|| Finding::safeguard(OTHER_MARKET, message))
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
        // The label shows dangerous goods only through an option, and Shipping requires none within a country.
        if details.is_marked_dangerous() && !options.iter().any(ServiceOption::is_dangerous_goods) {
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
    /// Splits any number of consignments into requests, each within TNT's limit.
    pub fn split(consignments: impl IntoIterator<Item = Consignment>) -> Vec<Self> {
        let consignments = Vec::from_iter(consignments);
        let batches = consignments.chunks(Self::type_shape().most_of("consignment"));
        batches.map(|batch| Self::builder().consignments(batch).build()).collect()
    }
}

impl Draft<'_, Request> {
    /// Sets the date of every collection, and keeps the time of day.
    pub fn set_ship_date(&mut self, date: Date) {
        for consignment in &mut self.value_mut().consignments {
            consignment.collection_time = date.to_datetime(consignment.collection_time.time());
        }
    }
}
