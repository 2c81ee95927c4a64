//! The manifests, which list the consignments that are handed to the driver.

use tnt_bindings::prelude::*;

use super::parts::{self, field, join, labelled, measure, show};
use crate::additions::Additions;
use crate::barcode::Barcode;
use crate::flow::{Column, Flow};
use crate::font::Fonts;
use crate::page::Page;
use crate::report::Error;
use crate::text::{Align, Block};

pub(super) fn detail(document: &PrintDocument, additions: &Additions, fonts: &Fonts) -> Result<Vec<Page>, Error> {
    const BLOCK_START: f32 = 240.0;
    let mut flow = begin(additions, fonts)?;
    for consignment in &document.consignments {
        flow.keep_together(BLOCK_START);
        if let Some(number) = &consignment.number {
            flow.barcode(
                &Barcode::code39(number.as_str())?,
                28.0,
                &Block::default().bold(number.as_str(), 10.0).aligned(Align::Centre),
            )?;
        }
        parts::danger_row(&mut flow, consignment)?;
        parts::dispatch_row(&mut flow, consignment)?;
        parts::parties(&mut flow, consignment, ["Sender", "Receiver"])?;
        let size = join(
            [
                labelled("Parcels:", show(&consignment.total_items)),
                measure(&consignment.total_weight),
                measure(&consignment.total_volume),
            ],
            " · ",
        );
        flow.row(&[
            field("Service", join([parts::service(consignment), parts::options(consignment)], ", ")),
            field("Goods", parts::goods(consignment)),
            field("Delivery instructions", show(&consignment.delivery_instructions)),
            field("Size", size),
        ])?;
        let [from, to] =
            consignment.depots().map(|depot| depot.map(|depot| join([show(&depot.code), show(&depot.name)], " ")));
        flow.row(&[
            field("Value of goods", parts::money(consignment.goods_value, &consignment.currency)),
            field("Insured for", parts::insurance(consignment)),
            field("Sending depot", show(&from)),
            field("Receiving depot", show(&to)),
        ])?;
        parts::package_table(&mut flow, consignment)?;
        flow.gap();
        flow.gap();
    }
    let [count, parcels, weight, volume] = totals(document)?;
    let total = |caption: &str, text: String| Block::captioned(caption).bold(text, 11.0);
    flow.row(&[
        total("Consignments", count),
        total("Total parcels", parcels),
        total("Total weight", weight),
        total("Total volume", volume),
    ])?;
    finish(flow, document, Layout::DetailManifest, additions)
}

pub(super) fn summary(document: &PrintDocument, additions: &Additions, fonts: &Fonts) -> Result<Vec<Page>, Error> {
    const COLUMNS: [Column; 7] = [
        ("Consignment", 2.5, Align::Left),
        ("Reference", 2.1, Align::Left),
        ("Deliver to", 4.6, Align::Left),
        ("Service", 2.4, Align::Left),
        ("Parcels", 1.2, Align::Right),
        ("Weight", 1.7, Align::Right),
        ("Volume", 1.8, Align::Right),
    ];
    let mut flow = begin(additions, fonts)?;
    let mut pickups: Vec<&PrintedConsignment> = document.consignments.iter().collect();
    pickups.dedup_by(|a, b| a.sender() == b.sender() && a.origin() == b.origin());
    for consignment in pickups {
        let collection = parts::if_different(consignment.origin(), consignment.sender());
        let collection = collection
            .map_or(field("Collect from", "The sender's address"), |place| parts::party("Collect from", Some(place)));
        flow.row(&[
            parts::party("Sender", consignment.sender()),
            collection,
            field("Sender's account", parts::account(consignment)),
        ])?;
    }
    flow.gap();
    let row = |consignment: &PrintedConsignment| {
        let place = consignment
            .destination()
            .map(|party| join([show(&party.company), parts::town(party), show(&party.country_name)], ", "));
        vec![
            show(&consignment.number),
            show(&consignment.customer_reference.as_ref().or(consignment.reference.as_ref())),
            show(&place),
            join([parts::service(consignment), parts::options(consignment), parts::danger(consignment)], ", "),
            show(&consignment.total_items),
            measure(&consignment.total_weight),
            measure(&consignment.total_volume),
        ]
    };
    let mut rows: Vec<_> = document.consignments.iter().map(row).collect();
    let [count, parcels, weight, volume] = totals(document)?;
    rows.push(vec![
        "Total".to_owned(),
        String::new(),
        format!("Consignments: {count}"),
        String::new(),
        parcels,
        weight,
        volume,
    ]);
    flow.table(&COLUMNS, &rows, true)?;
    finish(flow, document, Layout::SummaryManifest, additions)
}

/// The number of consignments, the number of parcels, the total weight and the total volume.
fn totals(document: &PrintDocument) -> Result<[String; 4], Error> {
    let all = || document.consignments.iter();
    let parcels = all().filter_map(|consignment| consignment.total_items).map(u64::from).sum::<u64>().to_string();
    Ok([
        all().len().to_string(),
        if all().all(|consignment| consignment.total_items.is_some()) {
            parcels
        } else {
            labelled("at least", parcels)
        },
        parts::total(all().map(|consignment| &consignment.total_weight))?,
        parts::total(all().map(|consignment| &consignment.total_volume))?,
    ])
}

/// Starts a manifest. TNT's data has no pickup ID, so that box is left blank for the driver to fill in.
fn begin<'a>(additions: &Additions, fonts: &'a Fonts) -> Result<Flow<'a>, Error> {
    const LINE_TO_WRITE_ON: f32 = 26.0;
    let mut flow = Flow::new(fonts);
    let printed_on = show(&additions.printed_on.map(|date| date.strftime("%d %b %Y")));
    flow.tall_row(&[1.0, 1.0], &[field("Pickup ID", ""), field("Printed on", printed_on)], LINE_TO_WRITE_ON)?;
    flow.gap();
    Ok(flow)
}

fn finish(
    mut flow: Flow<'_>,
    document: &PrintDocument,
    layout: Layout,
    additions: &Additions,
) -> Result<Vec<Page>, Error> {
    parts::signatures(
        &mut flow,
        parts::LIABILITY,
        &["Sender: name, signature, date", "Collected for TNT: name, signature, date, time"],
    )?;
    let group = document
        .group_code
        .as_ref()
        .or(document.consignments.iter().find_map(|consignment| consignment.group_code.as_ref()));
    let dates: std::collections::BTreeMap<_, _> = document
        .consignments
        .iter()
        .map(|consignment| {
            (consignment.header.as_ref().and_then(|header| header.ship_date), parts::ship_date(consignment))
        })
        .collect();
    let span = join(dates.values().next().into_iter().chain(dates.values().skip(1).last()), " to ");
    flow.finish(
        super::title(layout),
        &Block::default().bold(span, 12.0).text(labelled("Group", show(&group)), 9.0),
        additions.logo.as_ref(),
    )
}
