//! Creates the day's orders one by one under a group code, then books one collection for them all.

mod shop;

use tnt_bindings::prelude::*;
use tnt_sandbox::Sandbox;

#[tokio::main(flavor = "current_thread")]
async fn main() -> shop::Result<()> {
    let sandbox = Sandbox::start()?;
    let client = shop::client(&sandbox)?;

    let mut group = None;
    for reference in ["order-1", "order-2", "order-3"] {
        let mut batch = shop::batch([Consignment::new(reference, shop::order()?)])?;
        let label = Print::builder().label(Selection::by_reference([reference])).build();
        let mut activity = Activity::create(&batch).and_print(label);
        // The first request of the day starts the group, and the others join it.
        match &group {
            None => activity = activity.and_start_group(),
            Some(code) => batch.group_code = Some(GroupCode::clone(code)),
        }
        let shipment = client.ship(&Request::new(shop::login(), batch, activity).validate(&Policy::now())?).await?;
        group = group.or(shipment.result.group_code.clone());
    }

    let group = group.ok_or("TNT gave no group code")?;
    let activity = Activity::book_and_ship(group.clone()).and_print(Print::manifest(group));
    let closing = Request::new(shop::login(), shop::batch([])?, activity).validate(&Policy::now())?;
    let shipment = client.ship(&closing).await?;
    let report = shipment.report(&closing);
    report.lines.iter().for_each(|line| println!("{line}"));
    assert!(report.is_success());
    let manifest = &shipment.documents[&DocumentKind::Manifest];
    assert_eq!((manifest.layout(), manifest.consignments.len()), (Some(Layout::SummaryManifest), 3));
    Ok(())
}
