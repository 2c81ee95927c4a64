//! The label for consignments within France. TNT specifies each text's position by its top edge, not its baseline.

use super::parcel::{MAX_INSTRUCTION_CHARS, Parcel, address_lines, encode, text};
use super::pen::{Pen, Style, TextPosition, WIDTH, bold, bold_up_to, regular};
use crate::logo::Logo;
use crate::report::Error;

const RIGHT: f32 = WIDTH - 2.5;
/// The distance from the top of a text to its baseline, in ems.
const ASCENT: f32 = 0.9;
/// The top and bottom of the barcode. They leave 5 mm clear below the cash amount, and above the digits.
const BARCODE_ROWS: (f32, f32) = (303.5, 378.5);
const HEADING: [&str; 3] = ["Service Client : +33(0)825 033 033", "Fax : +33(0)825 031 021", "Web : www.tnt.fr"];

pub(super) fn draw(pen: &mut Pen<'_>, parcel: &Parcel<'_>, logo: Option<&Logo>) -> Result<(), Error> {
    pen.logo((3.0, 60.0), (5.0, 30.0), logo)?;
    pen.lines(top_to_baseline((91.0, 3.0, RIGHT), regular(8.0)), 9.5, regular(8.0), &HEADING.map(str::to_owned))?;
    pen.lines((91.0, 36.5, RIGHT), 4.7, regular(5.0), &halves(text(&parcel.routing.legal_comments)))?;
    consignment(pen, parcel)?;
    addresses(pen, parcel)?;
    delivery(pen, parcel)?;
    pen.main_barcode(&encode(parcel.barcode)?, BARCODE_ROWS, 76.0);
    pen.centred(top_to_baseline((3.0, 394.0, RIGHT), regular(8.0)), regular(8.0), text(&parcel.barcode.data))
}

fn consignment(pen: &mut Pen<'_>, parcel: &Parcel<'_>) -> Result<(), Error> {
    text_from_top(pen, (4.0, 44.0, 134.0), bold(14.0), parcel.number)?;
    pen.black((136.0, WIDTH), (42.0, 60.0));
    text_from_top(pen, (138.0, 42.0, RIGHT), bold_up_to(parcel.product(), 12, 16.0, 14.0).white(), parcel.product())?;
    let options = parcel.options();
    pen.black((136.0, WIDTH), (62.0, 76.0));
    text_from_top(pen, (138.0, 62.0, RIGHT), bold_up_to(&options, 19, 12.0, 9.0).white(), &options)?;
    text_from_top(pen, (3.0, 62.0, 72.0), bold(12.0), &parcel.count("sur"))?;
    pen.rendered(top_to_baseline((75.0, 62.0, 133.0), bold(12.0)), bold(12.0), &parcel.piece.weight)?;
    if let Some(Ok(barcode)) = parcel.customer_barcode() {
        // With its bars on whole dots, a long reference is wider than TNT's 200 points. It then uses the full row.
        let columns = if barcode.min_area_width() <= 200.0 { (60.0, 260.0) } else { (1.0, WIDTH - 1.0) };
        pen.barcode(&barcode, columns, (77.0, 95.0));
    }
    for (top, caption, value) in [(102.0, "Ref:", text(&parcel.piece.reference)), (112.0, "Cpt:", parcel.account())] {
        text_from_top(pen, (3.0, top, 22.0), regular(8.0), caption)?;
        text_from_top(pen, (23.0, top, 155.0), bold(8.0), value)?;
    }
    Ok(())
}

fn addresses(pen: &mut Pen<'_>, parcel: &Parcel<'_>) -> Result<(), Error> {
    // TNT's French layout has no place for this mark, and a parcel must not go without it.
    text_from_top(pen, (157.0, 99.0, RIGHT), bold(14.0), if parcel.has_hazard_mark() { "HAZARDOUS" } else { "" })?;
    let department: String = postcode(parcel).chars().take(2).collect();
    text_from_top(pen, (157.0, 113.0, RIGHT), bold(42.0), &department)?;
    text_from_top(pen, (3.0, 122.0, 22.0), regular(7.0), "Exp:")?;
    pen.lines(
        top_to_baseline((23.0, 122.0, 155.0), regular(7.0)),
        8.4,
        regular(7.0),
        &address_lines(&parcel.routing.sender, true),
    )?;
    text_from_top(pen, (3.0, 167.0, 22.0), regular(7.0), "Dest:")?;
    pen.lines((23.0, 177.5, RIGHT), 13.2, regular(14.0), &address_lines(&parcel.routing.delivery, true))
}

fn delivery(pen: &mut Pen<'_>, parcel: &Parcel<'_>) -> Result<(), Error> {
    let routing = parcel.routing;
    let instructions: String = text(&routing.instructions).chars().take(MAX_INSTRUCTION_CHARS).collect();
    let telephone = routing.contact.as_ref().map_or("", |contact| text(&contact.telephone));
    let lines = [instructions, format!("Nom du Contact: {}", parcel.contact_name()), format!("Tel: {telephone}")];
    pen.lines(top_to_baseline((3.0, 232.0, RIGHT), regular(8.0)), 10.0, regular(8.0), &lines)?;
    pen.lines(
        top_to_baseline((3.0, 267.0, 61.0), regular(8.0)),
        9.0,
        regular(8.0),
        &["Code Postal /", "Code Satellite"].map(str::to_owned),
    )?;
    pen.black((62.0, 132.0), (263.0, 287.0));
    pen.centred((64.0, 282.0, 130.0), bold(20.0).white(), postcode(parcel))?;
    text_from_top(
        pen,
        (138.0, 264.0, RIGHT),
        regular(8.0),
        &format!("Date Ramassage: {}", parcel.collection_date("%d %m %Y")),
    )?;
    if parcel.has_option("CO") || parcel.has_option("RP") {
        pen.rendered(top_to_baseline((138.0, 274.0, RIGHT), regular(14.0)), regular(14.0), &routing.cash_amount)?;
    }
    Ok(())
}

fn postcode<'a>(parcel: &Parcel<'a>) -> &'a str {
    parcel.routing.delivery.as_ref().map_or("", |address| text(&address.postcode))
}

fn top_to_baseline((x, top, right): TextPosition, style: Style) -> TextPosition {
    (x, top + ASCENT * style.size, right)
}

fn text_from_top(pen: &mut Pen<'_>, corner: TextPosition, style: Style, text: &str) -> Result<f32, Error> {
    pen.text(top_to_baseline(corner, style), style, text)
}

/// Splits the small print into two lines if it is long.
fn halves(text: &str) -> [String; 2] {
    const ONE_LINE: usize = 75;
    let middle =
        text.match_indices(' ').map(|(index, _)| index).find(|&index| text.len() > ONE_LINE && index >= text.len() / 2);
    let (first, second) = text.split_at(middle.unwrap_or(text.len()));
    [first, second].map(str::to_owned)
}
