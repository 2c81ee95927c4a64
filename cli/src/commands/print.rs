//! `tnt print`.

use tnt_bindings::shipping::Message;
use tnt_paperwork::Options;

use crate::args::PrintArgs;
use crate::exit::{Exit, Failure, Result};
use crate::input::Input;
use crate::{pdf, terminal};

pub fn run(args: &PrintArgs) -> Result<Exit> {
    let input = Input::read(&args.file)?;
    let Message::PrintDocument(document) = input.message(false)? else {
        return Err(Failure::new(
            Exit::Rejected,
            format_args!("{} is not a label, consignment note, manifest or invoice", input.name),
        ));
    };
    let options = args
        .kind
        .into_iter()
        .fold(Options::default().label_stock(args.paper.into()), |options, kind| options.layout(kind.into()));
    let (bytes, pages) = pdf::render(&document, options, &args.file)?;
    std::fs::write(&args.output, bytes).map_err(|error| Failure::file("write", &args.output, error))?;
    terminal::note(format_args!("wrote {} ({pages} page{})", args.output.display(), if pages == 1 { "" } else { "s" }));
    Ok(Exit::Done)
}
