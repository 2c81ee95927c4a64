//! The commercial invoice.

use tnt_bindings::prelude::*;

use super::invoice_lines::{self, sum};
use super::parts::{self, field, join, labelled, measure, money, show};
use crate::additions::Additions;
use crate::flow::{BODY_SIZE, Column, Flow};
use crate::font::Fonts;
use crate::page::Page;
use crate::report::{Error, Warning};
use crate::text::{Align, Block};

const DECLARATION: &str = "I declare that this invoice is true and complete, and that the contents, value and origin of this consignment are as it states.";

const LINE_TO_WRITE_ON: f32 = 28.0;

const COLUMNS: [Column; 7] = [
    ("Description", 5.0, Align::Left),
    ("Tariff code", 2.0, Align::Left),
    ("Origin", 1.0, Align::Left),
    ("Quantity", 1.3, Align::Right),
    ("Line weight", 1.7, Align::Right),
    ("Unit value", 1.8, Align::Right),
    ("Line value", 1.8, Align::Right),
];

pub(super) fn pages(
    consignment: &PrintedConsignment,
    additions: &Additions,
    fonts: &Fonts,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Page>, Error> {
    let mut flow = Flow::new(fonts);
    parts::danger_row(&mut flow, consignment)?;
    flow.row(&[
        field("Invoice number", show(&consignment.invoice_number)),
        field("Purchase order", show(&consignment.purchase_order_number)),
        field("Invoice and ship date", parts::ship_date(consignment)),
        field("Customer reference", show(&consignment.customer_reference)),
    ])?;
    parts::parties(&mut flow, consignment, ["Seller", "Buyer"])?;
    let terms = [
        field("Reason for export", show(&additions.export_reason)),
        field("Incoterms", show(&consignment.incoterms)),
        field("Currency", show(&consignment.currency)),
        field("Parcels", show(&consignment.total_items)),
        field("Gross weight", measure(&consignment.total_weight)),
    ];
    flow.tall_row(&[2.5, 1.0, 1.0, 1.0, 1.2], &terms, LINE_TO_WRITE_ON)?;
    flow.gap();
    let (articles, goods) = invoice_lines::of(consignment, warnings)?;
    let mut rows: Vec<_> = articles.iter().map(line).collect();
    let quantity = articles.iter().map(|article| article.items.map(u64::from)).sum::<Option<u64>>();
    let weight = parts::total(articles.iter().map(|article| &article.weight))?;
    rows.push(vec![
        "Subtotal".to_owned(),
        String::new(),
        String::new(),
        show(&quantity),
        weight,
        String::new(),
        show(&goods),
    ]);
    flow.table(&COLUMNS, &rows, true)?;
    totals(&mut flow, consignment, goods, warnings)?;
    parts::signatures(&mut flow, DECLARATION, &["Name and position", "Signature", "Place and date"])?;
    flow.finish(
        super::title(Layout::Invoice),
        &Block::default().bold(labelled("Consignment", show(&consignment.number)), 11.0),
        additions.logo.as_ref(),
    )
}

fn line(article: &PrintedArticle) -> Vec<String> {
    let own_name = article
        .description
        .as_ref()
        .filter(|name| !show(&article.invoice_description).to_lowercase().contains(&name.to_lowercase()));
    vec![
        join([show(&own_name), show(&article.invoice_description)], ": "),
        show(&article.tariff_code),
        show(&article.origin),
        show(&article.items),
        measure(&article.weight),
        show(&article.invoice_value.zip(article.items).and_then(|(value, items)| unit_value(value, items))),
        show(&article.invoice_value),
    ]
}

/// TNT gives only the value of the whole line. If the division is not exact, the unit value starts with `≈`.
fn unit_value(value: Decimal, items: u32) -> Option<String> {
    let mut unit = value.checked_div(items.into())?.round_dp(value.scale().max(4)).normalize();
    let is_exact = unit.checked_mul(items.into()) == Some(value);
    unit.rescale(unit.scale().max(value.scale()));
    Some(format!("{}{unit}", if is_exact { "" } else { "≈" }))
}

fn totals(
    flow: &mut Flow<'_>,
    consignment: &PrintedConsignment,
    goods: Option<Decimal>,
    warnings: &mut Vec<Warning>,
) -> Result<(), Error> {
    let adjustments = [
        ("Discount", consignment.discount.map(|discount| Decimal::ZERO - discount)),
        ("Freight charges", consignment.freight_charges),
        ("Insurance charges", consignment.insurance_charges),
        ("Other charges", consignment.other_charges),
    ];
    let computed =
        goods.map(|goods| sum(adjustments.iter().filter_map(|(_, amount)| *amount).chain([goods]))).transpose()?;
    let number = show(&consignment.number);
    let total = consignment.invoice_total.max(computed);
    let mut warn = |text: String| warnings.push(Warning::Inconsistent(format!("{number} {text}")));
    match (consignment.invoice_total, computed) {
        (Some(stated), Some(computed)) if stated != computed => warn(format!(
            "has INVOICETOTAL {stated}, but its lines and charges add up to {computed}; the greater was printed"
        )),
        (None, None) => warn("lacks a value for its goods, so its invoice has no total".to_owned()),
        _ => {}
    }
    if let Some((total, value)) = total.zip(consignment.goods_value).filter(|(total, value)| total < value) {
        warn(format!(
            "has GOODSVALUE {value}, and its discount or negative charges bring the invoice total down to {total}"
        ));
    }
    let right = |block: Block| block.aligned(Align::Right);
    flow.keep_together(90.0);
    for (name, amount) in adjustments.into_iter().filter(|(_, amount)| amount.is_some()) {
        flow.tall_row(
            &[11.0, 3.6],
            &[name.to_owned(), show(&amount)].map(|text| right(Block::default().text(text, BODY_SIZE))),
            0.0,
        )?;
    }
    let total = ["Invoice total".to_owned(), money(total, &consignment.currency)];
    flow.tall_row(&[11.0, 3.6], &total.map(|text| right(Block::default().bold(text, 11.0))), 0.0)
}
