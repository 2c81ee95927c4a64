//! The journal's figures of `cargo xtask bench`, compared with a client without a journal on the same sandbox.

mod dispatching;
mod folders;
mod size;
mod throughput;

use std::path::PathBuf;

use anyhow::Result;
use tnt_bindings::prelude::*;
use tnt_conformance::client::builder_for;
use tnt_sandbox::Sandbox;
use tnt_transport::Client;

fn main() -> Result<()> {
    let runtime = tokio::runtime::Runtime::new()?;
    let only = std::env::args().nth(1);
    let is_wanted = |part: &str| only.as_deref().is_none_or(|only| only == part);
    if is_wanted("throughput") {
        runtime.block_on(throughput::print())?;
    }
    if is_wanted("folders") {
        folders::print()?;
    }
    if is_wanted("dispatch") {
        dispatching::print()?;
    }
    if is_wanted("size") {
        size::print(&runtime)?;
    }
    Ok(())
}

fn client(sandbox: &Sandbox) -> Result<Client> {
    Ok(builder_for(sandbox).build()?)
}

/// A copy of `template` with another customer reference, which makes it a different order.
fn order(template: &Request, customer_reference: String) -> Request {
    let mut request = template.clone();
    for details in request.batch.consignments.iter_mut().filter_map(Consignment::details_mut) {
        details.customer_reference = Some(customer_reference.clone());
    }
    request
}

/// The path of a program that was built together with this one.
fn sibling(name: &str) -> Result<PathBuf> {
    Ok(std::env::current_exe()?.with_file_name(name))
}
