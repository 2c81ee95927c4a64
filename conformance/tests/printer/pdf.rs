//! The PDFs, as `hayro` draws them.

use anyd::GrayImage;
use hayro::hayro_syntax::Pdf as Parsed;
use hayro::{RenderCache, RenderSettings};
use rxing::BarcodeFormat;
use tnt_bindings::prelude::*;
use tnt_paperwork::{LabelStock, Options, Pdf, render, routing};

use crate::documents::{
    BARCODE, changed, document, half_black_logo, ordinary, reply, uk_as_tnt_writes_it, uk_domestic, worst_case,
};
use crate::{SYMBOLOGIES, scan};

const DOTS_PER_POINT: f32 = 203.0 / 72.0;

fn pdf(consignment: PrintedConsignment, layout: Layout) -> Pdf {
    render(&document(&[consignment]), Options::default().layout(layout)).unwrap()
}

fn routing_label(replacements: &[(&str, &str)]) -> Pdf {
    routing::render(&reply(replacements), &routing::Options::default()).unwrap()
}

/// One page as a 203 dpi thermal printer would put it down: black or white dots.
fn printed(pdf: &Pdf, page: usize) -> GrayImage {
    let parsed = Parsed::new(pdf.bytes.clone()).unwrap();
    let settings = RenderSettings { x_scale: DOTS_PER_POINT, y_scale: DOTS_PER_POINT, ..RenderSettings::default() };
    let raster = hayro::render(&parsed.pages()[page], &RenderCache::new(), &Default::default(), &settings);
    let dots = raster.data().iter().map(|pixel| if pixel.a > 127 && pixel.r < 64 { 0 } else { 255 }).collect();
    GrayImage::from_raw(raster.width().into(), raster.height().into(), dots)
}

fn scan_page(pdf: &Pdf, page: usize, format: BarcodeFormat) -> String {
    scan(&printed(pdf, page), format)
}

/// Whether a point of the 270 × 406 frame, which is centred on 100 × 150 mm, is black.
fn is_black(pdf: &Pdf, x: f32, y: f32) -> bool {
    let [x, y] = [x + 6.73, y + 9.6].map(|points| (points * DOTS_PER_POINT) as usize);
    printed(pdf, 0).get(x, y) == 0
}

#[test]
fn barcodes_scan_at_203_dpi() {
    for (layout, page) in [(Layout::Label, 2), (Layout::ConsignmentNote, 1), (Layout::DetailManifest, 0)] {
        assert_eq!(scan_page(&pdf(ordinary(), layout), page, BarcodeFormat::CODE_39), "GE123456785NL");
    }
    assert_eq!(
        scan_page(&pdf(uk_domestic(), Layout::Label), 1, BarcodeFormat::CODE_128),
        ["6", "051", "0200300400", "12345678", "002", "112"].concat()
    );
    assert_eq!(
        scan_page(&pdf(uk_domestic(), Layout::ConsignmentNote), 0, BarcodeFormat::PDF_417),
        "123456785|3|Zürich & Co"
    );
    let lettered = changed(uk_domestic(), |consignment| consignment.number = Some("GE123456785GB".into()));
    assert_eq!(scan_page(&pdf(lettered, Layout::Label), 0, BarcodeFormat::CODE_128), "60510200300400GE123456001112");
    assert_eq!(
        scan_page(&pdf(uk_as_tnt_writes_it(), Layout::Label), 1, BarcodeFormat::CODE_128),
        ["6", "20001", "0000004455", "76543210", "002", "30002"].concat()
    );
}

#[test]
fn a_full_label_scans_from_a_sheet() {
    // The fullest label has dangerous goods, for which an address label is refused by default.
    let options = Options::default().layout(Layout::Label).label_stock(LabelStock::A4).allow_unusable();
    let sheets = render(&document(&[worst_case()]), options).unwrap();
    assert_eq!(
        Some(scan_page(&sheets, 24, BarcodeFormat::CODE_39).as_str()),
        worst_case().number.as_ref().map(ConsignmentNumber::as_str)
    );
}

#[test]
fn every_symbology_scans_at_203_dpi() {
    for (symbology, data, format) in SYMBOLOGIES {
        assert_eq!(scan_page(&routing_label(&[("128C", symbology), (BARCODE, data)]), 0, format), data);
    }
}

#[test]
fn the_bars_are_as_large_as_tnt_demands() {
    let dots = printed(&routing_label(&[]), 0);
    let inside = 30..dots.width() - 30;
    let black: Vec<usize> = inside.filter(|&x| dots.get(x, 980) == 0).collect();
    // 189 modules of three dots, which is 71 mm.
    assert_eq!(black[black.len() - 1] - black[0] + 1, 189 * 3);
    let height = (830..1130).filter(|&y| dots.get(black[0] + 1, y) == 0).count();
    assert!(height >= 30 * 8, "{height}");
}

#[test]
fn a_highlighted_value_is_white_on_black() {
    let heavy = routing_label(&[(r#""yes">4.25kg"#, r#""highlighted">44.25kg"#)]);
    assert_eq!([&routing_label(&[]), &heavy].map(|pdf| is_black(pdf, 69.3, 90.0)), [false, true]);
    assert!(is_black(&heavy, 206.0, 44.0), "the customs box is always black");
}

#[test]
fn a_logo_is_drawn_in_its_box() {
    let with_logo = routing::render(&reply(&[]), &routing::Options::default().logo(half_black_logo())).unwrap();
    assert_eq!([20.0, 70.0].map(|x| is_black(&with_logo, x, 8.0)), [true, false]);
}
