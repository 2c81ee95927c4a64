//! Checks that every document, label request and price request matches its shipment, or that a finding reports the
//! difference.

pub mod fields;
mod labels;
mod papers;
mod prices;
mod requests;
mod text;

use anyhow::{Context, Result, anyhow, ensure};
use proptest::test_runner::TestCaseError;
use tnt_bindings::prelude::*;
use tnt_sandbox::Sandbox;
use tnt_transport::Credentials;
use tnt_transport::blocking::{self, Journal};
use tnt_transport::journal::{MemoryStore, Options, Receipt};

use crate::Run;
use crate::client::builder_for;
use crate::exchange::NOW;

/// One consignment that was shipped.
struct Case<'a> {
    consignment: &'a Consignment,
    sender: &'a Sender,
    details: &'a Details,
    receipt: &'a Receipt,
    /// The request's validation warnings.
    warnings: &'a [Finding],
    client: &'a blocking::Client,
    credentials: Credentials,
}

/// Ships generated requests through the sandbox, and compares everything derived from a request with that request.
pub fn check(run: Run) -> Result<()> {
    let sandbox = Sandbox::builder().time(NOW).start()?;
    let client = builder_for(&sandbox).build_blocking()?;
    let outcome = run.runner_shrinking(100).run(&requests::varied(), |request| {
        ship(request, &client).map_err(|error| TestCaseError::fail(format!("{error:#}")))
    });
    outcome.map_err(|error| anyhow!("seed {}: {error}", run.seed))
}

fn ship(request: Request, client: &blocking::Client) -> Result<()> {
    let request = request.validate(&Policy::at(NOW).as_tnt())?;
    let journal = Journal::new(client.clone(), MemoryStore::default());
    let receipt = journal.ship_with(&request, &Options::default().today(NOW.date()))?;
    ensure!(receipt.is_success(), "the sandbox refused it: {:?}", receipt.report.problems);
    for consignment in &request.batch.consignments {
        let case = Case {
            consignment,
            sender: &request.batch.sender,
            details: consignment.details().context("it has no details")?,
            receipt: &receipt,
            warnings: request.warnings(),
            client,
            credentials: Credentials::from(&request.login),
        };
        papers::check(&case).context("a paper")?;
        labels::check(&case, &request).context("the routing label")?;
        prices::check(&case).context("the price request")?;
    }
    Ok(())
}

impl Case<'_> {
    /// The number of parcels in the package lines.
    fn packed(&self) -> u32 {
        self.details.packages.iter().map(|package| package.items).sum()
    }

    fn parcels(&self) -> u32 {
        self.details.items.max(self.packed())
    }

    fn is_within(&self, country: &str) -> bool {
        self.origin().country == country && self.destination().country == country
    }

    fn origin(&self) -> &Address {
        self.sender.collection.premises.as_ref().map_or(&self.sender.address, |premises| &premises.address)
    }

    fn destination(&self) -> &Address {
        self.details.delivery.as_ref().map_or(&self.details.receiver.address, |premises| &premises.address)
    }

    fn is_dangerous(&self) -> bool {
        self.details.hazardous == Some(true)
    }
}
