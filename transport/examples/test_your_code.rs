//! Tests your own shipping code against the sandbox. In a project, `main` is a `#[tokio::test]`.

mod shop;

use tnt_bindings::prelude::*;
use tnt_sandbox::{Fault, Sandbox, Step};
use tnt_transport::{Client, Error};

#[tokio::main(flavor = "current_thread")]
async fn main() -> shop::Result<()> {
    let sandbox = Sandbox::start()?;
    let client = shop::client(&sandbox)?;

    // TNT acts on the request, but the reply is lost. Code that retries here books twice.
    sandbox.inject(Step::Submit, Fault::DropAfter);
    assert_eq!(dispatch(&client, "order-1").await?, Dispatch::AskTnt);
    assert_eq!(dispatch(&client, "order-2").await?, Dispatch::Booked);

    let created: Vec<_> = sandbox.consignments().into_iter().map(|stored| stored.reference).collect();
    assert_eq!(created, ["order-1", "order-2"]);
    println!("Each order was created once, in {} calls.", sandbox.received().len());
    Ok(())
}

#[derive(Debug, PartialEq)]
enum Dispatch {
    Booked,
    AskTnt,
}

/// The code under test.
async fn dispatch(client: &Client, reference: &str) -> shop::Result<Dispatch> {
    let batch = shop::batch([Consignment::new(reference, shop::order()?)])?;
    let request = Request::ship_everything(shop::login(), batch).validate(&Policy::now())?;
    match client.ship(&request).await {
        Ok(shipment) if shipment.report(&request).is_success() => Ok(Dispatch::Booked),
        Ok(_) | Err(Error::OutcomeUnknown(_)) => Ok(Dispatch::AskTnt),
        Err(error) => Err(error.into()),
    }
}
