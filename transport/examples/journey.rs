//! Follows one parcel from start to end: looks up the town, gets prices, books the cheapest service, makes the label
//! and tracks the delivery.

mod shop;

use tnt_bindings::label;
use tnt_bindings::prelude::*;
use tnt_bindings::pricing::{self, PriceCheck, Scope, TownRequest};
use tnt_bindings::tracking::{Filter, Search};
use tnt_paperwork::routing;
use tnt_sandbox::Sandbox;
use tnt_transport::Credentials;
use tnt_transport::journal::{Journal, MemoryStore};
use tnt_transport::poll::Answer;

#[tokio::main(flavor = "current_thread")]
async fn main() -> shop::Result<()> {
    let sandbox = Sandbox::start()?;
    let client = shop::client(&sandbox)?;
    let (credentials, policy) = (Credentials::from(&shop::login()), Policy::now());
    let mut order = shop::order()?;

    let address = &mut order.receiver.address;
    let lookup = TownRequest::new(&address.country, None, address.postcode.as_deref()).validate(&policy)?;
    let towns = client.towns(&credentials, &lookup).await?.into_value().towns;
    let [town] = &towns[..] else { return Err("the postcode does not name one town".into()) };
    address.city = town.name.clone().ok_or("the town has no name")?;
    println!("{} it is", address.city);

    let batch = shop::batch([Consignment::new("order-1", order.clone())])?;
    let check = PriceCheck::for_consignment(&batch.sender, &batch.consignments[0], Scope::AllServices, None)?;
    let prices = client.prices(&credentials, &pricing::Request::new([check]).validate(&policy)?).await?;
    let answer = prices.find_answer("order-1").ok_or("TNT did not answer the price check")?;
    let cheapest = answer.cheapest().ok_or("there is no price")?;
    println!("{} costs {} {}", cheapest.service, cheapest.total, cheapest.currency);
    cheapest.apply_to(&mut order);

    let batch = shop::batch([Consignment::new("order-1", order)])?;
    let request = Request::ship_everything(shop::login(), batch).validate(&policy)?;
    // A booked consignment cannot change, so its label is checked first.
    let conversion = label::Conversion::default();
    assert_eq!(conversion.check(&request, &policy).unlabelled, []);
    // A real shop needs a store that outlives the process.
    let receipt = Journal::new(client.clone(), MemoryStore::default()).ship(&request).await?;
    assert!(receipt.is_success());
    let number = receipt.order("order-1").and_then(|order| order.number.as_ref()).ok_or("it has no number")?;
    println!("booked as {number}");

    let plan = receipt.label_plan(&conversion, &policy);
    assert_eq!(plan.unlabelled, []);
    for labels in &plan.requests {
        // ExpressLabel has a separate login at TNT, but the sandbox accepts any login.
        let reply = client.label(&credentials, labels).await?;
        assert!(labels.outcomes(&reply).iter().all(|outcome| outcome.answer == label::Answer::Labelled));
        let zpl = routing::render_zpl(&reply, &routing::Options::default())?;
        println!("{} routing label, {} bytes of ZPL", zpl.labels, zpl.text.len());
    }

    assert!(sandbox.deliver(number));
    // TNT reuses numbers, so the reply can also contain another sender's consignment.
    let poll = client.poll(&credentials, &Search::numbers([number]), &Filter::default().origin("NL")).await?;
    let [(_, Answer::Found(found))] = &poll.answers[..] else { return Err("it was not found".into()) };
    let [consignment] = &found[..] else { return Err("the number does not name one consignment".into()) };
    for event in consignment.events.iter().rev() {
        println!("  {}", event.description.as_deref().unwrap_or_default());
    }
    assert!(consignment.is_delivered());
    Ok(())
}
