//! Strategies for the Shipping requests of an ordinary shop.

use jiff::civil::{Date, time};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;
use rust_decimal::Decimal;

use super::*;
use crate::common::countries::{Postcodes, facts};
use crate::runtime::validate::is_printable;
use crate::strategy::awkward_text;

/// What a shop sends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Contents {
    /// Paper with no commercial value.
    Documents,
    /// Ordinary goods, with their articles and value.
    Goods,
    /// Goods with a UN number and a packing group.
    DangerousGoods,
}

/// Generates a shop's requests. They pass validation with no waiver, on any day from two weeks before the ship date to
/// the day before it. They may cause warnings.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[must_use]
pub struct Shop {
    ship_date: Date,
    origins: Vec<Country>,
    destinations: Vec<Country>,
    contents: Vec<Contents>,
}

/// Generates the requests of [`Shop::new`].
pub fn valid_request(ship_date: Date) -> BoxedStrategy<Request> {
    Shop::new(ship_date).requests()
}

impl Shop {
    /// A shop that sends goods and documents between a few countries inside and outside the EU.
    pub fn new(ship_date: Date) -> Self {
        let countries: Vec<Country> = ["NL", "DE", "GB", "US", "HK"].map(Country::from).into();
        Self {
            ship_date,
            origins: countries.clone(),
            destinations: countries,
            contents: vec![Contents::Documents, Contents::Goods],
        }
    }

    /// Collects only in these countries. Give at least one.
    pub fn origins(self, countries: impl IntoIterator<Item = impl Into<Country>>) -> Self {
        Self { origins: countries.into_iter().map(Into::into).collect(), ..self }
    }

    /// Delivers only to these countries. Give at least one.
    pub fn destinations(self, countries: impl IntoIterator<Item = impl Into<Country>>) -> Self {
        Self { destinations: countries.into_iter().map(Into::into).collect(), ..self }
    }

    /// Sends only these kinds of contents. Give at least one.
    pub fn contents(self, contents: impl IntoIterator<Item = Contents>) -> Self {
        Self { contents: Vec::from_iter(contents), ..self }
    }

    /// Shipping requests that create, book, ship and print one to three consignments.
    pub fn requests(&self) -> BoxedStrategy<Request> {
        (self.senders(), vec(self.details(), 1..4), awkward_text())
            .prop_map(|(sender, details, password)| {
                let consignments: Vec<_> = details
                    .into_iter()
                    .zip(1..)
                    .map(|(details, index)| Consignment::new(format!("ref+{index}%"), details))
                    .collect();
                let batch = Batch::builder().sender(sender).consignments(consignments).build();
                Request::ship_everything(Login::new("proptest", password), batch)
            })
            .boxed()
    }

    /// Senders with their collection.
    pub fn senders(&self) -> BoxedStrategy<Sender> {
        let (ship_date, party) = (self.ship_date, || party(&self.origins, 1));
        (party(), option::of(party()), 9..14i8, option::of(awkward_text()))
            .prop_map(move |((address, contact), premises, hour, instructions)| {
                let premises = premises
                    .map(|(address, contact)| CollectionPremises::builder().address(address).contact(contact).build());
                let collection = Collection::builder()
                    .maybe_premises(premises)
                    .ship_date(ship_date)
                    .preferred(Window::new(time(hour, 0, 0, 0), time(hour + 2, 30, 0, 0)))
                    .maybe_instructions(instructions);
                Sender::builder()
                    .address(address)
                    .account("200300400")
                    .contact(contact)
                    .collection(collection.build())
                    .build()
            })
            .boxed()
    }

