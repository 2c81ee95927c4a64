//! Recovers from a failed fetch and a failed booking, without making a second consignment.

mod shop;

use tnt_bindings::prelude::*;
use tnt_sandbox::{Fault, Sandbox, Step};
use tnt_transport::Error;

#[tokio::main(flavor = "current_thread")]
async fn main() -> shop::Result<()> {
    let sandbox = Sandbox::start()?;
    let client = shop::client(&sandbox)?;

    sandbox.inject(Step::Submit, Fault::FailBook);
    (0..4).for_each(|_| sandbox.inject(Step::Result, Fault::Http500));

    let batch = shop::batch([Consignment::new("order-1", shop::order()?)])?;
    let request = Request::ship_everything(shop::login(), batch).validate(&Policy::now())?;
    let shipment = match client.ship(&request).await {
        Ok(shipment) => shipment,
        // TNT has the request, so only fetch again.
        Err(Error::Incomplete(partial)) => client.fetch(&partial.key).await?,
        // After `Error::OutcomeUnknown`, a person must ask TNT.
        Err(error) => return Err(error.into()),
    };
    println!("{}", shipment.report(&request).lines[0]);

    if let Some(follow_up) = request.follow_up(&shipment.result)? {
        let follow_up = follow_up.validate(&Policy::now())?;
        println!("{}", client.ship(&follow_up).await?.report(&follow_up).lines[0]);
    }
    assert!(matches!(&sandbox.consignments()[..], [only] if only.times_booked == 1 && only.times_shipped == 1));
    Ok(())
}
