//! Builds print documents from stored consignments.

use tnt_bindings::prelude::*;

use crate::prices::{depot, option_name, service_name};
use crate::store::StoredConsignment;

pub(crate) fn build(
    kind: DocumentKind,
    consignments: &[&StoredConsignment],
    group: Option<&GroupCode>,
) -> PrintDocument {
    let printed = consignments
        .iter()
        .zip(1..)
        .map(|(stored, position)| consignment(stored, kind, position == consignments.len()));
    let mut document =
        PrintDocument::builder().maybe_group_code(group).consignments(printed.collect::<Vec<_>>()).build();
    document.set_layout(if group.is_some() { Layout::SummaryManifest } else { kind.into() });
    document
}

fn consignment(stored: &StoredConsignment, kind: DocumentKind, is_last: bool) -> PrintedConsignment {
    let StoredConsignment { details, sender, .. } = stored;
    let receiver = &details.receiver;
    let receiver = party(&receiver.address, &receiver.contact, &receiver.vat, &receiver.account);
    let delivery = details.delivery.as_ref().map(|place| party(&place.address, &place.contact, &place.vat, &None));
    let option = |index: usize| details.options.get(index).map(|option| format!("{option} {}", option_name(option)));
    let origin = &sender.origin().country;
    let mut printed = PrintedConsignment::builder()
        .market_type(if *origin == details.destination().country { "DOMESTIC" } else { "INTERNATIONAL" })
        .origin_country(origin)
        .header(header(stored, is_last))
        .delivery(delivery.unwrap_or_else(|| receiver.clone()))
        .receiver(receiver)
        .total_volume(measure(Some(details.total_volume), "m3"))
        .total_weight(measure(Some(details.total_weight), "kg"))
        .maybe_customer_reference(details.customer_reference.clone())
        .kind(details.kind)
        .number(&stored.number)
        .service(
            PrintedService::builder().name(format!("{} {}", details.service, service_name(&details.service))).build(),
        )
        .maybe_insurance_value(details.insurance_value)
        .maybe_goods_description1(details.description.clone())
        .total_items(details.items)
        .maybe_goods_value(details.goods_value)
        .maybe_delivery_instructions(details.delivery_instructions.clone())
        .maybe_option1(option(0))
        .maybe_option2(option(1))
        .maybe_option3(option(2))
        .maybe_option4(option(3))
        .maybe_option5(option(4))
        .maybe_currency(details.currency.clone())
        .maybe_insurance_currency(details.insurance_currency.clone())
        .payer(details.payer)
        .reference(&stored.reference)
        .maybe_tariff_code(articles(details).find_map(|article| article.tariff_code.clone()))
        .maybe_dangerous_goods(details.hazardous)
        .maybe_un_number(details.un_number.clone())
        .build();
    let is_uk = details.is_uk_domestic(sender);
    if kind != DocumentKind::ConsignmentNote || is_uk {
        printed.packages = packages(details);
    }
    if is_uk {
        printed.delivery_depot = Some(depot(details.destination()));
        printed.service_short_name = Some(service_name(&details.service).to_owned());
        printed.pdf417_data = Some(format!("SANDBOX|{}|{}|{}", stored.number, details.items, details.total_weight));
        printed.wrapped_packages = Some(wrapped_packages(details));
    }
    if kind == DocumentKind::Invoice {
        add_invoice_fields(&mut printed, details);
    }
    printed
}

fn header(stored: &StoredConsignment, is_last: bool) -> PrintedHeader {
    let StoredConsignment { details, sender, .. } = stored;
    let is_uk = details.is_uk_domestic(sender);
    let premises =
        sender.collection.premises.as_ref().map(|place| party(&place.address, &place.contact, &place.vat, &None));
    PrintedHeader::builder()
        .maybe_last(is_last.then_some(true))
        .ship_date(sender.collection.ship_date)
        .sender(party(&sender.address, &sender.contact, &sender.vat, &sender.account))
        .collection(premises.unwrap_or_else(|| party(&sender.address, &sender.contact, &None, &None)))
        .carriage_forward(false)
        .maybe_collection_depot(is_uk.then(|| depot(sender.origin())))
        .build()
}

