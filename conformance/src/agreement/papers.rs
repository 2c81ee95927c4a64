//! Checks the address label, the consignment note, the manifest and the invoice.

use anyhow::{Context, Result, ensure};
use tnt_bindings::prelude::*;
use tnt_paperwork::{Options, Resolution, render, render_zpl};

use super::Case;
use super::requests::TAX_NUMBERS;
use super::text::Text;

pub(super) fn check(case: &Case<'_>) -> Result<()> {
    let documents = case.receipt.documents(&case.consignment.reference);
    for &kind in DocumentKind::ALL {
        if kind == DocumentKind::Label && case.is_dangerous() {
            ensure!(!documents.contains_key(&kind), "dangerous goods have an address label");
            continue;
        }
        let document = documents.get(&kind).with_context(|| format!("there is no {kind}"))?;
        let pdf = render(document, Options::default())?;
        let mut texts = vec![Text::of_pdf(&pdf.bytes)?];
        let expected = match kind {
            DocumentKind::Label => {
                texts.push(Text::of_zpl(&render_zpl(document, Resolution::Dpi300)?.text));
                ensure!(pdf.pages == case.parcels() as usize, "there are {} labels", pdf.pages);
                label(case)
            }
            DocumentKind::ConsignmentNote => [carriage(case), parties(case), note(case)].concat(),
            DocumentKind::Manifest => [carriage(case), parties(case), manifest(case)].concat(),
            _ => [parties(case), invoice(case)?].concat(),
        };
        for text in texts {
            text.require(kind.as_str(), &expected)?;
            text.require_mark(kind.as_str(), "DANGEROUS GOODS UN 1263", case.is_dangerous())?;
        }
    }
    Ok(())
}

fn lines_of(address: &Address) -> Vec<String> {
    vec![
        address.company.clone(),
        address.street1.clone(),
        address.city.clone(),
        address.postcode.clone().unwrap_or_default(),
    ]
}

fn parties(case: &Case<'_>) -> Vec<String> {
    let addresses = [&case.sender.address, case.origin(), &case.details.receiver.address, case.destination()];
    let tax_number = TAX_NUMBERS.iter().filter(|(_, number)| case.sender.vat.as_deref() == Some(number));
    addresses
        .into_iter()
        .flat_map(lines_of)
        .chain(tax_number.map(|(name, number)| format!("{name} {number}")))
        .collect()
}

fn payer(details: &Details) -> String {
    details
        .receiver
        .account
        .as_ref()
        .map_or("Sender pays".to_owned(), |account| format!("Receiver pays, account {account}"))
}

fn options(details: &Details) -> impl Iterator<Item = String> {
    details.options.iter().map(ToString::to_string)
}

fn carriage(Case { details, .. }: &Case<'_>) -> Vec<String> {
    let mut expected = vec![payer(details), format!("Service {}", details.service)];
    expected.extend(options(details));
    expected.extend(details.goods_value.map(|value| format!("Value of goods {value} EUR")));
    expected.extend(details.insurance_value.map(|value| format!("Insured for {value} EUR")));
    expected
}

fn label(case: &Case<'_>) -> Vec<String> {
    let (details, total) = (case.details, case.parcels());
    let mut expected = lines_of(case.destination());
    expected.push(case.origin().company.clone());
    expected.extend((1..=total).map(|parcel| format!("Parcel {parcel} of {total}")));
    expected.extend(details.packages.iter().map(|package| format!("{} kg", package.weight)));
    expected.extend(options(details));
    if !case.is_within("GB") {
        expected.extend(lines_of(case.origin()));
        expected.extend([payer(details), format!("Service {}", details.service)]);
    }
    expected
}

fn note(Case { details, .. }: &Case<'_>) -> Vec<String> {
    vec![format!(
        "Parcels {} Total weight {} kg Total volume {}",
        details.items, details.total_weight, details.total_volume
    )]
}

fn manifest(Case { details, .. }: &Case<'_>) -> Vec<String> {
    let lines = details.packages.iter().map(|package| format!("cm {} kg", package.weight));
    lines.chain([format!("Parcels {} {} kg {}", details.items, details.total_weight, details.total_volume)]).collect()
}

fn invoice(case: &Case<'_>) -> Result<Vec<String>> {
    let details = case.details;
    let values: Vec<Decimal> =
        details.packages.iter().flat_map(|package| &package.articles).map(|line| line.invoice_value).collect();
    let listed = (!values.is_empty()).then(|| values.iter().sum::<Decimal>());
    let mut expected: Vec<String> = values.iter().map(ToString::to_string).collect();
    expected.push(format!("Parcels {} Gross weight {} kg", details.items, details.total_weight));
    if let Some(goods) = listed.max(details.goods_value) {
        let total = goods - details.discount.unwrap_or_default() + details.freight_charges.unwrap_or_default();
        expected.push(format!("Invoice total {total} {}", details.currency.as_ref().map_or("", Currency::as_str)));
    }
    if let Some((listed, stated)) = listed.zip(details.goods_value).filter(|(listed, stated)| listed < stated) {
        expected.extend(["Goods not listed above".to_owned(), (stated - listed).to_string()]);
        ensure!(
            case.warnings.iter().any(|finding| finding.rule == "articles-below-goods-value"),
            "validation was silent"
        );
    }
    Ok(expected)
}
