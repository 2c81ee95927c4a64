//! Rendering a print document.

use std::path::Path;

use tnt_bindings::shipping::PrintDocument;
use tnt_paperwork::{Error, Options};

use crate::exit::{Exit, Failure, Result};
use crate::terminal;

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
