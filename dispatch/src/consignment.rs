//! Turns an order into TNT's consignment, and consignments into requests.

use tnt_bindings::common::customs_border;
use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{self, Subject, Task};
use tnt_bindings::shipping::required_documents;

use crate::order::{Direction, Item, Order, Parcel, Party};
use crate::settings::Settings;

/// A parcel's description is only a hint for the depot, so it is kept short enough for any label.
const HINT_LENGTH: usize = 24;
/// An ID up to this length serves as the CONREF.
const SHORT_ID: usize = 16;

/// An order in TNT's terms.
#[derive(Clone)]
pub(crate) struct Prepared {
    pub sender: Sender,
    pub consignment: Consignment,
}

impl Prepared {
    /// `None` if the numbers are too large to add up.
    pub(crate) fn of(order: &Order, service: Service, settings: &Settings, date: Date) -> Option<Self> {
        let (shop, customer) = (&settings.sender, &order.customer);
        let is_return = order.direction == Direction::Return;
        let premises = CollectionPremises::builder().address(address(customer)).contact(contact(customer));
        let collection = Collection::builder()
            .ship_date(date)
            .maybe_premises(is_return.then(|| premises.maybe_vat(customer.vat.clone()).build()))
            .preferred(if is_return { Window::default() } else { settings.window.clone() })
            .maybe_instructions(settings.collection_instructions.clone().filter(|_| !is_return));
        let sender = Sender::builder().address(address(shop)).contact(contact(shop)).maybe_vat(shop.vat.clone());
        let sender = sender.account(&settings.account).collection(collection.build()).build();
        let to = if is_return { shop } else { customer };
        let receiver = Receiver::builder().address(address(to)).contact(contact(to)).maybe_vat(to.vat.clone());
        let names = Vec::from_iter(order.items().map(|item| item.name.trim())).join(", ");
        let details = Details::builder()
            .receiver(receiver.build())
            .customer_reference(order.reference.as_ref().unwrap_or(&order.id).trim())
            .kind(order.kind)
            .service(service)
            .options(order.options.clone())
            .description(if names.is_empty() { usual_description(order) } else { &names })
            .maybe_delivery_instructions(order.instructions.clone())
            .maybe_hazardous(order.un_number.as_ref().map(|_| true))
            .maybe_un_number(
                order.un_number.as_ref().map(|own| own.to_uppercase().trim_start_matches("UN").trim().to_owned()),
            )
            .maybe_packing_group(order.packing_group.as_ref().map(|own| own.to_uppercase()))
            .maybe_insurance_value(order.insured_value)
            .maybe_insurance_currency(order.insured_value.and(order.currency.clone()));
        let details =
            details.packages_with_totals(order.parcels.iter().map(|parcel| package(parcel, order))).ok()?.build();
        let mut prepared =
            Self { sender, consignment: Consignment::new(reference(&order.id), details) }.fixed(settings);
        // Only now are the countries codes.
        prepared.declare(order)?;
        Some(prepared.fixed(settings))
    }

    pub(crate) fn details(&self) -> &Details {
        self.consignment.details().expect("a prepared consignment is new")
    }

    pub(crate) fn details_mut(&mut self) -> &mut Details {
        self.consignment.details_mut().expect("a prepared consignment is new")
    }

    fn fixed(self, settings: &Settings) -> Self {
        let mut request = request(settings, &self.sender, &[&self]);
        request.fix();
        Self { sender: request.batch.sender, consignment: request.batch.consignments.remove(0) }
    }

