//! The comparative timings of `cargo xtask bench`. The argument is a Python interpreter with lxml and karrio-tnt.

mod growth;
mod messages;

use anyhow::{Context, Result};

fn main() -> Result<()> {
    let python = std::env::args().nth(1).context("give the path of a Python that has lxml and karrio-tnt")?;
    messages::print(&python)?;
    growth::print_requests()?;
    growth::print_labels()
}
