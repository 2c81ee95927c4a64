//! The long run behind `cargo xtask conformance`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::Parser;
use tnt_conformance::oracle::Oracle;
use tnt_conformance::{Run, agreement, corpus, exchange, lexical, round_trip};

/// With fewer cases, some lexical form may never be tried.
const LEAST_FOR_SPELLINGS: u32 = 50;

#[derive(Parser)]
#[command(
    bin_name = "cargo xtask conformance",
    about = "Run the property tests at length, compare with xmllint, and replay your own files"
)]
struct Args {
    /// The number of cases for each type and each oracle
    #[arg(long, default_value_t = 1000, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    cases: u32,
    /// The same seed gives the same cases
    #[arg(long, default_value_t = 1, value_name = "S")]
    seed: u64,
    /// Give xmllint the XSDs in DIR instead of ours for the same service; repeatable
    #[arg(long, value_name = "DIR")]
    xsd: Vec<PathBuf>,
    /// Replay this file, or the .xml files and .har recordings in this folder; repeatable
    #[arg(long, value_name = "PATH")]
    corpus: Vec<PathBuf>,
}

fn main() -> ExitCode {
    match run(&Args::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(args: &Args) -> Result<()> {
    let run = Run { cases: args.cases, seed: args.seed };
    // Drawing and reading back a dozen pages takes far longer than any other case.
    let drawn = Run { cases: args.cases.div_ceil(10), ..run };
    let oracle = Oracle::new(&args.xsd)?;
    let mut faults = 0;
    for path in &args.corpus {
        let replayed = corpus::replay(path, &oracle)?;
        replayed.faults.iter().chain(&replayed.summaries).for_each(|line| println!("{line}"));
        faults += replayed.faults.len();
    }
    ensure!(faults == 0, "the recordings show {faults} problem(s); see above");
    eprintln!("Running {} cases from seed {}...", run.cases, run.seed);
    let (report, outside) = std::thread::scope(|scope| {
        let outside = scope.spawn(|| exchange::check(run).and_then(|()| oracle.check(run)));
        (round_trip::check(run, None).and_then(|report| agreement::check(drawn).map(|()| report)), outside.join())
    });
    let (report, refused) = (report?, outside.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
    println!("{}", report.coverage);
    println!("round trips: {} types, {} cases each, through quick-xml, yaserde and JSON", report.types, run.cases);
    println!("sandbox: {} valid requests arrived unchanged", run.cases);
    println!("agreement: the papers, labels and price requests of {} requests say what those say", drawn.cases);
    let spellings = lexical::check(&oracle, Run { cases: args.cases.div_ceil(4).max(LEAST_FOR_SPELLINGS), ..run })?;
    println!("spellings: each that xmllint allows was read as the same value: {spellings:?}");
    for (root, refused) in refused {
        println!(
            "xmllint, {root}: accepted {0} requests; of {0} mutations it refused {refused:?}, and so did strict reading",
            run.cases
        );
    }
    Ok(())
}
