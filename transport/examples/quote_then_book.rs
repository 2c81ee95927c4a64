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
    let quoted = client.ship(&quote).await?.report(&quote);
    let line = quoted.line("order-1").ok_or("the report does not mention it")?;
    println!("{line}");
    assert!(quoted.is_success() && line.price.is_some());

    // TNT keeps the consignment for a week.
    let accepted = Selection::by_number(line.subject.number.clone());
    let activity = Activity::book_and_ship(accepted.clone()).and_print(Print::all(accepted));
    let booking = Request::new(shop::login(), shop::batch([])?, activity).validate(&Policy::now())?;
    let booked = client.ship(&booking).await?.report(&booking);
    assert!(booked.is_success());
    println!("{}", booked.lines[0]);
    Ok(())
}
