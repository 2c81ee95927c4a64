//! The long run behind `cargo xtask soak`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;
use tnt_conformance::soak::{self, Memory, Tally, Through};
use tnt_conformance::stores::{Kind, Scratch};

/// Most of an order's time is spent waiting, so several sandboxes run side by side.
const LANES: usize = 4;

#[derive(Parser)]
#[command(
    bin_name = "cargo xtask soak",
    about = "Simulated shops that ship through the journal and the sandbox, with faults at every step"
)]
struct Args {
    /// The minimum number of orders to ship
    #[arg(long, default_value_t = 100_000, value_name = "N")]
    orders: usize,
    /// The same seed gives the same streams of orders and faults
    #[arg(long, default_value_t = 1, value_name = "S")]
    seed: u64,
    /// The store for the journal
    #[arg(long, default_value = "memory")]
    store: Kind,
    /// Ship with this `tnt` program instead of the library
    #[arg(long, value_name = "PATH", conflicts_with = "store")]
    tnt: Option<PathBuf>,
}

fn main() -> Result<ExitCode> {
    let args = Args::parse();
    let start = |lane: usize| {
        let (orders, store, tnt) = ((args.orders + lane) / LANES, args.store, args.tnt.clone());
        let seed = args.seed.wrapping_mul(LANES as u64).wrapping_add(lane as u64);
        std::thread::spawn(move || {
            let scratch = Scratch::new(store)?;
            soak::run(
                orders,
                seed,
                &tnt.map_or(Through::Library(scratch.location.clone(), Memory::Kept), Through::Program),
            )
        })
    };
    let mut total = Tally::default();
    for lane in (0..LANES).map(start).collect::<Vec<_>>() {
        total.merge(lane.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
    }
    println!("{total}");
    Ok(if total.broken.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
