//! Sends insured goods across a customs border, and gets the commercial invoice.

mod shop;

use tnt_bindings::prelude::*;
use tnt_sandbox::Sandbox;

#[tokio::main(flavor = "current_thread")]
async fn main() -> shop::Result<()> {
    let sandbox = Sandbox::start()?;
    let client = shop::client(&sandbox)?;

    let mut details = shop::order()?;
    let address = Address::builder().company("Eksempel Sykkel AS").street1("Eksempelveien 4").city("Bergen");
    details.receiver.address = address.postcode("5003").country("NO").build();

    // An article's weight and value are the totals for all of its items.
    let saddles = Article::builder().items(12).description("Saddles").weight(dec!(7.2)).invoice_value(dec!(540.00));
    let saddles = saddles.invoice_description("Leather bicycle saddles").tariff_code("871495").origin("IT");
    details.packages[0].articles.push(saddles.build());
    details.goods_value = Some(dec!(540.00));
    details.currency = Some("EUR".into());

    details.options.push(ServiceOption::INSURANCE);
    details.insurance_value = details.goods_value;
    details.insurance_currency = details.currency.clone();

    let batch = shop::batch([Consignment::new("order-1", details)])?;
    let request = Request::ship_everything(shop::login(), batch).validate(&Policy::now().strict())?;
    let shipment = client.ship(&request).await?;
    shipment.report(&request).lines.iter().for_each(|line| println!("{line}"));
    println!("The invoice is {} bytes of XML.", shipment.documents[&DocumentKind::Invoice].bytes().len());
    Ok(())
}
