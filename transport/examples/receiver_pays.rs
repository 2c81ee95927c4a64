//! Bills the receiver's account, which TNT must first have linked to your login.

mod shop;

use tnt_bindings::prelude::*;
use tnt_sandbox::Sandbox;

#[tokio::main(flavor = "current_thread")]
async fn main() -> shop::Result<()> {
    let sandbox = Sandbox::start()?;
    let client = shop::client(&sandbox)?;

    let request = |order: Details| -> shop::Result<Request> {
        Ok(Request::ship_everything(shop::login(), shop::batch([Consignment::new("order-1", order)])?))
    };
    let mut order = shop::order()?;
    order.payer = Payer::Receiver;

    // Validation reports what is still missing, before anything is sent to TNT.
    let findings = request(order.clone())?.findings(&Policy::now());
    findings.iter().for_each(|finding| println!("{finding}"));
    assert_eq!(findings[0].code, Some(codes::RECEIVER_ACCOUNT_MISSING));

    order.receiver.account = Some("700800900".into());
    order.receiver.account_country = Some("DE".into());
    let request = request(order)?.validate(&Policy::now())?;
    let report = client.ship(&request).await?.report(&request);
    assert!(report.is_success());
    println!("{}", report.lines[0]);
    Ok(())
}
