//! Consignments to print.

use tnt_bindings::label::Response;
use tnt_bindings::prelude::*;
use tnt_paperwork::Logo;

/// The barcode of [`reply`].
pub const BARCODE: &str = "1100123456785001000000004711";

pub fn document(consignments: &[PrintedConsignment]) -> PrintDocument {
    PrintDocument::builder().consignments(consignments).build()
}

pub fn changed(
    mut consignment: PrintedConsignment,
    change: impl FnOnce(&mut PrintedConsignment),
) -> PrintedConsignment {
    change(&mut consignment);
    consignment
}

fn measure(value: Decimal, units: &str) -> Measure {
    Measure::builder().value(value).units(units).build()
}

fn party(role: &str) -> PrintedParty {
    let party = PrintedParty::builder()
        .company(format!("{role} company"))
        .street1(format!("{role} street"))
        .city("Delft")
        .postcode("2611 AB");
    party
        .country_name("NETHERLANDS")
        .contact_name("Desk")
        .dial_code("015")
        .telephone("5550100")
        .account("200300400")
        .build()
}

fn package(line: u32, items: u32, quantity: u32, value: Decimal) -> PrintedPackage {
    let article = PrintedArticle::builder()
        .invoice_description("Bicycle hubs")
        .items(quantity)
        .invoice_value(value)
        .weight(measure(dec!(2.2), "Kg"));
    PrintedPackage::builder()
        .description(format!("Line {line}"))
        .items(items)
        .length(measure(dec!(40), "cm"))
        .width(measure(dec!(30), "cm"))
        .height(measure(dec!(20), "cm"))
        .weight(measure(dec!(4.25), "Kg"))
        .articles([article.tariff_code("871493").origin("TW").build()])
        .build()
}

pub fn ordinary() -> PrintedConsignment {
    PrintedConsignment::builder()
        .header(
            PrintedHeader::builder()
                .ship_date(date(2027, 3, 2))
                .sender(party("Sender"))
                .collection(party("Collection"))
                .build(),
        )
        .receiver(party("Receiver"))
        .delivery(party("Delivery"))
        .number("GE123456785NL")
        .customer_reference("PO-7")
        .service(PrintedService::builder().name("15N Express").build())
        .option1("PR Priority")
        .goods_description1("Bicycle parts")
        .delivery_instructions("Ring twice")
        .total_items(3)
        .total_weight(measure(dec!(11.5), "kg"))
        .total_volume(measure(dec!(0.146), "m3"))
        .goods_value(dec!(840.00))
        .currency("EUR")
        .payer(Payer::Sender)
        .packages([package(1, 2, 3, dec!(640.00)), package(2, 1, 4, dec!(200.00))])
        .invoice_number("INV-1")
        .purchase_order_number("PUR-2")
        .incoterms("DAP")
        .discount(dec!(10.00))
        .freight_charges(dec!(25.50))
        .insurance_charges(dec!(4.00))
        .other_charges(dec!(1.25))
        .build()
}

pub fn uk_domestic() -> PrintedConsignment {
    changed(ordinary(), |consignment| {
        (consignment.market_type, consignment.origin_country) = (Some("DOMESTIC".to_owned()), Some("GB".into()));
        (consignment.number, consignment.pdf417_data) =
            (Some("123456785".into()), Some("123456785|3|Zürich & Co".to_owned()));
        let header = consignment.header.as_mut().unwrap();
        header.collection_depot = Some(Depot::builder().code("51").name("LEEDS").build());
        header.delivery_depot = Some(Depot::builder().code("112").name("BRISTOL").build());
    })
}

