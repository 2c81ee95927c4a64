//! Books one parcel, and stores the access key before anything else can fail.

mod shop;

use tnt_bindings::prelude::*;
use tnt_sandbox::Sandbox;

#[tokio::main(flavor = "current_thread")]
async fn main() -> shop::Result<()> {
    let sandbox = Sandbox::start()?;
    let client = shop::client(&sandbox)?;

    let batch = shop::batch([Consignment::new("order-1", shop::order()?)])?;
    let request = Request::ship_everything(shop::login(), batch).validate(&Policy::now())?;
    request.warnings().iter().for_each(|warning| println!("{warning}"));

    let key = client.submit(&request).await?;
    // Store the access key in your database. It can fetch the label again for 26 days.
    let stored = key.expose().to_owned();

    let shipment = client.fetch(&stored.parse()?).await?;
    let report = shipment.report(&request);
    assert!(report.is_success());
    println!("{}", report.lines[0]);
    println!("The label is {} bytes of XML.", shipment.documents[&DocumentKind::Label].bytes().len());
    Ok(())
}
