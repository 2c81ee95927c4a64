//! ExpressLabel's routing labels, in the standard, Italian and French layouts.
//!
//! ```no_run
//! use tnt_bindings::{Element, label::Response};
//! use tnt_paperwork::routing::{Options, render_zpl};
//!
//! let response = Response::from_xml(std::fs::read("routing-label.xml")?)?;
//! std::fs::write("routing-label.zpl", render_zpl(&response, &Options::default())?.text)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod french;
mod parcel;
mod pen;
mod standard;

use parcel::Parcel;
use pen::Pen;
use tnt_bindings::label::{Response, RoutedConsignment};

use crate::font::Fonts;
use crate::logo::Logo;
use crate::options::{LabelStock, Resolution};
use crate::page::Page;
use crate::report::{Error, Pdf, Warning, Zpl, require_usable};
use crate::sheets::{MAX_PER_DOCUMENT, places};
use crate::{barcode, pdf, zpl};

const STOCK: (f32, f32) = (100.0 * barcode::MILLIMETRE, 150.0 * barcode::MILLIMETRE);

/// How to render routing labels.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct Options {
    stock: LabelStock,
    resolution: Resolution,
    logo: Option<Logo>,
    allows_unusable: bool,
}

impl Options {
    /// Prints a PDF on this stock. Thermal labels are 100 × 150 mm.
    pub fn label_stock(self, stock: LabelStock) -> Self {
        Self { stock, ..self }
    }

    /// Aligns the bars of barcodes with the dots of a printer of this resolution.
    pub fn resolution(self, resolution: Resolution) -> Self {
        Self { resolution, ..self }
    }

    /// Prints this logo in place of the plain word TNT.
    pub fn logo(self, logo: Logo) -> Self {
        Self { logo: Some(logo), ..self }
    }

    /// Also renders a paper that cannot be used, and gives the cause as a warning.
    pub fn allow_unusable(self) -> Self {
        Self { allows_unusable: true, ..self }
    }
}

/// Renders a label for each piece in the reply, as PDF.
pub fn render(response: &Response, options: &Options) -> Result<Pdf, Error> {
    let (fonts, mut warnings) = (Fonts::arial()?, Vec::new());
    let pages = lay_out(response, options.stock, options.logo.as_ref(), &fonts, &mut warnings)?;
    let pdf = pdf::write(&pages, &fonts, "Routing label", options.resolution, warnings)?;
    if options.allows_unusable { Ok(pdf) } else { require_usable(&pdf.warnings).map(|()| pdf) }
}

/// Renders a label for each piece in the reply, as ZPL.
pub fn render_zpl(response: &Response, options: &Options) -> Result<Zpl, Error> {
    let (fonts, mut warnings) = (Fonts::arial()?, Vec::new());
    let pages = lay_out(response, LabelStock::Thermal, options.logo.as_ref(), &fonts, &mut warnings)?;
    let zpl = zpl::write(&pages, &fonts, options.resolution, warnings)?;
    if options.allows_unusable { Ok(zpl) } else { require_usable(&zpl.warnings).map(|()| zpl) }
}

/// Checks whether one consignment's labels can be rendered.
///
/// One bad consignment makes rendering fail for the whole reply. Use this function to find such consignments, and
/// remove them from the reply.
pub fn check(consignment: &RoutedConsignment, options: &Options) -> Result<(), Error> {
    render_zpl(&Response::builder().consignments([consignment.clone()]).build(), options).map(drop)
}

pub(crate) fn lay_out(
    response: &Response,
    stock: LabelStock,
    logo: Option<&Logo>,
    fonts: &Fonts,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Page>, Error> {
    let parcels = parcel::parcels(response, warnings)?;
    let count = parcels.len() as u64;
    if count > MAX_PER_DOCUMENT {
        return Err(Error::TooManyLabels { count, limit: MAX_PER_DOCUMENT });
    }
    let (size, places) = places(stock, STOCK);
    let sheet = |parcels: &[Parcel<'_>]| {
        let mut page = Page::new(size);
        for (parcel, &place) in parcels.iter().zip(&places) {
            let mut pen = Pen::new(&mut page, place, fonts);
            if parcel.is_domestic_in("FR") {
                french::draw(&mut pen, parcel, logo)?
            } else {
                standard::draw(&mut pen, parcel, logo)?
            }
        }
        Ok(page)
    };
    parcels.chunks(places.len()).map(sheet).collect()
}
