#![doc = include_str!("../README.md")]

mod additions;
mod barcode;
mod flow;
mod font;
mod layouts;
mod logo;
mod options;
mod page;
mod pdf;
mod raster;
mod report;
#[cfg(feature = "label")]
pub mod routing;
mod sheets;
#[cfg(feature = "label")]
mod stack;
mod text;
mod zpl;

pub use additions::Additions;
use font::Fonts;
pub use logo::Logo;
pub use options::{LabelStock, Options, Resolution};
use page::Page;
use report::require_usable;
pub use report::{Error, Pdf, Warning, Zpl};
#[cfg(feature = "label")]
pub use stack::Stack;
use tnt_bindings::shipping::{Layout, PrintDocument};

/// Renders a document as PDF. It uses the layout from `options`, or else the layout that the document names.
pub fn render(document: &PrintDocument, options: Options) -> Result<Pdf, Error> {
    render_with(document, options, &Additions::default())
}

/// Like [`render`], but adds a logo, a reason for export or the print date.
pub fn render_with(document: &PrintDocument, options: Options, additions: &Additions) -> Result<Pdf, Error> {
    let layout = options.layout.or(document.layout()).ok_or(Error::UnknownLayout)?;
    let (fonts, mut warnings) = (Fonts::condensed()?, Vec::new());
    let pages = lay_out(document, layout, options.stock, additions, &fonts, &mut warnings)?;
    let pdf = pdf::write(&pages, &fonts, layouts::title(layout), Resolution::default(), warnings)?;
    if options.allows_unusable { Ok(pdf) } else { require_usable(&pdf.warnings).map(|()| pdf) }
}

/// Renders address labels as ZPL, for 4 × 6 inch stock. A document that names no layout is treated as a label document.
pub fn render_zpl(document: &PrintDocument, resolution: Resolution) -> Result<Zpl, Error> {
    render_zpl_with(document, resolution, Options::default())
}

/// Like [`render_zpl`], with options. The label stock is always thermal.
pub fn render_zpl_with(document: &PrintDocument, resolution: Resolution, options: Options) -> Result<Zpl, Error> {
    if options.layout.or(document.layout()).is_some_and(|layout| layout != Layout::Label) {
        return Err(Error::NotALabel);
    }
    let (fonts, mut warnings) = (Fonts::condensed()?, Vec::new());
    let pages = lay_out(document, Layout::Label, LabelStock::Thermal, &Additions::default(), &fonts, &mut warnings)?;
    let zpl = zpl::write(&pages, &fonts, resolution, warnings)?;
    if options.allows_unusable { Ok(zpl) } else { require_usable(&zpl.warnings).map(|()| zpl) }
}

fn lay_out(
    document: &PrintDocument,
    layout: Layout,
    stock: LabelStock,
    additions: &Additions,
    fonts: &Fonts,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Page>, Error> {
    let document = &*document.in_current_shape().map_err(|findings| Error::Unreadable(findings.to_string()))?;
    if document.consignments.is_empty() {
        return Err(Error::NoConsignments);
    }
    layouts::lay_out(document, layout, stock, additions, fonts, warnings)
}
