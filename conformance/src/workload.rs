//! The inputs of the benchmarks.

use anyhow::{Context, Result};
use tnt_bindings::prelude::*;

use crate::exchange::{NOW, SHIP_DATE};

/// The policy under which every workload is valid. The largest is above TNT's batch size.
pub fn policy() -> Policy {
    Policy::at(NOW).allow_code(codes::TOO_MANY_CONSIGNMENTS)
}

/// The sample request, grown to this size. Each package has one article.
pub fn request(consignments: usize, packages: usize) -> Result<Request> {
    // Read at run time, since a package cannot include another's files.
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/../cli/samples/parcel.xml");
    let Request { login, mut batch, .. } = Request::from_xml(std::fs::read(sample).context(sample)?)?;
    let mut details = batch.consignments[0].details().context("the sample has no details")?.clone();
    details.packages = details.packages.iter().cycle().take(packages).cloned().collect();
    let totals = Totals::of(&details.packages)?;
    (details.items, details.total_weight, details.total_volume) = (totals.items, totals.weight, totals.volume);
    let articles = details.packages.iter().flat_map(|package| &package.articles);
    details.goods_value =
        details.goods_value.max(tnt_bindings::exact::sum(articles.map(|article| article.invoice_value)));
    batch.consignments =
        (0..consignments).map(|index| Consignment::new(format!("order-{index}"), details.clone())).collect();
    batch.sender.collection.ship_date = SHIP_DATE;
    Ok(Request::ship_everything(login, batch))
}

/// The label document that the sandbox makes for the sample request.
pub fn label() -> Result<PrintDocument> {
    let sandbox = tnt_sandbox::Sandbox::builder().time(NOW).start()?;
    let client =
        tnt_transport::Client::builder(sandbox.url()).add_roots(sandbox.ca_pem()).no_proxy().build_blocking()?;
    let mut shipment = client.ship(&request(1, 2)?.validate(&policy())?)?;
    Ok(shipment.documents.remove(&DocumentKind::Label).context("the sandbox made no label")?.into_value())
}
