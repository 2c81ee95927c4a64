//! One of several processes that share a journal, for the tests.

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;
use tnt_bindings::prelude::*;
use tnt_conformance::stores::Location;
use tnt_transport::{Client, Journal};

/// Ships each request, and prints its verdict.
#[derive(Parser)]
struct Args {
    /// A PostgreSQL URL, or an SQLite file
    store: Location,
    /// The sandbox's URL
    url: String,
    /// The sandbox's root certificate
    ca: PathBuf,
    /// The sandbox's time
    now: DateTime,
    requests: Vec<PathBuf>,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let args = Args::parse();
    let client = Client::builder(&args.url).add_roots(std::fs::read(args.ca)?).no_system_roots().no_proxy().build()?;
    let journal = Journal::new(client, args.store.open().await?).lease(std::time::Duration::from_secs(3));
    for path in args.requests {
        let request = Request::from_xml(std::fs::read(path)?)?.validate(&Policy::at(args.now))?;
        println!("{:?}", journal.ship(&request).await?.verdict);
    }
    Ok(())
}