    /// Adds the value, and the articles if the goods go through customs.
    fn declare(&mut self, order: &Order) -> Option<()> {
        // Documents with such items are probably goods, which validation reports when it sees their articles.
        let is_traded = |item: &Item| item.tariff_code.is_some() || item.unit_value.is_some_and(|own| !own.is_zero());
        let is_goods = self.details().kind == ConsignmentKind::Goods || order.items().any(is_traded);
        let [from, to] =
            [self.sender.origin(), self.details().destination()].map(|own| (&own.country, own.postcode.as_deref()));
        let crosses_border = is_goods && customs_border(from, to).is_some();
        let is_uk_domestic = self.details().is_uk_domestic(&self.sender);
        let details = self.details_mut();
        let values: Option<Vec<Decimal>> = order.items().map(value).collect();
        let is_valued = crosses_border || order.currency.is_some();
        if let Some(values) = values.filter(|values| is_valued && !values.is_empty()) {
            let total = values.into_iter().try_fold(Decimal::ZERO, Decimal::checked_add)?;
            details.goods_value = Some(total).filter(|total| crosses_border || !total.is_zero());
        }
        details.currency = order.currency.clone().filter(|_| crosses_border || details.goods_value.is_some());
        if crosses_border {
            details.incoterms = order.incoterms.as_ref().map(|terms| terms.to_uppercase());
            for (package, parcel) in details.packages.iter_mut().zip(&order.parcels) {
                package.articles = parcel.items.iter().map(article).collect();
            }
        }
        if let Some(number) = details.un_number.as_ref().filter(|_| is_uk_domestic) {
            let note = details.delivery_instructions.take().unwrap_or_default();
            details.delivery_instructions =
                Some(if note.starts_with(number) { note } else { format!("{number} {note}").trim().to_owned() });
        }
        Some(())
    }

    /// Cuts the text that dispatch made up, or copied to a second field, to the limit that a finding gives. Returns whether
    /// it did.
    pub(crate) fn shorten(&mut self, order: &Order, shop: &Party, finding: &Finding) -> bool {
        let limit = finding
            .limit
            .as_ref()
            .and_then(|limit| limit.parse().ok())
            .filter(|_| finding.rule.ends_with("max-length"));
        let Some(limit) = limit else { return false };
        let field = finding.field.rsplit_once(".details.").map_or(&*finding.field, |(_, field)| field);
        let indexes: Vec<usize> = field.split(['[', ']']).filter_map(|part| part.parse().ok()).collect();
        let Self { sender, consignment } = self;
        let Some(details) = consignment.details_mut() else { return false };
        let receiver = if order.direction == Direction::Return { shop } else { &order.customer };
        let text = match (field, &indexes[..]) {
            ("description", _) => details.description.as_mut(),
            ("customer_reference", _) if order.reference.is_none() => details.customer_reference.as_mut(),
            ("receiver.contact.name", _) if receiver.contact.is_none() || receiver.company.is_none() => {
                Some(&mut details.receiver.contact.name)
            }
            ("batch.sender.contact.name", _) if shop.contact.is_none() => Some(&mut sender.contact.name),
            ("batch.sender.collection.premises.contact.name", _)
                if order.customer.contact.is_none() || order.customer.company.is_none() =>
            {
                sender.collection.premises.as_mut().map(|premises| &mut premises.contact.name)
            }
            (_, &[package, line]) if field.ends_with(".description") => {
                Some(&mut details.packages[package].articles[line].description)
            }
            (_, &[package, line]) if field.ends_with(".invoice_description") => {
                Some(&mut details.packages[package].articles[line].invoice_description)
            }
            _ => None,
        };
        text.map(|text| *text = cut(text, limit)).is_some()
    }

    /// The documents that it needs from Shipping.
    pub(crate) fn documents(&self, settings: &Settings) -> Vec<DocumentKind> {
        let details = self.details();
        let crosses_border = details.customs_border(&self.sender).is_some() && details.kind == ConsignmentKind::Goods;
        let required = required_documents(details.kind, &self.sender.origin().country, &details.destination().country);
        let needs = [
            (DocumentKind::Label, !needs_routing_label(details, settings)),
            (
                DocumentKind::ConsignmentNote,
                crosses_border || details.is_marked_dangerous() || required.contains(&DocumentKind::ConsignmentNote),
            ),
            (DocumentKind::Invoice, crosses_border),
            // The parts are joined later. So the booking's reply stays small, and no paper depends on it.
            (DocumentKind::Manifest, true),
        ];
        needs.into_iter().filter_map(|(kind, is_needed)| is_needed.then_some(kind)).collect()
    }
}

pub(crate) fn needs_routing_label(details: &Details, settings: &Settings) -> bool {
    settings.routing_labels || details.is_marked_dangerous()
}

