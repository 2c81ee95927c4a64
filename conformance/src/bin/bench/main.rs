//! The side-by-side timings behind `cargo xtask bench`. Its argument is a Python with the peers.

mod growth;
mod messages;

use anyhow::{Context, Result};

fn main() -> Result<()> {
    let python = std::env::args().nth(1).context("give the path of a Python that has lxml and karrio-tnt")?;
    messages::print(&python)?;
    growth::print_requests()?;
    growth::print_labels()
}
