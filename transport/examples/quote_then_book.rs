//! Gets a price without ordering a collection, then books by consignment number.

mod shop;

use tnt_bindings::prelude::*;
use tnt_sandbox::Sandbox;

#[tokio::main(flavor = "current_thread")]
async fn main() -> shop::Result<()> {
    let sandbox = Sandbox::start()?;
    let client = shop::client(&sandbox)?;

    let batch = shop::batch([Consignment::new("order-1", shop::order()?)])?;
    let quote = Request::new(shop::login(), batch.clone(), Activity::quote(&batch)).validate(&Policy::now())?;
    let quoted = client.ship(&quote).await?.result;
    let outcome = quoted.consignment("order-1").ok_or("the result does not mention it")?;
    println!("{outcome}");
    assert!(outcome.price.is_some() && !outcome.booked.succeeded());

    // TNT keeps the consignment for a week.
    let accepted = Selection::by_number(outcome.number);
    let activity = Activity::book_and_ship(accepted.clone()).and_print(Print::all(accepted));
    let booking = Request::new(shop::login(), shop::batch([])?, activity).validate(&Policy::now())?;
    let booked = client.ship(&booking).await?.result;
    assert!(booked.is_success());
    println!("{}", booked.consignments()[0]);
    Ok(())
}
