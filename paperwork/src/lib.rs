#![doc = include_str!("../README.md")]

mod barcode;
mod flow;
mod font;
mod layouts;
mod page;
mod pdf;
mod report;
mod text;

pub use report::{Error, Warning};
use tnt_bindings::shipping::{Layout, PrintDocument};

/// What labels are printed on. The other documents are always A4.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LabelStock {
    /// One label on each 4 × 6 inch page, for thermal printers.
    #[default]
    Thermal,
    /// Four labels on each A4 page.
    A4,
}

/// How to render a document.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct Options {
    layout: Option<Layout>,
    stock: LabelStock,
}

impl Options {
    /// Uses this layout, whichever one the document names.
    pub fn layout(self, layout: Layout) -> Self {
        Self { layout: Some(layout), ..self }
    }

    /// Prints labels on this stock.
    pub fn label_stock(self, stock: LabelStock) -> Self {
        Self { stock, ..self }
    }
}

/// A rendered document.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[must_use]
pub struct Pdf {
    /// The file. The same document and options always give the same bytes.
    pub bytes: Vec<u8>,
    /// The number of pages.
    pub pages: usize,
    /// What whoever prints it must be told.
    pub warnings: Vec<Warning>,
}

/// Renders a document, in the layout that it names unless `options` names one.
pub fn render(document: &PrintDocument, options: Options) -> Result<Pdf, Error> {
    let layout = options.layout.or(document.layout()).ok_or(Error::UnknownLayout)?;
    let document = &*document.in_current_shape().map_err(|findings| Error::Unreadable(findings.to_string()))?;
    if document.consignments.is_empty() {
        return Err(Error::NoConsignments);
    }
    let fonts = font::Fonts::load()?;
    let mut warnings = Vec::new();
    let pages = layouts::lay_out(document, layout, options.stock, &fonts, &mut warnings)?;
    let (bytes, unsupported) = pdf::write(&pages, &fonts, layouts::title(layout))?;
    warnings.extend(unsupported.into_iter().map(Warning::UnsupportedCharacter));
    Ok(Pdf { bytes, pages: pages.len(), warnings })
}
