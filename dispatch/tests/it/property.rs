//! What TNT receives is what was ordered.

use proptest::prelude::*;
use tnt_bindings::prelude::*;
use tnt_bindings::strategy::{self, Contents};
use tnt_dispatch::{Carriage, Direction, Item, Order, Weight};

use crate::{NOW, Shop, order};

fn goods() -> strategy::Shop {
    let contents = [Contents::Documents, Contents::Goods, Contents::DangerousGoods];
    strategy::Shop::new(NOW.date()).origins(["NL"]).destinations(["NL", "DE", "GB", "US"]).contents(contents)
}

fn assert_is_for(details: &Details, order: &Order) {
    let (to, customer) = (&details.receiver.address, &order.customer);
    assert_eq!((Some(&to.company), &to.street1), (customer.company.as_ref(), &customer.street));
    assert_eq!((&to.city, &to.postcode, to.country.as_str()), (&customer.city, &customer.postcode, &*customer.country));
    let sent = details.packages.iter().map(|own| (own.items, own.weight, [own.length, own.width, own.height]));
    let ordered = order.parcels.iter().map(|own| (own.count, own.weight.in_kg(), own.size.map(|side| side.in_m())));
    assert_eq!(Vec::from_iter(sent), Vec::from_iter(ordered));
    let weight: Decimal = order.parcels.iter().map(|own| own.weight.in_kg() * Decimal::from(own.count)).sum();
    assert_eq!(details.total_weight, weight);
    let value: Decimal = order.items().map(|own| own.unit_value.unwrap() * Decimal::from(own.quantity.unwrap())).sum();
    assert_eq!(details.goods_value.unwrap_or_default(), value);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_order_ships_once_as_ordered_with_a_label_for_each_parcel(
        orders in tnt_dispatch::strategy::orders(&goods(), 4),
        routing_labels: bool,
    ) {
        let mut shop = Shop::new();
        shop.settings.routing_labels = routing_labels;
        let done = shop.succeed(&orders);
        let _ = shop.succeed(&orders);
        let stored = shop.sandbox.consignments();
        prop_assert_eq!((stored.len(), shop.collections()), (orders.len(), 1));
        for request in shop.submits() {
            let findings = request.findings(&Policy::at(NOW).allow_rule("left-out-of-activity"));
            prop_assert!(!findings.iter().any(Finding::is_error), "{findings:?}");
        }
        let mut labels = shop.pages("labels.pdf").into_iter();
        for (order, outcome) in orders.iter().zip(&done.outcomes) {
            let stored = stored.iter().find(|own| Some(&own.number) == outcome.number.as_ref()).unwrap();
            prop_assert_eq!((stored.times_booked, stored.times_shipped), (1, 1));
            assert_is_for(&stored.details, order);
            let digits: String = stored.number.to_string().chars().filter(char::is_ascii_digit).collect();
            for _ in 0..order.parcels.iter().map(|parcel| parcel.count).sum() {
                prop_assert!(labels.next().unwrap().replace(' ', "").contains(&digits));
            }
        }
        prop_assert_eq!(labels.next(), None);
    }
}

#[test]
fn a_day_of_120_orders_makes_one_collection_and_one_manifest() {
    let shop = Shop::new();
    let done = shop.succeed(&Vec::from_iter((0..120).map(|id| order(&id.to_string()))));
    assert_eq!((shop.shipped().len(), shop.submits().len(), shop.collections()), (120, 4, 1));
    let manifest = shop.pages("manifest.pdf").concat();
    assert!((0..120).all(|id| manifest.contains(&format!("Kunde {id}"))));
    assert_eq!(done.files.len(), 2, "{:?}", done.files);
}

#[test]
fn only_goods_that_cross_a_customs_border_get_an_invoice() {
    let name = "Rear hub with a sealed cartridge bearing, 32 holes, black";
    let to = |id: &str, city: &str, postcode: &str, country: &str, phone: &str| {
        let mut order = order(id);
        let item = Item::builder(name).quantity(3).unit_value(dec!(21)).unit_weight(Weight::g(420));
        order.parcels[0].items.push(item.tariff_code("87149300").origin("TW").build());
        let to = &mut order.customer;
        (to.city, to.postcode, to.country, to.phone) =
            (city.into(), Some(postcode.into()), country.into(), phone.into());
        order.currency = Some("EUR".into());
        order
    };
    let shop = Shop::new();
    let _ = shop.succeed(&[
        to("mainland", "Madrid", "28001", "ES", "+34 915 550 142"),
        to("island", "Las Palmas", "35001", "ES", "+34 928 555 014"),
        to("north", "Belfast", "BT7 1SH", "GB", "+44 28 9649 6142"),
    ]);
    let invoices = shop.pages("invoices.pdf").concat().split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(invoices.contains("Kunde island") && invoices.contains("63.00"), "{invoices}");
    assert!(name.split(' ').all(|word| invoices.contains(word)), "{invoices}");
    assert!(!invoices.contains("Kunde mainland") && !invoices.contains("Kunde north"));

    let mut back = to("back", "Las Palmas", "35001", "ES", "+34 928 555 014");
    back.direction = Direction::Return;
    let _ = shop.succeed(&[back]);
    assert!(shop.pages("invoices-2.pdf").concat().contains("Returned goods") && !invoices.contains("Returned"));
}

#[test]
fn the_cheapest_service_can_be_labelled_at_home_and_abroad() {
    let (mut shop, mut orders) = (Shop::new(), [order("abroad"), order("home")]);
    orders[1].customer = shop.settings.sender.clone();
    orders[1].customer.street = "Proefstraat 9".into();
    orders.iter_mut().for_each(|order| order.service = Carriage::Cheapest);
    shop.settings.routing_labels = true;
    let services = shop.succeed(&orders).outcomes.into_iter().map(|outcome| outcome.service.unwrap());
    assert_eq!(Vec::from_iter(services), ["48N", "15N"].map(Service::new));
}

#[test]
fn a_return_is_collected_at_the_customer_even_with_a_regular_collection() {
    let (mut shop, mut back) = (Shop::new(), order("back"));
    (shop.settings.has_regular_collection, back.direction) = (true, Direction::Return);
    let _ = shop.succeed(&[order("out"), back]);
    let stored = shop.sandbox.consignments();
    let mut seen = Vec::from_iter(stored.iter().map(|own| (&*own.sender.origin().city, own.times_booked)));
    seen.sort_unstable();
    assert_eq!(seen, [("Hamburg", 1), ("Rotterdam", 0)]);
    assert_eq!(shop.shipped(), ["back", "out"]);
}
