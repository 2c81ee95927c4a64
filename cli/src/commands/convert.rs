//! `tnt convert`.

use crate::args::{ConvertArgs, Format};
use crate::exit::{Exit, Failure, Result};
use crate::input::Input;
use crate::output::terminal;

pub fn run(args: &ConvertArgs) -> Result<Exit> {
    let message = Input::read_text(&args.file, &args.text)?.message(args.strict)?;
    let text = match args.to {
        Format::Xml => message.to_xml_pretty(),
        Format::Json => message.to_json(),
    };
    terminal::write(&text.map_err(|findings| Failure::new(Exit::Rejected, findings))?).map(|()| Exit::Done)
}
