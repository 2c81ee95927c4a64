//! Measures one call on a large journal and on an empty one.

use std::cell::Cell;
use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tnt_bindings::prelude::*;
use tnt_conformance::exchange::NOW;
use tnt_conformance::stores::{Kind, Location, Scratch};
use tnt_conformance::timing::{in_turns, measure, median, print_heading, print_row};
use tnt_conformance::workload;
use tnt_sandbox::Sandbox;
use tnt_transport::journal::Options;
use tnt_transport::{Client, Journal};
use tokio::runtime::Runtime;

use crate::fill::{self, StoreRow};

const UNRELATED: usize = 1_000_000;
const UNDER_ONE_KEY: usize = 100_000;

struct Bench<'a> {
    runtime: &'a Runtime,
    sandbox: Sandbox,
    client: Client,
    /// A recurring order. Each call ships it with a date one day later.
    request: Request,
    now: Cell<DateTime>,
}

pub fn print(runtime: &Runtime) -> Result<()> {
    let sandbox = Sandbox::builder().time(NOW).start()?;
    let (client, request) = (crate::client(&sandbox)?, crate::order(&workload::request(1, 1)?, "Standing".to_owned()));
    let same_key = runtime.block_on(fill::under_one_key(&client, &request, UNDER_ONE_KEY))?;
    let bench = Bench { runtime, sandbox, client, request, now: Cell::new(NOW) };
    let columns = ["Bare client", "Empty journal", "Full journal", "Full against empty", "Peak MB"];
    print_heading("Milliseconds for one new order", columns.map(str::to_owned).into());
    for kind in [Kind::Folder, Kind::Sqlite, Kind::Postgres] {
        bench.print_row(&format!("{kind:?}, {UNDER_ONE_KEY} under its key"), kind, same_key.iter().cloned())?;
    }
    // As files, these would take over ten gigabytes.
    for kind in [Kind::Sqlite, Kind::Postgres] {
        bench.sandbox.set_time(NOW);
        let records = runtime.block_on(fill::unrelated(&bench.client, UNRELATED))?;
        bench.print_row(&format!("{kind:?}, {UNRELATED} others"), kind, records)?;
    }
    Ok(())
}

impl Bench<'_> {
    fn print_row(&self, name: &str, kind: Kind, records: impl Iterator<Item = StoreRow>) -> Result<()> {
        let _context = self.runtime.enter();
        let (empty, full) = (Scratch::new(kind)?, Scratch::new(kind)?);
        self.runtime.block_on(fill::copy(records, &full.location))?;
        let open = |scratch: &Scratch| -> Result<_> {
            Ok(Some(Journal::new(self.client.clone(), self.runtime.block_on(scratch.location.open())?)))
        };
        let peak = self.peak_megabytes(&full.location)?;
        let rounds = in_turns(&[None, open(&empty)?, open(&full)?], |journal| {
            let ship = async || {
                let request = self.next_request()?;
                let Some(journal) = journal else { return Ok(self.client.ship(&request).await.map(drop)?) };
                let receipt = journal.ship_with(&request, &Options::default().today(self.now.get().date())).await?;
                ensure!(receipt.is_success() && !receipt.is_replayed(), "the order was not shipped");
                Ok(())
            };
            Ok(measure(|| self.runtime.block_on(ship()))?.seconds * 1000.0)
        })?;
        let times = rounds.iter().map(|times| median(times.iter().copied()).map(|time| format!("{time:.1}")));
        let ratio = median(rounds[2].iter().zip(&rounds[1]).map(|(full, empty)| full / empty));
        print_row(
            name,
            times.chain([ratio.map(|ratio| format!("{ratio:.2}×")), peak.map(|peak| format!("{peak:.0}"))]),
        );
        Ok(())
    }

    fn next_request(&self) -> Result<Valid<Request>> {
        self.now.set(self.now.get().tomorrow()?);
        self.sandbox.set_time(self.now.get());
        let mut request = self.request.clone();
        request.batch.sender.collection.ship_date = self.now.get().date().tomorrow()?;
        Ok(request.validate(&Policy::at(self.now.get()))?)
    }

    /// The peak memory of a process that makes one call. Available only on Linux.
    fn peak_megabytes(&self, location: &Location) -> Result<Option<f64>> {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join("ca.pem"), self.sandbox.ca_pem())?;
        fs::write(folder.path().join("request.xml"), self.next_request()?.to_xml()?)?;
        let arguments =
            [&location.to_string(), self.sandbox.url(), "ca.pem", &self.now.get().to_string(), "request.xml"];
        let output = Command::new(crate::sibling("worker")?).args(arguments).current_dir(folder.path()).output()?;
        let printed = String::from_utf8(output.stdout)?;
        let kilobytes = printed.strip_prefix("Done").context("the worker failed")?.split_whitespace().nth(1);
        Ok(kilobytes.and_then(|text| text.parse::<f64>().ok()).map(|kilobytes| kilobytes * 1.024e-3))
    }
}
