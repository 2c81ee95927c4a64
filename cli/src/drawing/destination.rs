//! The destination and format of the output that `-o` names.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use crate::args::{DrawingArgs, PrintFormat};
use crate::drawing::Drawn;
use crate::exit::{Exit, Failure, Result};
use crate::files::{is_same_file, write_output};
use crate::output::terminal;

/// The file extensions that imply a format. Others, such as `.prn`, do not.
const FORMATS: [&str; 18] = [
    "pdf", "zpl", "html", "htm", "xml", "json", "png", "jpg", "jpeg", "gif", "bmp", "tif", "tiff", "svg", "ps", "epl",
    "doc", "docx",
];

pub struct Destination {
    /// `None` is standard output.
    pub path: Option<PathBuf>,
    pub is_zpl: bool,
}

impl Destination {
    pub fn of(args: &DrawingArgs, input: &Path) -> Result<Self> {
        for read in args.logo.as_deref().into_iter().chain([input]) {
            refuse_to_overwrite(read, &args.output)?;
        }
        let path = Some(args.output.clone()).filter(|path| path != Path::new("-"));
        let extension = args.output.extension().map(|extension| extension.to_string_lossy().to_ascii_lowercase());
        let promised = extension.as_deref().filter(|extension| FORMATS.contains(extension));
        let is_zpl = args.format.map_or(promised == Some("zpl"), |format| format == PrintFormat::Zpl);
        let format = if is_zpl { "zpl" } else { "pdf" };
        if let Some(promised) = promised.filter(|promised| *promised != format) {
            let (name, format) = (args.output.display(), format.to_uppercase());
            terminal::warning(format_args!(
                "{name} will contain {format}, although its name promises {}",
                promised.to_uppercase()
            ));
        }
        if path.is_none() && !is_zpl && std::io::stdout().is_terminal() {
            return Err(
                Failure::new(Exit::Usage, "a PDF cannot be shown on a terminal").help("pipe it, or name a file")
            );
        }
        Ok(Self { path, is_zpl })
    }

    pub fn write(&self, drawn: &Drawn) -> Result<()> {
        let name = self.path.as_deref().unwrap_or(Path::new("standard output"));
        let mut out = std::io::stdout();
        // A broken pipe is an error here, because it means that the printer did not get the label.
        let written = match &self.path {
            Some(path) => write_output(path, &drawn.bytes),
            None => out.write_all(&drawn.bytes).and_then(|()| out.flush()),
        };
        written.map_err(|error| Failure::file("write", name, error))?;
        let plural = if drawn.pages == 1 { "" } else { "s" };
        terminal::note(format_args!("wrote {} ({} page{plural})", name.display(), drawn.pages));
        Ok(())
    }
}

pub fn refuse_to_overwrite(input: &Path, output: &Path) -> Result<()> {
    let failure = || Failure::file("write", output, "this command reads it").help("name another file");
    if is_same_file(input, output) { Err(failure()) } else { Ok(()) }
}