/// The request that creates and prices these consignments, and prints their papers.
pub(crate) fn request(settings: &Settings, sender: &Sender, lot: &[&Prepared]) -> Request {
    let order = |prepared: &&Prepared| {
        let mut subject = Subject::default();
        subject.reference = Some(prepared.consignment.reference.clone());
        let rate = (!prepared.details().has_dangerous_goods()).then_some(Task::Rate);
        report::Work::new(
            subject,
            [Task::Create].into_iter().chain(rate).chain(prepared.documents(settings).into_iter().map(Task::Print)),
        )
    };
    let consignments = Vec::from_iter(lot.iter().map(|own| own.consignment.clone()));
    let batch = Batch::builder().sender(sender.clone()).consignments(consignments);
    Request::new(settings.login.clone(), batch.build(), Activity::default())
        .with_orders(&Vec::from_iter(lot.iter().map(order)))
}

/// A customer has no regular collection.
pub(crate) fn is_booked(sender: &Sender, settings: &Settings) -> bool {
    !settings.has_regular_collection || sender.collection.premises.is_some()
}

fn address(party: &Party) -> Address {
    Address::builder()
        .company(party.company.as_ref().or(party.contact.as_ref()).map_or("", |name| name.trim()))
        .street1(party.street.trim())
        .maybe_street2(party.street2.clone())
        .city(party.city.trim())
        .maybe_province(party.province.clone())
        .maybe_postcode(party.postcode.clone())
        .country(country(&party.country))
        .build()
}

/// A name keeps its case, for the fix that knows it.
fn country(text: &str) -> Country {
    if text.trim().len() == 2 { text.trim().to_uppercase().into() } else { text.trim().into() }
}

fn contact(party: &Party) -> Contact {
    let name = party.contact.as_ref().or(party.company.as_ref()).map_or("", |name| name.trim());
    // Some countries have no area codes, but TNT wants every number in two parts.
    let phone = party.phone.trim();
    let is_national = !phone.starts_with('0') && phone.bytes().all(|byte| byte.is_ascii_digit() || byte == b' ');
    let digits = phone.replace(' ', "");
    let (start, rest) = if is_national && (8..=9).contains(&digits.len()) { digits.split_at(2) } else { ("", phone) };
    let mut contact = Contact::new(name, start, rest);
    contact.email.clone_from(&party.email);
    contact
}

fn package(parcel: &Parcel, order: &Order) -> Package {
    let [length, width, height] = parcel.size.map(|side| rounded(side.in_m()));
    let hint = parcel.items.first().map_or(usual_description(order), |item| item.name.trim());
    let package = Package::builder().items(parcel.count).description(cut(hint, HINT_LENGTH));
    package.length(length).width(width).height(height).weight(rounded(parcel.weight.in_kg())).build()
}

/// What is missing becomes zero, which validation reports.
fn article(item: &Item) -> Article {
    let quantity = item.quantity.unwrap_or_default();
    let weight = item.unit_weight.map_or(Decimal::ZERO, |weight| weight.in_kg().saturating_mul(quantity.max(1).into()));
    Article::builder()
        .items(quantity)
        .description(item.name.trim())
        .invoice_description(item.name.trim())
        .weight(rounded(weight))
        .invoice_value(value(item).or(item.unit_value).unwrap_or_default())
        .maybe_tariff_code(item.tariff_code.clone())
        .origin(country(item.origin.as_deref().unwrap_or_default()))
        .build()
}

/// In cents. A unit may cost a fraction of one.
fn value(item: &Item) -> Option<Decimal> {
    let mut value = item.unit_value?.checked_mul(item.quantity?.into())?.round_dp(2);
    value.rescale(2);
    Some(value)
}

/// Up to the next gram or millimetre.
fn rounded(value: Decimal) -> Decimal {
    (value.saturating_mul(dec!(1000)).ceil() / dec!(1000)).normalize()
}

fn usual_description(order: &Order) -> &'static str {
    if order.kind == ConsignmentKind::Documents { "Documents" } else { "Goods" }
}

fn cut(text: &str, length: usize) -> String {
    String::from_iter(text.chars().take(length)).trim_end().to_owned()
}

/// The journal knows an order by its ID, so the CONREF only has to be short and to differ from the others.
fn reference(id: &str) -> String {
    let id = id.trim();
    if id.len() <= SHORT_ID && id.bytes().all(|byte| byte.is_ascii_graphic()) {
        return id.to_owned();
    }
    let hash =
        id.bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    format!("#{hash:016x}")
}
