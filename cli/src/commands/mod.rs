//! One module for each command.

pub mod check;
pub mod convert;
pub mod explain;
pub mod fetch;
pub mod pin;
pub mod print;
pub mod sample;
pub mod sandbox;
pub mod ship;

use clap::CommandFactory;

use crate::exit::{Exit, Result};

pub fn completions(shell: clap_complete::Shell) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut crate::args::Cli::command(), "tnt", &mut script);
    crate::terminal::write(&String::from_utf8_lossy(&script)).map(|()| Exit::Done)
}
