//! The comparative timings of `cargo xtask bench`. The arguments are a Python with lxml and karrio-tnt, and the Rust peer.

mod growth;
mod messages;

use anyhow::{Context, Result};

fn main() -> Result<()> {
    let python = std::env::args().nth(1).context("give the path of a Python that has lxml and karrio-tnt")?;
    messages::print(&python, &std::env::args().nth(2).context("give the path of the Rust peer")?)?;
    growth::print_requests()?;
    growth::print_labels()
}
