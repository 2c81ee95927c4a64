//! Rendering, as PDF or ZPL.

pub mod destination;

use std::path::Path;

use tnt_bindings::label::{Response, RoutedConsignment};
use tnt_bindings::prelude::Date;
use tnt_bindings::shipping::{Layout, PrintDocument};
use tnt_paperwork::{Additions, Error, LabelStock, Logo, Options, Pdf, Resolution, Warning, Zpl, routing};

use crate::args::{DrawingArgs, OutputArgs};
use crate::drawing::destination::Destination;
use crate::exit::{Exit, Failure, Result};
use crate::input::{Input, system_time};
use crate::output::terminal;

#[derive(Clone, Default)]
pub struct Drawing {
    pub is_zpl: bool,
    pub stock: LabelStock,
    pub resolution: Resolution,
    /// The decoded logo, and the bytes of its PNG file.
    pub logo: Option<(Logo, Vec<u8>)>,
    pub export_reason: Option<String>,
    /// The default is the system's date.
    pub today: Option<Date>,
    pub allows_unusable: bool,
    /// Suppresses warnings, when the same document is rendered again in another format.
    pub is_quiet: bool,
}

pub struct Drawn {
    pub bytes: Vec<u8>,
    pub pages: usize,
    warnings: Vec<Warning>,
}

impl Drawing {
    pub fn for_file(args: &DrawingArgs, destination: &Destination) -> Result<Self> {
        let is_zpl = destination.is_zpl;
        let drawing = Self {
            is_zpl,
            stock: args.paper.into(),
            resolution: args.dpi.into(),
            allows_unusable: args.allow_unusable,
            ..Self::default()
        };
        if is_zpl && drawing.stock != LabelStock::Thermal {
            return Err(Failure::new(Exit::Usage, "ZPL is for thermal stock").help("leave out --paper, or write a PDF"));
        }
        Ok(Self { logo: args.logo.as_deref().map(read_logo).transpose()?, ..drawing })
    }

    pub fn for_folder(args: &OutputArgs) -> Result<Self> {
        Ok(Self {
            stock: args.paper.map(Into::into).unwrap_or_default(),
            resolution: args.dpi.map(Into::into).unwrap_or_default(),
            logo: args.logo.as_deref().map(read_logo).transpose()?,
            export_reason: args.export_reason.clone(),
            ..Self::default()
        })
    }

    /// The settings for rendering the same labels as ZPL. If this run rendered their PDF, it has warned already.
    pub fn as_zpl(&self, has_rendered_pdf: bool) -> Self {
        Self { is_zpl: true, is_quiet: has_rendered_pdf, ..self.clone() }
    }

    pub fn document(&self, document: &PrintDocument, layout: Option<Layout>, origin: &Path) -> Result<Drawn> {
        let options = layout.into_iter().fold(Options::default().label_stock(self.stock), Options::layout);
        let options = if self.allows_unusable { options.allow_unusable() } else { options };
        let outcome = match self.is_zpl {
            true => tnt_paperwork::render_zpl_with(document, self.resolution, options).map(Drawn::from),
            false => tnt_paperwork::render_with(document, options, &self.additions()).map(Drawn::from),
        };
        self.conclude(outcome, origin)
    }

    pub fn routing(&self, response: &Response, origin: &Path) -> Result<Drawn> {
        let options = self.routing_options();
        let outcome = match self.is_zpl {
            true => routing::render_zpl(response, &options).map(Drawn::from),
            false => routing::render(response, &options).map(Drawn::from),
        };
        self.conclude(outcome, origin)
    }

    /// Checks that one consignment's routing labels can be rendered.
    pub fn check(&self, routed: &RoutedConsignment) -> Result<()> {
        routing::check(routed, &self.routing_options()).map_err(|error| {
            let key = routed.key.as_deref().unwrap_or("a consignment");
            Failure::new(
                Exit::Rejected,
                format_args!("no routing label for {key}: TNT's reply cannot be drawn: {error}"),
            )
        })
    }

    fn routing_options(&self) -> routing::Options {
        let options = routing::Options::default().label_stock(self.stock).resolution(self.resolution);
        let options = if self.allows_unusable { options.allow_unusable() } else { options };
        self.logo.iter().map(|(logo, _)| logo.clone()).fold(options, routing::Options::logo)
    }

    fn additions(&self) -> Additions {
        let additions = Additions::default().printed_on(self.today.unwrap_or_else(|| system_time().date()));
        let additions = self.logo.iter().map(|(logo, _)| logo.clone()).fold(additions, Additions::logo);
        self.export_reason.iter().fold(additions, Additions::export_reason)
    }

    fn conclude(&self, outcome: std::result::Result<Drawn, Error>, origin: &Path) -> Result<Drawn> {
        let drawn = outcome.map_err(|error| {
            let failure = Failure::new(Exit::Rejected, format_args!("cannot print {}: {error}", origin.display()));
            match error {
                Error::UnknownLayout => Failure { exit: Exit::Usage, ..failure.help("give the layout with --kind") },
                Error::NotALabel => Failure { exit: Exit::Usage, ..failure.help("write a PDF") },
                Error::Unusable(Warning::DangerousGoods(_)) => failure.help("`tnt ship` fetches its routing label"),
                Error::Unusable(_) => failure.help("`tnt print --allow-unusable` renders it anyway"),
                _ => failure,
            }
        })?;
        for warning in drawn.warnings.iter().filter(|_| !self.is_quiet) {
            terminal::warning(format_args!("{}: {warning}", origin.display()));
        }
        Ok(drawn)
    }
}

pub fn read_logo(path: &Path) -> Result<(Logo, Vec<u8>)> {
    let file = Input::read(path)?.bytes;
    Ok((Logo::from_png(&file).map_err(|error| Failure::file("use", path, error))?, file))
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
