//! `cargo xtask`: regenerates the bindings, and runs the slow checks.

mod generate;
mod install;
mod process;
mod service;
mod suite;
mod trial;
mod update;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about = "Development commands for this workspace")]
struct Cli {
    /// The workspace to work on
    #[arg(long, global = true, value_name = "DIR", hide = true)]
    root: Option<PathBuf>,
    #[command(subcommand)]
    task: Task,
}

#[derive(Subcommand)]
enum Task {
    /// Regenerate the bindings of every service in schemas/
    Codegen {
        /// Write nothing, and fail with a diff if the generated files are out of date
        #[arg(long)]
        check: bool,
        /// Use the XSDs in DIR instead of ours, for the service that they match; can be repeated
        #[arg(long, value_name = "DIR")]
        xsd: Vec<PathBuf>,
    },
    /// List how the XSDs in DIR differ from ours; exit 1 if they do
    SchemaDiff { dir: PathBuf },
    /// List how the XSDs in DIR differ from ours, rewrite ours to match, and regenerate the bindings
    SchemaUpdate { dir: PathBuf },
    /// Generate a temporary crate from each folder of XSDs, and test that every type round-trips
    TrySchemas {
        #[arg(required = true)]
        dirs: Vec<PathBuf>,
    },
    /// Run the long property tests, compare results with xmllint, and replay external files
    #[command(disable_help_flag = true)]
    Conformance {
        #[arg(allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
    /// Simulate shops that ship through the journal to the sandbox, with failures injected at every step
    #[command(disable_help_flag = true)]
    Soak {
        #[arg(allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
    /// Run the tests that are slow or need a server: schema updates, compile errors, renderers and PostgreSQL
    SlowTests,
    /// Benchmark reading, validation and writing against similar libraries, and the journal against the plain client
    Bench {
        /// Benchmark only the journal; this needs the PostgreSQL server, but not Python
        #[arg(long)]
        journal: bool,
    },
    /// Package the crates, then install and use them outside the checkout
    CheckInstall,
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    run(cli.task, &cli.root.unwrap_or_else(workspace_root)).unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}

fn run(task: Task, root: &Path) -> Result<ExitCode> {
    let succeeded = match task {
        Task::Codegen { check, xsd } => generate::codegen(root, &xsd, check)?,
        Task::SchemaDiff { dir } => update::diff(root, &dir)?,
        Task::SchemaUpdate { dir } => update::update(root, &dir).map(|()| true)?,
        Task::TrySchemas { dirs } => trial::try_schemas(root, &dirs).map(|()| true)?,
        Task::Conformance { arguments } => suite::with_arguments(root, "conformance", &arguments)?,
        Task::Soak { arguments } => suite::with_arguments(root, "soak", &arguments)?,
        Task::SlowTests => suite::slow_tests(root).map(|()| true)?,
        Task::Bench { journal: true } => suite::bench_journal(root).map(|()| true)?,
        Task::Bench { .. } => suite::bench(root).and_then(|()| suite::bench_journal(root)).map(|()| true)?,
        Task::CheckInstall => install::check(root).map(|()| true)?,
    };
    Ok(if succeeded { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Prefers the run-time value of `CARGO_MANIFEST_DIR`. The compile-time value is wrong after a checkout is copied.
fn workspace_root() -> PathBuf {
    let mut manifest =
        PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_else(|| env!("CARGO_MANIFEST_DIR").into()));
    manifest.pop();
    manifest
}
