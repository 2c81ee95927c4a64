//! The `tnt` command: a thin layer over the libraries.

mod args;
mod commands;
mod drawing;
mod exit;
mod files;
mod folder;
mod input;
mod journals;
mod login;
mod output;
mod routing;
mod samples;
mod target;

use std::process::ExitCode;

use clap::Parser;

use args::command_line::{Cli, Command};
use output::terminal;

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Check(args) => commands::check::run(&args),
        Command::Convert(args) => commands::convert::run(&args),
        Command::Doctor(args) => commands::doctor::run(&args),
        Command::Dispatch(args) => commands::dispatch::run(&args),
        Command::Ship(args) => commands::ship::run(&args),
        Command::Fetch(args) => commands::fetch::run(&args),
        Command::Journal(args) => commands::journal::run(&args),
        Command::Label(args) => commands::label::run(&args),
        Command::Quote(args) => commands::quote::run(&args),
        Command::Towns(args) => commands::towns::run(&args),
        Command::Track(args) => commands::track::run(&args),
        Command::Print(args) => commands::print::run(&args),
        Command::Reprint(args) => commands::reprint::run(&args),
        Command::Explain { code, service } => commands::explain::run(&code, service),
        Command::Pin { certificates } => commands::pin::run(&certificates),
        Command::Sandbox(args) => commands::sandbox::run(&args),
        Command::Sample { name } => commands::sample::run(name),
        Command::Completions { shell } => commands::completions(shell),
    };
    outcome.unwrap_or_else(terminal::report).into()
}
