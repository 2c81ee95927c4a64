//! One address label for each parcel.

use tnt_bindings::prelude::*;

use super::parts::{self, join, labelled, show};
use crate::barcode::Barcode;
use crate::font::Fonts;
use crate::options::LabelStock;
use crate::page::{Area, Page};
use crate::report::{Error, Warning};
use crate::sheets::{MAX_PER_DOCUMENT, places};
use crate::text::{Align, Block, draw_cells};

const THERMAL: (f32, f32) = (4.0 * 72.0, 6.0 * 72.0);

/// The UK barcode has three digits for the parcel's number.
const MAX_PER_CONSIGNMENT: u64 = 999;

struct Label<'a> {
    consignment: &'a PrintedConsignment,
    number: &'a str,
    package: Option<&'a PrintedPackage>,
    item: u64,
    total: u64,
}

/// A label that is being drawn as horizontal strips, from top to bottom.
struct Strips<'a> {
    page: &'a mut Page,
    free: Area,
    fonts: &'a Fonts,
}

pub(super) fn pages(
    document: &PrintDocument,
    stock: LabelStock,
    fonts: &Fonts,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Page>, Error> {
    let mut labels = Vec::new();
    for (consignment, position) in document.consignments.iter().zip(1..) {
        labels.extend(labels_of(consignment, position, warnings)?);
        if labels.len() as u64 > MAX_PER_DOCUMENT {
            return Err(Error::TooManyLabels { count: labels.len() as u64, limit: MAX_PER_DOCUMENT });
        }
    }
    let (size, places) = places(stock, THERMAL);
    let sheet = |labels: &[Label<'_>]| {
        let mut page = Page::new(size);
        for (label, &free) in labels.iter().zip(&places) {
            let mut strips = Strips { page: &mut page, free, fonts };
            if label.consignment.is_uk_domestic() {
                label.uk_domestic(&mut strips)?
            } else {
                label.international(&mut strips)?
            }
        }
        Ok(page)
    };
    labels.chunks(places.len()).map(sheet).collect()
}

fn labels_of<'a>(
    consignment: &'a PrintedConsignment,
    position: usize,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Label<'a>>, Error> {
    let missing = |element: &'static str| Error::Missing { consignment: position, element };
    let number = super::number(consignment, position)?;
    consignment.destination().ok_or(missing("RECEIVER"))?;
    let lines = consignment.all_packages().map(|package| Ok((package, package.items.ok_or(missing("PACKAGE/ITEMS"))?)));
    let lines = lines.collect::<Result<Vec<_>, Error>>()?;
    let (packed, stated) =
        (lines.iter().map(|&(_, items)| u64::from(items)).sum::<u64>(), consignment.total_items.map(u64::from));
    let total = match packed.max(stated.unwrap_or(0)) {
        0 => return Err(missing("TOTALITEMS")),
        count if count > MAX_PER_CONSIGNMENT => return Err(Error::TooManyLabels { count, limit: MAX_PER_CONSIGNMENT }),
        count => count,
    };
    if let Some(stated) = stated.filter(|&stated| !lines.is_empty() && stated != packed) {
        warnings.push(Warning::Inconsistent(format!(
            "{number} has TOTALITEMS {stated}, but its packages contain {packed} parcels; {total} labels were printed"
        )));
    }
    if !parts::danger(consignment).is_empty() {
        warnings.push(Warning::DangerousGoods(number.to_owned()));
    }
    if consignment.is_uk_domestic() && routing_data(consignment, number, 1).is_none() {
        warnings.push(Warning::Inconsistent(format!(
            "{number} lacks a depot code or account that fits the UK barcode, \
             so its labels have a barcode of the consignment number instead"
        )));
    }
    let packages = lines
        .into_iter()
        .flat_map(|(package, items)| (0..items).map(move |_| Some(package)))
        .chain(std::iter::repeat(None));
    Ok((1..=total).zip(packages).map(|(item, package)| Label { consignment, number, package, item, total }).collect())
}

/// The content of the UK domestic barcode.
fn routing_data(consignment: &PrintedConsignment, number: &str, item: u64) -> Option<String> {
    let padded = |digits: &str, width: usize| {
        digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| format!("{digits:0>width$}"))
    };
    // A depot's code has three digits in TNT's guide, and five on a real label.
    let [from, to] = consignment.depots().map(|depot| padded(depot?.code.as_deref()?, 3));
    let account = padded(consignment.sender()?.account.as_deref()?, 10).filter(|account| account.len() == 10)?;
    Some(format!("6{}{account}{}{item:03}{}", from?, number.get(..8)?, to?))
}

