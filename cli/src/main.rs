//! The `tnt` command: a thin layer over the libraries.

mod advice;
mod archive;
mod args;
mod commands;
mod diagnostics;
mod exit;
mod fingerprint;
mod folder;
mod input;
mod interrupt;
mod pdf;
mod place;
mod record;
mod samples;
mod summary;
mod target;
mod terminal;
mod unjournalled;
mod watch;

use std::process::ExitCode;

use clap::Parser;

use args::{Cli, Command};

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Check(args) => commands::check::run(&args),
        Command::Convert(args) => commands::convert::run(&args),
        Command::Ship(args) => commands::ship::run(&args),
        Command::Fetch(args) => commands::fetch::run(&args),
        Command::Print(args) => commands::print::run(&args),
        Command::Explain { code } => commands::explain::run(code),
        Command::Pin { certificates } => commands::pin::run(&certificates),
        Command::Sandbox(args) => commands::sandbox::run(&args),
        Command::Sample { name } => commands::sample::run(name),
        Command::Completions { shell } => commands::completions(shell),
    };
    outcome.unwrap_or_else(terminal::report).into()
}
