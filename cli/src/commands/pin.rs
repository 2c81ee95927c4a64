//! `tnt pin`.

use std::path::Path;

use tnt_transport::Pin;

use crate::exit::{Exit, Failure, Result};
use crate::input::Input;
use crate::output::terminal;

pub fn run(path: &Path) -> Result<Exit> {
    let input = Input::read(path)?;
    let pins = Pin::from_pem(&input.bytes)
        .map_err(|error| Failure::new(Exit::Rejected, format_args!("{}: {error}", input.name)))?;
    pins.iter().try_for_each(terminal::line).map(|()| Exit::Done)
}
