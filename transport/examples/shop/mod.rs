//! The made-up shop that the examples ship for.

use tnt_bindings::prelude::*;
use tnt_sandbox::Sandbox;
use tnt_transport::Client;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub fn client(sandbox: &Sandbox) -> Result<Client> {
    Ok(Client::builder(sandbox.url()).add_roots(sandbox.ca_pem()).no_proxy().build()?)
}

pub fn login() -> Login {
    Login::new("sandbox-user", "sandbox-secret")
}

/// Consignments for collection tomorrow.
pub fn batch(consignments: impl Into<Vec<Consignment>>) -> Result<Batch> {
    let address = Address::builder().company("Example Bicycle Parts BV").street1("Voorbeeldkade 12").city("Rotterdam");
    let sender = Sender::builder()
        .address(address.postcode("3011 AB").country("NL").build())
        .account("200300400")
        .contact(Contact::new("Dispatch desk", "010", "5550123"))
        .collection(Collection::builder().ship_date(ZonedDateTime::now().date().tomorrow()?).build());
    Ok(Batch::builder().sender(sender.build()).consignments(consignments).build())
}

/// One box to Germany.
pub fn order() -> Result<Details> {
    let address = Address::builder().company("Beispiel Radhandel GmbH").street1("Musterufer 21").city("Hamburg");
    let receiver = Receiver::builder()
        .address(address.postcode("20457").country("DE").build())
        .contact(Contact::new("Lager", "040", "5550142"));
    let size = Package::builder().length(dec!(0.5)).width(dec!(0.4)).height(dec!(0.3));
    let package = size.items(1).description("Saddles").weight(dec!(8.4)).build();
    let details = Details::builder().receiver(receiver.build()).kind(ConsignmentKind::Goods).service(Service::ECONOMY);
    Ok(details.packages_with_totals([package])?.build())
}