    /// The details of a consignment. They are valid from any of the origins.
    pub fn details(&self) -> BoxedStrategy<Details> {
        let origins = self.origins.clone();
        (
            party(&self.destinations, 2),
            select(self.contents.clone()),
            any::<bool>(),
            vec(package(), 1..4),
            option::of(text()),
        )
            .prop_filter_map(
                "the totals must be exact",
                move |((address, contact), contents, is_urgent, mut packages, description)| {
                    let (kind, service) = match contents {
                        Contents::Documents => (ConsignmentKind::Documents, Service::EXPRESS_DOCUMENTS),
                        // Economy is only for other countries.
                        _ if is_urgent || origins.contains(&address.country) => {
                            (ConsignmentKind::Goods, Service::EXPRESS)
                        }
                        _ => (ConsignmentKind::Goods, Service::ECONOMY),
                    };
                    if contents == Contents::Documents {
                        for package in &mut packages {
                            (package.articles, package.weight) = (Vec::new(), package.weight.min(Decimal::TWO));
                        }
                    }
                    let value = packages
                        .iter()
                        .flat_map(|package| &package.articles)
                        .map(|article| article.invoice_value)
                        .reduce(|sum, value| sum + value);
                    let details = Details::builder()
                        .receiver(Receiver::builder().address(address).contact(contact).build())
                        .kind(kind)
                        .service(service)
                        .maybe_goods_value(value)
                        .maybe_currency(value.map(|_| "EUR"))
                        .maybe_description(description);
                    let mut details = details.packages_with_totals(packages).ok()?.build();
                    if contents == Contents::DangerousGoods {
                        (details.hazardous, details.options) = (Some(true), vec![ServiceOption::HAZARDOUS]);
                        (details.un_number, details.packing_group) = (Some("1263".into()), Some("III".into()));
                        details.delivery_instructions = Some("1263 paint".into());
                    }
                    Some(details)
                },
            )
            .boxed()
    }
}

/// Awkward text that a paper can show.
fn text() -> impl Strategy<Value = String> {
    awkward_text().prop_map(|text| text.replace(|sign: char| !is_printable(sign), "ß"))
}

/// Senders and receivers have different house numbers, so no parcel goes to where it is collected.
fn party(countries: &[Country], house: u8) -> impl Strategy<Value = (Address, Contact)> + use<> {
    (text(), text(), option::of(text()), text(), select(countries.to_vec()), any::<[u8; 9]>(), 1000..10_000_000u32)
        .prop_map(move |(company, street1, street2, city, country, seed, telephone)| {
            let address = Address::builder()
                .company(company)
                .street1(format!("{house} {street1}"))
                .maybe_street2(street2)
                .city(city)
                .maybe_postcode(postcode(&country, seed))
                .country(country);
            (address.build(), Contact::new("Goods & Co <desk>", "+31", telephone.to_string()))
        })
}

fn postcode(country: &Country, seed: [u8; 9]) -> Option<String> {
    let facts = facts(country.as_str()).filter(|facts| facts.postcodes != Postcodes::Unused)?;
    let mask = facts.postcode_masks.each().filter(|mask| !mask.starts_with("AA-")).min_by_key(|mask| mask.len())?;
    let fill = |(class, random): (u8, u8)| match class {
        b'A' => b'A' + random % 26,
        b'9' | b'X' => b'0' + random % 10,
        separator => separator,
    };
    Some(mask.bytes().zip(seed).map(fill).map(char::from).collect())
}

fn package() -> impl Strategy<Value = Package> {
    let hundredths = |most: i64| (1..most).prop_map(|hundredths| Decimal::new(hundredths, 2));
    let article = (1..50u32, text(), hundredths(1000), hundredths(5000)).prop_map(|(items, text, weight, value)| {
        let article = Article::builder().items(items).description(&text).weight(weight).invoice_value(value);
        article.invoice_description(text).origin("PT").build()
    });
    let side = || hundredths(65).prop_map(|side| side + crate::dec!(0.15));
    (1..4u32, text(), [side(), side(), side()], hundredths(3000), vec(article, 1..3)).prop_map(
        |(items, description, [length, height, width], packing, articles)| {
            let size = Package::builder().length(length).height(height).width(width);
            let weight = articles.iter().fold(packing + Decimal::ONE, |weight, article| weight + article.weight);
            size.items(items).description(description).weight(weight).articles(articles).build()
        },
    )
}
