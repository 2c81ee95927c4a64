//! Checks that valid requests pass through the form encoding, TLS and the sandbox unchanged.

use anyhow::{Context, Result, anyhow, ensure};
use proptest::test_runner::TestCaseError;
use tnt_bindings::label::Conversion;
use tnt_bindings::prelude::*;
use tnt_bindings::pricing::{self, PriceCheck, Scope, TownRequest};
use tnt_bindings::strategy::valid_request;
use tnt_bindings::tracking::Search;
use tnt_sandbox::{Sandbox, Step};
use tnt_transport::blocking;

use crate::Run;
use crate::client::builder_for;

/// The time at which generated requests are validated.
pub const NOW: DateTime = date(2027, 3, 1).at(8, 0, 0, 0);

/// The ship date of generated requests.
pub const SHIP_DATE: Date = date(2027, 3, 2);

/// A sandbox keeps every call in memory, so a long run starts a new sandbox after this many cases.
const CASES_PER_SANDBOX: u32 = 100;

/// Ships generated requests, and compares each with the payload that arrived and with the reply.
pub fn check(run: Run) -> Result<()> {
    for done in (0..run.cases).step_by(CASES_PER_SANDBOX as usize) {
        let sandbox = Sandbox::builder().time(NOW).start()?;
        let client = builder_for(&sandbox).pin(sandbox.pin().parse()?).build_blocking()?;
        let part = Run { cases: CASES_PER_SANDBOX.min(run.cases - done), seed: run.seed.wrapping_add(done.into()) };
        let outcome = part.runner().run(&valid_request(SHIP_DATE), |request| {
            ship(request, &sandbox, &client).map_err(|error| TestCaseError::fail(format!("{error:#}")))
        });
        outcome.map_err(|error| anyhow!("seed {}: {error}", run.seed))?;
    }
    Ok(())
}

fn ship(request: Request, sandbox: &Sandbox, client: &blocking::Client) -> Result<()> {
    let request = request.validate(&Policy::at(NOW))?;
    let shipment = client.ship(&request)?;
    let submit = sandbox.received().into_iter().rfind(|call| call.step == Step::Submit).context("nothing arrived")?;
    ensure!(submit.payload == request.to_xml()?, "the form encoding changed the request");
    ensure!(Request::from_xml_strict(&submit.payload)? == *request, "the request was read as another");
    ensure!(shipment.report(&request).is_success(), "the sandbox found fault: {:?}", shipment.result.all_errors());
    let labels = &shipment.documents.get(&DocumentKind::Label).context("there is no label")?.consignments;
    ensure!(labels.len() == request.batch.consignments.len(), "a consignment has no label");
    for (sent, label) in request.batch.consignments.iter().zip(labels) {
        let company = label.receiver.as_ref().and_then(|receiver| receiver.company.as_ref());
        ensure!(
            company == sent.details().map(|details| &details.receiver.address.company),
            "the receiver changed on the way"
        );
    }
    Ok(())
}

/// The XML of a valid Shipping request, and of the other services' requests that are derived from it.
pub(crate) fn valid_requests_of_every_service(request: &Request) -> Result<Vec<String>> {
    let (policy, Batch { sender, consignments, .. }) = (Policy::at(NOW), &request.batch);
    let (mut requests, mut created) = (vec![request.to_xml()?], ShipmentResult::default());
    for consignment in consignments {
        let entry = CreateEntry::builder().reference(&consignment.reference).number("GE123456785NL").success(true);
        created.create.push(entry.build());
        for scope in [Scope::AllServices, Scope::OrderedService] {
            let check = PriceCheck::for_consignment(sender, consignment, scope, None);
            if let Ok(prices) = check.and_then(|check| pricing::Request::new([check]).validate(&policy)) {
                requests.push(prices.to_xml()?);
            }
        }
    }
    for labels in Conversion::default().shorten().plan(request, &request.report(&created), &policy).requests {
        requests.push(labels.to_xml()?);
    }
    let origin = sender.origin();
    requests.push(TownRequest::new(&origin.country, Some(&origin.city), origin.postcode.as_deref()).to_xml()?);
    let references = Search::references(consignments.iter().map(|consignment| &consignment.reference));
    let account = Search::account("200300400", &origin.country, SHIP_DATE, SHIP_DATE).proof_of_delivery();
    for search in [references, account] {
        for tracking in search.validate(&policy).into_iter().flatten() {
            requests.push(tracking.to_xml()?);
        }
    }
    Ok(requests)
}
