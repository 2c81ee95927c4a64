//! The wording and the boxes that several layouts share.

use std::collections::BTreeMap;
use std::fmt::Display;

use tnt_bindings::common::TaxNumberKind;
use tnt_bindings::exact;
use tnt_bindings::prelude::*;

use crate::flow::{BODY_SIZE, Column, Flow};
use crate::report::Error;
use crate::text::{Align, Block};

pub(super) const LIABILITY: &str =
    "Carriage is subject to TNT's terms and conditions, which limit its liability for loss, damage and delay.";

pub(super) const CONDITIONS: &str = "The CMR Convention or the Warsaw Convention, whichever applies, limits TNT's liability \
    for loss, damage and delay. The sender accepts TNT's general conditions, which govern this contract. If no service or \
    payer is chosen, the fastest service is provided, and charged to the sender.";

/// The value as text, or an empty string for `None`.
pub(super) fn show(value: &Option<impl Display>) -> String {
    value.as_ref().map(ToString::to_string).unwrap_or_default()
}

pub(super) fn join(parts: impl IntoIterator<Item = impl AsRef<str>>, separator: &str) -> String {
    parts
        .into_iter()
        .map(|part| part.as_ref().to_owned())
        .filter(|part| !part.is_empty())
        .collect::<Vec<_>>()
        .join(separator)
}

/// Returns `label value`, or an empty string if the value is empty.
pub(super) fn labelled(label: &str, value: impl AsRef<str>) -> String {
    if value.as_ref().is_empty() { String::new() } else { format!("{label} {}", value.as_ref()) }
}

pub(super) fn field(caption: &str, value: impl AsRef<str>) -> Block {
    Block::captioned(caption).text(value, BODY_SIZE)
}

pub(super) fn measure(measure: &Option<Measure>) -> String {
    match quantity(measure) {
        Some((value, unit)) => join([value.to_string(), unit], " "),
        None => String::new(),
    }
}

fn quantity(measure: &Option<Measure>) -> Option<(Decimal, String)> {
    let measure = measure.as_ref()?;
    Some((measure.value?, show(&measure.units).to_lowercase().replace("m3", "m³")))
}

/// One sum for each unit, because values in different units must not be added together.
pub(super) fn total<'a>(measures: impl Iterator<Item = &'a Option<Measure>>) -> Result<String, Error> {
    let (mut sums, mut is_partial) = (BTreeMap::<String, Decimal>::new(), false);
    for measure in measures {
        let Some((value, unit)) = quantity(measure) else {
            is_partial = true;
            continue;
        };
        let sum = sums.entry(unit).or_default();
        *sum = exact::add(*sum, value).ok_or(Error::Overflow("weights or volumes"))?;
    }
    let sums = join(sums.iter().map(|(unit, sum)| format!("{sum} {unit}")), " + ");
    Ok(if is_partial { labelled("at least", sums) } else { sums })
}

pub(super) fn money(amount: Option<Decimal>, currency: &Option<Currency>) -> String {
    amount.map(|amount| join([amount.to_string(), show(currency)], " ")).unwrap_or_default()
}

pub(super) fn dimensions(package: &PrintedPackage) -> String {
    let sides = [&package.length, &package.width, &package.height];
    let units: Vec<_> = sides.iter().map(|side| quantity(side).map(|(_, unit)| unit)).collect();
    match &units[0] {
        // Only the packages listed in PACKAGES have no unit, and their dimensions are in metres.
        Some(unit) if units.iter().all(|other| *other == units[0]) => {
            let unit = if unit.is_empty() { "m" } else { unit };
            format!("{} {unit}", join(sides.into_iter().flatten().map(|side| show(&side.value)), " × "))
        }
        _ => join(["L", "W", "H"].into_iter().zip(sides).map(|(label, side)| labelled(label, measure(side))), ", "),
    }
}

pub(super) fn ship_date(consignment: &PrintedConsignment) -> String {
    show(&consignment.header.as_ref().and_then(|header| header.ship_date).map(|date| date.strftime("%d %b %Y")))
}

pub(super) fn account(consignment: &PrintedConsignment) -> String {
    consignment.sender().map(|sender| show(&sender.account)).unwrap_or_default()
}

pub(super) fn service(consignment: &PrintedConsignment) -> String {
    consignment.service.as_ref().map(|service| show(&service.name)).unwrap_or_default()
}

pub(super) fn options(consignment: &PrintedConsignment) -> String {
    join(consignment.options().map(str::to_owned).chain([labelled("ITLL", show(&consignment.itll_option))]), ", ")
}

pub(super) fn goods(consignment: &PrintedConsignment) -> String {
    join(
        [&consignment.goods_description1, &consignment.goods_description2, &consignment.goods_description3].map(show),
        " ",
    )
}

pub(super) fn payment(consignment: &PrintedConsignment) -> String {
    match consignment.payer {
        Some(Payer::Receiver) => {
            join(["Receiver pays".to_owned(), labelled("account", receivers_account(consignment))], ", ")
        }
        Some(_) => "Sender pays".to_owned(),
        None => String::new(),
    }
}

/// The notice for dangerous goods, or an empty string if there are none.
pub(super) fn danger(consignment: &PrintedConsignment) -> String {
    let has_option = consignment
        .options()
        .filter_map(|option| option.split_whitespace().next())
        .any(|code| ServiceOption::new(code).is_dangerous_goods());
    match consignment.dangerous_goods == Some(true) || consignment.un_number.is_some() || has_option {
        true => join(["DANGEROUS GOODS".to_owned(), labelled("UN", show(&consignment.un_number))], " · "),
        false => String::new(),
    }
}

