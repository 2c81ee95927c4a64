//! A strategy for requests that pass validation.

use jiff::civil::{Date, time};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;
use rust_decimal::Decimal;

use super::*;
use crate::runtime::source::Validate;
use crate::runtime::validate::Policy;
use crate::strategy::awkward_text;

/// Generates requests that pass validation on any day from two weeks before `ship_date` to the day before it. They may
/// cause warnings. Each request creates, books, ships and prints all of its consignments.
pub fn valid_request(ship_date: Date) -> BoxedStrategy<Request> {
    (party(), option::of(party()), 9..14i8, option::of(awkward_text()), vec(details(), 1..4), awkward_text())
        .prop_map(move |((address, contact), premises, hour, instructions, details, password)| {
            let collection =
                Collection::builder()
                    .maybe_premises(premises.map(|(address, contact)| {
                        CollectionPremises::builder().address(address).contact(contact).build()
                    }))
                    .ship_date(ship_date)
                    .preferred(Window::new(time(hour, 0, 0, 0), time(hour + 2, 30, 0, 0)))
                    .maybe_instructions(instructions)
                    .build();
            let sender =
                Sender::builder().address(address).account("200300400").contact(contact).collection(collection).build();
            let consignments: Vec<_> = details
                .into_iter()
                .zip(1..)
                .map(|(details, index)| Consignment::new(format!("ref+{index}%"), details))
                .collect();
            Request::ship_everything(
                Login::new("proptest", password),
                Batch::builder().sender(sender).consignments(consignments).build(),
            )
        })
        // The limits are in `constraints.toml`, and are not repeated here.
        .prop_filter("it must pass validation", |request| {
            !request.findings(&Policy::without_clock()).iter().any(crate::Finding::is_error)
        })
        .boxed()
}

fn party() -> impl Strategy<Value = (Address, Contact)> {
    const PLACES: &[(&str, Option<&str>)] =
        &[("NL", Some("3011 AB")), ("DE", Some("50667")), ("GB", Some("LS1 4AP")), ("US", Some("97201")), ("HK", None)];
    (awkward_text(), awkward_text(), option::of(awkward_text()), awkward_text(), select(PLACES), 1000..10_000_000u32)
        .prop_map(|(company, street1, street2, city, (country, postcode), telephone)| {
            let address = Address::builder()
                .company(company)
                .street1(street1)
                .maybe_street2(street2)
                .city(city)
                .maybe_postcode(postcode)
                .country(country);
            (
                address.build(),
                Contact::builder().name("Goods & Co <desk>").dial_code("+31").telephone(telephone.to_string()).build(),
            )
        })
}

fn details() -> impl Strategy<Value = Details> {
    let service = select(vec![Service::EXPRESS, Service::ECONOMY]);
    (party(), any::<bool>(), service, vec(package(), 1..4), option::of(amount()), option::of(awkward_text()))
        .prop_filter_map(
            "the totals must be exact",
            |((address, contact), is_goods, service, packages, value, description)| {
                let details = Details::builder()
                    .receiver(Receiver::builder().address(address).contact(contact).build())
                    .kind(if is_goods { ConsignmentKind::Goods } else { ConsignmentKind::Documents })
                    .service(service)
                    .maybe_goods_value(value)
                    .maybe_currency(value.map(|_| "EUR"))
                    .maybe_description(description);
                Some(details.packages_with_totals(packages).ok()?.build())
            },
        )
}

fn package() -> impl Strategy<Value = Package> {
    let article = (1..50u32, awkward_text(), amount(), amount()).prop_map(|(items, text, weight, value)| {
        Article::builder()
            .items(items)
            .description(&text)
            .weight(weight)
            .invoice_value(value)
            .invoice_description(text)
            .origin("PT")
            .build()
    });
    let size = || (1..80i64).prop_map(|centimetres| Decimal::new(centimetres, 2));
    (1..4u32, awkward_text(), size(), size(), size(), amount(), vec(article, 0..3)).prop_map(
        |(items, description, length, height, width, weight, articles)| {
            Package::builder()
                .items(items)
                .description(description)
                .length(length)
                .height(height)
                .width(width)
                .weight(weight)
                .articles(articles)
                .build()
        },
    )
}

fn amount() -> impl Strategy<Value = Decimal> {
    (1..5000i64).prop_map(|hundredths| Decimal::new(hundredths, 2))
}
