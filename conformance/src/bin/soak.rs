//! The long run behind `cargo xtask soak`.

use anyhow::Result;
use clap::Parser;
use tnt_conformance::soak::{self, Memory, Tally};

/// Most of a shipment's time is spent waiting, so several sandboxes run side by side.
const LANES: usize = 4;

#[derive(Parser)]
#[command(
    bin_name = "cargo xtask soak",
    about = "Shipments through the journal and the sandbox, with faults at every step"
)]
struct Args {
    /// How many requests to ship
    #[arg(long, default_value_t = 100_000, value_name = "N")]
    shipments: usize,
    /// The same seed gives the same shipments
    #[arg(long, default_value_t = 1, value_name = "S")]
    seed: u64,
}

fn main() -> Result<()> {
    let args = Args::parse();
    let start = |lane: usize| {
        let shipments = (args.shipments + lane) / LANES;
        let seed = args.seed.wrapping_mul(LANES as u64).wrapping_add(lane as u64);
        std::thread::spawn(move || soak::run(shipments, seed, Memory::Kept))
    };
    let mut total = Tally::new();
    for lane in (0..LANES).map(start).collect::<Vec<_>>() {
        for (what, times) in lane.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))? {
            *total.entry(what).or_default() += times;
        }
    }
    for (what, times) in total {
        println!("{times:>9} {what}");
    }
    println!("None was doubled, and none is unaccounted for.");
    Ok(())
}