fn party(address: &Address, contact: &Contact, vat: &Option<String>, account: &Option<String>) -> PrintedParty {
    PrintedParty::builder()
        .company(&address.company)
        .street1(&address.street1)
        .maybe_street2(address.street2.clone())
        .maybe_street3(address.street3.clone())
        .city(&address.city)
        .maybe_province(address.province.clone())
        .maybe_postcode(address.postcode.clone())
        .country_name(address.country.name().unwrap_or(address.country.as_str()))
        .contact_name(&contact.name)
        .maybe_dial_code(contact.dial_code.clone())
        .telephone(&contact.telephone)
        .maybe_email(contact.email.clone())
        .maybe_account(account.clone())
        .maybe_vat(vat.clone())
        .build()
}

fn packages(details: &Details) -> Vec<PrintedPackage> {
    let centimetres = |metres: Decimal| measure(metres.checked_mul(dec!(100)).map(|size| size.normalize()), "cm");
    let mut previous_items = 0u32;
    let lines = details.packages.iter().zip(1..).map(|(package, index)| {
        let before = previous_items;
        previous_items = before.saturating_add(package.items);
        PrintedPackage::builder()
            .description(&package.description)
            .length(centimetres(package.length))
            .height(centimetres(package.height))
            .width(centimetres(package.width))
            .weight(measure(Some(package.weight), "Kg"))
            .items(package.items)
            .volume(measure(Totals::of(std::slice::from_ref(package)).ok().map(|totals| totals.volume), "m3"))
            .index(index)
            .maybe_line_count(details.packages.len().try_into().ok())
            .previous_items(before)
            .articles(package.articles.iter().map(|line| article(line, index)).collect::<Vec<_>>())
            .build()
    });
    lines.collect()
}

/// TNT lists a UK domestic consignment's parcels a second time, in metres and without units.
fn wrapped_packages(details: &Details) -> PrintedPackages {
    let bare = |value: Decimal| Measure::builder().value(value).build();
    let lines = details.packages.iter().map(|package| {
        let sized = PrintedPackage::builder()
            .length(bare(package.length))
            .height(bare(package.height))
            .width(bare(package.width));
        sized.description(&package.description).weight(bare(package.weight)).items(package.items).build()
    });
    PrintedPackages::builder().packages(lines.collect::<Vec<_>>()).build()
}

fn article(article: &Article, package: u32) -> PrintedArticle {
    PrintedArticle::builder()
        .package_code(package.to_string())
        .invoice_description(&article.invoice_description)
        .invoice_value(article.invoice_value)
        .items(article.items)
        .description(&article.description)
        .weight(measure(Some(article.weight), "Kg"))
        .maybe_tariff_code(article.tariff_code.clone())
        .maybe_origin(article.origin.clone())
        .build()
}

fn add_invoice_fields(printed: &mut PrintedConsignment, details: &Details) {
    printed.invoice_number.clone_from(&details.invoice_number);
    printed.purchase_order_number.clone_from(&details.purchase_order_number);
    printed.incoterms.clone_from(&details.incoterms);
    (printed.discount, printed.insurance_charges) = (details.discount, details.insurance_charges);
    (printed.freight_charges, printed.other_charges) = (details.freight_charges, details.other_charges);
    let lines = tnt_bindings::exact::sum(articles(details).map(|article| article.invoice_value));
    let goods = lines.filter(|_| articles(details).next().is_some()).max(details.goods_value);
    let adjustments = [
        details.discount.map(|discount| -discount),
        details.insurance_charges,
        details.freight_charges,
        details.other_charges,
    ];
    if goods.is_some() {
        printed.invoice_total = tnt_bindings::exact::sum(goods.into_iter().chain(adjustments.into_iter().flatten()));
    }
}

fn articles(details: &Details) -> impl Iterator<Item = &Article> {
    details.packages.iter().flat_map(|package| &package.articles)
}

fn measure(value: Option<Decimal>, units: &str) -> Measure {
    Measure::builder().maybe_value(value).units(units).build()
}
