//! The consignment note, in two copies.

use tnt_bindings::prelude::*;

use super::parts::{self, field, measure, money, show};
use crate::additions::Additions;
use crate::barcode::{Barcode, latin1};
use crate::flow::Flow;
use crate::font::Fonts;
use crate::page::Page;
use crate::report::{Error, Warning};
use crate::text::{Align, Block};

pub(super) fn pages(
    consignment: &PrintedConsignment,
    number: &str,
    additions: &Additions,
    fonts: &Fonts,
) -> Result<Vec<Page>, Error> {
    // A consignment within the UK does not go through customs.
    let second = if consignment.is_uk_domestic() { "Carrier's copy" } else { "Customs copy" };
    let mut pages = copy(consignment, number, "Receiver's copy", additions, fonts)?;
    pages.extend(copy(consignment, number, second, additions, fonts)?);
    Ok(pages)
}

pub(super) fn barcode_warning(consignment: &PrintedConsignment, number: &str) -> Option<Warning> {
    let is_ambiguous = consignment.pdf417_data.as_deref().is_some_and(|data| latin1(data).is_none());
    let text =
        format!("the PDF417 of {number} has characters beyond Latin-1, encoded as UTF-8; a scanner may misread them");
    is_ambiguous.then_some(Warning::Inconsistent(text))
}

fn copy(
    consignment: &PrintedConsignment,
    number: &str,
    name: &str,
    additions: &Additions,
    fonts: &Fonts,
) -> Result<Vec<Page>, Error> {
    let mut flow = Flow::new(fonts);
    flow.barcode(&Barcode::code39(number)?, 44.0, &Block::default().bold(number, 12.0).aligned(Align::Centre))?;
    parts::danger_row(&mut flow, consignment)?;
    parts::dispatch_row(&mut flow, consignment)?;
    parts::parties(&mut flow, consignment, ["Sender", "Receiver"])?;
    flow.row(&[field("Service", parts::service(consignment)), field("Options", parts::options(consignment))])?;
    flow.row(&[
        field("Goods", parts::goods(consignment)),
        field("Delivery instructions", show(&consignment.delivery_instructions)),
    ])?;
    let kind = consignment.kind.map(|kind| if kind == ConsignmentKind::Documents { "Documents" } else { "Goods" });
    flow.row(&[
        field("Contents", show(&kind)),
        field("Parcels", show(&consignment.total_items)),
        field("Total weight", measure(&consignment.total_weight)),
        field("Total volume", measure(&consignment.total_volume)),
    ])?;
    flow.row(&[
        field("Value of goods", money(consignment.goods_value, &consignment.currency)),
        field("Insured for", parts::insurance(consignment)),
        field("Tariff code", show(&consignment.tariff_code)),
        field("Sender's reference", show(&consignment.reference)),
    ])?;
    flow.gap();
    parts::package_table(&mut flow, consignment)?;
    if let Some(data) = &consignment.pdf417_data {
        let barcode = Barcode::pdf417(data)?;
        flow.gap();
        flow.barcode(&barcode, barcode.stacked_height(), &Block::default())?;
    }
    let signers = [
        "Sender: name, signature, date, time",
        "Collected for TNT: name, signature, date, time",
        "Received: name, signature, date, time",
    ];
    parts::signatures(&mut flow, parts::CONDITIONS, &signers)?;
    flow.finish(
        super::title(Layout::ConsignmentNote),
        &Block::default().bold(name, 12.0).text(number, 9.0),
        additions.logo.as_ref(),
    )
}