impl Label<'_> {
    fn international(&self, strips: &mut Strips<'_>) -> Result<(), Error> {
        let consignment = self.consignment;
        let service =
            Block::captioned("Service").bold(parts::service(consignment), 14.0).text(parts::options(consignment), 7.5);
        strips.cells(42.0, &[2.0, 1.0], &[service, self.count()])?;
        let dispatch = Block::captioned("Account")
            .bold(parts::account(consignment), 9.0)
            .text("SHIP DATE", 6.0)
            .bold(parts::ship_date(consignment), 9.0);
        strips.cells(62.0, &[3.0, 1.1], &[self.sender(), dispatch.text(parts::payment(consignment), 6.0)])?;
        self.danger(strips)?;
        strips.cells(strips.free.height - 194.0, &[1.0], &[self.receiver(true)])?;
        strips.barcode(&Barcode::code39(self.number)?, 66.0, Block::default().bold(self.number, 15.0))?;
        let size = Block::captioned("Size and weight")
            .text(self.package.map(parts::dimensions).unwrap_or_default(), 7.5)
            .bold(self.weight(), 10.0);
        strips.cells(46.0, &[1.9, 1.0], &[self.goods(), size])?;
        self.foot(strips)
    }

    fn uk_domestic(&self, strips: &mut Strips<'_>) -> Result<(), Error> {
        let consignment = self.consignment;
        let [from, to] = consignment
            .depots()
            .map(|depot| depot.map(|depot| (show(&depot.code), show(&depot.name))).unwrap_or_default());
        let premium = consignment
            .service
            .as_ref()
            .and_then(|service| service.premium.as_deref())
            .filter(|flag| !["N", "false"].contains(flag));
        let service = Block::captioned(if premium.is_some() { "Premium service" } else { "Service" })
            .bold(consignment.service_short_name.clone().unwrap_or_else(|| parts::service(consignment)), 16.0)
            .text(parts::options(consignment), 7.0);
        strips.cells(42.0, &[2.0, 1.0], &[service, self.count()])?;
        let postcode = consignment.destination().map(|party| show(&party.postcode).to_uppercase()).unwrap_or_default();
        let depot = Block::captioned("Delivery depot").bold(&to.0, 38.0).text(to.1, 7.5);
        strips.cells(
            70.0,
            &[if to.0.len() > 3 { 1.6 } else { 1.0 }, 1.9],
            &[depot, Block::captioned("Postcode").bold(postcode, 30.0)],
        )?;
        self.danger(strips)?;
        strips.cells(strips.free.height - 198.0, &[1.0], &[self.receiver(false)])?;
        let (barcode, digits) = match routing_data(consignment, self.number, self.item) {
            Some(data) => (Barcode::ucc128(&data)?, data),
            None => (Barcode::code39(self.number)?, self.number.to_owned()),
        };
        strips.barcode(&barcode, 60.0, Block::default().text(digits, 9.0))?;
        let small = |caption: &str, text: String| Block::captioned(caption).bold(text, 9.0);
        let first = [
            small("Consignment", self.number.to_owned()),
            small("Account", parts::account(consignment)),
            small("Weight", self.weight()),
        ];
        strips.cells(25.0, &[1.0; 3], &first)?;
        let sender = Block::captioned("From")
            .text(consignment.origin().map(|party| show(&party.company)).unwrap_or_default(), 8.0);
        let second = [
            sender,
            small("Collection depot", join([from.0, from.1], " ")),
            small("Ship date", parts::ship_date(consignment)),
        ];
        strips.cells(29.0, &[1.7, 1.2, 1.0], &second)?;
        self.foot(strips)
    }

    fn count(&self) -> Block {
        Block::captioned("Parcel").bold(format!("{} of {}", self.item, self.total), 17.0)
    }

    fn weight(&self) -> String {
        match self.package {
            Some(package) => parts::measure(&package.weight),
            None => labelled("Total", parts::measure(&self.consignment.total_weight)),
        }
    }

    fn sender(&self) -> Block {
        let Some(party) = self.consignment.origin() else { return Block::captioned("From") };
        Block::captioned("From")
            .bold(show(&party.company), 8.0)
            .text(join(parts::street(party), ", "), 7.5)
            .text(join([parts::town(party), show(&party.country_name)], ", "), 7.5)
            .text(parts::contact(party), 7.5)
    }

    fn receiver(&self, has_country: bool) -> Block {
        let Some(party) = self.consignment.destination() else { return Block::captioned("To") };
        let size = 12.0;
        let block = parts::street(party)
            .into_iter()
            .fold(Block::captioned("To").bold(show(&party.company), size + 1.0), |block, line| block.text(line, size));
        let country = if has_country { show(&party.country_name) } else { String::new() };
        block.bold(parts::town(party), size + 2.0).bold(country, size + 2.0).text(parts::contact(party), size - 3.0)
    }

    fn goods(&self) -> Block {
        let package =
            self.package.map(|package| labelled("This parcel:", show(&package.description))).unwrap_or_default();
        Block::captioned("Goods").text(parts::goods(self.consignment), 7.5).text(package, 7.5)
    }

    fn danger(&self, strips: &mut Strips<'_>) -> Result<(), Error> {
        match parts::danger(self.consignment) {
            notice if notice.is_empty() => Ok(()),
            notice => strips.cells(19.0, &[1.0], &[Block::default().bold(notice, 10.5).aligned(Align::Centre)]),
        }
    }

    fn foot(&self, strips: &mut Strips<'_>) -> Result<(), Error> {
        let instructions =
            Block::captioned("Delivery instructions").text(show(&self.consignment.delivery_instructions), 8.0);
        let reference = Block::captioned("Customer reference").bold(show(&self.consignment.customer_reference), 8.0);
        strips.cells(strips.free.height - 14.0, &[1.5, 1.0], &[instructions, reference])?;
        Block::default().text(parts::LIABILITY, 5.5).aligned(Align::Centre).draw(strips.page, strips.free, strips.fonts)
    }
}

impl Strips<'_> {
    fn cells(&mut self, height: f32, shares: &[f32], cells: &[Block]) -> Result<(), Error> {
        draw_cells(self.page, self.free.take_top(height), shares, cells, self.fonts)
    }

    /// Draws the barcode without a frame, so that its quiet zones stay clear.
    fn barcode(&mut self, barcode: &Barcode, height: f32, caption: Block) -> Result<(), Error> {
        self.free.take_top(8.0);
        barcode.draw(self.page, self.free.take_top(height));
        caption.aligned(Align::Centre).draw(self.page, self.free.take_top(26.0), self.fonts)
    }
}