pub(super) fn street(party: &PrintedParty) -> [String; 3] {
    [&party.street1, &party.street2, &party.street3].map(show)
}

pub(super) fn town(party: &PrintedParty) -> String {
    join([join([&party.city, &party.province].map(show), ", "), show(&party.postcode)], " ")
}

pub(super) fn contact(party: &PrintedParty) -> String {
    join([show(&party.contact_name), labelled("tel.", join([&party.dial_code, &party.telephone].map(show), " "))], ", ")
}

/// The tax number with its kind as a prefix, such as `VAT`, unless the number already starts with that prefix.
fn tax_number(number: &str) -> String {
    let kind = TaxNumberKind::of(number).to_string();
    if number.to_uppercase().starts_with(&kind) { number.to_owned() } else { labelled(&kind, number) }
}

pub(super) fn insurance(consignment: &PrintedConsignment) -> String {
    money(consignment.insurance_value, &consignment.insurance_currency.clone().or(consignment.currency.clone()))
}

pub(super) fn receivers_account(consignment: &PrintedConsignment) -> String {
    consignment.receiver.as_ref().map(|party| show(&party.account)).unwrap_or_default()
}

/// A complete address, with its contact and VAT number.
pub(super) fn party(caption: &str, party: Option<&PrintedParty>) -> Block {
    let Some(party) = party else { return Block::captioned(caption) };
    let lines = street(party).into_iter().chain([
        town(party),
        show(&party.country_name),
        contact(party),
        show(&party.email),
        party.vat.as_deref().map(tax_number).unwrap_or_default(),
    ]);
    lines.fold(Block::captioned(caption).bold(show(&party.company), 9.5), |block, line| block.text(line, BODY_SIZE))
}

/// Adds the sender and receiver. Then adds the collection and delivery addresses, if either differs from them.
pub(super) fn parties(flow: &mut Flow<'_>, consignment: &PrintedConsignment, captions: [&str; 2]) -> Result<(), Error> {
    let (sender, receiver) = (consignment.sender(), consignment.receiver.as_ref());
    flow.row(&[party(captions[0], sender), party(captions[1], receiver)])?;
    let (origin, destination) =
        (if_different(consignment.origin(), sender), if_different(consignment.destination(), receiver));
    if origin.is_some() || destination.is_some() {
        let place = |caption: &str, place: Option<&PrintedParty>| {
            place.map_or(field(caption, "As above"), |place| party(caption, Some(place)))
        };
        flow.row(&[place("Collect from", origin), place("Deliver to", destination)])?;
    }
    Ok(())
}

/// Returns `place`, unless it only repeats the details of `party`.
pub(super) fn if_different<'a>(
    place: Option<&'a PrintedParty>,
    party: Option<&PrintedParty>,
) -> Option<&'a PrintedParty> {
    let outline = |party: &PrintedParty| {
        (party.company.clone(), street(party), town(party), party.country_name.clone(), contact(party))
    };
    let differs = |place: &PrintedParty, party: &PrintedParty| {
        outline(place) != outline(party) || (place.vat.is_some() && place.vat != party.vat)
    };
    place.filter(|place| party.is_none_or(|party| differs(place, party)))
}

pub(super) fn danger_row(flow: &mut Flow<'_>, consignment: &PrintedConsignment) -> Result<(), Error> {
    match danger(consignment) {
        notice if notice.is_empty() => Ok(()),
        notice => flow.row(&[Block::default().bold(notice, 14.0).aligned(Align::Centre)]),
    }
}

pub(super) fn dispatch_row(flow: &mut Flow<'_>, consignment: &PrintedConsignment) -> Result<(), Error> {
    flow.row(&[
        field("Sender's account", account(consignment)),
        field("Ship date", ship_date(consignment)),
        field("Customer reference", show(&consignment.customer_reference)),
        field("Carriage", payment(consignment)),
        field("Receiver's account", receivers_account(consignment)),
    ])
}

pub(super) fn package_table(flow: &mut Flow<'_>, consignment: &PrintedConsignment) -> Result<(), Error> {
    const COLUMNS: [Column; 5] = [
        ("Parcels", 1.0, Align::Right),
        ("Description", 5.0, Align::Left),
        ("L × W × H", 3.0, Align::Right),
        ("Weight each", 1.7, Align::Right),
        ("Line volume", 1.7, Align::Right),
    ];
    let row = |package: &PrintedPackage| {
        vec![
            show(&package.items),
            show(&package.description),
            dimensions(package),
            measure(&package.weight),
            measure(&package.volume),
        ]
    };
    flow.table(&COLUMNS, &consignment.all_packages().map(row).collect::<Vec<_>>(), false)
}

pub(super) fn signatures(flow: &mut Flow<'_>, statement: &str, signers: &[&str]) -> Result<(), Error> {
    const BOX_HEIGHT: f32 = 56.0;
    flow.gap();
    flow.keep_together(BOX_HEIGHT + 42.0);
    flow.row(&[Block::default().text(statement, 7.5)])?;
    let boxes: Vec<_> = signers.iter().map(|signer| Block::captioned(signer)).collect();
    flow.tall_row(&vec![1.0; boxes.len()], &boxes, BOX_HEIGHT)
}
