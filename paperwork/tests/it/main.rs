//! The PDFs, read back by a text extractor that is not ours. The conformance crate scans them.
//! `PAPERWORK_OUT=DIR` also saves them there, to be looked at.

mod documents;
mod routing;
mod unusable;

use tnt_bindings::prelude::*;
use tnt_paperwork::{Error, LabelStock, Options, Pdf, Warning, render};

use documents::{document, ordinary, uk_as_tnt_writes_it, uk_domestic, worst_case};

const LAYOUTS: [Layout; 5] =
    [Layout::Label, Layout::ConsignmentNote, Layout::DetailManifest, Layout::SummaryManifest, Layout::Invoice];

fn pdf(name: &str, consignments: &[PrintedConsignment], layout: Layout) -> Pdf {
    let pdf = render(&document(consignments), Options::default().layout(layout).allow_unusable()).unwrap();
    if let Some(folder) = std::env::var_os("PAPERWORK_OUT") {
        std::fs::write(std::path::Path::new(&folder).join(format!("{name}-{layout:?}.pdf")), &pdf.bytes).unwrap();
    }
    pdf
}

/// Each page's text, with single spaces.
fn text(pdf: &Pdf) -> Vec<String> {
    let pages = pdf_extract::extract_text_from_mem_by_pages(&pdf.bytes).unwrap();
    pages.iter().map(|page| page.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

fn assert_has(page: &str, expected: &[&str]) {
    expected.iter().for_each(|part| assert!(page.contains(part), "{part:?} is not in {page:?}"));
}

#[test]
fn a_document_with_no_end_of_text_is_refused() {
    let endless =
        documents::changed(ordinary(), |consignment| consignment.customer_reference = Some("x".repeat(41_000_000)));
    assert_eq!(render(&document(&[endless]), Options::default().layout(Layout::Label)), Err(Error::TooLarge));
}

#[test]
fn there_is_one_label_for_each_parcel() {
    let pages = text(&pdf("ordinary", &[ordinary()], Layout::Label));
    assert_eq!(pages.len(), 3);
    assert_has(
        &pages[0],
        &[
            "1 of 3",
            "Collection company",
            "Delivery company",
            "Delivery street",
            "GE123456785NL",
            "200300400",
            "40 × 30 × 20 cm",
            "4.25 kg",
            "Ring twice",
            "PO-7",
            "PR Priority",
            "02 Mar 2027",
        ],
    );
    assert_has(&pages[2], &["3 of 3", "Line 2"]);
    let bare = documents::changed(ordinary(), |consignment| {
        (consignment.packages, consignment.delivery, consignment.total_items) = (vec![], None, Some(5))
    });
    let pages = text(&pdf("bare", std::slice::from_ref(&bare), Layout::Label));
    assert_has(&pages[4], &["5 of 5", "Receiver company", "Total 11.5 kg"]);
    let sheets =
        render(&document(&[bare]), Options::default().layout(Layout::Label).label_stock(LabelStock::A4)).unwrap();
    assert_has(&text(&sheets)[0], &["1 of 5", "4 of 5"]);
    assert_eq!(sheets.pages, 2);
}

#[test]
fn addresses_and_totals_are_in_the_text() {
    let note = text(&pdf("ordinary", &[ordinary()], Layout::ConsignmentNote));
    for (page, copy) in note.iter().zip(["Receiver's copy", "Customs copy"]) {
        assert_has(
            page,
            &[
                copy,
                "Sender street",
                "Receiver street",
                "Collection street",
                "Delivery street",
                "11.5 kg",
                "840.00 EUR",
                "SIGNATURE",
            ],
        );
    }
    let two = [ordinary(), ordinary()];
    assert_has(
        &text(&pdf("two", &two, Layout::DetailManifest)).concat(),
        &["Sender street", "Delivery street", "Line 2", "23.0 kg", "0.292 m³"],
    );
    assert_has(
        &text(&pdf("two", &two, Layout::SummaryManifest))[0],
        &["Sender street", "Delivery company", "Consignments: 2", "23.0 kg", "0.292 m³"],
    );
    let invoice = pdf("ordinary", &[ordinary()], Layout::Invoice);
    assert_has(
        &text(&invoice)[0],
        &[
            "Receiver street",
            "871493",
            "TW",
            "≈213.3333",
            "640.00",
            "50.00",
            "INV-1",
            "PUR-2",
            "DAP",
            "-10.00",
            "25.50",
            "4.00",
            "1.25",
            "860.75 EUR",
            "I declare",
        ],
    );
    assert_eq!(invoice.warnings, []);
}

#[test]
fn the_worst_case_fits_and_long_tables_continue() {
    let mut uk = worst_case();
    (uk.market_type, uk.origin_country) = (uk_domestic().market_type, uk_domestic().origin_country);
    let depots = uk_domestic().header.unwrap();
    uk.header.iter_mut().for_each(|header| {
        (header.collection_depot, header.delivery_depot) =
            (depots.collection_depot.clone(), depots.delivery_depot.clone())
    });
    let on_a4 = Options::default().layout(Layout::Label).label_stock(LabelStock::A4).allow_unusable();
    assert_eq!(render(&document(&[uk.clone(), worst_case()]), on_a4).unwrap().pages, 50);
    assert_eq!(pdf("worst-uk", &[uk], Layout::Label).pages, 99);
    assert_eq!(pdf("worst", &[worst_case()], Layout::Label).pages, 99);
    assert!(pdf("worst", &[worst_case()], Layout::ConsignmentNote).pages > 2);
    assert!(pdf("worst", &[worst_case(), worst_case()], Layout::DetailManifest).pages > 2);
    for (layout, count, heading) in [(Layout::Invoice, 1, "Tariff code"), (Layout::SummaryManifest, 50, "Deliver to")] {
        let pages = text(&pdf("worst", &vec![worst_case(); count], layout));
        assert!(pages.len() > 2);
        for (page, number) in pages.iter().zip(1..pages.len()) {
            assert_has(page, &[heading, &format!("Page {number} of {}", pages.len())]);
        }
    }
}

#[test]
fn the_font_is_a_subset_that_covers_latin_greek_and_cyrillic() {
    let named = |name: &str| {
        documents::changed(ordinary(), |consignment| consignment.delivery_instructions = Some(name.to_owned()))
    };
    let covered = pdf("scripts", &[named("Łódź Αθήνα Київ (a) \\ b")], Layout::Label);
    assert_has(&text(&covered)[0], &["Łódź Αθήνα Київ (a) \\ b"]);
    assert!(covered.warnings.is_empty() && covered.bytes.len() < 60_000);
    let uncovered = pdf("uncovered", &[named("a東אb")], Layout::Label);
    assert_eq!(uncovered.warnings, ['א', '東'].map(Warning::UnsupportedCharacter));
    assert_has(&text(&uncovered)[0], &["a\u{FFFD}\u{FFFD}b"]);
}

#[test]
fn letters_of_several_scripts_are_never_taken_for_each_other() {
    // Each pair differs only in its high bits, so a cache of glyphs could confuse them.
    let letters = "Aс Bт 0а 1б";
    let mixed = documents::changed(ordinary(), |consignment| consignment.delivery_instructions = Some(letters.into()));
    assert_has(&text(&pdf("pairs", &[mixed], Layout::Label))[0], &[letters]);
}

#[test]
fn separate_accents_and_soft_hyphens_print_as_the_text_reads() {
    let label = |words: &str| {
        let named =
            documents::changed(ordinary(), |consignment| consignment.delivery_instructions = Some(words.into()));
        pdf("accents", &[named], Layout::Label)
    };
    assert!(label("O\u{308}z Nguye\u{302}\u{303}n Киі\u{308}в Haus\u{AD}tor") == label("Öz Nguyễn Київ Haustor"));
}

#[test]
fn output_is_deterministic() {
    LAYOUTS
        .into_iter()
        .for_each(|layout| assert_eq!(pdf("ordinary", &[ordinary()], layout), pdf("ordinary", &[ordinary()], layout)));
}

#[test]
fn what_cannot_be_printed_is_refused() {
    let refusal = |change: fn(&mut PrintedConsignment)| {
        render(&document(&[documents::changed(ordinary(), change)]), Options::default().layout(Layout::Label))
            .unwrap_err()
    };
    assert_eq!(
        refusal(|consignment| consignment.packages[0].items = Some(u32::MAX)),
        Error::TooManyLabels { count: 1 << 32, limit: 999 }
    );
    assert_eq!(
        refusal(|consignment| consignment.number = None),
        Error::Missing { consignment: 1, element: "CONNUMBER" }
    );
    assert_eq!(refusal(|consignment| consignment.number = Some("é".into())), Error::Barcode("é".to_owned()));
    assert!(matches!(
        refusal(|consignment| consignment.delivery_instructions = Some("long ".repeat(500))),
        Error::TextTooLong(_)
    ));
    assert_eq!(render(&document(&[ordinary()]), Options::default()), Err(Error::UnknownLayout));
}

#[test]
fn dangerous_goods_and_disagreements_are_reported() {
    let warnings = |layout: Layout, change: fn(&mut PrintedConsignment)| {
        pdf("warned", &[documents::changed(ordinary(), change)], layout).warnings
    };
    assert_eq!(
        warnings(Layout::Label, |consignment| consignment.option2 = Some("LB Lithium".to_owned())),
        [Warning::DangerousGoods("GE123456785NL".to_owned())]
    );
    assert!(matches!(
        warnings(Layout::Label, |consignment| consignment.total_items = Some(2))[..],
        [Warning::Inconsistent(_)]
    ));
    assert!(matches!(
        warnings(Layout::Invoice, |consignment| consignment.invoice_total = Some(dec!(1)))[..],
        [Warning::Inconsistent(_)]
    ));
}

#[test]
fn a_uk_document_as_tnt_writes_it_lists_each_parcel_once() {
    let consignments = [uk_as_tnt_writes_it()];
    let labels = pdf("uk-real", &consignments, Layout::Label);
    assert_eq!(labels.pages, 2);
    assert_has(&text(&labels)[0], &["30002", "Bath"]);
    for layout in [Layout::ConsignmentNote, Layout::DetailManifest] {
        assert_eq!(text(&pdf("uk-real", &consignments, layout))[0].matches("Crate").count(), 1);
    }
}

#[test]
fn the_older_label_shape_prints() {
    let package = |description: &str| {
        format!(
            "<PACKAGE><HEADER><SENDER><COMPANYNAME>Old sender</COMPANYNAME></SENDER></HEADER>\
             <CONSIGNMENT><RECEIVER><COMPANYNAME>Receiver</COMPANYNAME></RECEIVER>\
             <CONNUMBER>GE123456785NL</CONNUMBER><TOTALITEMS>2</TOTALITEMS></CONSIGNMENT>\
             <GOODSDESC>{description}</GOODSDESC><ITEMS>1</ITEMS></PACKAGE>"
        )
    };
    let xml = format!("<CONSIGNMENTBATCH>{}{}</CONSIGNMENTBATCH>", package("Tube"), package("Sack"));
    let pages =
        text(&render(&PrintDocument::from_xml(xml).unwrap(), Options::default().layout(Layout::Label)).unwrap());
    assert_eq!(pages.len(), 2);
    assert_has(&pages[1], &["Old sender", "Sack", "2 of 2"]);
}

#[test]
fn an_invoice_declares_the_greater_of_its_articles_and_the_goods_value() {
    for (value, stated, total) in
        [(dec!(1000.00), None, "1020.75"), (dec!(1000.00), Some(dec!(860.75)), "1020.75"), (dec!(5), None, "860.75")]
    {
        let changed =
            documents::changed(ordinary(), |own| (own.goods_value, own.invoice_total) = (Some(value), stated));
        let invoice = pdf("differing", &[changed], Layout::Invoice);
        assert_has(&text(&invoice)[0], &["Subtotal", &format!("Invoice total {total} EUR")]);
        assert!(invoice.warnings[0].to_string().contains("its articles are worth 840.00"));
    }
}

#[test]
fn the_papers_have_every_box_of_tnts_own() {
    let consignment = documents::changed(uk_domestic(), |own| own.insurance_value = Some(dec!(150.00)));
    for (layout, parts) in [
        (
            Layout::ConsignmentNote,
            &["TNT Consignment note", "CMR", "Warsaw", "TNT's general", "fastest", "RECEIVER'S ACCOUNT 200300400"][..],
        ),
        (
            Layout::DetailManifest,
            &["PICKUP ID", "PRINTED ON", "SENDING DEPOT 51 LEEDS", "RECEIVING DEPOT 112", "INSURED FOR 150.00 EUR"],
        ),
        (Layout::Invoice, &["REASON FOR EXPORT", "DATE 02 Mar 2027", "Subtotal", "INCOTERMS DAP"]),
    ] {
        // The extractor may or may not put a space between a caption and its value.
        let page = text(&pdf("boxes", std::slice::from_ref(&consignment), layout))[0].replace(' ', "");
        parts.iter().for_each(|part| assert_has(&page, &[&part.replace(' ', "")]));
    }
}