/// Every field as long as TNT allows, in the widest letter: 20 package lines, 99 parcels, 99 articles.
pub fn worst_case() -> PrintedConsignment {
    let wide = |length: usize| Some("W".repeat(length));
    let party = |letter: &str| {
        let mut party = party("");
        (party.company, party.street1, party.street2, party.street3) =
            (Some(letter.repeat(50)), wide(30), wide(30), wide(30));
        (party.city, party.province, party.postcode, party.contact_name) = (wide(30), wide(30), wide(9), wide(22));
        (party.dial_code, party.telephone, party.email, party.vat) = (wide(7), wide(9), wide(50), wide(20));
        (party.account, party.country_name) =
            (Some("9".repeat(10)), Some("SOUTH GEORGIA AND THE SOUTH SANDWICH ISLANDS".to_owned()));
        Some(party)
    };
    changed(ordinary(), |worst| {
        worst.header.iter_mut().for_each(|header| (header.sender, header.collection) = (party("W"), party("M")));
        (worst.receiver, worst.delivery, worst.payer) = (party("W"), party("M"), Some(Payer::Receiver));
        (worst.customer_reference, worst.reference, worst.delivery_instructions) = (wide(24), wide(20), wide(60));
        (worst.goods_description1, worst.goods_description2, worst.goods_description3) = (wide(30), wide(30), wide(30));
        let option = || Some("XBB Dangerous goods option".to_owned());
        (worst.option1, worst.option2, worst.option3, worst.option4, worst.option5) =
            (option(), option(), option(), option(), option());
        (worst.un_number, worst.total_items, worst.goods_value) =
            (Some("1263".to_owned()), Some(99), Some(dec!(999999999999.99)));
        worst.packages =
            (1..=20).map(|line| package(line, if line == 1 { 80 } else { 1 }, 9999, dec!(999999999999.99))).collect();
        for package in &mut worst.packages {
            (package.description, package.weight) = (wide(60), Some(measure(dec!(69.999999), "Kg")));
            (package.length, package.width, package.height) =
                [dec!(239.999), dec!(119.999), dec!(149.999)].map(|size| Some(measure(size, "cm"))).into();
            let article = &mut package.articles[0];
            (article.description, article.invoice_description, article.tariff_code) =
                (Some("M".repeat(60)), wide(78), wide(15));
        }
        worst.packages[0].articles = vec![worst.packages[0].articles[0].clone(); 99];
    })
}

/// Its parcels are listed twice, and its depots have long codes.
pub fn uk_as_tnt_writes_it() -> PrintedConsignment {
    let sender = "<SENDER><COMPANYNAME>Sender</COMPANYNAME><ACCOUNT>4455</ACCOUNT></SENDER>";
    let line = "<GOODSDESC>Crate</GOODSDESC><ITEMS>2</ITEMS>";
    let xml = format!(
        "<CONSIGNMENTBATCH><CONSIGNMENT marketType='DOMESTIC' originCountry='GB'>\
         <HEADER>{sender}<COLLECTIONDEPOTNAME depotCode='20001'>York</COLLECTIONDEPOTNAME></HEADER>\
         <RECEIVER><COMPANYNAME>Receiver</COMPANYNAME></RECEIVER>\
         <DELIVERYDEPOTNAME depotCode='30002'>Bath</DELIVERYDEPOTNAME><CONNUMBER>765432105</CONNUMBER>\
         <TOTALITEMS>2</TOTALITEMS><PACKAGES><PACKAGE>{line}</PACKAGE></PACKAGES><PACKAGE>{line}</PACKAGE>\
         </CONSIGNMENT></CONSIGNMENTBATCH>"
    );
    PrintDocument::from_xml(xml).unwrap().consignments.remove(0)
}

/// A routing label, with each text replaced.
pub fn reply(replacements: &[(&str, &str)]) -> Response {
    let replace = |xml: String, (from, to): &(&str, &str)| {
        assert!(xml.contains(from), "{from}");
        xml.replace(from, to)
    };
    Response::from_xml(replacements.iter().fold(include_str!("routing-label.xml").to_owned(), replace)).unwrap()
}

pub fn half_black_logo() -> Logo {
    let mut png = Vec::new();
    png::Encoder::new(&mut png, 2, 1).write_header().unwrap().write_image_data(&[0, 255]).unwrap();
    Logo::from_png(&png).unwrap()
}
