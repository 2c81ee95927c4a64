//! The standard label, and its Italian variant.

use tnt_bindings::label::{RenderInstruction, Rendered, Stop};

use super::parcel::{MAX_STOPS, Parcel, address_lines, encode, printed, text};
use super::pen::{Pen, WIDTH, bold, bold_up_to, regular};
use crate::logo::Logo;
use crate::report::Error;

/// The right edges for text in the left and right columns.
const MIDDLE: f32 = 132.5;
const RIGHT: f32 = WIDTH - 2.5;
const ADDRESS_STEP: f32 = 8.4;

/// Each caption: its left edge, baseline and right edge, whether it is on black, and its English and
/// Italian words.
const CAPTIONS: [(f32, f32, f32, bool, &str, &str); 15] = [
    (3.0, 55.0, MIDDLE, false, "Con No.", "L.V."),
    (3.0, 81.5, 68.0, false, "Piece", "Collo"),
    // TNT's own spelling.
    (70.0, 81.5, MIDDLE, false, "Weight", "Paso"),
    (136.0, 55.0, RIGHT, true, "Service", "Servizio"),
    (136.0, 81.5, RIGHT, true, "Option", "Opzione"),
    (3.0, 108.0, MIDDLE, false, "Customer Reference", ""),
    (139.0, 109.0, 162.0, false, "Origin", ""),
    (207.0, 109.0, RIGHT, false, "Pickup Date", "Data Partenza"),
    (3.0, 198.0, MIDDLE, false, "Delivery Address", "Indirizzo di consegna"),
    (138.0, 132.0, 180.0, false, "Routing", "Instradamento"),
    (138.0, 233.0, 168.0, false, "Sort", ""),
    (3.0, 259.0, 52.0, false, "Postcode /", ""),
    (3.0, 268.0, 52.0, false, "Cluster Code", ""),
    (138.0, 263.0, 164.0, false, "Dest", "Filiali"),
    (138.0, 272.0, 164.0, false, "Depot", "Arrivo"),
];

pub(super) fn draw(pen: &mut Pen<'_>, parcel: &Parcel<'_>, logo: Option<&Logo>) -> Result<(), Error> {
    let is_italian = parcel.is_domestic_in("IT");
    grid(pen);
    for (x, baseline, right, is_on_black, english, italian) in CAPTIONS {
        let style = if is_on_black { regular(8.0).white() } else { regular(8.0) };
        pen.text((x, baseline, right), style, if is_italian { italian } else { english })?;
    }
    pen.logo((1.0, 90.0), (3.0, 46.0), logo)?;
    handling(pen, parcel)?;
    consignment(pen, parcel)?;
    if is_italian {
        italian_parts(pen, parcel)?;
    } else {
        sender_and_cluster(pen, parcel)?;
    }
    pen.lines((13.0, 207.0, MIDDLE), ADDRESS_STEP, regular(7.0), &address_lines(&parcel.routing.delivery, false))?;
    depots(pen, parcel)?;
    pen.main_barcode(&encode(parcel.barcode)?, (295.5, 382.0), 70.0);
    pen.centred((3.0, 403.0, RIGHT), regular(9.0), text(&parcel.barcode.data))
}

fn grid(pen: &mut Pen<'_>) {
    for y in [46.5, 100.5, 280.5] {
        pen.horizontal_rule(y, 0.0, WIDTH);
    }
    for y in [132.5, 246.5] {
        pen.horizontal_rule(y, 0.0, 135.0);
    }
    pen.vertical_rule(91.5, 0.0, 46.0);
    pen.vertical_rule(134.5, 46.0, 281.0);
    pen.dashes(189.5, 0, 135);
    for y in [122.5, 221.5, 249.5] {
        pen.dashes(y, 135, 270);
    }
    pen.black((134.0, WIDTH), (47.0, 100.0));
}

/// The top row: the market, dangerous goods, X-ray, customs and the first sort.
fn handling(pen: &mut Pen<'_>, parcel: &Parcel<'_>) -> Result<(), Error> {
    let (routing, is_hazardous) = (parcel.routing, parcel.has_hazard_mark());
    let mut x = pen.rendered((94.0, 15.0, 140.0), bold(14.0), &routing.market)?;
    if !printed(&routing.market).is_empty() && !printed(&routing.transport).is_empty() {
        x = pen.text((x + 4.0, 15.0, 202.0), bold(14.0), "/")? + 4.0;
    }
    pen.rendered((x, 15.0, 202.0), bold(14.0), &routing.transport)?;
    pen.text((94.0, 29.0, 202.0), bold(14.0), if is_hazardous { "HAZARDOUS" } else { "" })?;
    pen.rendered((94.0, 43.0, 202.0), bold(14.0), &routing.xray)?;
    free_circulation(pen, &routing.free_circulation)?;
    pen.centred((238.5, 31.0, 268.5), bold(35.0), if is_hazardous { "" } else { text(&routing.sort_split) })
}

/// The box is black even when it is empty. It is white only if the render instruction asks for a plain mark.
fn free_circulation(pen: &mut Pen<'_>, mark: &Option<Rendered>) -> Result<(), Error> {
    let is_plain =
        mark.as_ref().is_some_and(|mark| mark.printed().is_some() && mark.instruction == Some(RenderInstruction::YES));
    if is_plain {
        pen.vertical_rule(204.5, 0.0, 47.0);
        pen.vertical_rule(236.5, 0.0, 47.0);
    } else {
        pen.black((204.0, 237.0), (0.0, 47.0));
    }
    pen.centred((205.0, 31.0, 236.0), if is_plain { bold(35.0) } else { bold(35.0).white() }, printed(mark))
}

