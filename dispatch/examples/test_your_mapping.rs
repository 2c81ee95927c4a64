//! Tests a shop's own mapping code against the sandbox, with random orders. In a project, `main` is a `#[test]`.
//!
//! It needs `proptest`, `tnt-sandbox`, and the features `blocking` and `proptest` of `tnt-dispatch`.

use proptest::prelude::*;
use tnt_bindings::prelude::*;
use tnt_bindings::strategy::{Contents, Shop};
use tnt_dispatch::{Length, Order, Parcel, Party, Settings, Weight, dispatch_blocking, strategy};
use tnt_sandbox::Sandbox;
use tnt_transport::Client;
use tnt_transport::blocking::Journal;
use tnt_transport::journal::MemoryStore;

const NOW: DateTime = date(2027, 3, 1).at(8, 0, 0, 0);

/// What the shop's database has.
#[derive(Debug)]
struct Sale {
    number: String,
    customer: Party,
    grams: u32,
}

/// The code under test.
fn order_for(sale: &Sale) -> Order {
    let parcel = Parcel::builder().weight(Weight::g(sale.grams)).size([40, 30, 20].map(Length::cm)).build();
    Order::builder(&sale.number).customer(sale.customer.clone()).parcels([parcel]).build()
}

fn main() {
    // The mapping gives no items, so no part of these countries may lie across a customs border.
    let shop = Shop::new(NOW.date()).origins(["NL"]).destinations(["BE", "CZ", "PL"]).contents([Contents::Goods]);
    let sales = (strategy::orders(&shop, 1), 100..30_000u32).prop_map(|(mut orders, grams)| {
        let Order { id, customer, .. } = orders.remove(0);
        Sale { number: id, customer, grams }
    });
    let config = ProptestConfig { cases: 16, failure_persistence: None, ..ProptestConfig::default() };
    proptest!(config, |(sender in strategy::senders(&shop), sale in sales)| {
        let sandbox = Sandbox::builder().time(NOW).start()?;
        let client = Client::builder(sandbox.url()).add_roots(sandbox.ca_pem()).no_proxy().build_blocking()?;
        let settings = Settings::builder().login(Login::new("user", "secret")).sender(sender).account("200300400");
        let journal = Journal::new(client, MemoryStore::default());
        let done = dispatch_blocking(&journal, &settings.now(NOW).build(), &[order_for(&sale)])?;
        prop_assert!(done.is_success(), "{:?} {:?}", done.faults, done.troubles);

        let received = sandbox.consignments().remove(0).details;
        prop_assert_eq!(received.total_weight * dec!(1000), sale.grams.into());
        prop_assert_eq!(received.receiver.address.city, sale.customer.city);
    });
    println!("Every sale reached the sandbox with its weight and town.");
}
