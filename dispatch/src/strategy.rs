//! Random orders for your own property tests.

use proptest::collection::vec;
use proptest::prelude::*;
use tnt_bindings::prelude::*;
use tnt_bindings::strategy::Shop;

use crate::order::{Item, Length, Order, Parcel, Party, Weight};

/// A sender in one of the shop's origins.
pub fn senders(shop: &Shop) -> BoxedStrategy<Party> {
    shop.senders().prop_map(|sender| party(&sender.address, &sender.contact)).boxed()
}

/// Between one and `most` valid orders, with the shop's destinations and contents. Their IDs differ.
pub fn orders(shop: &Shop, most: usize) -> BoxedStrategy<Vec<Order>> {
    let numbered = |(first, all): (u32, Vec<Details>)| {
        all.iter().zip(u64::from(first)..).map(|(own, id)| order(id, own)).collect()
    };
    (any::<u32>(), vec(shop.details(), 1..=most.max(1))).prop_map(numbered).boxed()
}

fn order(id: u64, details: &Details) -> Order {
    Order::builder(id.to_string())
        .customer(party(&details.receiver.address, &details.receiver.contact))
        .parcels(Vec::from_iter(details.packages.iter().map(parcel)))
        .service(details.service.clone())
        .kind(details.kind)
        .options(details.options.clone())
        .maybe_currency(details.currency.clone())
        .maybe_un_number(details.un_number.clone())
        .maybe_packing_group(details.packing_group.clone())
        .build()
}

fn party(address: &Address, contact: &Contact) -> Party {
    Party::builder()
        .company(&address.company)
        .contact(&contact.name)
        .street(&address.street1)
        .maybe_street2(address.street2.clone())
        .city(&address.city)
        .maybe_postcode(address.postcode.clone())
        .country(address.country.as_str())
        .phone(format!("{} 10 {}", contact.dial_code.as_deref().unwrap_or_default(), contact.telephone))
        .build()
}

fn parcel(package: &Package) -> Parcel {
    let item = |article: &Article| {
        let unit_weight = (article.weight / Decimal::from(article.items)).trunc_with_scale(4);
        let item = Item::builder(&article.description).quantity(article.items).unit_value(article.invoice_value);
        item.unit_weight(Weight::kg(unit_weight)).maybe_origin(article.origin.as_ref().map(Country::as_str)).build()
    };
    let parcel = Parcel::builder().count(package.items).weight(Weight::kg(package.weight));
    parcel
        .size([package.length, package.width, package.height].map(Length::m))
        .items(Vec::from_iter(package.articles.iter().map(item)))
        .build()
}