fn consignment(pen: &mut Pen<'_>, parcel: &Parcel<'_>) -> Result<(), Error> {
    pen.text((3.0, 71.0, MIDDLE), bold(18.0), parcel.number)?;
    pen.text((3.0, 95.0, 66.0), bold(14.0), &parcel.count("of"))?;
    pen.rendered((70.0, 95.0, MIDDLE - 1.0), bold(14.0), &parcel.piece.weight)?;
    pen.text((136.0, 68.0, RIGHT), bold_up_to(parcel.product(), 12, 14.0, 11.0).white(), parcel.product())?;
    let options = parcel.options();
    pen.text((136.0, 93.0, RIGHT), bold_up_to(&options, 19, 12.0, 9.0).white(), &options)?;
    pen.text((207.0, 118.0, RIGHT), regular(8.0), &parcel.collection_date("%d %b %Y"))?;
    Ok(())
}

fn sender_and_cluster(pen: &mut Pen<'_>, parcel: &Parcel<'_>) -> Result<(), Error> {
    pen.text((3.0, 117.0, MIDDLE), bold(8.0), text(&parcel.piece.reference))?;
    pen.text((3.0, 128.0, MIDDLE), regular(8.0), &format!("S/R Account No {}", parcel.account()))?;
    if parcel.contact_name().is_empty() {
        pen.text((3.0, 141.0, MIDDLE), regular(8.0), "Sender Address")?;
        pen.lines((13.0, 150.0, MIDDLE), ADDRESS_STEP, regular(7.0), &address_lines(&parcel.routing.sender, false))?;
    } else {
        pen.text((3.0, 141.0, MIDDLE), bold(8.0), "Delivery Contact")?;
        pen.text((3.0, 151.0, MIDDLE), regular(8.0), &format!("To: {}", parcel.contact_name()))?;
    }
    let cluster = text(&parcel.routing.cluster_code);
    pen.black((53.0, 134.0), (247.0, 280.0));
    pen.text((58.0, 270.0, MIDDLE), bold_up_to(cluster, 3, 26.0, 16.0).white(), cluster)?;
    Ok(())
}

fn italian_parts(pen: &mut Pen<'_>, parcel: &Parcel<'_>) -> Result<(), Error> {
    let routing = parcel.routing;
    pen.lines((137.0, 109.0, 162.0), 9.0, regular(8.0), &["Filiali", "Partenza"].map(str::to_owned))?;
    for (baseline, caption, value) in [
        (110.0, "Mitt:", parcel.contact_name()),
        (120.0, "Rif.Cli.:", text(&parcel.piece.reference)),
        (130.0, "Codica Cliente Mittente", parcel.account()),
    ] {
        let end = pen.text((3.0, baseline, MIDDLE), regular(7.0), caption)?;
        pen.text((end + 2.0, baseline, MIDDLE), regular(10.0), value)?;
    }
    pen.text((3.0, 266.0, 39.0), regular(7.0), "Microzona")?;
    pen.black((40.0, 102.0), (247.0, 280.0));
    pen.centred((42.0, 271.0, 100.0), bold(22.0).white(), printed(&routing.microzone))?;
    let instruction = routing.bulk.as_ref().and_then(|bulk| bulk.instruction.as_ref());
    if instruction.is_some_and(|instruction| *instruction != RenderInstruction::NO) {
        pen.black((111.0, 134.0), (247.0, 280.0));
        pen.centred((112.0, 271.0, 133.0), bold(22.0).white(), "P")?;
    }
    Ok(())
}

fn depots(pen: &mut Pen<'_>, parcel: &Parcel<'_>) -> Result<(), Error> {
    let routing = parcel.routing;
    pen.text((163.0, 115.0, 205.0), bold(16.0), routing.origin_depot.as_ref().map_or("", |depot| text(&depot.code)))?;
    let stops = routing.route.as_ref().map_or(&[][..], |route| &route.stops);
    for (stop, row) in stops.iter().take(MAX_STOPS).zip(0u8..) {
        let baseline = 142.5 + 22.8 * f32::from(row);
        let (name, cell) = match stop {
            Stop::Transit(depot) => (text(&depot.code).to_owned(), &None),
            Stop::Action(depot) => (with_dash(&depot.code, depot.day_of_week), &None),
            Stop::Sort(depot) if printed(&depot.cell).is_empty() => (text(&depot.code).to_owned(), &None),
            Stop::Sort(depot) => (format!("{}-", text(&depot.code)), &depot.cell),
            _ => continue,
        };
        let end = pen.text((181.0, baseline, if cell.is_some() { RIGHT - 18.0 } else { RIGHT }), bold(24.0), &name)?;
        pen.rendered((end + 1.0, baseline, RIGHT), bold(24.0), cell)?;
    }
    let sort =
        stops.iter().find_map(|stop| if let Stop::Sort(depot) = stop { depot.location.as_deref() } else { None });
    pen.text((170.0, 242.0, RIGHT), bold(20.0), sort.unwrap_or_default())?;
    let destination = routing.destination_depot.as_ref().map(|depot| with_dash(&depot.code, depot.due_day));
    pen.text((166.0, 271.0, RIGHT), bold(22.0), &destination.unwrap_or_default())?;
    Ok(())
}

fn with_dash(code: &Option<String>, day: Option<u32>) -> String {
    day.map_or(text(code).to_owned(), |day| format!("{}-{day}", text(code)))
}
