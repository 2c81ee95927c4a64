//! Rendering, as PDF or ZPL.

use std::path::Path;

use tnt_bindings::label::Response;
use tnt_bindings::shipping::{Layout, PrintDocument};
use tnt_paperwork::routing::{self, Logo};
use tnt_paperwork::{Error, LabelStock, Options, Pdf, Resolution, Warning, Zpl};

use crate::args::{DrawingArgs, OutputArgs};
use crate::exit::{Exit, Failure, Result};
use crate::input::Input;
use crate::output::terminal;

#[derive(Clone, Default)]
pub struct Drawing {
    pub is_zpl: bool,
    pub stock: LabelStock,
    pub resolution: Resolution,
    pub logo: Option<Logo>,
    /// Whether the routing label that dangerous goods need is being made too.
    pub has_routing_label: bool,
    /// For a second form of something whose warnings have been shown.
    pub is_quiet: bool,
}

pub struct Drawn {
    pub bytes: Vec<u8>,
    pub pages: usize,
    warnings: Vec<Warning>,
}

impl Drawing {
    pub fn for_file(args: &DrawingArgs) -> Result<Self> {
        let is_zpl = args.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zpl"));
        let drawing = Self { is_zpl, stock: args.paper.into(), resolution: args.dpi.into(), ..Self::default() };
        if is_zpl && drawing.stock != LabelStock::Thermal {
            return Err(Failure::new(Exit::Usage, "ZPL is for thermal stock").help("leave out --paper, or write a PDF"));
        }
        drawing.with_logo(args.logo.as_deref())
    }

    pub fn for_folder(args: &OutputArgs) -> Self {
        let (stock, resolution) = (args.paper.map(Into::into), args.dpi.map(Into::into));
        Self { stock: stock.unwrap_or_default(), resolution: resolution.unwrap_or_default(), ..Self::default() }
    }

    pub fn with_logo(self, path: Option<&Path>) -> Result<Self> {
        let Some(path) = path else { return Ok(self) };
        let logo = Logo::from_png(&Input::read(path)?.bytes).map_err(|error| Failure::file("use", path, error))?;
        Ok(Self { logo: Some(logo), ..self })
    }

    /// The same labels again, as ZPL.
    pub fn as_zpl(&self) -> Self {
        Self { is_zpl: true, is_quiet: true, ..self.clone() }
    }

    pub fn document(&self, document: &PrintDocument, layout: Option<Layout>, origin: &Path) -> Result<Drawn> {
        let options = layout.into_iter().fold(Options::default().label_stock(self.stock), Options::layout);
        let outcome = match (self.is_zpl, layout) {
            (false, _) => tnt_paperwork::render(document, options).map(Drawn::from),
            (true, None) => tnt_paperwork::render_zpl(document, self.resolution).map(Drawn::from),
            (true, Some(layout)) => {
                let mut document = document.clone();
                document.set_layout(layout);
                tnt_paperwork::render_zpl(&document, self.resolution).map(Drawn::from)
            }
        };
        self.conclude(outcome, origin)
    }

    pub fn routing(&self, response: &Response, origin: &Path) -> Result<Drawn> {
        let options = routing::Options::default().label_stock(self.stock).resolution(self.resolution);
        let options = self.logo.clone().into_iter().fold(options, routing::Options::logo);
        let outcome = match self.is_zpl {
            true => routing::render_zpl(response, &options).map(Drawn::from),
            false => routing::render(response, &options).map(Drawn::from),
        };
        self.conclude(outcome, origin)
    }

    fn conclude(&self, outcome: std::result::Result<Drawn, Error>, origin: &Path) -> Result<Drawn> {
        let drawn = outcome.map_err(|error| {
            let failure = Failure::new(Exit::Rejected, format_args!("cannot print {}: {error}", origin.display()));
            match error {
                Error::UnknownLayout => Failure { exit: Exit::Usage, ..failure.help("say which with --kind") },
                Error::NotALabel => Failure { exit: Exit::Usage, ..failure.help("write a PDF") },
                _ => failure,
            }
        })?;
        for warning in drawn.warnings.iter().filter(|_| !self.is_quiet) {
            let advice = match warning {
                Warning::DangerousGoods(_) if self.has_routing_label => continue,
                Warning::DangerousGoods(_) => "; `tnt ship --routing-label` fetches it, and books nothing again",
                _ => "",
            };
            terminal::warning(format_args!("{}: {warning}{advice}", origin.display()));
        }
        Ok(drawn)
    }
}

impl Drawn {
    pub fn save(&self, path: &Path) -> Result<()> {
        std::fs::write(path, &self.bytes).map_err(|error| Failure::file("write", path, error))?;
        let plural = if self.pages == 1 { "" } else { "s" };
        terminal::note(format_args!("wrote {} ({} page{plural})", path.display(), self.pages));
        Ok(())
    }
}

impl From<Pdf> for Drawn {
    fn from(pdf: Pdf) -> Self {
        Self { bytes: pdf.bytes, pages: pdf.pages, warnings: pdf.warnings }
    }
}

impl From<Zpl> for Drawn {
    fn from(zpl: Zpl) -> Self {
        Self { bytes: zpl.text.into_bytes(), pages: zpl.labels, warnings: zpl.warnings }
    }
}
