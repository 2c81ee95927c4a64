//! The five layouts.

mod consignment_note;
mod invoice;
mod invoice_lines;
mod label;
mod manifest;
mod parts;

use tnt_bindings::shipping::{Layout, PrintDocument, PrintedConsignment};

use crate::additions::Additions;
use crate::font::Fonts;
use crate::options::LabelStock;
use crate::page::Page;
use crate::report::{Error, Warning};

pub(crate) fn title(layout: Layout) -> &'static str {
    match layout {
        Layout::ConsignmentNote => "Consignment note",
        Layout::DetailManifest => "Detail manifest",
        Layout::SummaryManifest => "Summary manifest",
        Layout::Invoice => "Commercial invoice",
        _ => "Address label",
    }
}

pub(crate) fn lay_out(
    document: &PrintDocument,
    layout: Layout,
    stock: LabelStock,
    additions: &Additions,
    fonts: &Fonts,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Page>, Error> {
    let mut pages = Vec::new();
    match layout {
        Layout::Label => pages = label::pages(document, stock, fonts, warnings)?,
        Layout::DetailManifest => pages = manifest::detail(document, additions, fonts)?,
        Layout::SummaryManifest => pages = manifest::summary(document, additions, fonts)?,
        Layout::ConsignmentNote => {
            for (consignment, position) in document.consignments.iter().zip(1..) {
                let number = number(consignment, position)?;
                pages.extend(consignment_note::pages(consignment, number, additions, fonts)?);
                warnings.extend(consignment_note::barcode_warning(consignment, number));
            }
        }
        Layout::Invoice => {
            for consignment in &document.consignments {
                pages.extend(invoice::pages(consignment, additions, fonts, warnings)?);
            }
        }
        _ => return Err(Error::UnknownLayout),
    }
    Ok(pages)
}

fn number(consignment: &PrintedConsignment, position: usize) -> Result<&str, Error> {
    consignment
        .number
        .as_ref()
        .map(|number| number.as_str())
        .ok_or(Error::Missing { consignment: position, element: "CONNUMBER" })
}
