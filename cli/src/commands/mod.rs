//! One module for each command.

pub mod check;
pub mod convert;
pub mod dispatch;
pub mod doctor;
pub mod explain;
pub mod fetch;
pub mod journal;
pub mod label;
pub mod pin;
pub mod print;
pub mod quote;
pub mod reprint;
pub mod sample;
pub mod sandbox;
pub mod ship;
pub mod towns;
pub mod track;

use clap::CommandFactory;

use crate::exit::{Exit, Result};

pub fn completions(shell: clap_complete::Shell) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut crate::args::command_line::Cli::command(), "tnt", &mut script);
    crate::output::terminal::write(&String::from_utf8_lossy(&script)).map(|()| Exit::Done)
}
