//! `tnt print`.

use std::path::Path;

use tnt_bindings::shipping::{Message, PrintDocument};
use tnt_paperwork::{Error, Options};

use crate::args::PrintArgs;
use crate::exit::{Exit, Failure, Result};
use crate::input::Input;
use crate::terminal;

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
    let (bytes, pages) = render(&document, options, &args.file)?;
    std::fs::write(&args.output, bytes).map_err(|error| Failure::file("write", &args.output, error))?;
    terminal::note(format_args!("wrote {} ({pages} page{})", args.output.display(), if pages == 1 { "" } else { "s" }));
    Ok(Exit::Done)
}

/// The PDF and its number of pages. Warnings are shown on the way.
pub fn render(document: &PrintDocument, options: Options, origin: &Path) -> Result<(Vec<u8>, usize)> {
    let pdf = tnt_paperwork::render(document, options).map_err(|error| {
        let failure = Failure::new(Exit::Rejected, format_args!("cannot print {}: {error}", origin.display()));
        if error == Error::UnknownLayout {
            Failure { exit: Exit::Usage, ..failure.help("say which with --kind") }
        } else {
            failure
        }
    })?;
    pdf.warnings.iter().for_each(|warning| terminal::warning(format_args!("{}: {warning}", origin.display())));
    Ok((pdf.bytes, pdf.pages))
}
