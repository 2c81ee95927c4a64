//! One of several processes that share a journal, for the tests and the benchmarks.

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;
use tnt_bindings::prelude::*;
use tnt_conformance::stores::Location;
use tnt_transport::{Client, Journal};

/// Ships each request, and prints its verdict. On Linux, the last line is the process's peak memory.
#[derive(Parser)]
struct Args {
    /// A PostgreSQL URL, a file that ends in .sqlite, or a folder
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
    let journal = Journal::new(client, args.store.open().await?);
    for path in args.requests {
        let request = Request::from_xml(std::fs::read(path)?)?.validate(&Policy::at(args.now))?;
        println!("{:?}", journal.ship(&request).await?.verdict);
    }
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status.lines().filter(|line| line.starts_with("VmHWM:")).for_each(|line| println!("{line}"));
    Ok(())
}
